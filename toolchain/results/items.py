"""What a model's statements produce, in the order of printing: listings of runs, and answers to queries."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from toolchain.results.combination import Combination
from toolchain.results.run_result import RunResult
from toolchain.results.styles import DiagramStyle


class Listing(NamedTuple):
    """A run's result, with the settings that were in force for showing it."""

    result: RunResult
    to_file: bool = False  # RUN named a file, so only the verdict is printed
    style: DiagramStyle = DiagramStyle()
    contour: str | None = None  # such as "BETA = 0.1", after PLOTINIT BETA

    @property
    def judged(self) -> RunResult:
        return self.result

    def name(self, *, with_file: bool) -> str:
        """What the run is called in a picture or a report."""
        name = self.contour or f"run {self.result.number}"
        if not with_file:
            return name
        return self.result.file if name == "run 1" else f"{self.result.file}, {name}"


class Curve(NamedTuple):
    """What CALC or ORPROB worked out at each value of the variable. For CALC, `lower` is `upper`."""

    name: str
    variable: str | None
    values: list[float | None]
    lower: list[float]
    upper: list[float]
    combination: Combination | None = None

    @classmethod
    def of(cls, orprob: Combination) -> "Curve":
        return cls("ORPROB", orprob.variable, orprob.values, orprob.lower, orprob.upper, orprob)

    @property
    def runs(self) -> tuple[RunResult, ...]:
        """The runs that ORPROB combines."""
        return self.combination.runs if self.combination else ()

    @property
    def can_plot(self) -> bool:
        """Whether there is an axis for it. Runs with no variable are plotted over time, if they have the same TIME."""
        return self.variable is not None or len({run.model.problems[0].chain.time for run in self.runs}) == 1


class Answer(NamedTuple):
    """What SHOW, CALC or ORPROB prints."""

    lines: list[str]
    curve: Curve | None = None
    contour: str | None = None

    @property
    def is_brief(self) -> bool:
        return self.curve is None or len(self.lines) == 1

    @property
    def judged(self) -> Combination | None:
        return self.curve.combination if self.curve else None


Item = Listing | Answer


def listings(items: Iterable[Item]) -> list[Listing]:
    return [item for item in items if isinstance(item, Listing)]


def has_several_files(items: Sequence[Item]) -> bool:
    return len({listing.result.file for listing in listings(items)}) > 1
