"""Combines the bounds of independent systems in series, as ORPROB asks."""

from collections.abc import Sequence

import numpy as np

from toolchain.core.diagnostics import Place, error, warning
from toolchain.results.combination import Combination, Judgement
from toolchain.results.run_result import RunResult
from toolchain.solvers.solution import Solution, Verdict
from toolchain.solvers.verdict import decide


def combine(results: Sequence[RunResult], place: Place) -> Combination:
    if not results:
        raise error("ORPROB combines the runs before it, and no runs have been made yet", place)
    first, requirement = results[0].model, results[0].requirement
    for result in results:
        if (result.model.variable, result.model.values) != (first.variable, first.values):
            message = f"ORPROB needs the same variable with the same values, but runs 1 and {result.number} differ"
            raise error(message, place)
    doubt, decisions = None, None
    if not all(result.is_guaranteed for result in results):
        doubt = warning("the result of ORPROB is no bound, since that of one of its runs is none", place)
    listed = [rounded_outwards([result.solutions[point] for result in results]) for point in range(len(first.values))]
    if requirement is not None and doubt is not None:
        decisions = [Judgement(Verdict.UNDECIDED, *bounds) for bounds in listed]
    elif requirement is not None:
        decisions = [_decide(results, point, requirement) for point in range(len(listed))]
    return Combination(tuple(results), [low for low, _ in listed], [high for _, high in listed], decisions, doubt)


def any_of(probabilities: Sequence[Sequence[float]]) -> list[float]:
    """For each column, the probability that any of the independent events in its rows occurs."""
    with np.errstate(divide="ignore"):
        combined: list[float] = (0.0 - np.expm1(np.log1p(-np.array(probabilities)).sum(axis=0))).tolist()
    return combined


def rounded_outwards(solutions: Sequence[Solution]) -> tuple[float, float]:
    """The combined bounds. docs/verdicts.md derives the slack."""
    lowers, uppers = (
        [float(solution.lower) for solution in solutions],
        [float(solution.upper) for solution in solutions],
    )
    lower, upper = any_of(list(zip(lowers, uppers, strict=True)))
    slack = (len(solutions) + 16) * 2.0**-52
    # The step to the next double is for a product that underflows, which the slack does not move.
    lower, upper = float(np.nextafter(lower * (1 - slack), 0)), float(np.nextafter(upper * (1 + slack), 2))
    if np.count_nonzero(uppers) <= 1:
        return max(lowers), max(uppers)
    return max(lower, *lowers), min(upper, 1.0)


def _decide(results: Sequence[RunResult], point: int, requirement: float) -> Judgement:
    judgement = _judge([result.solutions[point] for result in results], requirement)
    if judgement.verdict is Verdict.UNDECIDED:
        return _judge([_narrowed(result, point) for result in results], requirement)
    return judgement


def _judge(solutions: Sequence[Solution], requirement: float) -> Judgement:
    lower, upper = rounded_outwards(solutions)
    if upper <= requirement:
        return Judgement(Verdict.MET, lower, upper)
    return Judgement(Verdict.NOT_MET if lower > requirement else Verdict.UNDECIDED, lower, upper)


def _narrowed(result: RunResult, point: int) -> Solution:
    """The narrowest solution at a point. `decide` tries the other methods when it is asked about the middle."""
    listed = result.solutions[point]
    [decision] = decide([result.model.problems[point]], [listed], (listed.lower + listed.upper) / 2)
    return min(listed, decision.solution, key=lambda solution: solution.upper - solution.lower)
