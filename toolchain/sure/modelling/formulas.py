"""All the expressions of a model as one graph, which can be evaluated again at any point of a sweep.

A node is its index. Operands come before their users, so nothing recurses, however long a chain of constants is.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from toolchain.core.arithmetic import COMPARISONS, NoValueError, Number, apply, parse_number
from toolchain.core.source import Span

Node = int

_PLAIN_OPERATIONS: dict[str, Callable[..., Any]] = {"negate": operator.neg, **COMPARISONS}


@dataclass(frozen=True)
class Fault:
    """Stands for a value that does not exist. It is an error only where the value is needed."""

    message: str
    span: Span | None = None  # None until it reaches a constant's definition


Value = Number | Fault

OF_TIME = Fault("it is a distribution, given by CDF or ERLANG")
"""The value of a distribution, and of each part of it that is no constant."""

_DOUBLE_DIGITS = 15


@dataclass(frozen=True)
class Definition:
    name: str
    span: Span | None  # None for the default of a special constant


@dataclass(frozen=True)
class Change:
    """Another value for a constant, worked out from its own. Constants defined from it follow."""

    name: str
    function: Callable[[Number], Number]


class Formulas:
    def __init__(self) -> None:
        self.values: list[Value] = []  # of no meaning for a node that varies
        self.definitions: dict[Node, Definition] = {}
        self.long_numbers: dict[Node, str] = {}  # those with more digits than a double keeps
        self._nodes: list[tuple[str, tuple[Node, ...]]] = []
        self._known: dict[object, Node] = {}
        self._varying: dict[Node, None] = {}  # an ordered set

    def number(self, value: Value) -> Node:
        if (node := self._known.get(value)) is None:
            node = self._known[value] = self._add("number", (), value)
        return node

    def literal(self, text: str) -> Node:
        if len(text) <= _DOUBLE_DIGITS:
            return self.number(parse_number(text))
        if (node := self._known.get(text)) is None:
            node = self._known[text] = self._add("number", (), parse_number(text))
            self.long_numbers[node] = text
        return node

    def variable(self) -> Node:
        node = self._add("variable", (), Fault("this depends on the variable"))
        self._varying[node] = None
        return node

    def operation(self, name: str, *operands: Node) -> Node:
        """An operator or function; or "if", whose operands are a condition and two alternatives."""
        key = (name, operands)
        if (node := self._known.get(key)) is None:
            node = self._known[key] = self._add(name, operands, _compute(name, [self.values[o] for o in operands]))
        return node

    def define(self, definition: Definition, value: Node) -> Node:
        node = self._add("define", (value,), self.values[value])
        self.definitions[node] = definition
        return node

    def parts(self, node: Node) -> tuple[str, tuple[Node, ...]]:
        """Its operation and its operands."""
        return self._nodes[node]

    def varies(self, node: Node) -> bool:
        return node in self._varying

    def at(self, value: float | None, change: Change | None = None) -> "Valuation":
        """The values where the variable has `value`."""
        found = Valuation(self.values, {})
        followers: set[Node] = set()  # of the changed constant, whose later definitions must not change twice
        nodes: Iterable[Node] = self._varying if change is None else range(len(self._nodes))
        for node in nodes:
            name, operands = self._nodes[node]
            follows = not followers.isdisjoint(operands)
            if name == "define":
                result, definition = found[operands[0]], self.definitions[node]
                if isinstance(result, Fault):
                    result = replace(result, span=result.span or definition.span)
                elif change is not None and change.name == definition.name and not follows:
                    result, follows = change.function(result), True
                found.changed[node] = result
            elif name == "variable":
                found.changed[node] = self.values[node] if value is None else value
            elif follows or node in self._varying:
                found.changed[node] = _compute(name, [found[operand] for operand in operands])
            if follows:
                followers.add(node)
        return found

    def definitions_behind(self, root: Node) -> list[Node]:
        """The definitions that the value of `root` rests on, its own included."""
        seen, pending = {root}, [root]
        while pending:
            fresh = set(self._nodes[pending.pop()][1]) - seen
            seen |= fresh
            pending += fresh
        return sorted(seen & self.definitions.keys())

    def _add(self, name: str, operands: tuple[Node, ...], value: Value) -> Node:
        node = len(self._nodes)
        self.values.append(value)
        self._nodes.append((name, operands))
        if not self._varying.keys().isdisjoint(operands):
            self._varying[node] = None
        return node


@dataclass(frozen=True, eq=False)
class Valuation:
    """The value of every node at one point."""

    constant: Sequence[Value]
    changed: dict[Node, Value]

    def __getitem__(self, node: Node) -> Value:
        return self.changed.get(node, self.constant[node])


def _compute(name: str, operands: list[Any]) -> Value:
    if name == "if" and not isinstance(operands[0], Fault):
        chosen: Value = operands[1] if operands[0] else operands[2]
        return chosen
    for operand in operands:
        if isinstance(operand, Fault):
            return operand
    try:
        result: Value = _PLAIN_OPERATIONS[name](*operands) if name in _PLAIN_OPERATIONS else apply(name, *operands)
    except NoValueError as failure:
        return Fault(str(failure))
    return result
