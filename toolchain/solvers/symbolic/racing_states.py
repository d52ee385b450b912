"""The states of a chain that have distributions, grouped by the race that ends a stay in them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from toolchain.solvers.chain import Chain, ChainError, Flags, Indices, Kind
from toolchain.solvers.exponomial import ZERO, Exponomial, rational


@dataclass(frozen=True, eq=False)
class Alike:
    """States with distributions, whose exits other than the slow ones have the same laws."""

    states: Indices
    exits: Indices  # those transitions, in a row for each state
    given: dict[int, Exponomial]  # by column
    rates: dict[int, float]  # of the FAST ones, by column
    slow: tuple[float, float]  # the least and the greatest total rate of a state's slow exits

    @property
    def distributions(self) -> tuple[Exponomial, ...]:
        return tuple(self.given.values())

    @property
    def has_rivals(self) -> bool:
        return any([*self.rates.values(), *self.slow])

    def paces(self, times: Sequence[float]) -> list[fmpq]:
        """The extremes of the rate that the distributions race: that of the other exits, and of the mission's end.

        The mission is shortened by the number of terms, since an exponential one would favour a late exit.
        """
        terms, lasting = sum(len(each.terms) for each in self.given.values()), [*filter(None, times)] or [1.0]
        fast = sum(map(rational, self.rates.values()), ZERO)
        ends = ((self.slow[0], max(lasting)), (self.slow[1], min(lasting)))
        return list({fast + rational(min(slow, 1e300)) + max(terms, 1) / rational(time) for slow, time in ends})


def alike_races(chain: Chain) -> Iterator[Alike]:
    graph, laws = chain.graph, chain.laws
    is_slow = laws.kind[graph.law] == Kind.SLOW
    slow = np.bincount(graph.source, laws.rate[graph.law] * is_slow, graph.size)
    exits = np.flatnonzero(racing_states(chain)[graph.source] & ~is_slow)
    ordered = exits[np.lexsort((graph.law[exits], graph.source[exits]))].astype(np.int32)
    _, first, counts = np.unique(graph.source[ordered], return_index=True, return_counts=True)
    for width in np.unique(counts).tolist():
        table = ordered[first[counts == width, None] + np.arange(width)]
        group = np.unique(graph.law[table], axis=0, return_inverse=True)[1].ravel()
        for part in np.split(table[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[:-1]):
            states, rows = graph.source[part[:, 0]], dict(enumerate(graph.law[part[0]].tolist()))
            given = {column: laws.distributions[row] for column, row in rows.items() if row in laws.distributions}
            rates = {column: float(laws.rate[row]) for column, row in rows.items() if column not in given}
            yield Alike(states, part, given, rates, (float(slow[states].min()), float(slow[states].max())))


def racing_states(chain: Chain) -> Flags:
    """The states that have a distribution among their exits, once they are checked."""
    graph = chain.graph
    kind = chain.laws.kind[graph.law]
    flags = np.zeros(graph.size, dtype=bool)
    flags[graph.source[kind == Kind.DISTRIBUTION]] = True
    if (mixed := flags[graph.source] & (kind == Kind.GENERAL)).any():
        raise ChainError(
            f"state {graph.numbers[graph.source[mixed.argmax()]]} has both a distribution and a <mean, sd> among its "
            "exits, and two moments do not settle a race",
            int(mixed.argmax()),
            "give this recovery as CDF(...), ERLANG(...) or FAST too",
        )
    return flags
