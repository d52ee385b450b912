"""Whether the requirement is met, in words."""

import re
from collections.abc import Iterable, Iterator

from toolchain.results import rounding
from toolchain.results.combination import Combination
from toolchain.results.measure_words import noun_of, requirement_text, scales_with_time, unit_words, value_text
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.solvers.solution import Verdict

Judged = RunResult | Combination

_WORST_FIRST = (Verdict.NOT_MET, Verdict.UNDECIDED, Verdict.MET)


def verdicts_of(judged: Judged) -> list[Verdict]:
    """The verdict at each point. Without a requirement there are none."""
    return [decision.verdict for decision in judged.decisions or ()]


def worst_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_WORST_FIRST.index, default=Verdict.MET)


def overall_verdict(judged: Judged) -> Verdict:
    """The worst verdict among the points."""
    return worst_verdict(verdicts_of(judged))


def verdict_lines(judged: Judged) -> Iterator[str]:
    if not (verdicts := verdicts_of(judged)):
        return
    assert judged.requirement is not None
    verdict, sweep = overall_verdict(judged), judged.model
    subject = "" if isinstance(judged, RunResult) else " for ORPROB"
    head = f"REQUIREMENT {requirement_text(judged.requirement, sweep)} {verdict.value.upper()}{subject}"
    tail = f"; {caution(judged)}" if judged.warnings else ""
    if sweep.variable is None:
        yield f"{head}: {reason(judged, 0)}{tail}"
        return
    yield f"{head} at {verdicts.count(verdict)} of {len(verdicts)} point(s){tail}"
    for point, value in enumerate(sweep.values):
        yield f"  {sweep.variable} = {value_text(sweep, value or 0)}  {verdicts[point].value}: {reason(judged, point)}"


def caution(judged: Judged) -> str:
    count = len(judged.warnings)
    return "1 warning stands behind this verdict" if count == 1 else f"{count:,} warnings stand behind this verdict"


def reason(judged: Judged, point: int) -> str:
    assert judged.decisions is not None and judged.requirement is not None
    model = judged.model
    time = model.problems[point].chain.time
    limit = judged.requirement.limit(model.measure, time)
    allowed = ""
    if scales_with_time(judged.requirement, model.measure):
        figure = re.sub(r"\.?0*E", "E", rounding.nearest(limit, 12))
        allowed = f", and {figure} is allowed in {time:.12g} h"
    if isinstance(judged, Combination):
        judgement = judged.decisions[point]
        if not judged.is_guaranteed:
            return "one of its runs is not guaranteed"
        is_listed = (judgement.lower, judgement.upper) == (judged.lower[point], judged.upper[point])
        method = "" if is_listed else " (by other methods than those listed)"
        return _between(judgement.verdict, judgement.lower, judgement.upper, limit, model) + method + allowed
    verdict, solution = judged.decisions[point].verdict, judged.decisions[point].solution
    method = "" if solution.method == judged.method else f" (by --method {solution.method})"
    text = _between(verdict, solution.lower, solution.upper, limit, model) + method + allowed
    if verdict is not Verdict.UNDECIDED:
        return text
    if solution.is_estimate:
        return "no method gives bounds for this model"
    if not judged.lower_holds:
        return "neither bound holds"
    if judged.void:
        return "the upper bound does not hold, so no requirement can be met"
    is_pruning = solution.upper - solution.pruned <= limit
    return f"{text}; what was pruned stands in the way" if is_pruning else text


def _between(verdict: Verdict, low: float, high: float, limit: float, model: SweptModel) -> str:
    # Enough digits that the bounds as shown lie on the same sides of the requirement as they truly do.
    for digits in range(6, 18):
        lower, upper = rounding.down(low, digits), rounding.up(high, digits)
        if (float(lower) > limit, float(upper) > limit) == (low > limit, high > limit):
            break
    noun, unit = noun_of(model.measure), unit_words(model)
    if verdict is Verdict.MET:
        return f"the {noun} is at most {upper}{unit}"
    if verdict is Verdict.NOT_MET:
        return f"the {noun} is at least {lower}{unit}"
    return f"the {noun} lies between {lower} and {upper}{unit}"
