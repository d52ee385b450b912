"""Interval arithmetic over all the states in which some conditions hold."""

import math
from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from toolchain.assist.resolving.node_bounds import result_bounds, whole_bounds
from toolchain.assist.resolving.nodes import Kind, Node, in_order
from toolchain.assist.resolving.values import Value, calculate, enclosure, of_bound
from toolchain.core.arithmetic import COMPARISONS, OPPOSITES, NoValueError
from toolchain.core.intervals import LOGIC, UNBOUNDED, Bound, Interval, intersection, is_bounded, truth

_ROUNDS = 4
_MAX_POINTS = 4096
_MONOTONE = ("EXP", "LN", "SQRT", "ARCSIN", "ARCCOS", "ARCTAN")


@dataclass(frozen=True)
class Region:
    """A set of states, described by what is known there beyond the ranges in SPACE. It may take in too many."""

    known: ChainMap[Node, Interval] = field(default_factory=ChainMap)

    def where(self, condition: Node) -> "Region | None":
        """The part in which the condition holds; None if there is none."""
        part, nodes = Region(self.known.new_child()), in_order([condition])
        for _ in range(_ROUNDS):
            values, before = part._values(nodes), dict(part.known.maps[0])
            if values is None or not part._learn(condition, (1, 1), values):
                return None
            for node in reversed(nodes):
                for arg, interval in _consequences(node, values) if node in part.known else ():
                    if not part._learn(arg, interval, values):
                        return None
            if part.known.maps[0] == before:
                break
        return part

    def with_range(self, variable: Node, low: int, high: int) -> "Region":
        return Region(self.known.new_child({variable: (low, high)}))

    def bounds(self, node: Node) -> Interval:
        values = self._values(in_order([node]))
        return (node.low, node.high) if values is None else values[node]

    def _values(self, nodes: list[Node]) -> dict[Node, Interval] | None:
        values: dict[Node, Interval] = {}
        for node in nodes:
            values[node] = intersection(_result(node, values), self.known.get(node, UNBOUNDED))
            if values[node][0] > values[node][1]:
                return None
        return values

    def _learn(self, node: Node, interval: Interval, values: dict[Node, Interval]) -> bool:
        """Records that a node lies in an interval. Gives False if that contradicts what is known."""
        low, high = intersection(interval, values[node])
        if low <= high and node.kind is not Kind.REAL and not node.is_literal and is_bounded((low, high)):
            low, high = math.ceil(low), math.floor(high)
        values[node] = self.known[node] = low, high
        return low <= high


def _result(node: Node, values: dict[Node, Interval]) -> Interval:
    args = [values[arg] for arg in node.args]
    match node.op:
        case "literal" | "column" | "table":
            return node.low, node.high
        case "failure":
            return (0, 1) if node.kind is Kind.BOOLEAN else UNBOUNDED
        case op if op in LOGIC:
            return truth(op, args)
        case "whole" | "within":
            return _clipped(whole_bounds(*args[0]), node.low, node.high)
        case "pick":
            first, last = map(int, _clipped(args[1], 0, len(node.args[0].args) - 1))
            elements = [values[element] for element in node.args[0].args[first : last + 1]]
            return min(low for low, _ in elements), max(high for _, high in elements)
    if node.op in ("DIV", "MOD") and node.kind is Kind.REAL:
        return _by_points(node, args)
    bounds = result_bounds(node.op, args)
    return _by_points(node, args) if bounds == UNBOUNDED else bounds


def _by_points(node: Node, args: list[Interval]) -> Interval:
    """Bounds on a rarer function: from its ends if it is monotone, or else from all its arguments if they are few."""
    if node.op in ("SIN", "COS"):
        return -1, 1
    if not all(map(is_bounded, args)):
        return UNBOUNDED
    is_monotone = node.op in _MONOTONE or (node.op == "**" and args[0][0] >= 0)
    points: list[Sequence[Value]] = []
    for arg, (low, high) in zip(node.args, args, strict=True):
        if arg.is_literal:
            points.append([arg.number])
        elif is_monotone or low == high:
            points.append([of_bound(low), of_bound(high)])
        elif arg.kind is Kind.REAL:
            return UNBOUNDED
        else:
            points.append(range(int(low), int(high) + 1))
    if math.prod(map(len, points)) > _MAX_POINTS:
        return UNBOUNDED
    try:
        lows, highs = zip(*(enclosure(calculate(node.op, *point)) for point in product(*points)), strict=True)
    except NoValueError:
        return UNBOUNDED
    return min(lows), max(highs)


def _clipped(interval: Interval, low: Bound, high: Bound) -> Interval:
    return min(max(interval[0], low), high), min(max(interval[1], low), high)


def _consequences(node: Node, values: dict[Node, Interval]) -> Iterator[tuple[Node, Interval]]:
    """What the bounds on a node say about its operands."""
    (low, high), args = values[node], node.args
    if node.op == "NOT":
        yield args[0], (1 - high, 1 - low)
    elif node.op in ("AND", "OR") and low == high:
        open_inputs = [arg for arg in args if values[arg] != (1 - low, 1 - low)]
        if low == (node.op == "AND"):
            yield from ((arg, (low, low)) for arg in args)
        elif len(open_inputs) == 1:
            yield open_inputs[0], (low, low)
    elif node.op in COMPARISONS and low == high:
        yield from _compared(node.op if low else OPPOSITES[node.op], args[0], args[1], values)
    elif node.op in ("+", "-", "SUM", "COUNT") and node.kind is Kind.WHOLE:
        signs = [1, -1] if node.op == "-" else [1] * len(args)
        ends = [sorted(sign * end for end in values[arg]) for sign, arg in zip(signs, args, strict=True)]
        least, most = sum(end[0] for end in ends), sum(end[1] for end in ends)
        for sign, arg, (own_low, own_high) in (
            zip(signs, args, ends, strict=True) if math.isfinite(most - least) else ()
        ):
            first, last = low - (most - own_high), high - (least - own_low)
            yield arg, (first, last) if sign > 0 else (-last, -first)


def _compared(op: str, left: Node, right: Node, values: dict[Node, Interval]) -> Iterator[tuple[Node, Interval]]:
    if op in (">", ">="):
        op, left, right = op.replace(">", "<"), right, left
    whole = Kind.REAL not in (left.kind, right.kind)
    if op in ("<", "<="):
        gap = int(whole and op == "<")
        yield left, (-math.inf, values[right][1] - gap)
        yield right, (values[left][0] + gap, math.inf)
        return
    for one, other in ((left, right), (right, left)):
        (low, high), (barred, last) = values[one], values[other]
        if op == "=":
            yield one, values[other]
        elif whole and barred == last:
            yield one, (low + (low == barred), high - (high == barred))
