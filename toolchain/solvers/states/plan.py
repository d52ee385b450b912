"""Counts the work of a pass by states and estimates its width, and so picks the passes before any is begun."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from toolchain.solvers.reducing.lumping import Quotient
from toolchain.solvers.reducing.part import Part
from toolchain.solvers.reducing.survey import CHEAP, LOST_SHARES, MANY_TRANSITIONS, Survey
from toolchain.solvers.settled import Goal, gambling
from toolchain.solvers.states.closure import MAX_FILL, SERIES_WORK

# An exponential state is slow up to about this rate × time. Bounds that are still wider than a rung's relative
# width get another pass, with as many states slow as that rung's work (steps × transitions) allows.
_USUAL_STEPS = 300
_RUNGS = ((1e-3, 1e8), (0.3, 1e9))
_STEP_OVERHEAD = 10_000

_ENTRY_SECONDS = 8e-9  # for one transition in one step
_CLOSING_SECONDS = 1.5e-4  # for each step, if any state is fast
_FILL_SECONDS = 1e-7, 3e-9  # for the square of a fast cycle's size: to factorise it, and for each step
_BRIEF = 0.03  # seconds, below which the usual pass is made whatever its width may be
_FEW_STATES = 100  # for which it always is, so that its width need not be estimated
# A pass that counts on the flow's settling may take these seconds if it should be narrow enough, and those if not.
_MAX_SECONDS, _FAIR_SECONDS = 30.0, 3.0
_OVERRUN = 30  # times its estimate, at which such a pass is given up
_NEGLIGIBLE = 1e-9  # what a part may lose in the usual pass


class Pass(NamedTuple):
    """One choice of the fast states, with estimates of what comes of it."""

    cut: float  # the total rate above which a state is fast
    seconds: float
    width: float
    goal: Goal


class Plan(NamedTuple):
    """Which states to follow."""

    survey: Survey  # of the quotient, if there is one
    part: Part
    lost_share: float  # of the upper bound, which the part may lose
    first: Pass
    quotient: Quotient | None = None


def usual_cut(time: float) -> float:
    """The rate above which a state is fast at first."""
    # One to a decade, so that a sweep needs few passes, and not a round number, at which a rate might sit.
    return math.sqrt(2) * 10.0 ** math.floor(math.log10(_USUAL_STEPS / math.sqrt(2) / max(time, 1e-300)))


def plan_states(survey: Survey, precision: float, *, persistent: bool) -> Plan:
    plan = _unmerged(survey, precision, persistent)
    if merged := survey.merged(plan.first.seconds):
        smaller = _unmerged(merged[1], precision, persistent)._replace(quotient=merged[0])
        plan = min(smaller, plan, key=lambda each: each.first.seconds)
    return plan


def passes(part: Part, time: float, precision: float, *, persistent: bool) -> Iterator[tuple[float, Pass]]:
    """The passes in their order, each with the width above which it is still worth making."""
    usual = estimate(part, time, usual_cut(time), precision)
    if usual.seconds <= _BRIEF:
        yield 0, usual
    settling = settling_passes(part, time, precision) if persistent or usual.seconds > _BRIEF else []
    if settling:
        is_wide = usual.width > 10 * precision and usual.seconds > settling[0].seconds / (10 if persistent else 3)
        if not is_wide and usual.seconds < settling[0].seconds:
            yield 0, usual
        for each in settling[: 2 if persistent else 1]:
            yield (precision if persistent else math.inf), each
    yield 0, usual
    for width, work in _RUNGS if persistent else ():
        steps = work / (len(part.reachable.source) + _STEP_OVERHEAD)
        yield width, Pass(steps / max(time, 1e-300), work * _ENTRY_SECONDS, width, Goal(precision / 4))


def settling_passes(part: Part, time: float, precision: float) -> list[Pass]:
    """The affordable passes whose flow should settle within the precision, the cheapest first, or else the best."""
    if part.settling_time == math.inf:
        return []
    rates = part.rates[~part.is_general & (part.rates > usual_cut(time))]
    cuts = math.sqrt(2) * 10.0 ** (np.unique(np.ceil(2 * np.log10(rates / math.sqrt(2)))) / 2)
    found: list[Pass] = []
    for cut in cuts.tolist():
        if len(found) == 2 or part.settling_steps(cut / 4) * _step_seconds(part) > _MAX_SECONDS:
            break
        each = estimate(part, time, cut, precision)
        if each.seconds <= (_MAX_SECONDS if each.width <= precision else _FAIR_SECONDS):
            found = [*(earlier for earlier in found if earlier.width <= precision / 2), each]
    return found


def estimate(part: Part, time: float, cut: float, precision: float) -> Pass:
    is_fast = part.is_general | (part.rates > cut)
    rate, each_step, setup = float(part.rates.max(initial=0, where=~is_fast)), _step_seconds(part), 0.0
    if np.count_nonzero(is_fast) ** 2 * _FILL_SECONDS[0] > _BRIEF:
        fill = float((part.cycle_sizes(is_fast) ** 2).sum())
        setup = fill * _FILL_SECONDS[0] if fill <= MAX_FILL else SERIES_WORK * _ENTRY_SECONDS
        each_step += min(fill, MAX_FILL) * _FILL_SECONDS[1]
    each_step += _CLOSING_SECONDS * bool(is_fast.any())
    steps = rate * time + 6 * math.sqrt(rate * time) + 10
    goal = Goal(precision / 4 if steps * each_step > CHEAP else min(precision / 4, 1e-8))
    if cut > usual_cut(time) and (settling := part.settling_steps(rate)) < steps:
        if steps * each_step > (allowed := min(max(_OVERRUN * settling * each_step, _FAIR_SECONDS), _MAX_SECONDS)):
            goal = gambling(goal, settling, each_step, allowed)
        steps = settling
    # The lower bound loses a few times the share of time that is spent in fast states, on the way and at the end.
    slowest = float(part.rates.min(initial=math.inf, where=is_fast))
    width = 1 / max(slowest * max(time, 1e-300), 1)
    if is_fast.any() and (len(is_fast) > _FEW_STATES or part.settling_time < math.inf):
        width += 5 * float(part.stays[is_fast].sum() / part.stays.sum())
    return Pass(cut, setup + steps * each_step, width, goal)


def _step_seconds(part: Part) -> float:
    return (len(part.reachable.source) + _STEP_OVERHEAD) * _ENTRY_SECONDS


def _unmerged(survey: Survey, precision: float, persistent: bool) -> Plan:
    def plan(part: Part, share: float) -> Plan:
        return Plan(survey, part, share, next(passes(part, survey.time, precision, persistent=persistent))[1])

    few = len(survey.chain.graph.source) < MANY_TRANSITIONS
    if few and (whole := plan(survey.whole, _NEGLIGIBLE)).first.seconds <= CHEAP:
        return whole
    best = plan(survey.likeliest(_NEGLIGIBLE, most=0.5), _NEGLIGIBLE)
    for share in LOST_SHARES:
        if best.first.seconds > CHEAP and best.first.cut > usual_cut(survey.time):
            best = plan(survey.likeliest(share * precision), LOST_SHARES[-1] * precision)
    return best
