"""Whether the probability of failure is at most the required one."""

from collections.abc import Callable, Sequence

from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.markov import is_markov
from toolchain.solvers.methods import by_exact, by_paths, by_states
from toolchain.solvers.solution import Decision, Problem, Solution, Verdict

_PATH_STEPS = 200_000


def decide(problems: Sequence[Problem], solutions: Sequence[Solution], requirement: float) -> list[Decision]:
    """A verdict for each point. Where the solution gives none, the other methods that give bounds are tried."""
    return [_decide(problem, solution, requirement) for problem, solution in zip(problems, solutions, strict=True)]


def _decide(problem: Problem, given: Solution, requirement: float) -> Decision:
    others: dict[str, Callable[[], list[Solution]]] = {}
    if problem.chain.service is not None:
        others["exact"] = lambda: by_exact([problem])
    elif problem.chain.holding is None:
        others["states"] = lambda: by_states([problem])
        if is_markov(problem.chain):
            others["exact"] = lambda: by_exact([problem])
        else:
            others["paths"] = lambda: by_paths([problem], _PATH_STEPS)
    spent = None if given.stopped_early else given.method
    candidates = [lambda: [given], *(solve for method, solve in others.items() if method != spent)]

    tried: list[Solution] = []
    for solve in candidates:
        try:
            [solution] = solve()
        except TooCostlyError:
            continue
        if solution.is_estimate:
            continue
        tried.append(solution)
        if (verdict := verdict_of(tried[-1], requirement)) is not Verdict.UNDECIDED:
            return Decision(verdict, tried[-1])
    return Decision(
        Verdict.UNDECIDED, min(tried, key=lambda candidate: candidate.upper - candidate.lower, default=given)
    )


def verdict_of(solution: Solution, requirement: float) -> Verdict:
    if solution.upper <= requirement:
        return Verdict.MET
    return Verdict.NOT_MET if solution.lower > requirement else Verdict.UNDECIDED
