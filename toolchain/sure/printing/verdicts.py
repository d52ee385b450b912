"""The answer to `--require`, in words."""

from collections.abc import Iterable, Iterator

from toolchain.solvers.verdict import Verdict
from toolchain.sure.combination import Combination
from toolchain.sure.printing import rounding
from toolchain.sure.record import Record

Judged = Record | Combination

_WORST_FIRST = (Verdict.NOT_MET, Verdict.UNDECIDED, Verdict.MET)


def verdicts_of(result: Judged) -> list[Verdict]:
    """One for each point; none without a requirement."""
    return [decision.verdict for decision in result.decisions or ()]


def worst(results: Iterable[Judged]) -> Verdict:
    verdicts = {verdict for result in results for verdict in verdicts_of(result)}
    return min(verdicts, key=_WORST_FIRST.index, default=Verdict.MET)


def verdict_lines(result: Judged) -> Iterator[str]:
    if not (verdicts := verdicts_of(result)):
        return
    verdict, sweep = worst([result]), result.study if isinstance(result, Record) else result
    subject = "" if isinstance(result, Record) else " for ORPROB"
    head = f"REQUIREMENT {result.requirement:.15G} {verdict.value.upper()}{subject}"
    tail = f"; {caution(result)}" if result.warnings else ""
    if sweep.variable is None:
        yield f"{head}: {reason(result, 0)}{tail}"
        return
    yield f"{head} at {verdicts.count(verdict)} of {len(verdicts)} point(s){tail}"
    for point, value in enumerate(sweep.values):
        yield f"  {sweep.variable} = {rounding.nearest(value or 0)}  {verdicts[point].value}: {reason(result, point)}"


def caution(result: Judged) -> str:
    count = len(result.warnings)
    return "1 warning stands behind this verdict" if count == 1 else f"{count:,} warnings stand behind this verdict"


def reason(result: Judged, point: int) -> str:
    assert result.decisions is not None and result.requirement is not None
    if isinstance(result, Combination):
        found = result.decisions[point]
        if not result.is_guaranteed:
            return "one of its runs is not guaranteed"
        is_listed = (found.lower, found.upper) == (result.lower[point], result.upper[point])
        method = "" if is_listed else " (by other methods than those listed)"
        return _between(found.verdict, found.lower, found.upper, result.requirement) + method
    verdict, solution = result.decisions[point].verdict, result.decisions[point].solution
    method = "" if solution.method == result.method else f" (by --method {solution.method})"
    text = _between(verdict, solution.lower, solution.upper, result.requirement) + method
    if verdict is not Verdict.UNDECIDED:
        return text
    if solution.is_estimate:
        return "no method gives bounds for this model"
    if not result.lower_holds:
        return "neither bound holds"
    if result.void:
        return "the upper bound does not hold, so no requirement can be met"
    is_pruning = solution.upper - solution.pruned <= result.requirement
    return f"{text}; what was pruned stands in the way" if is_pruning else text


def _between(verdict: Verdict, low: float, high: float, requirement: float) -> str:
    # Enough digits that the bounds as shown lie on the same sides of the requirement as they truly do.
    for digits in range(6, 18):
        lower, upper = rounding.down(low, digits), rounding.up(high, digits)
        if (float(lower) > requirement, float(upper) > requirement) == (low > requirement, high > requirement):
            break
    if verdict is Verdict.MET:
        return f"the probability of failure is at most {upper}"
    if verdict is Verdict.NOT_MET:
        return f"the probability of failure is at least {lower}"
    return f"the probability of failure lies between {lower} and {upper}"
