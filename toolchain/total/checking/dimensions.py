"""Works out the dimension of a quantity, and rewrites its units as exact factors, so that it is in hours."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from toolchain.core.diagnostics import Reporter, warning
from toolchain.core.units import HOURS, PER_HOUR, UNITS, Unit
from toolchain.total.syntax import Node, Parsed, is_per_unit, units_in

TIME, PURE, RATE = 1, 0, -1


class Dimension(NamedTuple):
    power: Fraction | int | None = None  # of time. A bare number has none, and fits any
    may_cancel: bool = False  # it has a bare factor that may be a rate or a time, as in LAMBDA * TIME

    @property
    def unit(self) -> str:
        return HOURS if self.power == TIME else PER_HOUR if self.power == RATE else ""

    def fits(self, power: Fraction | int) -> bool:
        return self.power in (None, power) or (power == PURE and self.may_cancel)

    def __str__(self) -> str:
        named = {TIME: "a time", RATE: "a rate", PURE: "a pure number"}
        return next((name for power, name in named.items() if power == self.power), f"in h**{self.power}")


BARE = Dimension()


def has_scale(root: Node, declared: Container[str]) -> bool:
    """Whether a quantity is written with a unit other than the hour."""
    return any(UNITS[node.text.lower()][:2] != (1, 1) for node in units_in(root, declared))


@dataclass(frozen=True)
class Converter:
    """Converts the quantity of one cell. What it gives holds no unit, and no node of the kind "amount"."""

    parsed: Parsed
    declared: Container[str]
    dimensions: Mapping[str, Dimension]  # of the constants
    values_of: Callable[[Node], tuple[Fraction, ...]]
    warn: Reporter

    def convert(self, node: Node) -> tuple[Node, Dimension]:
        if node.kind == "name":
            return node, self.dimensions.get(node.word, BARE)
        if node.kind == "product":
            return self._product(node)
        converted = [self.convert(part) for part in node.parts]
        dimensions = [dimension for _, dimension in converted]
        plain = replace(node, parts=tuple(part for part, _ in converted))
        match node.kind:
            case "amount":
                return self._amount(plain, dimensions[0])
            case "range":
                return plain, self._range(node, dimensions)
            case "sum" | "prefix":
                if any(dimension.power and not dimension.may_cancel for dimension in dimensions):
                    self.doubt_bare_parts(node, node.parts)
                return plain, self._alike(node, dimensions, "added")
            case "power":
                self._need_pure(node.parts[1], dimensions[1], "an exponent")
                return plain, self._raised(dimensions[0], plain.parts[1])
            case "call" if node.word in ("ABS", "SQRT"):
                power = dimensions[0].power
                is_halved = power and node.word == "SQRT"
                return plain, dimensions[0]._replace(power=Fraction(power or 0, 2)) if is_halved else dimensions[0]
            case "call":
                for part, dimension in zip(node.parts, dimensions, strict=True):
                    self._need_pure(part, dimension, f"the argument of {node.word}")
        return plain, BARE

    def doubt_bare_parts(self, whole: Node, parts: tuple[Node, ...]) -> None:
        """Warns of the 1 in `1 TO 10 years`, which is one hour."""
        if has_scale(whole, self.declared):
            for part in parts:
                if part.kind == "number" and any(self.values_of(part)):
                    message = f"{part.text} has no unit of its own, so it counts in hours"
                    self.warn(warning(message, self.parsed.place(part), hint="give each number its unit"))

    def _amount(self, node: Node, dimension: Dimension) -> tuple[Node, Dimension]:
        if node.word in self.declared:
            message = f"{node.text} is a constant of this description, so it is no unit here"
            raise self.parsed.error(message, node, "multiply with *, spell the unit in another way, or rename it")
        if dimension.power:
            raise self.parsed.error(f"this is {dimension} already, so it takes no unit", node)
        unit = UNITS[node.text.lower()]
        return _joined(node, [("*", node.parts[0]), *_factors(unit, node)]), Dimension(unit.power)

    def _doubt_hidden_unit(self, node: Node) -> None:
        """Warns of the h in `1e-5/h`, where that is a constant."""
        for before, operator, part in zip(node.parts, node.operators, node.parts[1:], strict=False):
            if before.kind == "number" and is_per_unit(operator, part, ()) and part.word in self.declared:
                message = f"{part.text} is a constant of this description, so this divides by it, and is no unit"
                hint = "if the unit is meant, spell it in another way, or rename the constant"
                self.warn(warning(message, self.parsed.place(part), hint=hint))

    def _product(self, node: Node) -> tuple[Node, Dimension]:
        self._doubt_hidden_unit(node)
        factors: list[tuple[str, Node]] = []
        power: Fraction | int | None = None
        has_bare = may_cancel = False
        for operator, part in zip(("*", *node.operators), node.parts, strict=True):
            if is_per_unit(operator, part, self.declared):
                unit = UNITS[part.text.lower()]
                factors += _factors(Unit(unit.bottom, unit.top, -unit.power), part)
                power, has_bare = (power or 0) - unit.power, False
                continue
            plain, dimension = self.convert(part)
            factors.append((operator, plain))
            if operator == "MOD":
                power = self._alike(node, [Dimension(power), dimension], "divided with a remainder").power
            elif dimension.power is None:
                has_bare |= part.text != "1"
            else:
                power = (power or 0) + (dimension.power if operator == "*" else -dimension.power)
                may_cancel |= dimension.may_cancel
        if power == PURE and has_bare:
            return _joined(node, factors), BARE
        has_names = any(each.kind == "name" for _, factor in factors for each in factor.walk())
        return _joined(node, factors), Dimension(power, may_cancel or (has_bare and has_names))

    def _range(self, node: Node, dimensions: list[Dimension]) -> Dimension:
        alike = 2 if node.word == "TO*" else 3
        for part, dimension in zip(node.parts[alike:], dimensions[alike:], strict=True):
            self._need_pure(part, dimension, "the factor of a TO* range")
        self.doubt_bare_parts(node, node.parts[:alike])
        return self._alike(node, dimensions[:alike], "parts of one range")

    def _alike(self, node: Node, dimensions: list[Dimension], joined: str) -> Dimension:
        known = sorted((each for each in dimensions if each.power is not None), key=lambda each: each.may_cancel)
        for other in known[1:]:
            if not other.fits(known[0].power or 0):
                raise self.parsed.error(f"{known[0]} and {other} cannot be {joined}", node)
        return known[0] if known else BARE

    def _raised(self, base: Dimension, exponent: Node) -> Dimension:
        if not base.power:
            return base
        if len(values := self.values_of(exponent)) > 1:
            raise self.parsed.error(f"the exponent of {base} cannot depend on a range", exponent)
        return base._replace(power=base.power * values[0])

    def _need_pure(self, node: Node, dimension: Dimension, what: str) -> None:
        if not dimension.fits(PURE):
            raise self.parsed.error(f"{what} takes no unit, but this is {dimension}", node)


def _factors(unit: Unit, at: Node) -> list[tuple[str, Node]]:
    sizes = (("*", unit.top), ("/", unit.bottom))
    texts = ((sign, f"1E{len(str(size)) - 1}" if size in (10**6, 10**9) else str(size)) for sign, size in sizes)
    return [(sign, Node("number", text, at.start, at.end)) for sign, text in texts if text != "1"]


def _joined(like: Node, factors: list[tuple[str, Node]]) -> Node:
    operators, parts = zip(*factors, strict=True)
    if len(parts) == 1:
        return replace(factors[0][1], start=like.start, end=like.end)
    return replace(like, kind="product", text="", parts=parts, operators=operators[1:])
