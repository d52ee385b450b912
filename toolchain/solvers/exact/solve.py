"""Carries out the plan for a Markov chain, and gives bounds that only rounding, or the precision, keeps apart."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from toolchain.solvers.chain import Chain, Reals, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING, TINY, Error, negligible, widened
from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.plan import Plan, plan_exact, work_for
from toolchain.solvers.exact.step import Reached, Step, uniformised
from toolchain.solvers.markov import as_markov, markov_remarks
from toolchain.solvers.perturbation import start_error
from toolchain.solvers.reachable import ReachableChain
from toolchain.solvers.reducing.survey import LOST_SHARES, survey_of
from toolchain.solvers.settled import UnsettledError
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Solution

MAX_SECONDS = 120.0
"""The limit on the cost, by an estimate that is the same on every machine."""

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
        mean = float(survey.whole.rates.max(initial=0)) * max(times)
        reason = f", and {failure.message}" if isinstance(failure, UnsettledError) else ""
        raise TooCostlyError(
            f"this model is too large and too stiff for --method exact: it has {survey.reach.live:,} live states, "
            f"{'' if reason else 'and '}its largest rate × time is {mean:.3g}{reason}",
            hint=_HINT,
        ) from None
    if plan.quotient is not None:
        solutions = list(map(plan.quotient.shared_out, solutions, times))
    early = plan.precision is not None
    return [replace(each, is_estimate=bool(remarks), remarks=remarks, stopped_early=early) for each in solutions]


def _on_enough_states(plan: Plan, times: Sequence[float], operational: bool, max_seconds: float) -> list[Solution]:
    """Solves the plan's part, and a larger one for as long as it loses too much and that can be afforded."""
    solutions, lost = _solved(plan, times, operational, max_seconds)
    while plan.precision is not None and lost > (allowed := LOST_SHARES[-1] * plan.precision):
        part = plan.survey.larger(plan.part, allowed, lost)
        plan = plan._replace(part=part, work=work_for(part, times))
        try:
            solutions, lost = _solved(plan, times, operational, max_seconds)
        except TooCostlyError:
            if lost > 0.1:
                raise
            break
    return solutions


def _solved(plan: Plan, times: Sequence[float], operational: bool, max_seconds: float) -> tuple[list[Solution], float]:
    """The solutions on the plan's part, and the largest share of an upper bound that has left it."""
    reachable = plan.part.reachable
    chain, step = reachable.chain, uniformised(reachable)
    if plan.work.seconds > max_seconds:
        raise TooCostlyError("no way is affordable")
    low, high = reachable.initial()
    start, mass = np.array([low] if np.array_equal(low, high) else [low, high]), float(high.sum())
    means, ends = [step.rate * time for time in times], None
    if (goal := plan.work.goal(plan.precision, max_seconds)) is not None:
        try:
            ends = uniformisation.reached(step, means, start, goal, None if operational else reachable.can_end)
        except UnsettledError:
            if plan.work.by_squaring > max_seconds:
                raise
    ends = ends or [squaring.reached(step, mean, start) for mean in means]

    def solution(time: float, end: Reached) -> Solution:
        if time == 0:
            return widened(_solution(reachable, start, 0.0, operational), Error(start_error(chain) + ROUNDING), mass)
        unwidened = _solution(reachable, end.values, end.rest + float(end.values[-1, -1]) + TINY, operational)
        return widened(unwidened, _error(chain, step, end, negligible(unwidened)), mass)

    solutions = [solution(time, end) for time, end in zip(times, ends, strict=True)]
    shares = (end.values[-1, -1] / max(each.upper, UNDERFLOW_FLOOR) for end, each in zip(ends, solutions, strict=True))
    return solutions, 0.0 if reachable.is_whole else float(max(shares))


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
