"""Two independent submodels that also fail when they are in certain states at the same moment.

Both methods work on the pairs of their phases. `exact` stops whatever enters a fatal pair. `renewal` lets it go on, and
takes away a copy that has just entered both states afresh: that is equations 4.7 and 4.8 of Sjogren's paper, which
subtract from the density of entering the pair the density of entering it again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from toolchain.solvers.chain import Graph, Indices
from toolchain.solvers.exponomial import ONE
from toolchain.solvers.solution import Remark, Solution
from toolchain.solvers.symbolic.closed_form import solve_system
from toolchain.solvers.symbolic.phase_system import Phase, PhaseSystem, Vector, add, check_size

Pair = tuple[int, int]

_APPROXIMATE = Remark(
    "renewal-approximate",
    "--method renewal is exact only if both states of each pair are left after exponential times, and here they are "
    "not: the result is an approximation, not a bound; use --method exact",
    "ESTIMATE",
    is_warning=True,
)
_AT_ONCE = Remark(
    "coincidence-at-start",
    "the submodels can start in a fatal pair of states, which is a coincidence at time 0",
    is_warning=True,
)


@dataclass(frozen=True, eq=False)
class JointStates:
    """The numbering of the joint model: each submodel's states in turn, the coincidence, and then the pairs."""

    first: Graph
    second: Graph

    @property
    def coincidence(self) -> int:
        return self.first.size + self.second.size

    @property
    def deaths(self) -> Indices:
        return self._both(self.first.death_states, self.second.death_states, self.coincidence)

    @property
    def prunes(self) -> Indices:
        return self._both(self.first.prune_states, self.second.prune_states)

    def of(self, pair: Pair) -> int:
        if self.first.absorbing[pair[0]]:
            return pair[0]
        if self.second.absorbing[pair[1]]:
            return self.first.size + pair[1]
        return self.coincidence + 1 + pair[0] * self.second.size + pair[1]

    def pair(self, state: int) -> Pair:
        return divmod(state - self.coincidence - 1, self.second.size)

    def _both(self, first: Indices, second: Indices, *more: int) -> Indices:
        return np.concatenate([first, self.first.size + second, more]).astype(np.int32)


def solve_coincidence(
    systems: tuple[PhaseSystem, PhaseSystem],
    states: JointStates,
    fatal: Sequence[Pair],
    times: Sequence[float],
    *,
    renewal: bool,
    operational: bool,
) -> list[Solution]:
    first, second = systems
    system = _Product(first, second, states, set(fatal), renewal).system
    is_rough = renewal and not all(first.is_exponential(b) and second.is_exponential(y) for b, y in fatal)
    at_once = not system.upper_start.keys().isdisjoint(system.sum_of([states.coincidence]))
    pairs = {phase.state for phase in system.phases if phase.state > states.coincidence} - {*map(states.of, fatal)}
    listed = np.array(sorted(pairs), dtype=np.int32) if operational else None
    remarks = tuple(remark for remark, applies in ((_APPROXIMATE, is_rough), (_AT_ONCE, at_once)) if applies)
    return [
        replace(solution, is_estimate=solution.is_estimate or is_rough, remarks=solution.remarks + remarks)
        for solution in solve_system(system, times, states.deaths, states.prunes, listed)
    ]


class _Product:
    """Builds the pairs of phases that can be reached."""

    def __init__(
        self, first: PhaseSystem, second: PhaseSystem, states: JointStates, fatal: set[Pair], renewal: bool
    ) -> None:
        self._first, self._second, self._states, self._fatal, self._renewal = first, second, states, fatal, renewal
        self.system = PhaseSystem(is_fitted=first.is_fitted or second.is_fitted, chains=first.chains + second.chains)
        self._index: dict[Pair | int, int] = {}  # of a pair of phases, or of an absorbing state
        self._pending: list[Pair] = []
        self.system.lower_start = self._entering(first.lower_start, second.lower_start, renewal=False)
        self.system.upper_start = self._entering(first.upper_start, second.upper_start, renewal=False)
        while self._pending:
            left, right = self._pending.pop()
            phase, one, other = self.system.phases[self._index[left, right]], first.phases[left], second.phases[right]
            phase.drift = self._spread(one.drift, {right: ONE})
            add(phase.drift, self._spread({left: ONE}, other.drift), ONE)
            phase.jumps = self._entering(one.jumps, {right: ONE}, renewal=renewal)
            add(phase.jumps, self._entering({left: ONE}, other.jumps, renewal=renewal), ONE)

    def _entering(self, lefts: Vector, rights: Vector, *, renewal: bool) -> Vector:
        entered: Vector = {}
        for left, right, amount in ((i, j, x * y) for i, x in lefts.items() for j, y in rights.items()):
            one, other = self._first.phases[left], self._second.phases[right]
            pair, probability = (one.state, other.state), amount * one.weight * other.weight
            if (state := self._states.of(pair)) < self._states.coincidence:
                add(entered, {self._phase(state, Phase(state, ONE)): ONE}, probability)
                continue
            if pair in self._fatal:
                end = self._states.coincidence
                add(entered, {self._phase(end, Phase(end, ONE)): ONE}, probability)
                if not renewal:
                    continue
                add(entered, self._spread(self._first.entry[one.state], self._second.entry[other.state]), -probability)
            add(entered, self._spread({left: ONE}, {right: ONE}), amount)
        return entered

    def _spread(self, lefts: Vector, rights: Vector) -> Vector:
        return {self._live(left, right): x * y for left, x in lefts.items() for right, y in rights.items()}

    def _live(self, left: int, right: int) -> int:
        one, other = self._first.phases[left], self._second.phases[right]
        if (left, right) not in self._index:
            self._pending.append((left, right))
        return self._phase((left, right), Phase(self._states.of((one.state, other.state)), one.weight * other.weight))

    def _phase(self, key: Pair | int, phase: Phase) -> int:
        if key not in self._index:
            self._index[key] = len(self.system.phases)
            self.system.phases.append(phase)
            check_size(len(self.system.phases))
        return self._index[key]
