"""Makes expression nodes: folds what is constant, shares what is equal, and notes where each has no value."""

from collections.abc import Iterable, Sequence

from toolchain.assist.limits import MAX_WHOLE
from toolchain.assist.resolving.node_bounds import result_bounds, whole_bounds
from toolchain.assist.resolving.nodes import Kind, Node, outside
from toolchain.assist.resolving.values import Value, as_whole, calculate, compare, enclosure, not_whole
from toolchain.core.arithmetic import NoValueError
from toolchain.core.intervals import UNBOUNDED, Interval, holds_zero
from toolchain.core.source import Span

_KEEP_WHOLE = {"+", "-", "*", "negate", "DIV", "MOD", "ABS", "MIN", "MAX", "SUM", "COUNT"}


class ExpressionGraph:
    """The factory of all nodes. Equal expressions become one node, so that each is evaluated once."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[object, ...], Node] = {}
        self.true, self.false = self.literal(True), self.literal(False)

    def literal(self, value: Value) -> Node:
        whole = isinstance(value, int) and abs(value) < MAX_WHOLE
        kind = Kind.BOOLEAN if isinstance(value, bool) else Kind.WHOLE if whole else Kind.REAL
        return self._node("literal", kind, value=value, bounds=enclosure(value))

    def column(self, offset: int, kind: Kind, low: int, high: int) -> Node:
        return self._node("column", kind, value=offset, bounds=(low, high))

    def failure(self, message: str, span: Span, kind: Kind = Kind.WHOLE) -> Node:
        """A node that has no value. Its error counts only if it is reached, since a guard may protect it."""
        return self._node("failure", kind, value=message, bounds=(0, 0), own=self.true, span=span)

    def opaque(self, args: Iterable[Node]) -> Node:
        return self._node("opaque", Kind.REAL, tuple(arg for arg in args if arg.undefined_when), bounds=UNBOUNDED)

    def negation(self, arg: Node) -> Node:
        return self.literal(not arg.value) if arg.is_literal else self._node("NOT", Kind.BOOLEAN, (arg,))

    def gate(self, op: str, args: Iterable[Node]) -> Node:
        """The node of an AND or an OR, in which each input guards those after it."""
        deciding = self.literal(op == "OR")
        kept: list[Node] = []
        for arg in args:
            if arg is deciding and not any(earlier.undefined_when for earlier in kept):
                return deciding
            if arg is deciding or not arg.is_literal:
                kept.append(arg)
            if arg is deciding:
                break
        if len(kept) < 2:
            return kept[0] if kept else self.negation(deciding)
        undefined = None
        for arg in reversed(kept):
            if undefined is not None:
                undefined = self._flag("AND", arg if op == "AND" else self._flag("NOT", arg), undefined)
            undefined = self._either(arg.undefined_when, undefined)
        return self._intern("", op, Kind.BOOLEAN, tuple(kept), 0, (0, 1), undefined, None)

    def compare(self, op: str, left: Node, right: Node) -> Node:
        if left.is_literal and right.is_literal:
            return self.literal(compare(op, left.number, right.number))
        return self._node(op, Kind.BOOLEAN, (left, right))

    def calculate(self, op: str, args: Sequence[Node], span: Span) -> Node:
        """The node of an operator or a function whose result is a number."""
        if failed := next((arg for arg in args if arg.op == "failure" and arg.kind is not Kind.BOOLEAN), None):
            return failed
        if all(arg.is_literal for arg in args):
            try:
                return self.literal(calculate(op, *(arg.number for arg in args)))
            except NoValueError as failure:
                return self.failure(str(failure), span)
        if op == "CYC":
            one = self.literal(1)
            remainder = self.calculate("MOD", (self.calculate("-", (args[0], one), span), args[1]), span)
            return self.calculate("+", (remainder, one), span)
        if op not in _KEEP_WHOLE or any(arg.kind is Kind.REAL for arg in args):
            return self._real(op, tuple(args), span)
        low, high = result_bounds(op, [arg.bounds for arg in args])
        if max(-low, high) >= MAX_WHOLE:
            return self.whole(self._real(op, tuple(args), span), span)
        by_zero = op in ("DIV", "MOD") and holds_zero(args[1].bounds)
        own = self._flag("=", args[1], self.literal(0)) if by_zero else None
        return self._node(op, Kind.WHOLE, tuple(args), bounds=(low, high), own=own, span=span)

    def whole(self, arg: Node, span: Span) -> Node:
        if arg.kind is not Kind.REAL:
            return arg
        if arg.is_literal:
            whole = as_whole(arg.number)
            fits = whole is not None and abs(whole) < MAX_WHOLE
            return self.literal(whole or 0) if fits else self.failure(not_whole(arg.number), span)
        bounds, own = whole_bounds(arg.low, arg.high), self._flag("fractional", arg)
        return self._node("whole", Kind.WHOLE, (arg,), bounds=bounds, own=own, span=span)

    def within(self, arg: Node, low: int, high: int, subject: str, span: Span) -> Node:
        """A node that is `arg` where that is a whole number in `low..high`, and has no value elsewhere."""
        arg = self.whole(arg, span)
        if arg.op == "failure" or low <= arg.low <= arg.high <= high:
            return arg
        if arg.is_literal:
            return self.failure(outside(subject, arg.low, low, high), span)
        own = self._flag("OR", self._flag("<", arg, self.literal(low)), self._flag(">", arg, self.literal(high)))
        return self._node("within", Kind.WHOLE, (arg,), bounds=(low, high), own=own, span=span, subject=subject)

    def table(self, elements: Sequence[Node]) -> Node:
        kind = Kind.REAL if any(element.kind is Kind.REAL for element in elements) else elements[0].kind
        bounds = min(element.low for element in elements), max(element.high for element in elements)
        return self._node("table", kind, tuple(elements), bounds=bounds)

    def pick(self, table: Node, offset: Node) -> Node:
        return self._node("pick", table.kind, (table, offset), bounds=(table.low, table.high))

    def any_undefined(self, checks: Iterable[tuple[Node, Node]]) -> Node | None:
        """A node that is true where, for some pair, the first holds and the second has no value."""
        conditions = dict.fromkeys(
            self._flag("AND", when, node.undefined_when) for when, node in checks if node.undefined_when
        )
        return self._flag("OR", *conditions) if conditions else None

    def _real(self, op: str, args: tuple[Node, ...], span: Span) -> Node:
        bounds = UNBOUNDED if op in ("DIV", "MOD") else result_bounds(op, [arg.bounds for arg in args])
        unchecked = self._intern("", op, Kind.REAL, args, 0, bounds, None, None)
        own = self._flag("NOT", self._flag("finite", unchecked)) if bounds == UNBOUNDED else None
        return self._node(op, Kind.REAL, args, bounds=bounds, own=own, span=span)

    def _flag(self, op: str, *args: Node) -> Node:
        """Makes a Boolean node for use in `undefined_when`. Such a node always has a value itself."""
        return self._intern("", op, Kind.BOOLEAN, args, 0, (0, 1), None, None)

    def _either(self, *conditions: Node | None) -> Node | None:
        present = list(dict.fromkeys(undefined for undefined in conditions if undefined))
        return self._flag("OR", *present) if len(present) > 1 else next(iter(present), None)

    def _node(
        self,
        op: str,
        kind: Kind,
        args: tuple[Node, ...] = (),
        *,
        value: Value | str = 0,
        bounds: Interval = (0, 1),
        own: Node | None = None,
        span: Span | None = None,
        subject: str = "",
    ) -> Node:
        conditions = [arg.undefined_when for arg in args if arg.undefined_when]
        undefined = self._either(*conditions, own) if conditions else own
        # A node that can fail is shared only within one place in the text, so that a message points at the right one.
        return self._intern(subject, op, kind, args, value, bounds, undefined, span if own else None)

    def _intern(
        self,
        subject: str,
        op: str,
        kind: Kind,
        args: tuple[Node, ...],
        value: Value | str,
        bounds: Interval,
        undefined: Node | None,
        span: Span | None,
    ) -> Node:
        # The bounds of a real follow from the rest, and fractions are slow to hash.
        key = (op, kind.name, args, value, None if kind is Kind.REAL else bounds, undefined, span, subject)
        if (node := self._nodes.get(key)) is None:
            node = self._nodes[key] = Node(len(self._nodes), op, kind, args, value, *bounds, undefined, span, subject)
        return node
