"""Counts the work of each way to solve a Markov chain, and picks one before any is begun."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.step import SURPLUS
from toolchain.solvers.reducing.lumping import Quotient
from toolchain.solvers.reducing.part import Part
from toolchain.solvers.reducing.survey import CHEAP, LOST_SHARES, MANY_TRANSITIONS, Survey
from toolchain.solvers.settled import Goal, gambling

_MOMENT = 1e-3  # seconds; so few steps give narrower bounds than squaring does
_BRIEF = 0.05  # seconds, for which it is not worth asking whether the flow may settle
_FINEST = 1e-8  # the most that a settled flow may add to any state's width, with no precision
_GAMBLE = 0.25  # of the cost of squaring: what may be spent on a flow that then fails to settle


class Work(NamedTuple):
    """The estimated seconds of each way to solve one part."""

    by_steps: float  # over the whole mission
    by_squaring: float
    by_settling: float  # at best
    each_step: float

    @property
    def seconds(self) -> float:
        return min(self.by_steps, self.by_squaring, self.by_settling)

    def goal(self, precision: float | None, max_seconds: float) -> Goal | None:
        """The goal of a pass by steps, or None if the part should be squared at once."""
        goal = Goal(_FINEST, is_for_each=True) if precision is None else Goal(precision / 4)
        if self.by_steps <= min(max(self.by_squaring, _MOMENT), max_seconds):
            return goal
        allowed = _GAMBLE * self.by_squaring if self.by_squaring <= max_seconds else max_seconds
        if self.by_settling > allowed:
            return None
        return gambling(goal, self.by_settling / self.each_step, self.each_step, allowed)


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


def work_for(part: Part, times: Sequence[float]) -> Work:
    reachable, rate = part.reachable, SURPLUS * float(part.rates.max(initial=0))
    means, entries = [rate * time for time in times], len(reachable.source) + reachable.live
    each_step = uniformisation.seconds(entries, 1)
    by_steps = each_step * uniformisation.steps_for(max(means))
    by_squaring = squaring.seconds(reachable.live, reachable.size, means)
    by_settling = each_step * part.settling_steps(rate) if min(by_steps, by_squaring) > _BRIEF else math.inf
    return Work(by_steps, by_squaring, by_settling, each_step)


def _unmerged(survey: Survey, times: Sequence[float], precision: float | None, operational: bool) -> Plan:
    if precision is None or operational or len(survey.chain.graph.source) < MANY_TRANSITIONS:
        whole = Plan(survey, survey.whole, None, work_for(survey.whole, times))
        if precision is None or whole.work.seconds <= CHEAP:
            return whole
        if operational:
            return whole._replace(precision=precision)
    for share in LOST_SHARES:
        part = survey.likeliest(share * precision)
        if (work := work_for(part, times)).seconds <= CHEAP:
            break
    return Plan(survey, part, precision, work)
