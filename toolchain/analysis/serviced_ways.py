"""The likeliest ways in which a chain with a service fails. One path stands for all that fail by its last step."""

from dataclasses import replace

import numpy as np

from toolchain.analysis.likeliest_paths import ChainPath
from toolchain.core.structure_function import Condition, Event
from toolchain.solvers import DEFAULT_PRECISION
from toolchain.solvers.chain import Chain, Flags, Graph, Indices, Kind
from toolchain.solvers.combining.statuses import statuses_of
from toolchain.solvers.service.likeliest import distances, step_costs
from toolchain.solvers.service.process import Stays
from toolchain.solvers.service.system import Part, SystemSolver

NOTE = "a way stands for all that fail by its last step, whatever was repaired or tested before"

_CANDIDATES = 4, 40
_MAX_COPIED = 2_000_000  # transitions


def serviced_ways(chain: Chain, wanted: int, is_failed: Flags | None = None) -> list[ChainPath]:
    """Each way's `probability` is its part of the measure. Without `is_failed`, the death states are the failures."""
    graph, cost, usable = chain.graph, step_costs(chain), Stays(chain).usable
    is_failed = np.isin(np.arange(graph.size), graph.death_states) if is_failed is None else is_failed.copy()
    is_failed[graph.source[(chain.laws.kind == Kind.AT_ONCE)[graph.law]]] = False
    usable = usable & ~is_failed[graph.source]
    through = np.where(usable, distances(chain, usable)[graph.source] + cost, np.inf)
    order = np.argsort(through, kind="stable")[: np.isfinite(through).sum()]
    entry = np.full(graph.size, -1)  # the last transition on the likeliest path to each state
    entry[graph.dest[order[::-1]]] = order[::-1]
    entry[chain.initial.states] = -1
    count = np.clip(_MAX_COPIED // (is_failed[graph.source].sum() + 1), *_CANDIDATES)
    ends = order[is_failed[graph.dest[order]]][:count].astype(np.int32)

    def path(last: int) -> tuple[int, ...]:
        steps = [last]
        while (earlier := int(entry[graph.source[steps[-1]]])) >= 0:
            steps.append(earlier)
        return tuple(reversed(steps))

    start, parts = int(chain.initial.states[0]), _parts_of_the_measure(chain, ends, is_failed)
    ways = [ChainPath(start, path(end), part) for end, part in zip(ends.tolist(), parts, strict=True) if part > 0]
    return sorted(ways, key=lambda way: -float(f"{way.probability:.6e}"))[:wanted]


def _parts_of_the_measure(chain: Chain, ends: Indices, is_failed: Flags) -> list[float]:
    """Solves the chain with a copy of its failed states behind each of these transitions."""
    graph, service, failed = chain.graph, chain.service, np.flatnonzero(is_failed)
    assert service is not None
    inside, rank = np.flatnonzero(is_failed[graph.source]), np.cumsum(is_failed) - 1
    firsts = graph.size + len(failed) * np.arange(len(ends))[:, None]
    size, dest = graph.size + len(failed) * len(ends), graph.dest.copy()
    dest[ends] = firsts[:, 0] + rank[dest[ends]]
    onward = np.where(is_failed[graph.dest[inside]], firsts + rank[graph.dest[inside]], graph.dest[inside])
    source, dest, law = (
        np.append(own, copies).astype(np.int32)
        for own, copies in (
            (graph.source, firsts + rank[graph.source[inside]]),
            (dest, onward),
            (graph.law, np.tile(graph.law[inside], len(ends))),
        )
    )
    events = dict(enumerate(each.astype(np.int32) for each in (*(firsts + rank[failed]), failed)))
    copied = Graph(np.arange(size), source, dest, law, graph.prune_states)
    apart = replace(chain, graph=copied, service=replace(service, down=events))
    conditions = [Condition("", Event(0, event)) for event in events]
    solution = SystemSolver([Part(apart, *statuses_of(apart, events))], conditions, DEFAULT_PRECISION).solve().solution
    parts: list[float] = solution.deaths.lower[:-1].tolist()
    return parts
