"""Chooses the method for the points of a run, by its name or under `auto`, and calls it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby

from toolchain.solvers import CLOSE
from toolchain.solvers.advice import FEW_TRANSITIONS, advised, width
from toolchain.solvers.chain import Chain, ChainError, TooCostlyError
from toolchain.solvers.error_bounds import Error, widened
from toolchain.solvers.markov import is_markov
from toolchain.solvers.parallel import Solver, solve_groups
from toolchain.solvers.restarts import is_moved, with_running_clocks
from toolchain.solvers.solution import Problem, Solution

__all__ = ["by_exact", "by_paths", "by_states", "check_method", "narrowest", "rank", "solve_run", "width"]

PATH_STEPS = 20_000
_TRIAL_SECONDS = 1.0
_MARGIN = 1e-7
_TESTED = 1e-9  # the precision for a chain with tests, if none is asked for
_BESIDE_TIME = ("graph", "laws", "initial", "under_way", "service")


def solve_run(problems: Sequence[Problem], method: str, precision: float | None = None) -> list[Solution]:
    """One solution for each point, all by the same method. `exact` and `states` may stop at `precision`."""
    if problems[0].chain.service is not None:
        check_method(method)
        return by_exact(problems, precision=precision or (CLOSE if method == "auto" else None))
    if method == "paths":
        return by_paths(problems)
    if method == "states":
        return by_states(problems, precision=precision or CLOSE)
    if method == "exact":
        return by_exact(problems, precision=precision)
    if method == "closed-form":
        return _solve_groups(_closed_form, _by_chain(problems))
    return advised(problems, _choose(problems), _trial)


def check_method(method: str) -> None:
    """Refuses a method that cannot take a chain with a service."""
    if method not in ("auto", "exact"):
        message = f"--method {method} takes no tests, no DOWN states and no measure but unreliability"
        raise ChainError(message, hint="leave the flag out, or use --method exact")


def by_paths(problems: Sequence[Problem], step_limit: int | None = None) -> list[Solution]:
    return _solve_groups(partial(_paths, step_limit), [[problem] for problem in problems])


def by_states(problems: Sequence[Problem], *, persistent: bool = True, precision: float = CLOSE) -> list[Solution]:
    """Solves by `states`. For a chain with tests, `exact` stands in."""
    if problems and problems[0].chain.service is not None:
        return by_exact(problems, precision=precision)
    return _solve_groups(partial(_states, persistent, precision), _by_chain(problems))


def by_exact(
    problems: Sequence[Problem], max_seconds: float | None = None, precision: float | None = None
) -> list[Solution]:
    """Solves by `exact`. `max_seconds` is for the whole run, and without it each chain has the method's limit."""
    return _solve_groups(partial(_exact, max_seconds and max_seconds / len(problems), precision), _by_chain(problems))


def _solve_groups(solve: Solver, groups: Sequence[Sequence[Problem]]) -> list[Solution]:
    return solve_groups(partial(with_running_clocks, solve), groups)


def _by_chain(problems: Sequence[Problem]) -> list[list[Problem]]:
    """Groups the points that differ in their time alone, which are solved together."""
    runs = groupby(
        problems,
        lambda p: (*(getattr(p.chain, part) for part in _BESIDE_TIME), p.settings.operational),
    )
    return [list(points) for _, points in runs]


