"""ORPROB: the probability that any of the earlier runs' systems fails, if they fail independently."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from toolchain.core.diagnostics import Diagnostic, Place, error, warning
from toolchain.solvers.solution import Solution
from toolchain.solvers.verdict import Verdict, decide
from toolchain.sure.record import Record


@dataclass(frozen=True)
class Judgement:
    """A verdict, and the bounds on which it rests."""

    verdict: Verdict
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Combination:
    runs: tuple[Record, ...]
    lower: list[float]  # at each point
    upper: list[float]
    decisions: list[Judgement] | None  # if there is a requirement
    doubt: Diagnostic | None  # the warning that these are no bounds

    @property
    def requirement(self) -> float | None:
        return self.runs[0].requirement

    @property
    def variable(self) -> str | None:
        return self.runs[0].study.variable

    @property
    def values(self) -> list[float | None]:
        return self.runs[0].study.values

    @property
    def is_guaranteed(self) -> bool:
        return self.doubt is None

    @property
    def warnings(self) -> list[Diagnostic]:
        found = [*(found for run in self.runs for found in run.warnings), self.doubt]
        return list(dict.fromkeys(filter(None, found)))


def combine(records: Sequence[Record], place: Place) -> Combination:
    if not records:
        raise error("ORPROB combines the runs before it, and no runs have been made yet", place)
    first, requirement = records[0].study, records[0].requirement
    for record in records:
        if (record.study.variable, record.study.values) != (first.variable, first.values):
            message = f"ORPROB needs the same variable with the same values, but runs 1 and {record.number} differ"
            raise error(message, place)
    doubt, decisions = None, None
    if not all(record.is_guaranteed for record in records):
        doubt = warning("the result of ORPROB is no bound, since that of one of its runs is none", place)
    listed = [rounded_outwards([record.solutions[point] for record in records]) for point in range(len(first.values))]
    if requirement is not None and doubt is not None:
        decisions = [Judgement(Verdict.UNDECIDED, *bounds) for bounds in listed]
    elif requirement is not None:
        decisions = [_decide(records, point, requirement) for point in range(len(listed))]
    return Combination(tuple(records), [low for low, _ in listed], [high for _, high in listed], decisions, doubt)


def any_of(probabilities: Sequence[Sequence[float]]) -> list[float]:
    """For each column, the probability that any of the independent events in its rows occurs."""
    with np.errstate(divide="ignore"):
        combined: list[float] = (0.0 - np.expm1(np.log1p(-np.array(probabilities)).sum(axis=0))).tolist()
    return combined


def rounded_outwards(solutions: Sequence[Solution]) -> tuple[float, float]:
    """The combined bounds. docs/verdicts.md derives the slack."""
    lowers, uppers = [float(found.lower) for found in solutions], [float(found.upper) for found in solutions]
    lower, upper = any_of(list(zip(lowers, uppers, strict=True)))
    slack = (len(solutions) + 16) * 2.0**-52
    # The step to the next double is for a product that underflows, which the slack does not move.
    lower, upper = float(np.nextafter(lower * (1 - slack), 0)), float(np.nextafter(upper * (1 + slack), 2))
    if np.count_nonzero(uppers) <= 1:
        return max(lowers), max(uppers)
    return max(lower, *lowers), min(upper, 1.0)


def _decide(records: Sequence[Record], point: int, requirement: float) -> Judgement:
    found = _judge([record.solutions[point] for record in records], requirement)
    if found.verdict is Verdict.UNDECIDED:
        return _judge([_narrowed(record, point) for record in records], requirement)
    return found


def _judge(solutions: Sequence[Solution], requirement: float) -> Judgement:
    lower, upper = rounded_outwards(solutions)
    if upper <= requirement:
        return Judgement(Verdict.MET, lower, upper)
    return Judgement(Verdict.NOT_MET if lower > requirement else Verdict.UNDECIDED, lower, upper)


def _narrowed(record: Record, point: int) -> Solution:
    """Asked about the middle of its bounds, `decide` tries the other methods."""
    listed = record.solutions[point]
    [decision] = decide([record.study.problems[point]], [listed], (listed.lower + listed.upper) / 2)
    return min(listed, decision.solution, key=lambda found: found.upper - found.lower)
