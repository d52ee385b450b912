"""All the expressions of a model as one graph, which can be evaluated again at any point of a sweep.

A node is its index. Operands come before their users, so nothing recurses, however long a chain of constants is.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from toolchain.core import ratios, reals
from toolchain.core.arithmetic import NoValueError, Number, parse_number
from toolchain.core.graphs import reachable
from toolchain.core.real_terms import Real
from toolchain.core.source import Span
from toolchain.sure.modelling.sweep import true_value

Node = int

_CANCELLED = 2.0**-20  # of an operand: a sum below this would lose six of a double's sixteen digits


@dataclass(frozen=True)
class NoValue:
    """Stands for a value that does not exist. It is an error only where the value is needed."""

    message: str
    span: Span | None = None  # None until it reaches a constant's definition


Value = Number | NoValue
"""A true value as a double. Nothing is worked out from these, so rounding never builds up."""

ExactValue = Real | NoValue

OF_TIME = NoValue("it is a distribution, given by CDF or ERLANG")
"""The value of a distribution, and of each part of it that is no constant."""


class Definition(NamedTuple):
    name: str
    span: Span | None  # None for the default of a special constant


@dataclass(frozen=True)
class Change:
    """A constant multiplied by a factor. Constants defined from it follow."""

    name: str
    factor: Real


class Formulas:
    """The expression graph of a model. Nodes are numbers, and each comes after its operands."""

    def __init__(self) -> None:
        self.values: list[Value] = []  # of no meaning for a node that varies
        self.outcomes: list[ExactValue] = []  # the same, unrounded
        self.definitions: dict[Node, Definition] = {}
        self._nodes: list[tuple[str, tuple[Node, ...]]] = []
        self._known: dict[object, Node] = {}
        self._varying: dict[Node, None] = {}  # an ordered set
        self._varying_sums: list[Node] = []
        self._constant_cancels = False

    def number(self, value: Value) -> Node:
        """The node of a number. A double stands for itself, not for its shortest decimal."""
        return self._number(value if isinstance(value, NoValue) else value.as_integer_ratio())

    def literal(self, text: str) -> Node:
        if (node := self._known.get(text)) is None:
            node = self._known[text] = self._number(ratios.of_literal(text) if parse_number(text) else reals.ZERO)
        return node

    def variable(self) -> Node:
        node = self._add("variable", (), NoValue("this depends on the variable"))
        self._varying[node] = None
        return node

    def operation(self, name: str, *operands: Node) -> Node:
        """The node of an operator, a function, or "if", whose operands are a condition and two alternatives."""
        key = (name, operands)
        if (node := self._known.get(key)) is None:
            outcome = _compute(name, *map(self.outcomes.__getitem__, operands))
            node = self._known[key] = self._add(name, operands, outcome)
            if name in ("+", "-"):
                if node in self._varying:
                    self._varying_sums.append(node)
                elif _cancels(self.values[node], self.values[operands[0]]):
                    self._constant_cancels = True
        return node

    def define(self, definition: Definition, value: Node) -> Node:
        node = self._add("define", (value,), self.outcomes[value])
        self.definitions[node] = definition
        return node

    def parts(self, node: Node) -> tuple[str, tuple[Node, ...]]:
        """A node's operation and its operands."""
        return self._nodes[node]

    def varies(self, node: Node) -> bool:
        return node in self._varying

    def cancels(self, values: "Valuation") -> bool:
        """Whether some sum or difference would lose many digits in doubles, as 1 - 0.9999999 does."""
        sums = ((values[node], values[self._nodes[node][1][0]]) for node in self._varying_sums)
        return self._constant_cancels or any(_cancels(*pair) for pair in sums)

    def at(self, value: float | None, change: Change | None = None) -> "Valuation":
        """The values where the variable has `value`."""
        valuation = Valuation(self.outcomes)
        constant, changed, followers = self.outcomes, valuation.changed, valuation.followers
        known = changed.get
        nodes: Iterable[Node] = self._varying if change is None else range(len(self._nodes))
        for node in nodes:
            name, operands = self._nodes[node]
            follows = change is not None and not followers.isdisjoint(operands)
            if name in ratios.OPERATORS and change is None:  # nearly all the nodes of a large sweep
                left, right = operands
                changed[node] = _compute(name, known(left) or constant[left], known(right) or constant[right])
            elif name == "define":
                result, definition = valuation.outcome(operands[0]), self.definitions[node]
                if isinstance(result, NoValue):
                    result = replace(result, span=result.span or definition.span)
                # A later definition that rests on the changed constant must not change twice.
                elif change is not None and change.name == definition.name and not follows:
                    result, follows = _compute("*", result, change.factor), True
                changed[node] = result
            elif name == "variable":
                changed[node] = constant[node] if value is None else true_value(value)
            elif follows or node in self._varying:
                changed[node] = _compute(name, *map(valuation.outcome, operands))
            if follows:
                followers.add(node)
        return valuation

    def definitions_behind(self, root: Node) -> list[Node]:
        """The definitions that the value of `root` rests on, its own included."""
        return [node for node in self.behind(root) if node in self.definitions]

    def behind(self, root: Node) -> list[Node]:
        """The nodes that the value of `root` rests on, itself last."""
        return sorted(reachable([root], lambda node: self._nodes[node][1]))

    def _number(self, outcome: ExactValue) -> Node:
        if (node := self._known.get(outcome)) is None:
            node = self._known[outcome] = self._add("number", (), outcome)
        return node

    def _add(self, name: str, operands: tuple[Node, ...], outcome: ExactValue) -> Node:
        node = len(self._nodes)
        self.outcomes.append(outcome)
        self.values.append(outcome if isinstance(outcome, NoValue) else reals.nearest(outcome))
        self._nodes.append((name, operands))
        if self._varying and not self._varying.keys().isdisjoint(operands):
            self._varying[node] = None
        return node


@dataclass(frozen=True, eq=False)
class Valuation:
    """The value of every node at one point."""

    constant: Sequence[ExactValue]
    changed: dict[Node, ExactValue] = field(default_factory=dict)
    followers: set[Node] = field(default_factory=set)  # the nodes that rest on a `Change`

    def __getitem__(self, node: Node) -> Value:
        outcome = self.changed.get(node) or self.constant[node]
        return outcome if isinstance(outcome, NoValue) else reals.nearest(outcome)

    def outcome(self, node: Node) -> ExactValue:
        return self.changed.get(node) or self.constant[node]

    def whole_or_double(self, node: Node) -> Value:
        """A node's value as an integer if it is whole but for rounding, and else as a double."""
        outcome = self.outcome(node)
        return outcome if isinstance(outcome, NoValue) else reals.whole_or_double(outcome)


def _cancels(result: Value, operand: Value) -> bool:
    return not (isinstance(result, NoValue) or isinstance(operand, NoValue)) and 0 < abs(result) < _CANCELLED * abs(
        operand
    )


def _compute(
    name: str, first: ExactValue, second: ExactValue = reals.ZERO, third: ExactValue = reals.ZERO
) -> ExactValue:
    if isinstance(first, NoValue):
        return first
    if name == "if":
        return third if first == reals.ZERO else second
    if isinstance(second, NoValue):
        return second
    if isinstance(third, NoValue):
        return third
    try:
        return reals.apply(name, first, second)
    except NoValueError as failure:
        return NoValue(str(failure))
