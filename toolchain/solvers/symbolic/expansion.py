"""Rewrites the states that have distributions, for the methods that know only rates and moments."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import Chain, ChainError, Flags, Graph, Indices, Kind, Laws, StateBounds, TooCostlyError
from toolchain.solvers.solution import PathBounds, Remark, Solution
from toolchain.solvers.symbolic.distributions import erlang
from toolchain.solvers.symbolic.exponomial import rational, real
from toolchain.solvers.symbolic.races import Stage, race, racing_states

# Two moments give close bounds on a stay that is shorter than this share of the mission. Neither number is round, so
# that no model sits on it.
_BRIEF = math.sqrt(2) * 1e-4
_FAST = math.sqrt(2) * 100  # rate × time
_MOST_TRANSITIONS = 100_000_000

_Whole = NDArray[np.signedinteger[Any]]
_Law = tuple[Kind, float, float, float, float]  # a row of `Laws`
_IDLE: _Law = (Kind.SLOW, 0, 0, 0, 0)  # keeps a state that is never left from counting as a death state
_SLOW = Remark(
    "a slow distribution that is no row of exponential stages counts by its two moments alone here; --method exact "
    "uses all of it"
)


class NoStagesError(TooCostlyError):
    """A distribution is no row of exponential stages."""


@dataclass(frozen=True, eq=False)
class Expansion:
    """A chain without distributions. Its first states are the original's, and the others are their later phases."""

    chain: Chain
    owner: Indices  # each state's index in the original
    origin: Indices  # each transition's
    is_inner: Flags  # the transitions between the phases of one state
    has_slow_moments: bool  # a long stay is known by its moments alone, so the bounds are wide

    def solved(self, solve: Callable[[Chain], list[Solution]]) -> list[Solution]:
        """The solutions, or the error, in terms of the original."""
        try:
            return [self._folded(solution) for solution in solve(self.chain)]
        except ChainError as failure:
            transition = None if failure.transition is None else int(self.origin[failure.transition])
            raise type(failure)(failure.message, transition, failure.hint) from None

    def _folded(self, solution: Solution) -> Solution:
        if (found := solution.operational) is not None:
            states, index = np.unique(self.owner[found.states], return_inverse=True)
            lower, upper = (np.minimum(np.bincount(index, side), 1.0) for side in (found.lower, found.upper))
            found = StateBounds(states, lower, upper)
        paths: dict[tuple[int, ...], PathBounds] = {}
        for path in solution.paths:
            route = tuple(state for state in path.states if self.owner[state] == state)
            same = paths.get(route, PathBounds(route, 0, 0))
            paths[route] = PathBounds(route, same.lower + path.lower, min(same.upper + path.upper, 1.0))
        remarks = solution.remarks + (_SLOW,) * (self.has_slow_moments and solution.lower < solution.upper / 2)
        return replace(solution, operational=found, paths=tuple(paths.values()), remarks=remarks)


@dataclass
class _Plan:
    """What becomes of the states whose fast exits have the same laws."""

    phases: int
    exits: list[tuple[int, int, _Law]] = field(default_factory=list)  # from a phase, as the exit with this index
    moves: list[tuple[int, int, _Law]] = field(default_factory=list)  # from a phase to a phase
    has_slow_moments: bool = False


def in_stages(chain: Chain, times: Sequence[float]) -> Expansion:
    """With exponential stages for every distribution, or else a `NoStagesError`."""
    return _expand(chain, times, allow_moments=False)


def for_bounds(chain: Chain, times: Sequence[float]) -> Expansion:
    """With stages for a long stay, where it has them, and otherwise the moments of each exit."""
    return _expand(chain, times, allow_moments=True)


