"""Works out what `--explain` shows for a system of subsystems, each of which is solved again by itself."""

from collections import ChainMap
from collections.abc import Mapping

from toolchain.analysis.mean_time import MeanTime
from toolchain.analysis.sensitivity import effects_in_system
from toolchain.analysis.system_model import SystemModel
from toolchain.analysis.system_over_time import mean_time_of
from toolchain.analysis.system_ways import SystemWays
from toolchain.core import progress
from toolchain.results.explanation import Effect, Explanation, FailurePath
from toolchain.results.run_result import RunResult
from toolchain.solvers.advice import WIDE
from toolchain.solvers.chain import Chain
from toolchain.solvers.combining.occupation import Occupation, at_the_end, solved_like
from toolchain.solvers.combining.statuses import passages_of
from toolchain.solvers.combining.system import in_series, without_pruned
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem


class SystemExplainer:
    """Like the explanation of one model, it leaves out what is pruned."""

    def __init__(self, result: RunResult, system: SystemModel, point: int) -> None:
        self._result, self._system, self._point = result, system, point
        self._copies, combined = system.copies, system.combined
        # Solved again, so that a changed constant is compared with a solution by the same method.
        own = {first: self._solved(first, system.subsystems[first].problems[point].chain) for first in self._copies}
        self._base = {index: own[first] for index, first in enumerate(system.first_of)}
        self._failures = [cluster.failure(self._base) for cluster in combined.clusters]
        self._cluster_of = {index: k for k, cluster in enumerate(combined.clusters) for index in cluster.subsystems}
        self._lower, self._upper = self._bounds({})

    def explanation(self, most_ways: int, least_share: float) -> Explanation:
        system, point, notes = self._system, self._point, list[str]()
        paths, effects = list[FailurePath](), list[Effect]()
        if self._upper >= UNDERFLOW_FLOOR:
            is_rough = self._upper - self._lower > WIDE * self._upper or not self._result.is_guaranteed
            effects = self._effects(notes, is_rough)
            if self._lower < self._upper / 10:
                notes.append("no ways to fail are shown, since the bounds are over 10 times apart")
            else:
                notes += ["the bounds are over 1% apart, so the shares and sensitivities are rough"] * is_rough
                progress.report("looking for the likeliest ways to fail")
                paths = SystemWays(system, point, most_ways).likeliest((self._lower + self._upper) / 2)
                paths = [path for path in paths if path.probability >= least_share * paths[0].probability]
                notes.append("each subsystem numbers its own states, and the events of two may come in any order")
                notes += ["a way in one of several equal subsystems stands for them all"] * (
                    len(self._copies) < len(system.subsystems)
                )
        mean = MeanTime(reason="the upper bound is void") if self._result.void else mean_time_of(system, point)
        return Explanation(point, tuple(paths), tuple(effects), mean.value, mean.reason, mean.at_least, tuple(notes))

    def _effects(self, notes: list[str], is_rough: bool) -> list[Effect]:
        def solve(changed: Mapping[int, Chain]) -> tuple[float, float]:
            return self._bounds({first: self._solved(first, chain) for first, chain in changed.items()})

        models = {first: self._system.model_of(first) for first in self._copies}
        return effects_in_system(models, self._point, (self._lower, self._upper), solve, notes, is_rough=is_rough)

    def _solved(self, first: int, chain: Chain) -> Occupation:
        subsystem = self._system.subsystems[first]
        return without_pruned(
            at_the_end(solved_like(subsystem.solved, passages_of([Problem(chain)], subsystem.statuses)))
        )

    def _bounds(self, changed: dict[int, Occupation]) -> tuple[float, float]:
        """The system's bounds with some subsystems changed, and with them all that are equal to them."""
        each = {index: occupation for first, occupation in changed.items() for index in self._copies[first]}
        failures, clusters = list(self._failures), self._system.combined.clusters
        for cluster in {self._cluster_of[index] for index in each if index in self._cluster_of}:
            failures[cluster] = clusters[cluster].failure(ChainMap(each, self._base))
        lower, upper = in_series(failures)
        return float(lower[0]), float(upper[0])