def _paths(step_limit: int | None, points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.paths.solve import solve_paths

    [problem] = points
    if problem.chain.service is not None:
        check_method("paths")
    return _bounded(points, lambda chain: [solve_paths(replace(problem, chain=chain), step_limit=step_limit)])


def _states(persistent: bool, precision: float, points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.states.solve import solve_states

    solve = partial(solve_states, times=_times(points), persistent=persistent, precision=precision)
    solutions = _bounded(points, solve)
    return [_with_margin(point.chain, solution) for point, solution in zip(points, solutions, strict=True)]


def _with_margin(chain: Chain, solution: Solution) -> Solution:
    """Widens the bounds a little if the model's formulas cancel.

    The guarantee does not need this. It keeps inside a figure from doubles that is right to seven digits.
    """
    return widened(solution, Error(_MARGIN), float(chain.initial.upper.sum())) if chain.cancels else solution


def _bounded(points: Sequence[Problem], solve: Callable[[Chain], list[Solution]]) -> list[Solution]:
    if not points[0].chain.laws.distributions:
        return solve(points[0].chain)
    from toolchain.solvers.symbolic.solve_expanded import bounded

    return bounded(points[0].chain, _times(points), solve)


def _exact(seconds_each: float | None, precision: float | None, points: Sequence[Problem]) -> list[Solution]:
    if points[0].chain.service is not None:
        from toolchain.solvers.service.survival import solve_tested

        return solve_tested(points[0].chain, _times(points), precision or _TESTED)
    from toolchain.solvers.exact.solve import MAX_SECONDS, solve_exact

    chain, times, operational = points[0].chain, _times(points), points[0].settings.operational
    max_seconds = MAX_SECONDS if seconds_each is None else seconds_each * len(points)
    solve = partial(solve_exact, times=times, operational=operational, max_seconds=max_seconds, precision=precision)
    if not chain.laws.distributions:
        return solve(chain)
    from toolchain.solvers.symbolic.solve_expanded import exactly

    return exactly(chain, times, solve, operational=operational)


def _closed_form(points: Sequence[Problem]) -> list[Solution]:
    from toolchain.solvers.symbolic.closed_form import solve_closed_form

    return solve_closed_form(points[0].chain, _times(points), operational=points[0].settings.operational)


def _times(points: Sequence[Problem]) -> list[float]:
    return [point.chain.time for point in points]


def _choose(problems: Sequence[Problem]) -> list[Solution]:
    markov = all(is_markov(problem.chain) for problem in problems)
    if any(p.chain.holding is not None or p.settings.list_paths or p.settings.qtcalc is not None for p in problems):
        return by_paths(problems)
    if (solutions := _by_few_paths(problems)) is not None:
        return solutions
    if any(problem.settings.operational for problem in problems):
        return (markov and _by_affordable_exact(problems)) or by_paths(problems)

    if not markov:
        return by_states(problems)
    return narrowest(problems, CLOSE, lambda solution: width(solution) <= CLOSE, is_asked=False) or by_states(problems)


def narrowest(
    problems: Sequence[Problem], precision: float, is_close: Callable[[Solution], bool], *, is_asked: bool
) -> list[Solution]:
    """Tries `states` and `exact` on Markov chains until all bounds are close, and gives the narrowest.

    If the precision `is_asked`, a method that refuses is passed over, and there may be no solutions.
    """
    from toolchain.solvers.choice import attempts
    from toolchain.solvers.reducing.survey import keeping_surveys

    best: list[Solution] = []
    done: set[tuple[str, bool]] = set()
    with keeping_surveys():
        for attempt in attempts(_by_chain(problems), precision, is_asked=is_asked):
            way = attempt.method, attempt.is_persistent
            if way in done or (best and not is_asked and _widest(best) <= attempt.above):
                continue
            solutions: list[Solution] = []
            with suppress(ChainError if is_asked else TooCostlyError):
                if attempt.method == "exact":
                    solutions = by_exact(problems, attempt.max_seconds, precision)
                else:
                    solutions = by_states(problems, persistent=attempt.is_persistent, precision=precision)
            if solutions or attempt.max_seconds is None:
                done.add(way)
            best = min(filter(None, (best, solutions)), key=rank, default=best)
            if best and all(map(is_close, best)):
                break
    return best


def rank(solutions: Sequence[Solution]) -> tuple[bool, float]:
    """Orders the solutions of a run: bounds before estimates, and the narrowest first."""
    return any(solution.is_estimate for solution in solutions), _widest(solutions)


def _widest(solutions: Sequence[Solution]) -> float:
    return max(map(width, solutions))


def _by_few_paths(problems: Sequence[Problem]) -> list[Solution] | None:
    """The solutions by paths, with the published digits, if the model is small and its bounds come out fair."""
    if any(len(problem.chain.graph.source) > FEW_TRANSITIONS for problem in problems):
        return None
    with suppress(TooCostlyError):
        # The ends of a sweep are the likeliest to come out unfair, which spares the rest.
        ends = by_paths([problems[0], *problems[1:][-1:]], PATH_STEPS)
        if all(map(_is_fair, ends)):
            solutions = [ends[0], *by_paths(problems[1:-1], PATH_STEPS), *ends[1:]]
            return solutions if all(map(_is_fair, solutions)) else None
    return None


def _is_fair(solution: Solution) -> bool:
    return (solution.lower > solution.upper / 2 or solution.upper == 0) and not is_moved(solution)


def _by_affordable_exact(problems: Sequence[Problem]) -> list[Solution] | None:
    try:
        return by_exact(problems)
    except TooCostlyError:
        return None


def _trial(problems: Sequence[Problem], method: str) -> list[Solution]:
    """Runs a method within a small budget, to see whether it is worth advising."""
    if method == "paths":
        return by_paths(problems, PATH_STEPS)
    return by_states(problems) if method == "states" else by_exact(problems, _TRIAL_SECONDS)
