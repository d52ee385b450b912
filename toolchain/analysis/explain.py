"""Works out what `--explain` shows: the likeliest paths, the sensitivities and the mean time to failure."""

import numpy as np

from toolchain.analysis.death_probability import Deaths
from toolchain.analysis.explain_system import SystemExplainer
from toolchain.analysis.likeliest_paths import ChainPath, failure_path, likeliest_paths
from toolchain.analysis.mean_time import MeanTime, mean_time_to_failure
from toolchain.analysis.sensitivity import Gap, Slope, effects_of, slope_in
from toolchain.analysis.system_model import SystemModel
from toolchain.core import progress
from toolchain.results.explanation import Effect, Explanation, FailurePath
from toolchain.results.run_result import RunResult, highest_point
from toolchain.solvers.chain import Flags, TooCostlyError
from toolchain.solvers.reachable import search

_MAX_PATHS = 10
_MIN_SHARE = 1e-3  # of the likeliest path's probability
_FAIR_SHARE = 0.5


def explain(result: RunResult) -> Explanation:
    point = highest_point(result.solutions)
    if isinstance(result.model, SystemModel):
        return SystemExplainer(result, result.model, point).explanation(_MAX_PATHS, _MIN_SHARE)
    if result.model.problems[point].chain.service is not None:
        from toolchain.analysis.explain_serviced import explain_serviced

        return explain_serviced(result, point, _MAX_PATHS, _MIN_SHARE)
    return _Explainer(result, point).explanation()


class _Explainer:
    """Works out, for one point of a run, the likeliest ways to fail, the sensitivities and the mean time."""

    def __init__(self, result: RunResult, point: int) -> None:
        self._result, self._model, self._point = result, result.parametric_model, point
        self._chain = result.model.problems[point].chain
        self._notes: list[str] = []

    def explanation(self) -> Explanation:
        solution = self._result.solutions[self._point]
        try:
            deaths = Deaths(self._chain, is_long=solution.stopped_early)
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

        def slope(name: str) -> Slope | Gap:
            return slope_in([model], point, name, deaths.subject)

        constants = model.constants(point) if deaths.can_fail else {}
        return effects_of(constants, model.built_in(), slope, self._notes, is_rough=deaths.is_rough)

    def _paths(self, total: float, restarts: Flags | None) -> list[FailurePath]:
        chain_paths = likeliest_paths(self._chain, _MAX_PATHS) if total > 0 else []
        if chain_paths and restarts is not None:
            chain_paths = [chain_path for chain_path in chain_paths if not restarts[list(chain_path.transitions)].any()]
            self._notes.append("the ways on which a recovery goes on after another event are left out")
        paths = [
            failure_path(self._model, self._point, chain_path, total)
            for chain_path in chain_paths
            if chain_path.probability >= _MIN_SHARE * chain_paths[0].probability
        ]
        if sum(path.share for path in paths) < _FAIR_SHARE and self._can_return(chain_paths):
            self._notes.append(
                "these shares leave out the paths that come back to a state, as after a repair, and fail later"
            )
        if paths and self._result.route and self._result.route.has_merged:
            self._notes.append("like copies are merged, so a state stands for every order of them")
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
