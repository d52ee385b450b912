"""A system of independent subsystems as a model that results can show. Its death states are its conditions."""

from collections.abc import Callable, Sequence

from toolchain.analysis.subsystem import Subsystem
from toolchain.core.diagnostics import Place, error
from toolchain.core.structure_function import Condition
from toolchain.results.swept_model import ParametricModel, SweptModel
from toolchain.solvers.chain import Indices, TooCostlyError
from toolchain.solvers.combining.system import CombinedSystem


class SystemModel(SweptModel):
    """Its `problems` are those of one subsystem, and tell only the time of each point."""

    def __init__(
        self,
        subsystems: Sequence[Subsystem],
        conditions: Sequence[Condition],
        names: Sequence[str],
        model_of: Callable[[int], ParametricModel],
        place: Place,
    ) -> None:
        """`model_of` gives a subsystem's formulas, which only explanations and diagrams need."""
        self.subsystems, self.names, self.model_of, self.place = subsystems, names, model_of, place
        try:
            self.combined = CombinedSystem([subsystem.solved for subsystem in subsystems], conditions)
        except TooCostlyError as failure:
            raise error(failure.message, place, hint=failure.hint) from None
        first = subsystems[0]
        self.variable, self.values, self.problems = first.variable, first.values, first.problems
        self.list_level = first.list_level
        self.take_over([subsystem.stated for subsystem in subsystems])
        # Equal subsystems are one object, and the first of them stands for all.
        firsts: dict[int, int] = {}
        self.first_of = [firsts.setdefault(id(subsystem), index) for index, subsystem in enumerate(subsystems)]
        self.distinct = [subsystems[index] for index in firsts.values()]
        self.copies: dict[int, list[int]] = {}
        for index, leader in enumerate(self.first_of):
            self.copies.setdefault(leader, []).append(index)

    def numbers(self, point: int, states: Indices) -> list[int]:
        return [row + 1 for row in states.tolist()]

    def labels(self, point: int, states: Indices) -> list[str | None]:
        return [self.combined.conditions[row].label for row in states.tolist()]

    def advice_on_pruning(self, point: int, state: int, upper: float) -> str:
        raise TypeError("only the subsystems have prune states")
