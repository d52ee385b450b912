"""Combines the bounds of independent systems in series, as ORPROB asks."""

from collections.abc import Sequence

from toolchain.core.diagnostics import Place, error, warning
from toolchain.core.measures import Quantity, Requirement
from toolchain.results.combination import Combination, Judgement
from toolchain.results.measure_words import noun_of
from toolchain.results.run_result import RunResult
from toolchain.solvers.combining.series import rounded_outwards
from toolchain.solvers.solution import Solution, Verdict
from toolchain.solvers.verdict import decide


def combine(results: Sequence[RunResult], place: Place) -> Combination:
    if not results:
        raise error("ORPROB combines the runs before it, and no runs have been made yet", place)
    first = results[0].model
    for result in results:
        if result.route is not None:
            raise error(f"ORPROB needs independent runs, but run {result.number} is a COMBINE of others", place)
        if (result.model.variable, result.model.values) != (first.variable, first.values):
            message = f"ORPROB needs the same variable with the same values, but runs 1 and {result.number} differ"
            raise error(message, place)
    _check_measures(results, place)
    doubt, decisions, requirement = None, None, _shared_requirement(results, place)
    if not all(result.is_guaranteed for result in results):
        doubt = warning("the result of ORPROB is no bound, since that of one of its runs is none", place)
    listed = [_in_series([result.solutions[point] for result in results]) for point in range(len(first.values))]
    if requirement is not None and doubt is not None:
        decisions = [Judgement(Verdict.UNDECIDED, *bounds) for bounds in listed]
    elif requirement is not None:
        decisions = [_decide(results, point, limit) for point, limit in enumerate(first.limits(requirement))]
    lower, upper = [low for low, _ in listed], [high for _, high in listed]
    return Combination(tuple(results), lower, upper, requirement, decisions, doubt)


def _check_measures(results: Sequence[RunResult], place: Place) -> None:
    """Refuses what is not the probability of one event in each run, since only those multiply."""
    first = results[0].model
    for result in results:
        measure, times = result.model.measure, _times(result)
        if measure.quantity not in (Quantity.UNRELIABILITY, Quantity.UNAVAILABILITY):
            message = f"ORPROB cannot combine the {noun_of(measure)} of run {result.number}"
            named = ", ".join(f"#{each.number}" for each in results[:3]) + ", ..." * (len(results) > 3)
            raise error(message, place, hint=f'COMBINE "failed": ANY({named}); combines the runs at each instant')
        if measure != first.measure:
            message = (
                f"ORPROB needs runs with the same measure, but run 1 gives the {noun_of(first.measure)} "
                f"and run {result.number} the {noun_of(measure)}"
            )
            raise error(message, place, hint="ORPROB and COMBINE both need the same MEASURE in every run")
        if measure.goes_on and times != _times(results[0]):
            raise error(f"ORPROB needs unavailabilities at one TIME, but runs 1 and {result.number} differ", place)


def _shared_requirement(results: Sequence[RunResult], place: Place) -> Requirement | None:
    """The requirement of all the runs. One that they do not share is that of a single run, and not the system's."""
    requirement = results[0].requirement
    if requirement is None or any(result.requirement != requirement for result in results):
        return None
    for result in results:
        if requirement.is_per_hour and _times(result) != _times(results[0]):
            message = f"a requirement per hour needs one TIME for ORPROB, but runs 1 and {result.number} differ"
            raise error(message, place, hint="give the probability that is allowed for the whole, with no unit")
    return requirement


def _times(result: RunResult) -> list[float]:
    return [problem.chain.time for problem in result.model.problems]


def _in_series(solutions: Sequence[Solution]) -> tuple[float, float]:
    return rounded_outwards([float(each.lower) for each in solutions], [float(each.upper) for each in solutions])


def _decide(results: Sequence[RunResult], point: int, limit: float) -> Judgement:
    judgement = _judge([result.solutions[point] for result in results], limit)
    if judgement.verdict is Verdict.UNDECIDED:
        return _judge([_narrowed(result, point) for result in results], limit)
    return judgement


def _judge(solutions: Sequence[Solution], limit: float) -> Judgement:
    lower, upper = _in_series(solutions)
    if upper <= limit:
        return Judgement(Verdict.MET, lower, upper)
    return Judgement(Verdict.NOT_MET if lower > limit else Verdict.UNDECIDED, lower, upper)


def _narrowed(result: RunResult, point: int) -> Solution:
    """The narrowest solution at a point. `decide` tries the other methods when it is asked about the middle."""
    listed = result.solutions[point]
    [decision] = decide([result.model.problems[point]], [listed], (listed.lower + listed.upper) / 2)
    return min(listed, decision.solution, key=lambda solution: solution.upper - solution.lower)
