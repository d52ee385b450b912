"""Takes the units out of a comparison such as `WORKING(battery) * 4 h < 1 day`, once its sides are found alike."""

from dataclasses import dataclass, replace
from fractions import Fraction

from toolchain.core.arithmetic import FUNCTIONS
from toolchain.total.checking.dimensions import PURE, Dimension
from toolchain.total.checking.quantities import Quantities
from toolchain.total.syntax import Node, Parsed, units_in

Power = Fraction | int | None
"""Of time. A bare number has none, and fits any."""


@dataclass(frozen=True)
class ConditionUnits:
    """Rewrites the arithmetic of one cell."""

    quantities: Quantities
    parsed: Parsed

    def in_hours(self, comparison: Node) -> Node:
        """The comparison with a fraction for each amount. It is the same node if it has none."""
        return self._converted(comparison)[0] if self._has_unit(comparison) else comparison

    def _has_unit(self, root: Node) -> bool:
        dimensions = self.quantities.dimensions
        names = (node.word for node in root.walk() if node.kind == "name")
        return any(units_in(root, self.quantities.declared)) or any(
            dimensions[name].power for name in names if name in dimensions
        )

    def _is_constant(self, root: Node) -> bool:
        declared = self.quantities.declared
        units = list(units_in(root, declared))
        return all(
            node.kind in ("number", "amount", "sum", "product", "power")
            or (node.kind == "prefix" and node.word != "NOT")
            or (node.kind == "call" and node.word in FUNCTIONS)
            or (node.kind == "name" and (node.word in declared or node in units))
            for node in root.walk()
        )

    def _converted(self, node: Node) -> tuple[Node, Power]:
        if node.kind != "comparison" and self._is_constant(node):
            if not self._has_unit(node):
                return node, None
            value, dimension = self.quantities.built_in(self.parsed, node)
            return _fraction(value, node), dimension.power
        if node.kind not in ("comparison", "sum", "product", "prefix"):
            return node, PURE
        parts, powers = zip(*map(self._converted, node.parts), strict=True)
        plain = replace(node, parts=parts)
        if node.kind == "product" and {*node.operators} <= {"*", "/"}:
            signs = (1, *(1 if operator == "*" else -1 for operator in node.operators))
            return plain, sum(sign * (power or 0) for sign, power in zip(signs, powers, strict=True))
        first, *others = list(dict.fromkeys(power for power in powers if power is not None)) or [PURE]
        if others:
            joined = {"comparison": "compared", "sum": "added"}.get(node.kind, "divided with a remainder")
            message = f"{Dimension(first)} and {Dimension(others[0])} cannot be {joined}"
            raise self.parsed.error(message, node, "a count takes no unit" if PURE in powers else None)
        return plain, PURE if node.kind == "comparison" or "DIV" in node.operators else first


def _fraction(value: Fraction, like: Node) -> Node:
    top, bottom = (Node("number", str(whole), like.start, like.end) for whole in abs(value).as_integer_ratio())
    node = Node("product", "", like.start, like.end, (top, bottom), ("/",))
    return node if value >= 0 else Node("prefix", "-", like.start, like.end, (node,))
