"""What is found out about a chain before any method begins, and kept while the methods are tried on it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property

from toolchain.solvers.chain import Chain, Kind, Reals
from toolchain.solvers.reachable import ReachableStates
from toolchain.solvers.reducing.lumping import Lumping, Quotient, lumping_seconds
from toolchain.solvers.reducing.part import Part
from toolchain.solvers.reducing.ranking import Ranking

CHEAP = 0.25
"""Seconds. Work up to this is done in full, whatever precision is asked for."""

LOST_SHARES = 1e-3, 0.4
"""Of the precision: what a part loses where that is cheap, for the sake of unlikely death states, and at most."""

MANY_TRANSITIONS = 200_000
"""For so many, even an estimate for the whole chain is dear."""

_FEW_STATES = 300  # of which none is left out or merged
_CAUTION = 0.2  # The ranking counts each cycle only a few times, so it is asked for this much less.
_PAYS = 3  # Merging is tried where solving is estimated to cost this many times more.
_MAX_JUMPS = 1e14  # beyond which the allowance for rates that are equal only as doubles would show
_KEPT = 2

_surveys: ContextVar[dict[tuple[object, ...], "Survey"] | None] = ContextVar("surveys", default=None)


class Survey:
    """The reachable states of a chain, its likeliest parts, and its quotient. Each is worked out when first needed.

    No answer depends on what was asked before, so a worker that surveys afresh gives the same digits.
    """

    def __init__(self, chain: Chain, time: float) -> None:
        self.chain, self.time = chain, time
        self.reach = ReachableStates(chain)
        self._parts: dict[int, Part] = {}
        self._merged: dict[bool, tuple[float, tuple[Quotient, Survey] | None]] = {}  # with the search's seconds

    @property
    def whole(self) -> Part:
        return self._part(self.reach.live)

    def likeliest(self, share: float, most: float = 0.7) -> Part:
        """A part that should lose about this share of what it absorbs, or the whole if that is over `most` of it."""
        live = self.reach.live
        if live <= _FEW_STATES:
            return self.whole
        count = self._ranking.enough(share * _CAUTION, int(most * live))
        return self._part(live if count is None else max(count, _FEW_STATES))

    def larger(self, part: Part, share: float, lost: float) -> Part:
        """The part to try next, now that this one has lost the share `lost`."""
        live, size = self.reach.live, part.reachable.live
        left = self._ranking.left_by(size)
        count = self._ranking.enough(left * share / lost * _CAUTION**2, live)
        count = 3 * size if count is None else max(count, size + size // 3)
        return self._part(count if count <= 0.7 * live else live)

    def merged(self, seconds: float, *, every_state: bool = False) -> tuple[Quotient, "Survey"] | None:
        """The quotient and its survey, if the search pays beside a solution that would take these seconds."""
        graph, laws = self.chain.graph, self.chain.laws
        cost = lumping_seconds(graph.size, len(graph.source))
        if self.reach.live <= _FEW_STATES or seconds < _PAYS * cost or (laws.kind > Kind.FAST)[graph.law].any():
            return None
        allowed = min(seconds / _PAYS, 100 * cost)
        needed, found = self._merged.get(every_state, (math.inf, None))
        if needed > allowed and self.whole.largest_rate * self.time <= _MAX_JUMPS:
            search = Lumping(self.whole.reachable, allowed)
            quotient = search.quotient(every_state=every_state)
            found = None if quotient is None else (quotient, Survey(quotient.chain, self.time))
            self._merged[every_state] = search.needed, found
        return found

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(self.chain, self.time, self.reach)

    def _passed(self) -> Reals:
        return self._ranking.passed(1e-3, max(self.reach.live // 8, 10 * _FEW_STATES))

    def _part(self, count: int) -> Part:
        if count not in self._parts:
            states = self.reach.live_states if count == self.reach.live else self._ranking.first(count)
            self._parts[count] = Part(self.reach.part(states), self.reach, self.time, self._passed)
        return self._parts[count]


@contextmanager
def keeping_surveys() -> Iterator[None]:
    """In this block the first chains are surveyed only once, however many methods look at them."""
    token = _surveys.set({})
    try:
        yield
    finally:
        _surveys.reset(token)


def survey_of(chain: Chain, time: float) -> Survey:
    kept, key = _surveys.get(), (chain.graph, chain.laws, chain.initial, time)
    if kept is not None and key in kept:
        return kept[key]
    survey = Survey(chain, time)
    if kept is not None and len(kept) < _KEPT:
        kept[key] = survey
    return survey