def _expand(chain: Chain, times: Sequence[float], *, allow_moments: bool) -> Expansion:
    graph, laws = chain.graph, chain.laws
    time = min(filter(None, times), default=1.0)
    is_racing = racing_states(chain)[graph.source]
    is_replaced = is_racing & (laws.kind[graph.law] != Kind.SLOW)
    kept, slow = np.flatnonzero(~is_replaced), np.flatnonzero(is_racing & ~is_replaced)
    # Sources, destinations, laws, origins, and whether they are inner.
    parts: list[tuple[_Whole, _Whole, _Whole, _Whole, bool]] = [
        (graph.source[kept], graph.dest[kept], graph.law[kept], kept, False)
    ]
    owners: list[_Whole] = [np.arange(graph.size)]
    size, count, has_slow_moments = graph.size, len(kept), False
    rows: dict[_Law, int] = {}

    def row(law: _Law, like: Indices) -> Indices:
        return np.full_like(like, len(laws.kind) + rows.setdefault(law, len(rows)))

    for exits in _alike(graph, np.flatnonzero(is_replaced)):
        try:
            plan = _plan(laws, graph.law[exits[0]].tolist(), time, allow_moments)
        except ChainError as failure:
            culprit = exits[0][np.argmax(laws.kind[graph.law[exits[0]]])]
            raise type(failure)(failure.message, int(culprit), failure.hint) from None
        states = graph.source[exits[:, 0]]
        copied = slow[np.isin(graph.source[slow], states)]
        count += len(states) * (len(plan.exits) + len(plan.moves)) + len(copied) * (plan.phases - 1)
        if count > _MOST_TRANSITIONS:
            raise TooCostlyError(f"with its distributions in stages, this model has over {_MOST_TRANSITIONS:,} moves")
        phases = np.vstack([states, size + np.arange((plan.phases - 1) * len(states)).reshape(-1, len(states))])
        size, has_slow_moments = size + phases[1:].size, has_slow_moments or plan.has_slow_moments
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
    return Expansion(expanded, owner, origin, is_inner, has_slow_moments)


def _alike(graph: Graph, exits: _Whole) -> Iterator[Indices]:
    """For each set of laws, a table of the exits that have them, with a row for each state in order."""
    ordered = exits[np.lexsort((graph.law[exits], graph.source[exits]))].astype(np.int32)
    _, first, counts = np.unique(graph.source[ordered], return_index=True, return_counts=True)
    for width in np.unique(counts).tolist():
        table = ordered[first[counts == width, None] + np.arange(width)]
        group = np.unique(graph.law[table], axis=0, return_inverse=True)[1].ravel()
        yield from np.split(table[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[:-1])


def _plan(laws: Laws, rows: list[int], time: float, allow_moments: bool) -> _Plan:
    given = [index for index, row in enumerate(rows) if row in laws.distributions]
    rates = {index: float(laws.rate[row]) for index, row in enumerate(rows) if index not in given}
    distributions = tuple(laws.distributions[rows[index]] for index in given)
    # The FAST exits race as one.
    total = sum(map(rational, rates.values()), rational(0))
    whole = race((*distributions, erlang(1, total)))
    is_slow = whole.mean > _BRIEF * time
    if (is_slow or not allow_moments) and (stages := race(distributions).stages(time)) is not None:
        return _by_stages(stages, given, rates, time)
    if not allow_moments:
        raise NoStagesError("this distribution cannot be written as a row of exponential stages")

    plan = _Plan(1, has_slow_moments=is_slow)
    *moments, (mean, deviation, chance) = whole.moments()
    plan.exits += [(0, index, (Kind.GENERAL, 0, *found)) for index, found in zip(given, moments, strict=True)]
    for index, rate in rates.items():
        plan.exits.append((0, index, (Kind.GENERAL, 0, mean, deviation, rate and chance * (rate / real(total)))))
    if whole.never:  # decided on entry: then only the slow exits are left
        plan.phases = 2
        plan.moves += [(0, 1, (Kind.GENERAL, 0, 0, 0, real(whole.never))), (1, 1, _IDLE)]
    return plan


def _by_stages(stages: list[Stage], given: list[int], rates: dict[int, float], time: float) -> _Plan:
    plan = _Plan(len(stages))
    for phase, stage in enumerate(stages):
        exits = rates | dict(zip(given, stage.exits, strict=True))
        kind = Kind.FAST if (sum(exits.values()) + stage.onward) * time > _FAST else Kind.SLOW
        plan.exits += [(phase, index, (kind, rate, 0, 0, 0)) for index, rate in exits.items() if rate]
        plan.moves.append((phase, phase + 1, (kind, stage.onward, 0, 0, 0)) if stage.onward else (phase, phase, _IDLE))
    return plan
