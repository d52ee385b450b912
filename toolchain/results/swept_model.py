"""The protocols `SweptModel` and `ParametricModel`: a model at each point of its sweep, as results see it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Place
from toolchain.core.measures import UNRELIABILITY, Measure, Requirement
from toolchain.solvers.chain import Chain, Indices
from toolchain.solvers.solution import Problem


class Stated(NamedTuple):
    """What a model says of its result. `SweptModel` has the meaning of each."""

    measure: Measure
    units: Mapping[str, str]
    requirement: Requirement | None
    assumptions: Sequence[str]
    counts_every_failure: bool


class SweptModel(ABC):
    """A model at each point of its sweep, as far as a listing or a document needs it.

    A model without a variable has one point, whose value is None. States are given as indices into the point's chain.
    """

    variable: str | None
    values: list[float | None]
    problems: list[Problem]
    list_level: int  # SURE's LIST: how much the listing shows
    measure: Measure = UNRELIABILITY
    units: Mapping[str, str] = {}  # "h" or "/h", by the names of constants. Times are in hours if TIME is among them
    requirement: Requirement | None = None  # that the model itself states
    assumptions: Sequence[str] = ()  # that the model's comments state, as sentences
    counts_every_failure = True  # False if a frequency leaves out the transitions that are UNCOUNTED

    @property
    def is_in_hours(self) -> bool:
        """Whether times are known to be hours, and rates per hour."""
        return "TIME" in self.units or self.measure.name == "PFH" or (self.measure.is_long_run and bool(self.units))

    @property
    def is_plain(self) -> bool:
        """Whether it gives an unreliability and has no units, so that a result need name neither."""
        return not (self.measure.goes_on or self.units)

    @property
    def stated(self) -> Stated:
        return Stated(self.measure, self.units, self.requirement, self.assumptions, self.counts_every_failure)

    def take_over(self, subsystems: Sequence[Stated]) -> None:
        """Takes the measure, the units, the requirement and the assumptions that a system's subsystems state."""
        first = subsystems[0]
        self.measure, self.units = first.measure, {n: unit for each in subsystems for n, unit in each.units.items()}
        # A requirement that they do not all state is that of one subsystem, and not the system's.
        self.requirement = first.requirement if len({each.requirement for each in subsystems}) == 1 else None
        self.assumptions = list(dict.fromkeys(sentence for each in subsystems for sentence in each.assumptions))
        self.counts_every_failure = all(each.counts_every_failure for each in subsystems)

    def unit_of(self, constant: str | None) -> str | None:
        """The unit of a constant, "h" or "/h", if it has one."""
        return "h" if constant == "TIME" and self.is_in_hours else self.units.get((constant or "").upper())

    def limits(self, requirement: Requirement) -> list[float]:
        """The highest value of the measure that a requirement allows, at each point."""
        return [requirement.limit(self.measure, problem.chain.time) for problem in self.problems]

    def details(self, point: int) -> tuple[str, ...]:
        """The line that names a point in a message, if there is a variable."""
        value = self.values[point]
        return () if value is None else (f"where {self.variable} = {brief(value)}",)

    @abstractmethod
    def numbers(self, point: int, states: Indices) -> list[int]:
        """The numbers that the model's file gives to these states."""

    @abstractmethod
    def labels(self, point: int, states: Indices) -> list[str | None]:
        """The label of each of these states, such as the failure condition that leads to it."""

    @abstractmethod
    def advice_on_pruning(self, point: int, state: int, upper: float) -> str:
        """What the user can do about a prune state whose probability, up to `upper`, makes the bounds wide."""


class ParametricModel(SweptModel):
    """A single model whose formulas are still at hand. Explanations, diagrams and exports need this much."""

    law_texts: list[str]  # each law as it was written
    state_variables: tuple[str, ...]  # the names behind the values in the states' comments
    has_one_graph: bool  # False if an IF on the variable changes the transitions along the sweep
    down_labels: Mapping[int, str] = {}  # of each condition of `Service.down`

    @abstractmethod
    def unrounded_problems(self) -> list[Problem]:
        """The problems, with the exact numbers that a closed form needs."""

    @abstractmethod
    def place_of(self, point: int, transition: int) -> Place:
        """The statement that entered a transition."""

    @abstractmethod
    def comments(self, point: int, transition: int) -> tuple[str, str]:
        """The comments beside a transition's source and destination, such as "3,0,2". A missing one is ""."""

    @abstractmethod
    def state_values(self, comment: str) -> dict[str, str]:
        """The values in such a comment, by variable. A comment that is no list of values has the key ""."""

    @abstractmethod
    def constants(self, point: int) -> dict[str, float]:
        """The values of TIME, and of the model's own constants that something depends on."""

    @abstractmethod
    def built_in(self) -> set[str]:
        """The constants whose values shaped the states, and the constants that those depend on."""

    @abstractmethod
    def scaled(self, point: int, name: str, step: float) -> Chain | None:
        """The chain with one constant multiplied by 1 + `step`. None if that gives no model, or another graph."""

    @abstractmethod
    def jumps(self, point: int, name: str) -> bool:
        """Whether the least change in a constant decides an IF otherwise, or moves something that must be whole."""
