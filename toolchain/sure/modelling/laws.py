"""The numbers in a model's transitions and holding times at one point, with their checks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from toolchain.core.diagnostics import Errors, Place, ToolchainError, error
from toolchain.solvers.chain import HoldingTimes, Kind, Laws, Reals
from toolchain.sure.modelling.formulas import Fault, Formulas, Node, Valuation
from toolchain.sure.modelling.graphs import Structure
from toolchain.sure.modelling.model import BoundLaw, StateEntry

if TYPE_CHECKING:
    from toolchain.solvers.symbolic.exponomial import Exponomial

_AUTOFAST_PRODUCT = 100
_MOST_REPORTED = 5
_ROUNDING = 1e-12  # by which a probability such as 1 - 0.9 - 0.1 may miss its range
_LAW_PARTS = ("rate", "mean", "standard deviation", "probability")


class LawTable:
    def __init__(self, laws: Sequence[BoundLaw], formulas: Formulas) -> None:
        self._formulas = formulas
        self.texts = [law.text for law in laws]
        self._kinds = np.array([Kind.DISTRIBUTION if law.is_distribution else law.kind for law in laws], dtype=np.uint8)
        nodes, cells = np.unique(np.array([law.nodes for law in laws], dtype=np.intp), return_inverse=True)
        self._nodes: list[Node] = nodes.tolist()
        self._cells = cells.reshape(-1, len(_LAW_PARTS))

    def at(
        self, structure: Structure, values: Valuation, details: tuple[str, ...], time: float, *, autofast: bool
    ) -> Laws:
        """With `autofast`, the mission time sorts the rates into fast and slow."""
        table = _numbers(self._nodes, values)[self._cells]
        table[self._kinds == Kind.DISTRIBUTION] = (0, 0, 0, 1)
        table[~structure.laws_in_use] = 0
        table[:, 3] = _rounded_into_range(table[:, 3])
        wrong = ~(table >= 0)
        wrong[:, 3] |= table[:, 3] > 1
        errors = Errors()
        for row, part in np.argwhere(wrong)[:_MOST_REPORTED].tolist():
            statement = structure.statement(np.argmax(structure.graph.law == row))
            node = self._nodes[self._cells[row, part]]
            errors.add(refusal(_LAW_PARTS[part], node, values, statement.whole, details))
        errors.raise_any()
        rate, mean, deviation, probability = np.ascontiguousarray(table.T)
        kind = np.where(structure.laws_in_use, self._kinds, Kind.SLOW)
        if autofast:
            with np.errstate(over="ignore"):
                sorted_kind = np.where(rate * time > _AUTOFAST_PRODUCT, Kind.FAST, Kind.SLOW)
            kind = np.where(kind <= Kind.FAST, sorted_kind, kind)
        rows = np.flatnonzero(kind == Kind.DISTRIBUTION).tolist()
        distributions = self._distributions(rows, structure, values, details, time) if rows else {}
        return Laws(kind.astype(np.uint8), rate, mean, deviation, probability, distributions)

    def unrounded(self, laws: Laws, values: Valuation) -> Laws:
        """With the exact value of each number too, so that 3*L and L + 2*L are the same pole of a closed form."""
        from toolchain.sure.modelling.symbolic import Evaluator

        evaluator = Evaluator(self._formulas, values)
        rows = np.flatnonzero((laws.kind <= Kind.GENERAL) & (laws.rate + laws.probability > 0)).tolist()
        numbers = {row: tuple(evaluator.number(self._nodes[cell]) for cell in self._cells[row]) for row in rows}
        return replace(laws, rationals=numbers)

    def _distributions(
        self, rows: list[int], structure: Structure, values: Valuation, details: tuple[str, ...], time: float
    ) -> dict[int, "Exponomial"]:
        from toolchain.solvers.symbolic.distributions import NoDistributionError, checked
        from toolchain.sure.modelling.symbolic import Evaluator

        evaluator, errors, found = Evaluator(self._formulas, values), Errors(), {}
        for row in rows:
            try:
                found[row] = checked(evaluator.function(self._nodes[self._cells[row, 0]]), time)
            except NoDistributionError as failure:
                place = structure.statement(np.argmax(structure.graph.law == row)).whole
                errors.add(error(failure.message, place, hint=failure.hint, details=details))
        errors.found.sort(key=lambda fault: (fault.place and fault.place.line) or 0)
        errors.raise_any()
        return found


def holding_times(
    entries: Sequence[StateEntry], structure: Structure, values: Valuation, details: tuple[str, ...]
) -> HoldingTimes:
    by_state: dict[int, StateEntry] = {}
    for entry in entries:
        if (state := structure.index_of(entry.state)) is not None and by_state.setdefault(state, entry) is not entry:
            raise error(
                f"the holding time of state {entry.state} is already entered", entry.span.place, details=details
            )
    mean, quantile, probability = entry_columns(
        [*by_state.values()], ("mean", "quantile", "probability"), values, details
    )
    return HoldingTimes(np.array([*by_state], dtype=np.int32), mean, quantile, probability)


def entry_columns(
    entries: Sequence[StateEntry], parts: Sequence[str], values: Valuation, details: tuple[str, ...]
) -> list[Reals]:
    """The checked values of each of the entries' parts."""
    columns = []
    for index, part in enumerate(parts):
        column = _numbers([entry.nodes[index] for entry in entries], values)
        column = _rounded_into_range(column) if part == "probability" else column
        wrong = ~(column >= 0) | ((column > 1) & (part == "probability"))
        if wrong.any():
            entry = entries[int(wrong.argmax())]
            raise refusal(part, entry.nodes[index], values, entry.span.place, details)
        columns.append(column)
    return columns


def refusal(part: str, node: Node, values: Valuation, place: Place, details: tuple[str, ...]) -> ToolchainError:
    value = values[node]
    if isinstance(value, Fault):
        return error(value.message, value.span.place if value.span else place, details=details)
    rule = "must lie between 0 and 1" if part == "probability" else "cannot be negative"
    return error(f"a {part} {rule}, but this one is {value:.12g}", place, details=details)


def _numbers(nodes: Sequence[Node], values: Valuation) -> Reals:
    found = (values[node] for node in nodes)
    return np.array([np.nan if isinstance(value, Fault) else value for value in found], dtype=np.float64) + 0.0


def _rounded_into_range(probabilities: Reals) -> Reals:
    clipped = np.clip(probabilities, 0, 1)
    return np.where(np.abs(clipped - probabilities) <= _ROUNDING, clipped, probabilities)
