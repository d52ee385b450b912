"""Builds a chain without distributions, by replacing each with stages or with moments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import (
    INPUT_ERROR,
    Chain,
    ChainError,
    Flags,
    Graph,
    Indices,
    Kind,
    Laws,
    StateBounds,
    TooCostlyError,
)
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.solution import PathBounds, Remark, Solution
from toolchain.solvers.symbolic.plans import Law, NoStagesError, Plan, plan_for
from toolchain.solvers.symbolic.races import race, share_of
from toolchain.solvers.symbolic.racing_states import alike_races, racing_states

_MAX_TRANSITIONS = 100_000_000
_UNSEEN = 1e-9  # a jump's share of its exit's probability, below the precision of a model checker

_Whole = NDArray[np.signedinteger[Any]]
_SLOW = Remark(
    "slow-moments", "a slow distribution that is no row of exponential stages counts by its two moments alone here"
)


@dataclass(frozen=True, eq=False)
class Expansion:
    """A chain without distributions. Its first states are the original's, and the others are their later phases."""

    chain: Chain
    owner: Indices  # each state's index in the original
    origin: Indices  # each transition's
    is_inner: Flags  # the transitions between the phases of one state
    has_slow_moments: bool  # a long stay is known by its moments alone, so the bounds are wide
    instants: Indices  # the states that only decide whether a distribution jumps at time 0
    rate_error: float  # relative, in rates that the solver takes as true or never sees
    dropped: float  # the relative change from counting negative shares of stages as 0

    def solved(self, solve: Callable[[Chain], list[Solution]]) -> list[Solution]:
        """Solves the expanded chain, and gives the solutions, or the error, in terms of the original."""
        try:
            return [self._folded(solution) for solution in solve(self.chain)]
        except ChainError as failure:
            transition = None if failure.transition is None else int(self.origin[failure.transition])
            raise type(failure)(failure.message, transition, failure.hint) from None

    def _folded(self, solution: Solution) -> Solution:
        if (operational := solution.operational) is not None:
            states, index = np.unique(self.owner[operational.states], return_inverse=True)
            lower, upper = (
                np.minimum(np.bincount(index, side), 1.0) for side in (operational.lower, operational.upper)
            )
            operational = StateBounds(states, lower, upper)
        paths: dict[tuple[int, ...], PathBounds] = {}
        for path in solution.paths:
            route = tuple(state for state in path.states if self.owner[state] == state)
            same = paths.get(route, PathBounds(route, 0, 0))
            paths[route] = PathBounds(route, same.lower + path.lower, min(same.upper + path.upper, 1.0))
        remarks = solution.remarks
        if self.has_slow_moments and solution.lower < solution.upper / 2:
            remarks += (_SLOW,)
        return replace(solution, operational=operational, paths=tuple(paths.values()), remarks=remarks)


def in_stages(chain: Chain, times: Sequence[float]) -> Expansion:
    """The expansion for an export. It is as `for_exact`, but a chain that starts in one state still does."""
    expansion = for_exact(chain, times)
    starts = chain.initial.states[chain.initial.upper > 0]
    if len(starts) != 1 or starts[0] not in expansion.instants:
        return expansion
    group = next(group for group in alike_races(chain) if starts[0] in group.states)
    alone = race(group.distributions)
    chances = alone.chances(max(group.paces(times)))
    if max(map(share_of, alone.atoms, chances)) > _UNSEEN:
        message = "a CDF from the start state jumps at time 0, so the chain does not start in one state"
        raise NoStagesError(message, int(group.exits[group.states == starts[0]][0, 0]))
    spread = expansion.chain.initial
    first_stage = np.full_like(chain.initial.states, spread.states[spread.upper.argmax()])
    return replace(expansion, chain=replace(expansion.chain, initial=replace(chain.initial, states=first_stage)))


