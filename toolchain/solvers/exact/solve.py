"""Carries out the plan for a Markov chain, and gives bounds that only rounding, or the precision, keeps apart."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toolchain.solvers.advice import width
from toolchain.solvers.chain import Chain, Reals, StateBounds, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING, TINY, Error, negligible, widened
from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.plan import Plan, Way, plan_exact, work_for
from toolchain.solvers.exact.step import Reached, Step, uniformised
from toolchain.solvers.markov import as_markov, markov_remarks
from toolchain.solvers.perturbation import start_error
from toolchain.solvers.reachable import ReachableChain
from toolchain.solvers.reducing.survey import LOST_SHARES, survey_of
from toolchain.solvers.settled import Goal, gambling
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Solution

MAX_SECONDS = 120.0
"""The limit on the cost, by an estimate that is the same on every machine."""

_FINEST = 1e-8  # with no precision, the most that a way that stops early may add to a width
_USABLE = 0.1  # the width up to which bounds are given that have missed the precision
_SECOND_BEST = 1e-6  # the precision where the last digits would cost too much
_HINT = "--method states gives bounds at any size"


def solve_exact(
    chain: Chain,
    times: Sequence[float],
    *,
    operational: bool = False,
    max_seconds: float = MAX_SECONDS,
    precision: float | None = None,
) -> list[Solution]:
    """Bounds at each of the times, which may stop at `precision`. It raises `TooCostlyError` if they cost too much."""
    remarks = markov_remarks(chain)
    survey = survey_of(as_markov(chain), max(times))
    plan = plan_exact(survey, times, precision, operational=operational)
    if plan.work.seconds > max_seconds and precision is None:
        plan = plan_exact(survey, times, _SECOND_BEST, operational=operational)
    try:
        solutions = _on_enough_states(plan, times, operational, max_seconds)
    except TooCostlyError as failure:
        mean = survey.whole.largest_rate * max(times)
        reason = f", and {failure.message}" if failure.message else ""
        raise TooCostlyError(
            f"this model is too large and too stiff for --method exact: it has {survey.reach.live:,} live states, "
            f"{'' if reason else 'and '}its largest rate × time is {mean:.3g}{reason}",
            hint=_HINT,
        ) from None
    if plan.quotient is not None:
        solutions = list(map(plan.quotient.shared_out, solutions, times))
    early = plan.precision is not None
    return [replace(each, is_estimate=bool(remarks), remarks=remarks, stopped_early=early) for each in solutions]


class _Outcome(NamedTuple):
    solutions: list[Solution]  # none if the part was seen beforehand to lose too much
    lost: float  # the largest share of an upper bound that has left the part

    @property
    def width(self) -> float:
        return max(map(width, self.solutions), default=0)


def _on_enough_states(plan: Plan, times: Sequence[float], operational: bool, max_seconds: float) -> list[Solution]:
    """Solves the plan's part, and a larger one for as long as it loses too much and that can be afforded."""
    best = _solved(plan, times, operational, max_seconds)
    while plan.precision is not None and best.lost > (allowed := LOST_SHARES[-1] * plan.precision):
        part = plan.survey.larger(plan.part, allowed, best.lost)
        plan = plan._replace(part=part, work=work_for(part, times))
        try:
            best = _solved(plan, times, operational, max_seconds)
        except TooCostlyError:
            if best.lost > _USABLE or not best.solutions:
                raise
            break
    return best.solutions


def _solved(plan: Plan, times: Sequence[float], operational: bool, max_seconds: float) -> _Outcome:
    """Tries each of the plan's ways on its part, until one succeeds."""
    failure, wide = TooCostlyError(""), []
    for way, seconds in plan.work.ways(max_seconds):
        try:
            if way is Way.LONG_STEPS:
                outcome = _by_long_steps(plan, times, seconds)
            else:
                outcome = _by_uniformisation(plan, times, operational, way, seconds)
        except TooCostlyError as error:
            failure = error
            continue
        # A way that stops early can miss its aim, by rounding or by loose weights.
        worst = outcome.width if plan.precision else max(_widest(each.deaths) for each in outcome.solutions)
        aim = plan.precision or (_FINEST if way is Way.LONG_STEPS else _SECOND_BEST)
        if seconds == math.inf or worst <= aim + outcome.lost + _widest(plan.part.reachable.chain.initial):
            return outcome
        wide += [outcome] if outcome.width <= _USABLE else []
    if not wide:
        raise failure
    return min(wide, key=lambda outcome: outcome.width)


