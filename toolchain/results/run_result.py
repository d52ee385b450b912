"""The result of solving one model: the data from which every listing, document and picture is made."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Place, note, warning
from toolchain.core.measures import Requirement
from toolchain.core.wording import counted
from toolchain.results.sil import sil_band
from toolchain.results.swept_model import ParametricModel, SweptModel
from toolchain.results.voids import Void, lower_bound_holds, reason_of
from toolchain.solvers.solution import Decision, Remark, Solution


class Route(NamedTuple):
    """How a result was reached, where the program chose the models."""

    precision: float
    subsystems: int
    distinct: int  # of them; equal ones are solved once
    states: int  # in the distinct ones together
    has_merged: bool = False  # like copies
    is_partial: bool = False  # not every state was generated

    def __str__(self) -> str:
        what = f"{self.subsystems:,} independent subsystems" if self.subsystems > 1 else "1 subsystem"
        what += f" of {counted(self.distinct, 'kind')}" if self.distinct < self.subsystems else ""
        ways = ["like copies merged"] * self.has_merged + ["only the likeliest generated"] * self.is_partial
        return f"{what}, {counted(self.states, 'state')}" + (f" ({'; '.join(ways)})" if ways else "")


@dataclass(frozen=True, eq=False)
class RunResult:
    """A solved model: the bounds at each point of its sweep, the verdicts, and all that qualifies them."""

    number: int  # counts the runs of a file from 1
    file: str
    model: SweptModel
    solutions: list[Solution]
    requirement: Requirement | None
    decisions: list[Decision] | None  # one for each point, if there is a requirement
    named_method: str  # what the user asked for
    point_remarks: list[tuple[Remark, ...]]  # for each point
    voids: tuple[Void, ...]
    earlier_warnings: tuple[Diagnostic, ...]  # all that came before the solving
    route: Route | None = None
    parts: tuple[int, ...] = ()  # the numbers of the runs that COMBINE has made this one of
    is_part: bool = False  # a later statement has made a system of it, which is judged in its place

    @property
    def parametric_model(self) -> ParametricModel:
        """The model with its formulas. The pair of submodels that `coincide` solves has none."""
        if not isinstance(self.model, ParametricModel):
            raise TypeError("only a single model can be explained, drawn or exported")
        return self.model

    @property
    def method(self) -> str:
        return self.solutions[0].method

    @property
    def void(self) -> str | None:
        """The reason why the upper bound does not hold, if there is one."""
        return reason_of(self.voids)

    @property
    def lower_holds(self) -> bool:
        return lower_bound_holds(self.voids)

    @property
    def is_guaranteed(self) -> bool:
        return not (self.void or any(solution.is_estimate for solution in self.solutions))

    @property
    def lists_conditions(self) -> bool:
        """Whether the rows of a solution are conditions under which the system is down, and not death states."""
        service = self.model.problems[0].chain.service
        return service is not None and service.has_conditions

    def why_no_sil(self, point: int) -> str | None:
        """What forbids naming a SIL band at a point, whatever the figure."""
        if self.is_part:
            return "this run is only a part of a system"
        if self.void or self.solutions[point].is_estimate:
            return "the upper bound does not hold"
        if any(remark.code == "mostly-down" for remark in self.point_remarks[point]):
            return "the system is down for too much of the time"
        return None

    def sil(self, point: int) -> int | None:
        """The level of the best SIL band that the upper bound reaches, if one may be named."""
        band = sil_band(self.model.measure, self.solutions[point].upper)
        return None if band is None or self.why_no_sil(point) else band.level

    def pruned(self, point: int) -> float:
        """The pruned probability to report.

        Under `--method paths` it is NASA's figure, which counts the paths that were cut short but not the prune states.
        """
        solution = self.solutions[point]
        if self.named_method == "paths" and solution.statistics:
            cut_short = solution.statistics.pruned_probability + solution.statistics.truncated_probability
            return min(cut_short, solution.pruned)
        return float(solution.pruned)

    @property
    def remarks(self) -> list[Remark]:
        """The remarks of all the points, each once."""
        return list(dict.fromkeys(remark for remarks in self.point_remarks for remark in remarks))

    def diagnostics(self) -> list[Diagnostic]:
        return [(warning if r.is_warning else note)(r.message, Place(self.file)) for r in self.remarks]

    @cached_property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Every warning that stands behind this result, each once."""
        own = (message for message in self.diagnostics() if message.severity == "warning")
        return tuple(dict.fromkeys((*self.earlier_warnings, *own)))


def highest_point(solutions: list[Solution]) -> int:
    """The point of a sweep with the highest upper bound, which explanations and diagrams show."""
    return max(range(len(solutions)), key=lambda point: solutions[point].upper, default=0)
