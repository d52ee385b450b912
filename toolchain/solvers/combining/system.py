"""The solution of a whole system, from its solved subsystems and its failure conditions."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from toolchain.core import progress
from toolchain.core.structure_function import Condition, clusters_of
from toolchain.solvers.chain import EPSILON, StateBounds
from toolchain.solvers.combining.clusters import Bounds, ClusterFunction, Occupations
from toolchain.solvers.combining.occupation import Occupation, SolvedSubsystem, at_the_end, over_time
from toolchain.solvers.combining.series import first_in_series, others_survive, rounded_outwards
from toolchain.solvers.error_bounds import TINY
from toolchain.solvers.solution import Solution

_MAX_INTERVALS = 64


class CombinedSystem:
    """Independent subsystems under their conditions. Equal subsystems may be one object, which is looked at once."""

    def __init__(self, subsystems: Sequence[SolvedSubsystem], conditions: Sequence[Condition]) -> None:
        self.subsystems, self.conditions = subsystems, conditions
        sets = [subsystem.sets for subsystem in subsystems]
        self.clusters = [ClusterFunction(cluster, sets) for cluster in clusters_of(conditions)]
        self.distinct = {id(subsystem): subsystem for subsystem in subsystems}
        ends = {key: at_the_end(subsystem) for key, subsystem in self.distinct.items()}
        self.occupations = [ends[id(subsystem)] for subsystem in subsystems]

    @cached_property
    def failures(self) -> list[Bounds]:
        """The bounds of each cluster, at each point."""
        return [cluster.failure(self.occupations) for cluster in self.clusters]

    def total(self, occupations: Occupations | None = None) -> Bounds:
        """The bounds on the system's failure: at each point, or in each column of other occupations."""
        return in_series(self.failures if occupations is None else [c.failure(occupations) for c in self.clusters])

    def over_time(self, point: int, intervals: int) -> list[Occupation]:
        histories = {key: over_time(subsystem, point, intervals) for key, subsystem in self.distinct.items()}
        return [histories[id(subsystem)] for subsystem in self.subsystems]

    def solutions(self, precision: float) -> list[Solution]:
        """The solution at each point. Its death states are the conditions that can hold, and it has no prune states."""
        lower, upper = self.total()
        unpruned = self.total([without_pruned(occupation) for occupation in self.occupations]).upper
        is_pruned = sum(occupation.pruned.sum(axis=0) for occupation in self.occupations) > 0
        pruned = np.where(is_pruned, np.maximum(upper - unpruned, 0), 0)
        rows = np.array(sorted({row for cluster in self.clusters for row in cluster.rows}), np.int32)
        nothing = StateBounds(rows[:0], lower[:0], lower[:0])
        solutions = []
        for point, bounds in enumerate(zip(lower.tolist(), upper.tolist(), pruned.tolist(), strict=True)):
            progress.report(f"combining the subsystems: point {point + 1:,} of {len(lower):,}")
            first = self._firsts(point, 1)
            if len(self.clusters) > 1 and (intervals := _intervals(bounds[1], precision)) > 1:
                closer = self._firsts(point, intervals)
                first = Bounds(np.maximum(first.lower, closer.lower), np.minimum(first.upper, closer.upper))
            deaths = StateBounds(rows, first.lower[rows], np.minimum(first.upper[rows], bounds[1]))
            own = [each[point] for subsystem in self.distinct.values() for each in subsystem.solutions]
            remarks = tuple(dict.fromkeys(remark for each in own for remark in each.remarks if remark.is_warning))
            is_estimate = any(each.is_estimate for each in own)
            solutions.append(Solution(self.method, *bounds, deaths, nothing, is_estimate=is_estimate, remarks=remarks))
        return solutions

    @cached_property
    def method(self) -> str:
        """`exact` if that has solved every subsystem, and else another of the methods that did."""
        used = {each[0].method for subsystem in self.distinct.values() for each in subsystem.solutions}
        return next(method for method in ("states", "paths", "closed-form", "exact") if method in used)

    def _firsts(self, point: int, intervals: int) -> Bounds:
        """Bounds on each condition's being the first to hold. The clusters race, so the mission is cut into parts."""
        at_end = (column_of(occupation, point) for occupation in self.occupations)
        occupations = self.over_time(point, intervals) if intervals > 1 else list(at_end)
        failed = np.array([cluster.failure(occupations) for cluster in self.clusters]).reshape(-1, 2, intervals)
        least, most = others_survive(failed[:, 1]), others_survive(failed[:, 0])
        lower, upper = np.zeros((2, len(self.conditions)))
        for index, cluster in enumerate(self.clusters):
            own = first_in_series(*cluster.firsts(occupations), least[index], most[index], len(self.clusters))
            lower[cluster.rows] += own[0]
            upper[cluster.rows] += own[1]
        slack = len(self.clusters) * EPSILON
        return Bounds(np.maximum(lower * (1 - slack) - TINY, 0), np.where(upper > 0, upper * (1 + slack) + TINY, 0))


def in_series(failures: Sequence[Bounds]) -> Bounds:
    lowers, uppers = (np.array(side).T.tolist() for side in zip(*failures, strict=True))
    return Bounds(*np.array([rounded_outwards(*pair) for pair in zip(lowers, uppers, strict=True)]).T)


def without_pruned(occupation: Occupation) -> Occupation:
    """The occupation as if the prune states held nothing. It tells what they cost, and gives no bound."""
    return occupation._replace(pruned=0 * occupation.pruned, ended=None)


def column_of(occupation: Occupation, point: int) -> Occupation:
    sets, lower, upper, pruned, _ = occupation
    return Occupation(sets, lower[:, [point]], upper[:, [point]], pruned[:, [point]])


def _intervals(upper: float, precision: float) -> int:
    """How many parts of the mission keep the race between clusters from widening a row by more than `precision`."""
    return min(2 ** math.ceil(math.log2(max(upper / precision, 1))), _MAX_INTERVALS)
