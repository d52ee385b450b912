"""Bounds on the failure of one cluster of subsystems, and on each of its conditions being the first to hold."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from toolchain.core.structure_function import Cluster, events_in
from toolchain.solvers.chain import EPSILON, Flags, Reals
from toolchain.solvers.combining.occupation import Occupation
from toolchain.solvers.error_bounds import TINY

if TYPE_CHECKING:
    from toolchain.solvers.combining.decision_diagram import DecisionDiagram

Occupations = Mapping[int, Occupation] | Sequence[Occupation]
"""By the number of the subsystem."""


class Bounds(NamedTuple):
    lower: Reals
    upper: Reals


class ClusterFunction:
    """A cluster's conditions, ready to take the occupations of its subsystems.

    The lower bound leaves out the cases in which a subsystem is pruned. For the upper, all its events then hold.
    """

    def __init__(self, cluster: Cluster, sets: Sequence[Sequence[frozenset[int]]]) -> None:
        """`sets` has the statuses of each subsystem of the system."""
        self.subsystems, self.rows = cluster.subsystems, list(cluster.formulas)
        self.diagram: DecisionDiagram | None = None
        statuses = sets[self.subsystems[0]]
        if cluster.is_plain:
            numbers = [{e.number for f in listed for e in events_in(f)} for listed in cluster.formulas.values()]
            self._holds = np.array([[not own.isdisjoint(status) for status in statuses] for own in numbers])
            # Each status but the first is a failure, and by one condition, so no diagram is needed.
            if (self._holds.sum(axis=0) == np.minimum(np.arange(len(statuses)), 1)).all():
                return
        from toolchain.solvers.combining import decision_diagram  # OxiDD is slow to load

        branches = {subsystem: [*sets[subsystem], None] for subsystem in self.subsystems}
        self.diagram = decision_diagram.DecisionDiagram(list(cluster.formulas.values()), branches)
        self._slack = sum(len(listed) + 2 for listed in branches.values()) * EPSILON

    def failure(self, occupations: Occupations) -> Bounds:
        """Bounds on the probability that any of the conditions holds."""
        if self.diagram is None:
            own = occupations[self.subsystems[0]]
            return Bounds(*own.ended) if own.ended else self._summed(own, np.arange(len(own.sets)) > 0)
        [lower], [upper] = self._by_diagram(occupations, self.diagram.roots[:1], self.diagram.roots[:1])
        return Bounds(lower, upper)

    def firsts(self, occupations: Occupations) -> Bounds:
        """Bounds for each condition, on its being the first of the cluster's to hold."""
        if self.diagram is None:
            return self._summed(occupations[self.subsystems[0]], self._holds)
        roots, count = self.diagram.roots, len(self.rows)
        return self._by_diagram(occupations, roots[-count:], roots[1 : 1 + count] or roots)

    def _summed(self, own: Occupation, chosen: Flags) -> Bounds:
        slack = (len(own.lower) + len(own.pruned) + 2) * EPSILON
        upper = (chosen @ own.upper + own.pruned.sum(axis=0)) * (1 + slack)
        return Bounds(chosen @ own.lower * (1 - slack), np.minimum(upper, 1))

    def _by_diagram(self, occupations: Occupations, below: Sequence[int], above: Sequence[int]) -> Bounds:
        assert self.diagram is not None
        low, high = {}, {}
        for subsystem in self.subsystems:
            own = occupations[subsystem]
            none, pruned = np.zeros(own.lower.shape[1]), own.pruned.sum(axis=0) * (1 + len(own.pruned) * EPSILON)
            low[subsystem], high[subsystem] = np.vstack([own.lower, none]), np.vstack([own.upper, pruned])
        lower, upper = self.diagram.probabilities(low, below), self.diagram.probabilities(high, above)
        underflow = len(self.diagram.nodes) * TINY
        upper = np.where(np.array(above)[:, None] > 0, upper * (1 + self._slack) + underflow, 0)
        return Bounds(np.maximum(lower * (1 - self._slack) - underflow, 0), np.minimum(upper, 1))
