"""Evaluates nodes over whole batches of states.

Every node is worked out in every state, once, whatever guards it. Where it has no value the result is harmless
rubbish, and its `fault` says so.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import Any

import numpy as np

from toolchain.assist.exploring.packing import Column, Keys, Packing, Unpacker
from toolchain.assist.resolving.graph import calculate
from toolchain.assist.resolving.nodes import Kind, Node, in_order
from toolchain.core.arithmetic import NoValueError

Operation = Callable[..., Any]

_BATCH_BYTES = 1 << 27
_LARGEST_BATCH = 1 << 14  # its columns stay in the processor's cache
_DENSE_CODES = 1 << 16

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
    "finite": np.isfinite,
}
_ARITHMETIC: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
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
        self._fixed = [np.array(node.value if node.is_literal else 0, dtypes[node.kind]) for node in fixed]
        self._unpack = Unpacker(packing, [int(node.value) for node in columns], whole)
        self._roots = [slots[root] for root in roots]
        per_state = 16 * len(columns) + len(roots) + sum(dtypes[node.kind].itemsize for node in derived)
        self.batch = max(16, min(_LARGEST_BATCH, _BATCH_BYTES // (per_state + 1)))

    def __call__(self, keys: Keys) -> list[Column]:
        """A column for each root; one that does not depend on the state has no dimensions."""
        values = [*self._unpack(keys), *self._fixed]
        for operation, slots in self._steps:
            values.append(operation(*[values[slot] for slot in slots]))
        return [values[slot] for slot in self._roots]

    def unrounded(self, keys: Keys) -> list[Column]:
        return self(keys)

    def batches(self, keys: Keys) -> Iterator[tuple[slice, list[Column]]]:
        for start in range(0, keys.shape[1], self.batch):
            part = slice(start, start + self.batch)
            yield part, self(keys[:, part])


def at(column: Column, states: Column) -> Column:
    return column[states] if column.ndim else column


def distinct(columns: Sequence[Column]) -> tuple[list[tuple[Any, ...]], Column]:
    """The different rows of these columns, and which of them each row is."""
    columns = np.broadcast_arrays(*map(np.atleast_1d, columns))
    codes, count = np.zeros(len(columns[0]), np.intp), 1
    for column in columns:
        if column.dtype.kind == "i" and (size := int(column.max()) - int(column.min()) + 1) <= _DENSE_CODES:
            digits = column.astype(np.intp) - column.min()
        else:
            values, digits = np.unique(column, return_inverse=True)
            size = len(values)
        codes, count = codes * size + digits, count * size
        if count > _DENSE_CODES:
            values, codes = np.unique(codes, return_inverse=True)
            count = len(values)
    example = np.full(count, -1)
    example[codes] = np.arange(len(codes))
    present = example >= 0
    rows = zip(*(column[example[present]].tolist() for column in columns), strict=True)
    return list(rows), (np.cumsum(present) - 1)[codes]


def _operation(node: Node, dtype: np.dtype[Any]) -> Operation:
    op, low, high = node.op, node.low, node.high
    if op in _EXACT or op in _ARITHMETIC:
        function = _EXACT.get(op) or partial(_ARITHMETIC[op], dtype=dtype)
        if len(node.args) == 1 and op in ("AND", "OR", "SUM", "COUNT", "MIN", "MAX"):
            return lambda value: value.astype(dtype)
        return function if len(node.args) <= 2 else lambda *values: reduce(function, values)
    match op:
        case "MOD" if node.kind is Kind.WHOLE:
            return np.fmod
        case "DIV" if node.kind is Kind.WHOLE:
            return lambda left, right: (left - np.fmod(left, right)) // right
        case "whole" | "within":
            return lambda value: np.fmin(np.fmax(value, low), high).astype(dtype)
        case "table":
            return lambda *elements: np.array(elements, dtype)
        case "pick":
            return _pick
    return partial(_tabulated, op)


def _pick(table: Column, places: Column) -> Column:
    if table.ndim == 1:
        return table.take(places, mode="clip")
    states = np.arange(table.shape[1])
    return table.take(places.astype(np.intp) * len(states) + states, mode="clip")


def _tabulated(op: str, *columns: Column) -> Column:
    """A rarer function, once for each different argument, so that it gives just what it gives for constants."""
    rows, which = distinct(columns)
    results = np.full(len(rows), np.nan)
    for position, row in enumerate(rows):
        if all(map(math.isfinite, row)):
            with suppress(NoValueError):
                results[position] = calculate(op, *row)
    return results[which] if any(column.ndim for column in columns) else results.reshape(())
