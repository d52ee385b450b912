"""Combines the bounds of independent systems in series, as ORPROB asks."""

from collections.abc import Sequence

from toolchain.core.diagnostics import Place, error, warning
from toolchain.results.combination import Combination, Judgement
from toolchain.results.run_result import RunResult
from toolchain.solvers.combining.series import rounded_outwards
from toolchain.solvers.solution import Solution, Verdict
from toolchain.solvers.verdict import decide


def combine(results: Sequence[RunResult], place: Place) -> Combination:
    if not results:
        raise error("ORPROB combines the runs before it, and no runs have been made yet", place)
    first, requirement = results[0].model, results[0].requirement
    for result in results:
        if result.route is not None:
            raise error(f"ORPROB needs independent runs, but run {result.number} is a COMBINE of others", place)
        if (result.model.variable, result.model.values) != (first.variable, first.values):
            message = f"ORPROB needs the same variable with the same values, but runs 1 and {result.number} differ"
            raise error(message, place)
    doubt, decisions = None, None
    if not all(result.is_guaranteed for result in results):
        doubt = warning("the result of ORPROB is no bound, since that of one of its runs is none", place)
    listed = [_in_series([result.solutions[point] for result in results]) for point in range(len(first.values))]
    if requirement is not None and doubt is not None:
        decisions = [Judgement(Verdict.UNDECIDED, *bounds) for bounds in listed]
    elif requirement is not None:
        decisions = [_decide(results, point, requirement) for point in range(len(listed))]
    return Combination(tuple(results), [low for low, _ in listed], [high for _, high in listed], decisions, doubt)


def _in_series(solutions: Sequence[Solution]) -> tuple[float, float]:
    return rounded_outwards([float(each.lower) for each in solutions], [float(each.upper) for each in solutions])


def _decide(results: Sequence[RunResult], point: int, requirement: float) -> Judgement:
    judgement = _judge([result.solutions[point] for result in results], requirement)
    if judgement.verdict is Verdict.UNDECIDED:
        return _judge([_narrowed(result, point) for result in results], requirement)
    return judgement


def _judge(solutions: Sequence[Solution], requirement: float) -> Judgement:
    lower, upper = _in_series(solutions)
    if upper <= requirement:
        return Judgement(Verdict.MET, lower, upper)
    return Judgement(Verdict.NOT_MET if lower > requirement else Verdict.UNDECIDED, lower, upper)


def _narrowed(result: RunResult, point: int) -> Solution:
    """The narrowest solution at a point. `decide` tries the other methods when it is asked about the middle."""
    listed = result.solutions[point]
    [decision] = decide([result.model.problems[point]], [listed], (listed.lower + listed.upper) / 2)
    return min(listed, decision.solution, key=lambda solution: solution.upper - solution.lower)
