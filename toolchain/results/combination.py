"""The result of ORPROB: bounds on the probability that any of several independent systems fails."""

from dataclasses import dataclass
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic
from toolchain.core.measures import Requirement
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.solvers.solution import Verdict


class Judgement(NamedTuple):
    """A verdict, and the bounds on which it rests."""

    verdict: Verdict
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Combination:
    """The combined bounds of some runs at each point of their common sweep, and the verdicts on them."""

    runs: tuple[RunResult, ...]
    lower: list[float]  # at each point
    upper: list[float]
    requirement: Requirement | None
    decisions: list[Judgement] | None  # if there is a requirement
    doubt: Diagnostic | None  # the warning that these are no bounds

    @property
    def model(self) -> SweptModel:
        """A model that has the measure, the sweep and the units of them all."""
        return self.runs[0].model

    @property
    def variable(self) -> str | None:
        return self.runs[0].model.variable

    @property
    def values(self) -> list[float | None]:
        return self.runs[0].model.values

    @property
    def is_guaranteed(self) -> bool:
        return self.doubt is None

    @property
    def warnings(self) -> list[Diagnostic]:
        warnings = [*(warning for run in self.runs for warning in run.warnings), self.doubt]
        return list(dict.fromkeys(filter(None, warnings)))
