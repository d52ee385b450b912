"""The answer to `--require`, in words."""

from collections.abc import Iterable, Iterator

from toolchain.solvers.verdict import Decision, Verdict
from toolchain.sure.printing import rounding
from toolchain.sure.record import Record

_WORST_FIRST = (Verdict.NOT_MET, Verdict.UNDECIDED, Verdict.MET)


def worst(records: Iterable[Record]) -> Verdict:
    verdicts = {decision.verdict for record in records for decision in record.decisions or ()}
    return min(verdicts, key=_WORST_FIRST.index, default=Verdict.MET)


def verdict_lines(record: Record) -> Iterator[str]:
    if record.requirement is None or record.decisions is None:
        return
    study, verdict = record.study, worst([record])
    head = f"REQUIREMENT {record.requirement:.15G} {verdict.value.upper()}"
    if study.variable is None:
        yield f"{head}: {_reason(record, record.decisions[0], record.requirement)}"
        return
    count = sum(decision.verdict is verdict for decision in record.decisions)
    yield f"{head} at {count} of {len(record.decisions)} point(s)"
    for value, decision in zip(study.values, record.decisions, strict=True):
        reason = _reason(record, decision, record.requirement)
        yield f"  {study.variable} = {rounding.nearest(value or 0)}  {decision.verdict.value}: {reason}"


def _reason(record: Record, decision: Decision, requirement: float) -> str:
    solution = decision.solution
    # Enough digits that the bounds as shown lie on the same sides of the requirement as they truly do.
    for digits in range(6, 18):
        lower, upper = rounding.down(solution.lower, digits), rounding.up(solution.upper, digits)
        shown = (float(lower) > requirement, float(upper) > requirement)
        if shown == (solution.lower > requirement, solution.upper > requirement):
            break
    method = "" if solution.method == record.method else f" (by --method {solution.method})"
    if decision.verdict is Verdict.MET:
        return f"the probability of failure is at most {upper}{method}"
    if decision.verdict is Verdict.NOT_MET:
        return f"the probability of failure is at least {lower}{method}"
    if solution.is_estimate:
        return "no method gives bounds for this model"
    if not record.lower_holds:
        return "neither bound holds"
    if record.void:
        return "the upper bound does not hold, so no requirement can be met"
    cause = "; what was pruned stands in the way" if solution.upper - solution.pruned <= requirement else ""
    return f"the probability of failure lies between {lower} and {upper}{method}{cause}"
