"""Works out what `--explain` shows: the likeliest paths, the sensitivities and the mean time to failure."""

from functools import partial

import numpy as np

from toolchain.analysis.death_probability import Deaths
from toolchain.analysis.likeliest_paths import ChainPath, likeliest_paths
from toolchain.analysis.mean_time import MeanTime, mean_time_to_failure
from toolchain.analysis.sensitivity import Gap, sensitivity
from toolchain.core import progress
from toolchain.results.explanation import Effect, Explanation, FailurePath, State, Step
from toolchain.results.run_result import RunResult, highest_point
from toolchain.solvers.chain import Flags, Kind, TooCostlyError
from toolchain.solvers.reachable import search

_MAX_PATHS = 10
_MIN_SHARE = 1e-3  # of the likeliest path's probability
_FAIR_SHARE = 0.5

_BUILT_IN = "built into the states, and so without a sensitivity"
_JUMPS = "no sensitivity, since the least change decides an IF otherwise, or moves a whole number"
_ROUGH = "a rough sensitivity, since the two bounds respond differently"
_GAPS = {
    Gap.NO_MODEL: "no sensitivity, since a small change gives no valid model",
    Gap.UNSETTLED: "no sensitivity, since the bounds do not determine it closely",
}


def explain(result: RunResult) -> Explanation:
    return _Explainer(result, highest_point(result.solutions)).explanation()


class _Explainer:
    """Works out, for one point of a run, the likeliest ways to fail, the sensitivities and the mean time."""

    def __init__(self, result: RunResult, point: int) -> None:
        self._result, self._model, self._point = result, result.parametric_model, point
        self._chain = result.model.problems[point].chain
        self._notes: list[str] = []

    def explanation(self) -> Explanation:
        solution = self._result.solutions[self._point]
        try:
            deaths = Deaths(self._chain)
            total, restarts, effects = deaths.probability, deaths.restarts, self._effects(deaths)
            if deaths.is_unknown and self._chain.holding is None:
                total = 0.0
                self._notes.append("no ways to fail are shown, since the bounds are over 10 times apart")
            elif deaths.is_rough:
                self._notes.append("the bounds are over 1% apart, so the shares and sensitivities are rough")
        except TooCostlyError:
            total, restarts, effects = solution.lower, None, []
            self._notes.append("the sensitivities would cost too much")
        if self._chain.holding is None:
            progress.report("looking for the likeliest ways to fail")
            paths = self._paths(total, restarts)
            progress.report("working out the mean time to failure")
            mean = self._mean_time(restarts)
        else:
            paths, mean = [], MeanTime(reason="it is not computed in LEE mode")
            self._notes.append("in LEE mode, -D LIST=4 lists the paths with their bounds")
        notes = tuple(self._notes)
        return Explanation(self._point, tuple(paths), tuple(effects), mean.value, mean.reason, mean.at_least, notes)

    def _mean_time(self, restarts: Flags | None) -> MeanTime:
        if self._result.void is not None:
            return MeanTime(reason="the upper bound is void")
        if restarts is not None:
            return MeanTime(reason="it depends on the events during a recovery, which two moments do not settle")
        return mean_time_to_failure(self._chain)

    def _effects(self, deaths: Deaths) -> list[Effect]:
        model, point = self._model, self._point
        constants, fixed = model.constants(point) if deaths.can_fail else {}, model.built_in()
        effects: list[Effect] = []
        noted: dict[str, list[str]] = {}  # the constants that each note is about
        for index, (name, value) in enumerate(constants.items(), 1):
            progress.report(f"sensitivity to {name} ({index} of {len(constants)})")
            if name in fixed:
                noted.setdefault(_BUILT_IN, []).append(name)
            elif model.jumps(point, name):
                noted.setdefault(_JUMPS, []).append(name)
            elif isinstance(slope := sensitivity(deaths, partial(model.scaled, point, name)), Gap):
                noted.setdefault(_GAPS[slope], []).append(name)
            else:
                effects.append(Effect(name, value, float(f"{round(slope.value, 5):.7g}") + 0.0))
                if slope.is_rough and not deaths.is_rough:
                    noted.setdefault(_ROUGH, []).append(name)
        self._notes += [f"{note}: {', '.join(names)}" for note, names in noted.items()]
        return sorted(effects, key=lambda effect: -abs(round(effect.sensitivity, 3)))

    def _paths(self, total: float, restarts: Flags | None) -> list[FailurePath]:
        chain_paths = likeliest_paths(self._chain, _MAX_PATHS) if total > 0 else []
        if chain_paths and restarts is not None:
            chain_paths = [chain_path for chain_path in chain_paths if not restarts[list(chain_path.transitions)].any()]
            self._notes.append("the ways on which a recovery goes on after another event are left out")
        paths = [
            self._path(chain_path, total)
            for chain_path in chain_paths
            if chain_path.probability >= _MIN_SHARE * chain_paths[0].probability
        ]
        if sum(path.share for path in paths) < _FAIR_SHARE and self._can_return(chain_paths):
            self._notes.append(
                "these shares leave out the paths that come back to a state, as after a repair, and fail later"
            )
        if paths and self._chain.laws.distributions:
            from toolchain.solvers.symbolic.expansion import for_bounds

            if for_bounds(self._chain, [self._chain.time]).has_slow_moments:
                self._notes.append("a slow distribution counts as an exponential one here, so the shares are rough")
        if paths and self._model.state_variables and not any(path.start.values for path in paths):
            self._notes.append(
                "the file does not show the states' variables; generate it with assist -D COMMENT=ON, or use total run"
            )
        return paths

    def _can_return(self, chain_paths: list[ChainPath]) -> bool:
        """Whether the likeliest way has a state that is entered again from further along it, or from one step off."""
        if not chain_paths:
            return False
        graph = self._chain.graph
        states = graph.source[list(chain_paths[0].transitions)]
        near = np.concatenate([states, graph.dest[np.isin(graph.source, states)]])
        inside = np.isin(graph.source, near) & np.isin(graph.dest, near)
        source, dest = graph.source[inside], graph.dest[inside]
        return any(state in search(source, dest, graph.size, dest[source == state]) for state in states)

    def _path(self, chain_path: ChainPath, total: float) -> FailurePath:
        graph, laws = self._chain.graph, self._chain.laws
        steps = []
        for transition in chain_path.transitions:
            law = graph.law[transition]
            kind = Kind(laws.kind[law])
            rate = float(laws.rate[law]) if kind <= Kind.FAST else None
            state = self._state(int(graph.dest[transition]), self._model.comments(self._point, transition)[1])
            steps.append(Step(" ".join(self._model.law_texts[law].split()), kind.name.lower(), rate, state))
        start = self._state(
            chain_path.start, self._model.comments(self._point, chain_path.transitions[0])[0] if steps else ""
        )
        return FailurePath(start, tuple(steps), chain_path.probability, min(chain_path.probability / total, 1.0))

    def _state(self, state: int, comment: str) -> State:
        states = np.array([state], dtype=np.int32)
        [number], [label] = self._model.numbers(self._point, states), self._model.labels(self._point, states)
        return State(number, self._model.state_values(comment), label)
