"""Reals over whole batches of states, as doubles that know how far from the true values they may be.

Where that is too far, or leaves a comparison open, the true values are worked out, once for each different argument.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np

from toolchain.assist.exploring.distinct_rows import at, distinct
from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.rounding_errors import TINY, ULP, estimate
from toolchain.assist.limits import MAX_WHOLE
from toolchain.assist.resolving import values
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.values import Value
from toolchain.core.arithmetic import COMPARISONS, WHOLE_ROUNDING, NoValueError
from toolchain.core.graphs import reachable

Tabulated = tuple[list[Value | None], Column]
"""The different true values, with None for no value, and which of them each state has."""

_ACCURACY = 1e-13
_MAX_ROUNDING = 1e-3


class RealColumn:
    """A column of reals, each within `radius` of `middle`, which is NaN where there is no value."""

    def __init__(self, node: Node, args: Sequence["Operand"], middle: Column, radius: Column) -> None:
        self.node, self.args, self.middle, self.radius = node, args, middle, radius

    @classmethod
    def fixed(cls, node: Node) -> "RealColumn":
        """The column of a literal, or of a table of literals."""
        numbers = [_literal(part) for part in (node.args if node.op == "table" else (node,))]
        middle, radius = _doubles(numbers)
        return cls(node, (), middle, radius) if node.op == "table" else cls(node, (), middle[0], radius[0])

    def refine(self, where: Column) -> None:
        """Replaces the marked entries by the doubles nearest to their true values."""
        if where.any():
            states = np.flatnonzero(where)
            numbers, which = true_values(self, states)
            self.middle, self.radius = np.array(self.middle), np.array(np.broadcast_to(self.radius, where.shape))
            self.middle.flat[states], self.radius.flat[states] = (part[which] for part in _doubles(numbers))


Operand = Column | RealColumn


def operation(node: Node) -> Callable[..., Any]:
    """The function that evaluates a node that is a real, or that reads one."""
    match node.op:
        case op if op in COMPARISONS:
            return partial(_compare, op)
        case "finite":
            return lambda reals: np.isfinite(reals.middle)
        case "whole":
            return lambda reals: np.fmin(np.fmax(np.rint(_sharpened(reals)), int(node.low)), int(node.high))
        case "fractional":
            return _is_fractional
        case "table":
            table = RealColumn.fixed(node)
            return lambda *_: table
        case "pick":
            return partial(_pick, node)
    return partial(_calculate, node)


def true_values(root: Operand, states: Column) -> Tabulated:
    if not isinstance(root, RealColumn):
        rows, which = distinct([at(root, states)])
        return [int(value) for (value,) in rows], which
    below = reachable(
        [root], lambda reals: (a for a in reals.args if isinstance(a, RealColumn) and a.node.op != "table")
    )
    known: dict[RealColumn, Tabulated] = {}
    for reals in sorted(below, key=lambda reals: reals.node.serial):
        node = reals.node
        if not reals.args:
            known[reals] = [_literal(node)], np.zeros(1, np.intp)
        elif node.op == "pick":
            table, (offsets, which) = node.args[0].args, true_values(reals.args[1], states)
            known[reals] = (
                [_literal(table[min(max(p, 0), len(table) - 1)]) for p in offsets if isinstance(p, int)],
                which,
            )
        else:
            args = [known[arg] if isinstance(arg, RealColumn) else true_values(arg, states) for arg in reals.args]
            known[reals] = reduce(partial(_tabulate, node.op), args) if args[1:] else _tabulate(node.op, *args)
    return known[root]


def _tabulate(op: str, *args: Tabulated) -> Tabulated:
    rows, which = distinct([which for _, which in args])
    distinct_results: dict[Value | None, int] = {}
    results = (_result(op, *(numbers[offset] for (numbers, _), offset in zip(args, row, strict=True))) for row in rows)
    offsets = np.array([distinct_results.setdefault(result, len(distinct_results)) for result in results])
    return list(distinct_results), offsets[which]


@lru_cache(maxsize=1 << 14)
def _result(op: str, *operands: Value | None) -> Value | None:
    numbers = [operand for operand in operands if operand is not None]
    if len(numbers) < len(operands):
        return None
    try:
        return values.compare(op, *numbers) if op in COMPARISONS else values.calculate(op, *numbers)
    except NoValueError:
        return None


def _literal(node: Node) -> Value:
    return node.number if node.is_literal else 0


def _doubles(numbers: Sequence[Value | None]) -> tuple[Column, Column]:
    middle = np.array([np.nan if number is None else values.nearest(number) for number in numbers], np.float64)
    return middle, np.abs(middle) * ULP + TINY * np.array([number not in (0, (0, 1)) for number in numbers])


def _ball(operand: Operand) -> tuple[Column, Column]:
    if isinstance(operand, RealColumn):
        return operand.middle, operand.radius
    return operand.astype(np.float64), np.zeros(())


def _calculate(node: Node, *args: Operand) -> RealColumn:
    balls = [_ball(arg) for arg in args]
    result = RealColumn(node, args, *estimate(node.op, balls))
    if (poor := ~(result.radius / _ACCURACY <= np.minimum(np.abs(result.middle), 1e308))).any():
        missing = reduce(np.logical_or, [np.isnan(middle) for middle, _ in balls])
        if node.op == "/":
            missing = missing | ((balls[1][0] == 0) & (balls[1][1] == 0))
        result.middle = np.where(missing, np.nan, result.middle)
        result.refine(poor & ~missing)
    return result


def _pick(node: Node, table: RealColumn, offsets: Column) -> RealColumn:
    return RealColumn(
        node, (table, offsets), table.middle.take(offsets, mode="clip"), table.radius.take(offsets, mode="clip")
    )


def _compare(op: str, left: Operand, right: Operand) -> Column:
    (a, a_radius), (b, b_radius) = _ball(left), _ball(right)
    holds = np.array(COMPARISONS[op](a, b))
    if len(states := np.flatnonzero(np.abs(a - b) < 2 * (a_radius + b_radius))):
        truths, which = _tabulate(op, true_values(left, states), true_values(right, states))
        holds.flat[states] = np.array([bool(truth) for truth in truths])[which]
    return holds


def _sharpened(reals: RealColumn) -> Column:
    """The values, made precise enough to tell whether each is whole."""
    reals.refine(reals.radius > _tolerance(reals.middle) / 10)
    return reals.middle


def _tolerance(middle: Column) -> Column:
    return np.asarray(np.minimum(WHOLE_ROUNDING * np.abs(middle), _MAX_ROUNDING))


def _is_fractional(reals: RealColumn) -> Column:
    middle = _sharpened(reals)
    is_whole = (np.abs(middle - np.rint(middle)) <= _tolerance(middle)) & (np.abs(middle) < MAX_WHOLE)
    return np.asarray(~is_whole)
