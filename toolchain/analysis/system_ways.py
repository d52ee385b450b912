"""The likeliest ways in which a system of subsystems fails: a path in each of those that must fail together."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from toolchain.analysis.likeliest_paths import ChainPath, failure_path, likeliest_paths
from toolchain.analysis.serviced_ways import serviced_ways
from toolchain.analysis.system_model import SystemModel
from toolchain.results.explanation import FailurePath, State, Step
from toolchain.solvers.chain import with_idle_law
from toolchain.solvers.combining.clusters import ClusterFunction
from toolchain.solvers.combining.statuses import NO_STATUS, until

_PER_STATUS = 3


class _Way(NamedTuple):
    probability: float
    paths: tuple[tuple[int, ChainPath], ...]  # each with its subsystem


class SystemWays:
    """Ways that differ only in which of some equal subsystems they strike count as one."""

    def __init__(self, system: SystemModel, point: int, wanted: int) -> None:
        self._system, self._point, self._wanted = system, point, wanted
        self._first_of = system.first_of
        self._paths = cache(self._paths_by_status)

    def likeliest(self, total: float) -> list[FailurePath]:
        """`total` is the probability of failure, over which the clusters' own are scaled to add up."""
        combined = self._system.combined
        weights = [float(bounds.lower[self._point]) for bounds in combined.failures]
        kinds: dict[tuple[int, ...], list[int]] = {}
        for index, cluster in enumerate(combined.clusters):
            key = (self._first_of[cluster.subsystems[0]],) if cluster.diagram is None else (-1, index)
            kinds.setdefault(key, []).append(index)
        scale, ways = total / max(sum(weights), total), list[_Way]()
        for alike in sorted(kinds.values(), key=lambda alike: -sum(weights[index] for index in alike))[: self._wanted]:
            own = self._of_cluster(combined.clusters[alike[0]])
            ways += [way._replace(probability=way.probability * scale * len(alike)) for way in own]
        return [self._shown(way, total) for way in self._best(ways)]

    def _best(self, ways: list[_Way]) -> list[_Way]:
        merged: dict[object, _Way] = {}
        for way in ways:
            key = tuple(sorted((self._first_of[index], path.transitions) for index, path in way.paths))
            merged[key] = merged[key]._replace(probability=merged[key][0] + way[0]) if key in merged else way
        return sorted((way for way in merged.values() if way[0] > 0), key=lambda way: -way[0])[: self._wanted]

    def _of_cluster(self, cluster: ClusterFunction) -> list[_Way]:
        if (diagram := cluster.diagram) is None:
            [index] = cluster.subsystems
            return [_Way(path.probability, ((index, path),)) for _, path in self._paths(self._first_of[index])]
        best: list[list[_Way]] = [[], [_Way(1.0, ())]]
        for index, children in diagram.nodes[2 : diagram.roots[0] + 1]:
            stays = float(self._system.combined.occupations[index].upper[0, self._point])
            ways = [_Way(stays * rest.probability, rest.paths) for rest in best[children[0]]]
            for status, path in self._paths(self._first_of[index]):
                if children[status] != children[0]:
                    ways += [_Way(path.probability * p, ((index, path), *rest)) for p, rest in best[children[status]]]
            best.append(self._best(ways))
        return best[diagram.roots[0]]

    def _paths_by_status(self, index: int) -> list[tuple[int, ChainPath]]:
        """The likeliest paths into each status of a subsystem."""
        subsystem = self._system.subsystems[index]
        chain, (sets, of_state) = subsystem.problems[self._point].chain, subsystem.statuses
        likeliest = likeliest_paths if chain.service is None else serviced_ways
        if subsystem.solved.passages[0].is_whole:
            paths = likeliest(chain, self._wanted)
            return [(int(of_state[chain.graph.dest[path.transitions[-1]]]), path) for path in paths]
        found = []
        for status in range(1, len(sets)):
            goes_on = np.array([events < sets[status] for events in sets] + [False])[of_state] & ~chain.graph.absorbing
            graph, initial, kept = until(chain, goes_on, np.where(of_state == status, 0, NO_STATUS)[chain.graph.dest])
            for path in likeliest(
                replace(chain, graph=graph, initial=initial, laws=with_idle_law(chain.laws)), _PER_STATUS
            ):
                transitions = tuple(kept[list(path.transitions)].tolist())
                found.append((status, ChainPath(int(chain.initial.states[0]), transitions, path.probability)))
        return found

    def _shown(self, way: _Way, total: float) -> FailurePath:
        """One path after another. Each state shows the variables of all the subsystems on the way."""
        system, parts, seen = self._system, [], set[str]()
        for index, path in way.paths:
            shown = failure_path(system.model_of(index), self._point, path, total)
            suffix = "" if seen.isdisjoint(shown.start.values) else f" ({system.names[index]})"
            seen.update(shown.start.values)
            parts.append((shown, suffix))
        values = {name + suffix: value for shown, suffix in parts for name, value in shown.start.values.items()}
        start, steps = State(parts[0][0].start.number if parts else 0, values, None), list[Step]()
        for shown, suffix in parts:
            for step in shown.steps:
                values = values | {name + suffix: value for name, value in step.state.values.items()}
                steps.append(replace(step, state=replace(step.state, values=values)))
        return FailurePath(start, tuple(steps), way.probability, min(way.probability / total, 1.0))
