"""The laws (rates and distributions) of a model's transitions at one point, with their checks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from toolchain.core import reals
from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Diagnostic, Errors, Place, ToolchainError, error, warning
from toolchain.core.dialect import FAST_PRODUCT
from toolchain.solvers.chain import INPUT_ERROR, HoldingTimes, Kind, Laws, Reals
from toolchain.sure.modelling.formulas import Formulas, Node, NoValue, Valuation
from toolchain.sure.modelling.model import BoundLaw, StateEntry
from toolchain.sure.modelling.structure import Structure
from toolchain.sure.modelling.underflow import any_underflows, is_negative_by_rounding

if TYPE_CHECKING:
    from toolchain.solvers.exponomial import Exponomial

_AUTOFAST_PRODUCT = FAST_PRODUCT * (1 + 4 * INPUT_ERROR)  # so that a product of just 100 is slow, however it rounds
_MAX_REPORTED = 5
_ROUNDING = 1e-12  # by which a probability such as 1 - 2*0.50000000000001 may miss its range
_LAW_PARTS = ("rate", "mean", "standard deviation", "probability")


class LawTable:
    """The distinct right sides of a model's transitions, which it evaluates at any point of the sweep."""

    def __init__(self, laws: Sequence[BoundLaw], formulas: Formulas) -> None:
        self._formulas = formulas
        self.texts = [law.text for law in laws]
        self._kinds = np.array([Kind.DISTRIBUTION if law.is_distribution else law.kind for law in laws], dtype=np.uint8)
        nodes, cells = np.unique(np.array([law.nodes for law in laws], dtype=np.intp), return_inverse=True)
        self._nodes: list[Node] = nodes.tolist()
        self._cells = cells.reshape(-1, len(_LAW_PARTS))
        constants = Valuation(formulas.outcomes)
        self._fixed, self._fixed_underflow = _numbers(self._nodes, constants), any_underflows(self._nodes, constants)
        self._varying = [node for node in self._nodes if formulas.varies(node)]
        self._varying_cells = np.searchsorted(nodes, self._varying)
        self._probability_cells, self._probability_rows = np.unique(self._cells[:, 3], return_inverse=True)
        self.warnings: dict[Node, Diagnostic] = {}  # one for each number, from the first point that has it

    def at(
        self, structure: Structure, values: Valuation, details: tuple[str, ...], time: float, *, autofast: bool
    ) -> Laws:
        """The checked laws at one point. With `autofast`, the mission time sorts the rates into fast and slow."""
        table = self._table(values)
        table[self._kinds == Kind.DISTRIBUTION] = (0, 0, 0, 1)
        table[~structure.laws_in_use] = 0
        wrong = ~(table >= 0)
        wrong[:, 3] |= table[:, 3] > 1
        errors = Errors()
        for row, part in np.argwhere(wrong).tolist():
            node = self._nodes[self._cells[row, part]]
            if table[row, part] < 0 and is_negative_by_rounding(self._formulas, node, values):
                table[row, part] = 0
                if node not in self.warnings and len(self.warnings) < _MAX_REPORTED:
                    place = _place_of_law(structure, row)
                    self.warnings[node] = _taken_as_zero(_LAW_PARTS[part], node, values, place, details)
                continue
            errors.add(refusal(_LAW_PARTS[part], node, values, _place_of_law(structure, row), details))
            if len(errors.diagnostics) >= _MAX_REPORTED:
                break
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

    def underflows(self, values: Valuation) -> bool:
        return self._fixed_underflow or any_underflows(self._varying, values)

    def unrounded(self, laws: Laws, values: Valuation) -> Laws:
        """The laws with the exact value of each number too, so that 3*L and L + 2*L are one pole of a closed form."""
        from toolchain.sure.modelling.exact_values import Evaluator

        evaluator = Evaluator(self._formulas, values)
        rows = np.flatnonzero((laws.kind <= Kind.GENERAL) & (laws.rate + laws.probability > 0)).tolist()
        numbers = {row: tuple(evaluator.number(self._nodes[cell]) for cell in self._cells[row]) for row in rows}
        return replace(laws, rationals=numbers)

    def _table(self, values: Valuation) -> Reals:
        if values.followers:
            numbers = _numbers(self._nodes, values)
        else:
            numbers = self._fixed.copy()
            numbers[self._varying_cells] = _numbers(self._varying, values)
        table = numbers[self._cells]
        nodes = [self._nodes[cell] for cell in self._probability_cells.tolist()]
        table[:, 3] = _probabilities(numbers[self._probability_cells], nodes, values)[self._probability_rows]
        return table

    def _distributions(
        self, rows: list[int], structure: Structure, values: Valuation, details: tuple[str, ...], time: float
    ) -> dict[int, "Exponomial"]:
        from toolchain.solvers.symbolic.distributions import NoDistributionError, checked
        from toolchain.sure.modelling.exact_values import Evaluator

        evaluator, errors, distributions = Evaluator(self._formulas, values), Errors(), {}
        for row in rows:
            try:
                distributions[row] = checked(evaluator.function(self._nodes[self._cells[row, 0]]), time)
            except NoDistributionError as failure:
                errors.add(error(failure.message, _place_of_law(structure, row), hint=failure.hint, details=details))
        errors.diagnostics.sort(key=lambda diagnostic: (diagnostic.place and diagnostic.place.line) or 0)
        errors.raise_any()
        return distributions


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
        nodes = [entry.nodes[index] for entry in entries]
        column = _numbers(nodes, values)
        column = _probabilities(column, nodes, values) if part == "probability" else column
        wrong = ~(column >= 0) | ((column > 1) & (part == "probability"))
        if wrong.any():
            entry = entries[int(wrong.argmax())]
            raise refusal(part, entry.nodes[index], values, entry.span.place, details)
        columns.append(column)
    return columns