def for_exact(chain: Chain, times: Sequence[float]) -> Expansion:
    """The expansion with exponential stages for every distribution. Raises `NoStagesError` if one has none."""
    expansion = _expand(chain, times, allow_moments=False)
    if not len(expansion.instants):
        return expansion
    from toolchain.solvers.symbolic.vanishing_states import bypassed

    markov = bypassed(expansion.chain, expansion.instants)
    return replace(
        expansion,
        chain=markov.chain,
        origin=expansion.origin[markov.origin],
        is_inner=expansion.is_inner[markov.origin],
        rate_error=markov.error,
    )


def for_bounds(chain: Chain, times: Sequence[float]) -> Expansion:
    """The expansion with stages for a long stay, where it has them, and otherwise the moments of each exit."""
    return _expand(chain, times, allow_moments=True)


def _expand(chain: Chain, times: Sequence[float], *, allow_moments: bool) -> Expansion:
    graph, laws = chain.graph, chain.laws
    is_racing = racing_states(chain)[graph.source]
    is_replaced = is_racing & (laws.kind[graph.law] != Kind.SLOW)
    kept, slow = np.flatnonzero(~is_replaced), np.flatnonzero(is_racing & ~is_replaced)
    # Sources, destinations, laws, origins, and whether they are inner.
    parts: list[tuple[_Whole, _Whole, _Whole, _Whole, bool]] = [
        (graph.source[kept], graph.dest[kept], graph.law[kept], kept, False)
    ]
    owners: list[_Whole] = [np.arange(graph.size)]
    size, count = graph.size, len(kept)
    plans: list[Plan] = []
    instants = [np.empty(0, dtype=np.int32)]
    rows: dict[Law, int] = {}

    def row(law: Law, like: Indices) -> Indices:
        return np.full_like(like, len(laws.kind) + rows.setdefault(law, len(rows)))

    for group in alike_races(chain):
        exits, states = group.exits, group.states
        try:
            plan = plan_for(group, times, allow_moments=allow_moments)
        except ChainError as failure:
            culprit = exits[0][np.argmax(laws.kind[graph.law[exits[0]]])]
            raise type(failure)(failure.message, int(culprit), failure.hint) from None
        plans.append(plan)
        if plan.starts_with_instant:
            instants.append(states)
        copied = slow[np.isin(graph.source[slow], states)]
        count += len(states) * (len(plan.exits) + len(plan.moves)) + len(copied) * (plan.phases - 1)
        if count > _MAX_TRANSITIONS:
            raise TooCostlyError(f"with its distributions in stages, this model has over {_MAX_TRANSITIONS:,} moves")
        phases = np.vstack([states, size + np.arange((plan.phases - 1) * len(states)).reshape(-1, len(states))])
        size += phases[1:].size
        owners += [states] * (plan.phases - 1)
        parts += [
            (phases[p], graph.dest[exits[:, e]], row(law, states), exits[:, e], False) for p, e, law in plan.exits
        ]
        parts += [(phases[p], phases[q], row(law, states), exits[:, 0], True) for p, q, law in plan.moves]
        position = np.searchsorted(states, graph.source[copied])
        parts += [(phase[position], graph.dest[copied], graph.law[copied], copied, False) for phase in phases[1:]]

    *columns, inner = zip(*parts, strict=True)
    source, dest, law, origin = (np.concatenate(column).astype(np.int32) for column in columns)
    is_inner = np.repeat(inner, [len(part[0]) for part in parts])
    owner = np.concatenate(owners).astype(np.int32)
    old = np.column_stack([laws.kind, laws.rate, laws.mean, laws.deviation, laws.probability])
    kind, rate, mean, deviation, probability = np.vstack([old, *rows]).T.copy()
    expanded = replace(
        chain,
        graph=Graph(graph.numbers[owner], source, dest, law, graph.prune_states),
        laws=Laws(kind.astype(np.uint8), rate, mean, deviation, probability),
    )
    return Expansion(
        expanded,
        owner,
        origin,
        is_inner,
        has_slow_moments=any(plan.has_slow_moments for plan in plans),
        instants=np.concatenate(instants),
        rate_error=INPUT_ERROR + 2 * ROUNDING if any(plan.hides_rates for plan in plans) else 0.0,
        dropped=sum(plan.dropped for plan in plans),
    )
