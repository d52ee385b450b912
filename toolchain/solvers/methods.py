"""Solving the points of a run by a named method, or by the one that `auto` chooses."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from toolchain.solvers.chain import Chain, StateBounds, TooCostlyError
from toolchain.solvers.markov import is_markov
from toolchain.solvers.solution import Problem, Remark, Solution
from toolchain.solvers.spreading import solve_groups

_FEW_TRANSITIONS = 100
_PATH_STEPS = 20_000
_CLOSE = 1e-4  # by states, a relative width that `exact` need not improve on
_QUICK_SECONDS = 5.0
_WIDE = 1e-2


def solve_run(problems: Sequence[Problem], method: str) -> list[Solution]:
    """One solution for each point, all by the same method."""
    if method == "paths":
        return by_paths(problems)
    if method == "states":
        return by_states(problems)
    if method == "exact":
        return by_exact(problems)
    if method == "closed-form":
        return solve_groups(_closed_form, _by_chain(problems))
    return _choose(problems)


def by_paths(problems: Sequence[Problem], step_limit: int | None = None) -> list[Solution]:
    return solve_groups(partial(_paths, step_limit), [[problem] for problem in problems])


def by_states(problems: Sequence[Problem], *, persistent: bool = True) -> list[Solution]:
    return solve_groups(partial(_states, persistent), _by_chain(problems))


def by_exact(problems: Sequence[Problem], most_seconds: float | None = None) -> list[Solution]:
    """`most_seconds` is for the whole run. Without it, each chain has the method's own limit."""
    return solve_groups(partial(_exact, most_seconds and most_seconds / len(problems)), _by_chain(problems))


def as_bounds(solution: Solution) -> Solution:
    """An exact solution, widened by its rounding error."""
    from toolchain.solvers.exact import ACCURACY

    def widened(bounds: StateBounds) -> StateBounds:
        return StateBounds(bounds.states, bounds.lower * (1 - ACCURACY), np.minimum(bounds.upper * (1 + ACCURACY), 1))

    return replace(
        solution,
        lower=solution.lower * (1 - ACCURACY),
        upper=min(solution.upper * (1 + ACCURACY), 1.0),
        deaths=widened(solution.deaths),
        prunes=widened(solution.prunes),
        operational=solution.operational and widened(solution.operational),
    )


def width(solution: Solution) -> float:
    """The relative gap between the bounds that is the method's doing, and not that of the model's prune states."""
    gap = solution.upper - solution.lower - float(solution.prunes.lower.sum())
    return gap / solution.upper if solution.upper > 1e-250 else 0.0


def _by_chain(problems: Sequence[Problem]) -> list[list[Problem]]:
    """Points that differ in their time alone are solved together."""
    runs = groupby(problems, lambda p: (p.chain.graph, p.chain.laws, p.chain.initial, p.settings.operational))
    return [list(points) for _, points in runs]


