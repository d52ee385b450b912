"""Counts the work of each way to solve a Markov chain, and picks one before any is begun."""

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from toolchain.core.memory import has_room
from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.step import SURPLUS
from toolchain.solvers.reducing.lumping import Quotient
from toolchain.solvers.reducing.part import Part
from toolchain.solvers.reducing.survey import CHEAP, LOST_SHARES, MANY_TRANSITIONS, Survey

_MOMENT = 1e-3  # seconds; so few steps give narrower bounds than squaring does
_BRIEF = 0.05  # seconds, for which it is not worth looking for a better way
_GAMBLE = 0.3  # of the cost of the next way: what may be spent on one that can fail
_MAX_JUMPS = 1e13  # for long steps, whose weights are lost in rounding beyond it
_STEP_TERMS = 35  # for each fourfold growth of a long step
_BYTES_PER_ENTRY = 40  # of its factors


class Way(Enum):
    STEPS = auto()  # over the whole mission, unless the flow settles
    SETTLING = auto()  # the same, but given up if it does not
    LONG_STEPS = auto()
    SQUARING = auto()


class Prices(NamedTuple):
    """The estimated seconds of single operations."""

    step: float
    factorise: float = math.inf
    solve: float = math.inf


class Work(NamedTuple):
    """The estimated seconds of each way to solve one part. The last two can fail, or cost more."""

    by_steps: float
    by_squaring: float
    by_settling: float
    by_long_steps: float
    prices: Prices

    @property
    def seconds(self) -> float:
        return min(self.by_steps, self.by_squaring, self.by_settling, self.by_long_steps)

    def ways(self, max_seconds: float) -> Iterator[tuple[Way, float]]:
        """The ways in the order to try them, each with the seconds that it may take."""
        sure = min(self.by_steps, self.by_squaring)
        sure = sure if sure <= max_seconds else math.inf
        by_steps = sure < math.inf and self.by_steps <= max(self.by_squaring, _MOMENT)
        long_steps = self.by_long_steps if self.by_long_steps <= min(_GAMBLE * sure, max_seconds) else math.inf
        allowed = min(_GAMBLE * sure, long_steps, max_seconds)
        if self.by_settling <= allowed and not (by_steps and long_steps == math.inf):
            yield Way.SETTLING, allowed
        if long_steps < math.inf:
            yield Way.LONG_STEPS, min(2 * _GAMBLE * sure, 20 * long_steps + 1, 2 * max_seconds)
        if sure < math.inf:
            yield Way.STEPS if by_steps else Way.SQUARING, math.inf


class Plan(NamedTuple):
    """Which states to solve, and how closely."""

    survey: Survey  # of the quotient, if there is one
    part: Part
    precision: float | None  # None for all that rounding allows
    work: Work
    quotient: Quotient | None = None


def plan_exact(survey: Survey, times: Sequence[float], precision: float | None, *, operational: bool) -> Plan:
    """The cheapest plan. With no precision it solves every state, and so does a cheap one."""
    plan = _unmerged(survey, times, precision, operational)
    if plan.work.seconds > _BRIEF and (merged := survey.merged(plan.work.seconds, every_state=operational)):
        smaller = _unmerged(merged[1], times, precision, operational)._replace(quotient=merged[0])
        plan = min(smaller, plan, key=lambda each: each.work.seconds)
    return plan


def sure_seconds(part: Part, times: Sequence[float]) -> tuple[float, float]:
    """The seconds by steps over the whole mission, and by squaring."""
    reachable, means = part.reachable, [SURPLUS * part.largest_rate * time for time in times]
    by_steps = uniformisation.seconds(len(reachable.source) + reachable.live, uniformisation.steps_for(max(means)))
    return by_steps, squaring.seconds(reachable.live, reachable.size, means)


def work_for(part: Part, times: Sequence[float], *, operational: bool = False) -> Work:
    reachable, rate = part.reachable, SURPLUS * part.largest_rate
    means, entries = [rate * time for time in times], len(reachable.source) + reachable.live
    prices = Prices(uniformisation.seconds(entries, 1))
    by_steps, by_squaring = sure_seconds(part, times)
    sure = min(by_steps, by_squaring)
    by_settling = prices.step * part.settling_steps(rate) if sure > _BRIEF else math.inf
    by_long_steps = math.inf
    if sure > CHEAP and not operational and 1 < max(means) <= _MAX_JUMPS and min(filter(None, means)) > 1e-100:
        entries += part.fill
        if has_room(_BYTES_PER_ENTRY * entries + 3000 * reachable.size):
            solve = 1e-4 + 1e-9 * entries + 5e-8 * reachable.size
            prices = prices._replace(factorise=30 * solve, solve=solve)
            by_long_steps = (math.log(max(means), 4) + 1) * (prices.factorise + _STEP_TERMS * solve)
    return Work(by_steps, by_squaring, by_settling, by_long_steps, prices)


def _unmerged(survey: Survey, times: Sequence[float], precision: float | None, operational: bool) -> Plan:
    if precision is None or operational or len(survey.chain.graph.source) < MANY_TRANSITIONS:
        whole = Plan(survey, survey.whole, None, work_for(survey.whole, times, operational=operational))
        if precision is None or min(whole.work.by_steps, whole.work.by_squaring) <= CHEAP:
            return whole
        if operational or whole.work.seconds <= CHEAP:
            return whole._replace(precision=precision)
    for share in LOST_SHARES:
        part = survey.likeliest(share * precision)
        if (work := work_for(part, times)).seconds <= CHEAP:
            break
    return Plan(survey, part, precision, work)
