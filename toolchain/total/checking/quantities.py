"""Evaluates and checks the cells that hold quantities: constants, rates, times and counts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from toolchain.core.arithmetic import FUNCTIONS, NoValueError, Number, as_whole, show
from toolchain.core.diagnostics import Errors, Place, did_you_mean, error
from toolchain.core.wording import counted
from toolchain.total import exact_arithmetic
from toolchain.total.columns import OPTIONS
from toolchain.total.exact_arithmetic import nearest
from toolchain.total.numerals import value_of
from toolchain.total.spelling import quantity_text
from toolchain.total.syntax import Node, Parsed, parse
from toolchain.total.system import Constant, GeneralRecovery
from toolchain.total.tables import Cell, already_reported, unknown

Values = tuple[Fraction, ...]

# A range is checked at this many points. SURE checks every rate again at the points that it takes.
_SAMPLES = 9


class Quantities:
    """Evaluates cells, with the values that `-D` gives in place of those that it names."""

    def __init__(self, defines: Mapping[str, str], place: Place) -> None:
        self.constants: dict[str, Constant] = {}
        self.rates: list[Constant] = []
        self.used: set[str] = set()
        self.fixed: dict[Constant, None] = {}
        self.declared: dict[str, str] = {}  # each constant's spelling, also where its value is wrong
        self._defines = defines
        self._settable: dict[str, str] = {}
        self._range: str | None = None
        self._place = place

    def define_constants(self, cells: Mapping[str, Cell], errors: Errors) -> None:
        """Evaluates the constants, which may use each other in any order."""
        self.declared = {name.upper(): name for name in cells}
        parsed: dict[str, Parsed] = {}
        for name, cell in cells.items():
            with errors.gather():
                parsed[name.upper()] = _parse(self._defined(name) or cell)
        uses = {name: [n.word for n in text.root.walk() if n.kind == "name"] for name, text in parsed.items()}
        for name in _in_order_of_use(uses, parsed, errors):
            with errors.gather():
                self.constants[name] = self._constant(self.declared[name], parsed[name], parsed[name].root)

    def rate(self, name: str, cell: Cell) -> Constant:
        parsed = _parse(self._rate_cell(name) or cell)
        return self._rate(name, parsed, parsed.root)

    def recovery(self, name: str, cell: Cell) -> Constant | GeneralRecovery:
        parsed = _parse(self._rate_cell(name) or cell)
        if parsed.root.kind != "measured":
            return self._rate(name, parsed, parsed.root)
        moments = []
        for prefix, node in zip(("MU", "SD"), parsed.root.parts, strict=True):
            own_name = prefix + name.removeprefix("R")
            given = self._rate_cell(own_name)
            moments.append(self.rate(own_name, given) if given else self._rate(own_name, parsed, node))
        if min(moments[0].values) == 0:
            raise error("the mean time of a recovery must be above 0", moments[0].place)
        return GeneralRecovery(*moments)

    def number(self, cell: Cell) -> Number:
        """The value of a cell that is built into the generated file, so that SURE cannot change it."""
        parsed = _parse(cell)
        return self._built_in(parsed, parsed.root)

    def whole(self, parsed: Parsed, node: Node, what: str) -> int:
        value = self._built_in(parsed, node)
        if (whole := as_whole(value)) is None or whole < 0:
            raise parsed.error(f"{what} must be a whole number that is not negative, but this is {show(value)}", node)
        return whole

    def count(self, cell: Cell, what: str) -> int:
        parsed = _parse(cell)
        return self.whole(parsed, parsed.root, what)

    def check_defines(self, errors: Errors) -> None:
        for name in self._defines:
            if name not in self._settable:
                hint = did_you_mean(name, self._settable.values()) or "-D replaces only a value that the tables give"
                if name.lower() in OPTIONS.keys:
                    hint = f"set {name.lower()} under options"
                errors.add(error(f"-D {name}: the description has no such constant or rate", self._place, hint=hint))

    def _defined(self, name: str) -> Cell | None:
        self._settable[name.upper()] = name
        if name.upper() not in self._defines:
            return None
        text = self._defines[name.upper()].strip()
        return Cell(text, Place(self._place.file, None, None, cell=f"-D {name}"))

    def _rate_cell(self, name: str) -> Cell | None:
        return None if name.upper() in self.declared else self._defined(name)

    def _rate(self, name: str, parsed: Parsed, node: Node) -> Constant:
        rate = self._constant(name, parsed, node)
        if min(rate.values) < 0:
            raise parsed.error(f"this must not be negative, but it is {min(rate.values):g}", node)
        if node.kind == "name" and node.word == name.upper():
            return self.constants[node.word]
        self.rates.append(rate)
        return rate

    def _constant(self, name: str, parsed: Parsed, node: Node) -> Constant:
        values = self._sweep(name, parsed, node) if node.kind == "range" else self._values(parsed, node)
        return Constant(name, node, values, parsed.cell.place, name.upper() in self._defines)

    def _built_in(self, parsed: Parsed, node: Node) -> Number:
        values = () if node.kind == "range" else self._values(parsed, node)
        if len(values) != 1:
            hint = "this value shapes the model: generate it once for each value, with -D"
            raise parsed.error("a range cannot be used here", node, hint)
        self.fixed |= {self.constants[part.word]: None for part in node.walk() if part.kind == "name"}
        return nearest(values[0])

    def _sweep(self, name: str, parsed: Parsed, node: Node) -> Values:
        if self._range is not None:
            hint = f"give {self._range} or {name} a single value"
            raise parsed.error(f"only one value may be a range, and {self._range} is one already", node, hint)
        self._range = name
        first, last, *step = (self._values(parsed, part)[0] for part in node.parts)
        geometric = node.word == "TO*"
        if geometric and min(map(nearest, (first, last, *step))) <= 0:
            raise parsed.error("the ends and the factor of a TO* range must be above 0", node)
        if step and first != last and (step[0] - geometric) * (1 if last > first else -1) <= 0:
            message = f"this step never leads from {show(nearest(first))} to {show(nearest(last))}"
            raise parsed.error(message, node.parts[2])
        return (first, *_between(first, last, step, geometric), last)

    def _values(self, parsed: Parsed, node: Node) -> Values:
        try:
            return self._evaluate(parsed, node, lambda part: self._values(parsed, part))
        except NoValueError as failure:
            raise parsed.error(str(failure), node) from None

    def _evaluate(self, parsed: Parsed, node: Node, values_of: Callable[[Node], Values]) -> Values:
        match node.kind:
            case "number":
                return (value_of(node.text),)
            case "name" if not node.parts:
                return self._named(parsed, node).exact
            case "prefix" if node.word != "NOT":
                return _apply(node.text, (Fraction(0),), values_of(node.parts[0]))
            case "power":
                return _apply("**", *map(values_of, node.parts))
            case "sum" | "product":
                values = values_of(node.parts[0])
                for operator, part in zip(node.operators, node.parts[1:], strict=True):
                    values = _apply(operator, values, values_of(part))
                return values
            case "call":
                if node.word not in FUNCTIONS:
                    raise unknown("function", node.text, FUNCTIONS, parsed.place(node))
                if len(node.parts) != (wanted := FUNCTIONS[node.word][0]):
                    raise parsed.error(f"{node.word} takes {counted(wanted, 'argument')}", node)
                return _apply(node.word, *map(values_of, node.parts))
            case "measured":
                raise parsed.error("only spare_rate and degrade_rate may be given as <mean, sd>", node)
        raise parsed.error("expected a number here", node)

    def _named(self, parsed: Parsed, node: Node) -> Constant:
        self.used.add(node.word)
        if node.word in self.constants:
            return self.constants[node.word]
        if node.word in self.declared:
            raise already_reported()
        hint = did_you_mean(node.text, self.declared.values()) or "write a number, or define the name under constants"
        raise error(f"unknown constant '{node.text[:60]}'", parsed.place(node), hint=hint, code="unknown-constant")


def _parse(cell: Cell) -> Parsed:
    return parse(cell, "quantity", quantity_text(cell))


def _between(first: Fraction, last: Fraction, step: Sequence[Fraction], geometric: bool) -> Iterator[Fraction]:
    """The points at which a range is checked, besides its ends. Even steps are kept, since they may be whole."""
    for number in range(1, _SAMPLES - 1):
        share = Fraction(number, _SAMPLES - 1)
        if geometric:
            point = Fraction(float(first) ** float(1 - share) * float(last) ** float(share))
            yield sorted((first, point, last))[1]
        else:
            offset = (last - first) * share
            yield first + (offset // step[0] * step[0] if step and offset else offset)


def _apply(name: str, *arguments: Values) -> Values:
    points = range(max(map(len, arguments)))
    return tuple(exact_arithmetic.apply(name, *(values[i % len(values)] for values in arguments)) for i in points)


def _in_order_of_use(uses: dict[str, list[str]], parsed: Mapping[str, Parsed], errors: Errors) -> list[str]:
    while True:
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as failure:
            circle = failure.args[1][::-1]
            shown = " -> ".join(circle[:10])
            errors.add(error(f"{circle[0]} is defined in terms of itself: {shown}", parsed[circle[0]].cell.place))
            uses = {name: used for name, used in uses.items() if name not in circle}
        else:
            # The user's own order stands wherever it works.
            position = {name: number for number, name in enumerate(uses)}
            in_order = all(position.get(other, -1) < position[name] for name in uses for other in uses[name])
            return list(uses) if in_order else [name for name in order if name in uses]