def _by_uniformisation(plan: Plan, times: Sequence[float], operational: bool, way: Way, seconds: float) -> _Outcome:
    reachable = plan.part.reachable
    chain, step, start = reachable.chain, uniformised(reachable), _starts(reachable)
    means, mass = [step.rate * time for time in times], float(start[-1].sum())
    if way is Way.SQUARING:
        ends = [squaring.reached(step, mean, start) for mean in means]
    else:
        goal = Goal(_FINEST, is_for_each=True) if plan.precision is None else Goal(plan.precision / 4)
        if way is Way.SETTLING:
            goal = gambling(goal, plan.work.by_settling / plan.work.prices.step, plan.work.prices.step, seconds)
        ends = uniformisation.reached(step, means, start, goal, None if operational else reachable.can_end)

    def solution(time: float, end: Reached) -> Solution:
        if time == 0:
            return widened(_solution(reachable, start, 0.0, operational), Error(start_error(chain) + ROUNDING), mass)
        unwidened = _solution(reachable, end.values, end.rest + float(end.values[-1, -1]) + TINY, operational)
        return widened(unwidened, _error(chain, step, end, negligible(unwidened)), mass)

    solutions = [solution(time, end) for time, end in zip(times, ends, strict=True)]
    return _outcome(reachable, solutions, [end.values[-1, -1] for end in ends])


def _by_long_steps(plan: Plan, times: Sequence[float], seconds: float) -> _Outcome:
    from toolchain.solvers.exact.long_steps import LongSteps

    reachable = plan.part.reachable
    steps, start = LongSteps(reachable, times, plan.work.prices, seconds), _starts(reachable)
    if plan.precision is not None and (lost := steps.lost_share(start[-1])) > plan.precision:
        return _Outcome([], lost)
    found = [steps.enclosures(row, plan.precision or 0) for row in start]
    error, solutions, losses = Error(start_error(reachable.chain) + 4 * ROUNDING), [], []
    for low, high in zip(found[0], found[-1], strict=True):
        ends = np.pad([low.values - low.errors, high.values + high.errors], ((0, 0), (reachable.live, 0))).clip(0)
        losses.append(max(float(high.values[-1]), 0.0))
        rest = 0.0 if reachable.is_whole else float(ends[-1, -1])
        solutions.append(widened(_solution(reachable, ends, rest, False), error, float(start[-1].sum())))
    return _outcome(reachable, solutions, losses)


def _starts(reachable: ReachableChain) -> Reals:
    """The lower and the upper initial probabilities, or one row where they are the same."""
    low, high = reachable.initial()
    return np.array([low] if np.array_equal(low, high) else [low, high])


def _widest(bounds: StateBounds) -> float:
    return float(np.max((bounds.upper - bounds.lower) / np.maximum(bounds.upper, UNDERFLOW_FLOOR), initial=0))


def _outcome(reachable: ReachableChain, solutions: list[Solution], losses: Sequence[float]) -> _Outcome:
    shares = (lost / max(each.upper, UNDERFLOW_FLOOR) for lost, each in zip(losses, solutions, strict=True))
    return _Outcome(solutions, 0.0 if reachable.is_whole else float(max(shares)))


def _error(chain: Chain, step: Step, end: Reached, left_out: float) -> Error:
    distance = end.jumps.error([step.inputs, *end.perturbations], left_out).distance
    return Error(end.relative + start_error(chain) + 2 * ROUNDING, distance, left_out + end.underflow)


def _solution(reachable: ReachableChain, end: Reals, rest: float, operational: bool) -> Solution:
    """The solution from the final probabilities.

    `rest` is added to the upper bound of each state that can be reached, and once to that of a sum.
    """
    graph, is_prune = reachable.chain.graph, reachable.is_prune
    low, high = end[0, :-1], end[-1, :-1]

    def total(values: Reals, more: float) -> float:
        return min(math.fsum(values) + more, 1.0) if len(values) else 0.0

    each = np.minimum(low, 1), np.minimum(high + rest, 1)
    others = np.flatnonzero(~graph.absorbing).astype(np.int32)
    return Solution(
        "exact",
        lower=total(low[reachable.live :][~is_prune], 0.0),
        upper=total(high[reachable.live :], rest),
        pruned=total(high[reachable.live :][is_prune], rest),
        deaths=reachable.bounds_of(graph.death_states, *each, first=0),
        prunes=reachable.bounds_of(graph.prune_states, *each, first=0),
        operational=reachable.bounds_of(others, *each, first=0) if operational else None,
    )
