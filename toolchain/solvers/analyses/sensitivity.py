"""How the probability of failure responds to a constant: d ln P / d ln c."""

from collections.abc import Callable

from toolchain.solvers.chain import ChainError
from toolchain.solvers.methods import by_paths, by_states, solve_run, width
from toolchain.solvers.solution import Problem, Settings, Solution

# Small enough for a coverage of 1 - 1e-9, whose effect is linear; large enough to stand far above the solvers' noise.
_STEP = 1e-6
_CLOSE = 1e-2


class Sensitivity:
    """Differences of the death states' probability, all by one method."""

    def __init__(self, problem: Problem) -> None:
        plain = Problem(problem.chain)
        [solution] = by_states([plain]) if plain.chain.holding is None else by_paths([plain])
        if width(solution) > _CLOSE:
            solution = min([solution, *solve_run([plain], "auto")], key=width)
        self._method = solution.method
        self.probability = _middle(self._solve(problem) if self._method != "states" else solution)
        self.can_fail = self.probability >= 1e-250  # Less is only the allowance for underflow.
        self.is_rough = width(solution) > _CLOSE

    def to(self, scaled: Callable[[float], Problem | None]) -> float | None:
        """`scaled` gives the problem with the constant multiplied by a factor, or None if that is no model."""
        if not self.can_fail:
            return None
        for step in (_STEP, -_STEP):
            problem = scaled(1 + step)
            if problem is None:
                continue
            try:
                changed = _middle(self._solve(problem))
            except ChainError:
                continue
            return (changed / self.probability - 1) / step
        return None

    def _solve(self, problem: Problem) -> Solution:
        return solve_run([Problem(problem.chain, Settings(warndig=8))], self._method)[0]


def _middle(solution: Solution) -> float:
    return (solution.lower + solution.upper - solution.pruned) / 2
