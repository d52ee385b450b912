"""Evaluates nodes over whole batches of states.

Every node is worked out in every state, once, whatever guards it. Where it has no value the result is harmless
rubbish, and its `undefined_when` says so.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from toolchain.assist.exploring import real_columns
from toolchain.assist.exploring.packing import Column, Keys, Packing, Unpacker
from toolchain.assist.exploring.real_columns import Operand, RealColumn
from toolchain.assist.resolving.nodes import Kind, Node, in_order

Operation = Callable[..., Any]

_BATCH_BYTES = 1 << 27
_LARGEST_BATCH = 1 << 14  # its columns stay in the processor's cache

_EXACT: dict[str, Operation] = {
    "NOT": np.logical_not,
    "AND": np.logical_and,
    "OR": np.logical_or,
    "=": np.equal,
    "<>": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_ARITHMETIC: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "negate": np.negative,
    "ABS": np.abs,
    "SUM": np.add,
    "COUNT": np.add,
    "MIN": np.minimum,
    "MAX": np.maximum,
}


class Plan:
    """The steps that give some nodes' values. Run it where NumPy's floating-point warnings are off."""

    def __init__(self, roots: Sequence[Node], packing: Packing) -> None:
        nodes = in_order(roots)
        largest = max((max(-node.low, node.high) for node in nodes if node.kind is Kind.WHOLE), default=0)
        whole = np.min_scalar_type(-int(largest) - 1)
        dtypes = {Kind.BOOLEAN: np.dtype(bool), Kind.WHOLE: whole, Kind.REAL: np.dtype(np.float64)}
        columns = [node for node in nodes if node.op == "column"]
        fixed = [node for node in nodes if node.op != "column" and not node.args]
        derived = [node for node in nodes if node.args]
        truths = [node for node in columns if node.kind is Kind.BOOLEAN]
        slots = {node: slot for slot, node in enumerate([*columns, *fixed])}
        self._steps: list[tuple[Operation, list[int]]] = [(partial(np.not_equal, 0), [slots[node]]) for node in truths]
        slots |= {node: slot for slot, node in enumerate([*truths, *derived], len(slots))}
        self._steps += [(_operation(node, dtypes[node.kind]), [slots[arg] for arg in node.args]) for node in derived]
        self._fixed = [_fixed(node, dtypes[node.kind]) for node in fixed]
        self._unpack = Unpacker(packing, [node.offset for node in columns], whole)
        self._roots = [slots[root] for root in roots]
        per_state = 16 * len(columns) + len(roots) + sum(dtypes[node.kind].itemsize for node in derived)
        per_state += 8 * sum(node.kind is Kind.REAL for node in derived)  # their radii
        self.batch = max(16, min(_LARGEST_BATCH, _BATCH_BYTES // (per_state + 1)))

    def __call__(self, keys: Keys) -> list[Column]:
        """A column of values for each root. One that does not depend on the state has no dimensions."""
        return [column.middle if isinstance(column, RealColumn) else column for column in self.unrounded(keys)]

    def unrounded(self, keys: Keys) -> list[Operand]:
        """The columns that a call gives, but with the true values of the reals still to be had."""
        values: list[Operand] = [*self._unpack(keys), *self._fixed]
        for operation, slots in self._steps:
            values.append(operation(*[values[slot] for slot in slots]))
        return [values[slot] for slot in self._roots]

    def batches(self, keys: Keys) -> Iterator[tuple[slice, list[Column]]]:
        for start in range(0, keys.shape[1], self.batch):
            part = slice(start, start + self.batch)
            yield part, self(keys[:, part])


def _fixed(node: Node, dtype: np.dtype[Any]) -> Operand:
    return RealColumn.fixed(node) if node.kind is Kind.REAL else np.array(node.value if node.is_literal else 0, dtype)


def _operation(node: Node, dtype: np.dtype[Any]) -> Operation:
    op = node.op
    if any(part.kind is Kind.REAL for part in (node, *node.args)):
        on_reals = real_columns.operation(node)
        return (lambda value: on_reals(value).astype(dtype)) if node.kind is Kind.WHOLE else on_reals
    if op in _EXACT or op in _ARITHMETIC:
        function = _EXACT.get(op) or partial(_ARITHMETIC[op], dtype=dtype)
        if len(node.args) == 1 and op in ("AND", "OR", "SUM", "COUNT", "MIN", "MAX"):
            return lambda value: value.astype(dtype)
        return function if len(node.args) <= 2 else lambda *values: reduce(function, values)
    match op:
        case "MOD":
            return np.fmod
        case "DIV":
            return lambda left, right: (left - np.fmod(left, right)) // right
        case "within":
            low, high = int(node.low), int(node.high)
            return lambda value: np.fmin(np.fmax(value, low), high).astype(dtype)
        case "table":
            return lambda *elements: np.array(elements, dtype)
    assert op == "pick"
    return _pick


def _pick(table: Column, offsets: Column) -> Column:
    if table.ndim == 1:
        return table.take(offsets, mode="clip")
    states = np.arange(table.shape[1])
    return table.take(offsets.astype(np.intp) * len(states) + states, mode="clip")