def refusal(part: str, node: Node, values: Valuation, place: Place, details: tuple[str, ...]) -> ToolchainError:
    value = values[node]
    if isinstance(value, NoValue):
        return error(value.message, value.span.place if value.span else place, details=details)
    rule = "must lie between 0 and 1" if part == "probability" else "cannot be negative"
    return error(f"a {part} {rule}, but this one is {brief(value)}", place, details=details)


def _taken_as_zero(part: str, node: Node, values: Valuation, place: Place, details: tuple[str, ...]) -> Diagnostic:
    message = f"this {part} is {values[node]:g} when it is worked out without rounding, and is taken as 0"
    return warning(message, place, hint="check the last digits of the numbers that it subtracts", details=details)


def _place_of_law(structure: Structure, row: int) -> Place:
    return structure.statement(np.argmax(structure.graph.law == row)).whole


def _numbers(nodes: Sequence[Node], values: Valuation) -> Reals:
    results = map(values.__getitem__, nodes)
    return np.array([np.nan if isinstance(value, NoValue) else value for value in results], dtype=np.float64) + 0.0


def _probabilities(numbers: Reals, nodes: Sequence[Node], values: Valuation) -> Reals:
    """The numbers as probabilities, with what only rounding has put outside 0..1 brought back.

    Only a certainty is 1, so that a solver need not doubt it. What a `Change` takes out of range stays there.
    """
    clipped = np.clip(numbers, 0, 1)
    is_near = np.abs(clipped - numbers) <= _ROUNDING
    if values.followers:
        is_near &= [node not in values.followers for node in nodes]
    probabilities = np.where(is_near, clipped, numbers)
    for index in np.flatnonzero(numbers == 1).tolist():
        if not isinstance(true := values.outcome(nodes[index]), NoValue) and reals.may_be_below(true, reals.ONE):
            probabilities[index] = np.nextafter(1, 0)
    return probabilities