def _paths(step_limit: int | None, points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.paths.solve import solve_paths

    [problem] = points
    return _bounded(points, lambda chain: [solve_paths(replace(problem, chain=chain), step_limit=step_limit)])


def _states(persistent: bool, points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.states.solve import solve_states

    return _bounded(points, lambda chain: solve_states(chain, _times(points), persistent=persistent))


def _bounded(points: Sequence[Problem], solve: Callable[[Chain], list[Solution]]) -> list[Solution]:
    if not points[0].chain.laws.distributions:
        return solve(points[0].chain)
    from toolchain.solvers.symbolic.expansion import for_bounds

    # Widened for what turning distributions into doubles has rounded.
    return [as_bounds(solution) for solution in for_bounds(points[0].chain, _times(points)).solved(solve)]


def _exact(seconds_each: float | None, points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.exact import MOST_SECONDS, solve_exact

    chain, times, operational = points[0].chain, _times(points), points[0].settings.operational
    most_seconds = MOST_SECONDS if seconds_each is None else seconds_each * len(points)
    solve = partial(solve_exact, times=times, operational=operational, most_seconds=most_seconds)
    if not chain.laws.distributions:
        return solve(chain)
    from toolchain.solvers.symbolic.closed_form import values_alone
    from toolchain.solvers.symbolic.expansion import NoStagesError, in_stages

    try:
        return in_stages(chain, times).solved(solve)
    except NoStagesError as reason:
        try:
            return values_alone(chain, times, operational=operational)
        except TooCostlyError as failure:
            raise TooCostlyError(f"{reason.message}, and {failure.message}", reason.transition, failure.hint) from None


def _closed_form(points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.symbolic.closed_form import solve_closed_form

    return solve_closed_form(points[0].chain, _times(points), operational=points[0].settings.operational)


def _times(points: Sequence[Problem]) -> list[float]:
    return [point.chain.time for point in points]


def _choose(problems: Sequence[Problem]) -> list[Solution]:
    markov = all(is_markov(problem.chain) for problem in problems)
    if any(p.chain.holding is not None or p.settings.list_paths or p.settings.qtcalc is not None for p in problems):
        return _advised(problems, by_paths(problems), markov)
    if (solutions := _by_few_paths(problems)) is not None:
        return _advised(problems, solutions, markov)
    if any(problem.settings.operational for problem in problems):
        return (markov and _exact_bounds(problems, None)) or _advised(problems, by_paths(problems), markov=False)

    solutions = by_states(problems, persistent=not markov)
    widest = max(map(width, solutions))
    if widest <= _CLOSE:
        return solutions
    if not markov:
        return [_compared_with_paths(problem, found) for problem, found in zip(problems, solutions, strict=True)]
    if exact := _exact_bounds(problems, _QUICK_SECONDS if widest <= _WIDE else None):
        return exact
    return by_states(problems) if widest > 10 * _CLOSE else solutions


def _by_few_paths(problems: Sequence[Problem]) -> list[Solution] | None:
    """The published digits, if the model is small, its paths are few and its bounds come out fair."""
    if any(len(problem.chain.graph.source) > _FEW_TRANSITIONS for problem in problems):
        return None
    with suppress(TooCostlyError):
        # The ends of a sweep are the likeliest to come out unfair, which spares the rest.
        ends = by_paths([problems[0], *problems[1:][-1:]], _PATH_STEPS)
        if all(map(_is_fair, ends)):
            solutions = [ends[0], *by_paths(problems[1:-1], _PATH_STEPS), *ends[1:]]
            return solutions if all(map(_is_fair, solutions)) else None
    return None


def _is_fair(solution: Solution) -> bool:
    return solution.lower > solution.upper / 2 or solution.upper == 0


def _exact_bounds(problems: Sequence[Problem], most_seconds: float | None) -> list[Solution] | None:
    try:
        return [as_bounds(solution) for solution in by_exact(problems, most_seconds)]
    except TooCostlyError:
        return None


def _advised(problems: Sequence[Problem], solutions: list[Solution], markov: bool) -> list[Solution]:
    """Names the method that narrows wide bounds by paths."""
    better = "exact" if markov and len(problems[0].chain.graph.source) <= 100 * _FEW_TRANSITIONS else "states"
    return [
        _called_wide(problem, solution, f"; --method {better} should narrow them")
        if problem.chain.holding is None and width(solution) > _WIDE
        else solution
        for problem, solution in zip(problems, solutions, strict=True)
    ]


def _compared_with_paths(problem: Problem, solution: Solution) -> Solution:
    if width(solution) <= _WIDE:
        return solution
    is_explained = any(remark.is_warning for remark in solution.remarks)
    reason = None if is_explained else ": recoveries take a fair share of the mission"
    with suppress(TooCostlyError):
        [other] = by_paths([problem], _PATH_STEPS)
        if other.upper - other.lower < (solution.upper - solution.lower) / 2:
            reason = "; --method paths narrows them"
    return _called_wide(problem, solution, reason) if reason else solution


def _called_wide(problem: Problem, solution: Solution, reason: str) -> Solution:
    """No method can narrow what is already wide at the start."""
    start = problem.chain.initial
    if (start.upper - start.lower).sum() > _WIDE * start.upper.sum():
        reason = ", as are those of the initial probabilities"
    return replace(solution, remarks=(*solution.remarks, Remark(f"the bounds are over {_WIDE:.0%} apart{reason}")))
