"""Evaluates and checks the cells that hold quantities: constants, rates, times and counts."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction

from toolchain.core.arithmetic import FUNCTIONS, NoValueError, Number, as_whole, show
from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, did_you_mean, error, warning
from toolchain.core.units import UNIT_NAMES, UNITS
from toolchain.core.wording import counted
from toolchain.total.checking.dimensions import BARE, PURE, RATE, TIME, Converter, Dimension, has_scale
from toolchain.total.checking.evaluation import Values, apply, between, in_order_of_use
from toolchain.total.checking.units_by_use import Use, units_by_use
from toolchain.total.checking.unknown_defines import advice_on_define
from toolchain.total.checking.wanted import Wanted
from toolchain.total.exact_arithmetic import nearest
from toolchain.total.numerals import value_of
from toolchain.total.spelling import quantity_text
from toolchain.total.syntax import Node, Parsed, parse, units_in
from toolchain.total.system import Constant, GeneralRecovery
from toolchain.total.tables import Cell, already_reported, unknown

_SHAPES = "this value shapes the model: generate it once for each value, with -D"


class Quantities:
    """Evaluates cells, with the values that `-D` gives in place of those that it names."""

    def __init__(self, defines: Mapping[str, str], place: Place, has_units: bool, warn: Reporter) -> None:
        self.has_units = has_units
        self.is_long_run = False
        self.constants: dict[str, Constant] = {}
        self.dimensions: dict[str, Dimension] = {}  # of the constants, where the description has units
        self.means: list[Constant] = []  # the mean times that rates are defined by
        self.rates: list[Constant] = []
        self.used: set[str] = set()
        self.fixed: dict[Constant, None] = {}
        self.declared: dict[str, str] = {}  # each constant's spelling, also where its value is wrong
        self._defines = defines
        self._settable: dict[str, str] = {}
        self._definitions: dict[str, Converter] = {}
        self._uses: list[Use] = []
        self._range: str | None = None
        self._place, self._warn = place, warn

    def define_constants(self, cells: Mapping[str, Cell], errors: Errors) -> None:
        """Evaluates the constants, which may use each other in any order."""
        self.declared = {name.upper(): name for name in cells}
        parsed: dict[str, Parsed] = {}
        for name, cell in cells.items():
            with errors.gather():
                given = self.defined(name)
                is_void = self.is_long_run and name == "TIME"
                parsed[name.upper()] = parse_quantity(Cell("1", (given or cell).place) if is_void else given or cell)
                if name != "TIME":
                    self._doubt_bare(given, cell)
        uses = {name: [n.word for n in text.root.walk() if n.kind == "name"] for name, text in parsed.items()}
        for name in in_order_of_use(uses, parsed, errors):
            with errors.gather():
                wanted = Wanted("time", TIME) if name == "TIME" else None
                self.constants[name] = self._constant(self.declared[name], parsed[name], parsed[name].root, wanted)
                self._definitions[name] = self._converter(parsed[name])

    def settle_units(self) -> None:
        """Gives a unit to each constant whose value leaves that open, if its uses do not."""
        for name, unit in units_by_use(self._uses, self._definitions).items() if self.has_units else ():
            self.constants[name].unit = self.constants[name].unit or unit

    def rate(self, name: str, cell: Cell, wanted: Wanted) -> Constant:
        parsed = parse_quantity(self._in_force(name, cell))
        return self._rate(name, parsed, parsed.root, wanted)

    def rate_of_mean(self, name: str, mean_name: str, cell: Cell, column: str) -> Constant:
        """The rate that is 1 divided by the time in a cell. `-D` may give either of the two."""
        if given := self._rate_cell(name):
            if self._rate_cell(mean_name):
                raise error(f"-D gives both {name} and {mean_name}, which is 1 divided by it", given.place)
            return self.rate(name, given, Wanted(name, RATE))
        parsed = parse_quantity(self._in_force(mean_name, cell))
        taken = {*self.declared, *(mean.name.upper() for mean in self.means)}
        while mean_name.upper() in taken - {parsed.root.word if parsed.root.kind == "name" else ""}:
            mean_name += "_"
        mean = self._rate(mean_name, parsed, parsed.root, Wanted(column, TIME), self.means)
        if not all(mean.values):
            raise error(f"{column} must be above 0", parsed.cell.place, hint="leave it empty if it never happens")
        span = parsed.root.start, parsed.root.end
        node = Node("product", "", *span, (Node("number", "1", *span), Node("name", mean.name, *span)), ("/",))
        try:
            values = apply("/", (Fraction(1),), mean.exact)
        except NoValueError as failure:
            raise parsed.error(str(failure), parsed.root) from None
        self.rates.append(Constant(name, node, values, parsed.cell.place, mean.defined, self._unit(Dimension(RATE))))
        return self.rates[-1]

    def recovery(self, name: str, cell: Cell, column: str) -> Constant | GeneralRecovery:
        parsed = parse_quantity(self._in_force(name, cell))
        if parsed.root.kind != "measured":
            return self._rate(name, parsed, parsed.root, Wanted(column, RATE))
        self._converter(parsed).doubt_bare_parts(parsed.root, parsed.root.parts)
        moments, time = [], Wanted("each part of <mean, sd>", TIME)
        for prefix, node in zip(("MU", "SD"), parsed.root.parts, strict=True):
            own_name = prefix + name.removeprefix("R")
            given = self._rate_cell(own_name)
            moments.append(self.rate(own_name, given, time) if given else self._rate(own_name, parsed, node, time))
        if min(moments[0].values) == 0:
            raise error("the mean time of a recovery must be above 0", moments[0].place)
        return GeneralRecovery(*moments)

    def built_in(self, parsed: Parsed, node: Node, hint: str = _SHAPES) -> tuple[Fraction, Dimension]:
        """A value that is built into the generated file, so that SURE cannot change it. `hint` is for a range."""
        node, dimension = self._in_hours(parsed, node)
        values = () if node.kind == "range" else self._values(parsed, node)
        if len(values) != 1:
            raise parsed.error("a range cannot be used here", node, hint)
        self.fixed |= {self.constants[part.word]: None for part in node.walk() if part.kind == "name"}
        return values[0], dimension

    def number(self, cell: Cell, what: str) -> Number:
        parsed = parse_quantity(cell)
        return self._pure(parsed, parsed.root, what)

    def whole(self, parsed: Parsed, node: Node, what: str) -> int:
        value = self._pure(parsed, node, what)
        if (whole := as_whole(value)) is None or whole < 0:
            raise parsed.error(f"{what} must be a whole number that is not negative, but this is {show(value)}", node)
        return whole

    def count(self, cell: Cell, what: str) -> int:
        parsed = parse_quantity(cell)
        return self.whole(parsed, parsed.root, what)

    def check_defines(self, errors: Errors) -> None:
        for name in self._defines:
            if name not in self._settable:
                hint = advice_on_define(name, self._defines[name], self._settable)
                errors.add(error(f"-D {name}: the description has no such constant or rate", self._place, hint=hint))

    def defined(self, name: str) -> Cell | None:
        """The value that `-D` gives to a name, if any."""
        self._settable[name.upper()] = name
        if name.upper() not in self._defines:
            return None
        text = self._defines[name.upper()].strip()
        return Cell(text, Place(self._place.file, None, None, cell=f"-D {name}"))

    def _rate_cell(self, name: str) -> Cell | None:
        return None if name.upper() in self.declared else self.defined(name)

    def _in_force(self, name: str, cell: Cell) -> Cell:
        self._doubt_bare(given := self._rate_cell(name), cell)
        return given or cell

    def _doubt_bare(self, given: Cell | None, cell: Cell) -> None:
        """Says so if `-D` puts a bare number in the place of one in years, FIT or the like."""
        if given and self.has_units:
            with suppress(ToolchainError):
                is_bare = not any(node.kind in ("name", "amount") for node in parse_quantity(given).root.walk())
                if is_bare and has_scale(parse_quantity(cell).root, self.declared):
                    message = f"{given.text} has no unit, so it counts in hours, where the tables have {cell.text}"
                    self._warn(warning(message, given.place))

    def _rate(
        self, name: str, parsed: Parsed, node: Node, wanted: Wanted, among: list[Constant] | None = None
    ) -> Constant:
        rate = self._constant(name, parsed, node, wanted)
        if min(rate.values) < 0:
            raise parsed.error(f"this must not be negative, but it is {min(rate.values):g}", node)
        if node.kind == "name" and node.word == name.upper():
            return self.constants[node.word]
        (self.rates if among is None else among).append(rate)
        return rate

    def _constant(self, name: str, parsed: Parsed, node: Node, wanted: Wanted | None) -> Constant:
        written, (node, dimension) = node, self._in_hours(parsed, node)
        if wanted:
            wanted.check(parsed, node, dimension, self._warn)
        if wanted is None or name == "TIME":
            self.dimensions[name.upper()] = dimension
        values = self._sweep(name, parsed, node) if node.kind == "range" else self._values(parsed, node)
        if wanted:
            self._uses.append((self._converter(parsed), written, wanted.power))
        unit = self._unit(Dimension(wanted.power) if wanted else dimension)
        return Constant(name, node, values, parsed.cell.place, name.upper() in self._defines, unit)

    def _unit(self, dimension: Dimension) -> str:
        return dimension.unit if self.has_units and not dimension.may_cancel else ""

    def _in_hours(self, parsed: Parsed, node: Node) -> tuple[Node, Dimension]:
        if not self.has_units:
            if (unit := next(units_in(node, self.declared), None)) is None:
                return node, BARE
            if (parsed.cell.place.cell or "").startswith("-D "):
                hint = "write a bare number, in the unit of the description; or give its time a unit"
                raise parsed.error("this has a unit, but the description has none to convert it to", unit, hint)
        return self._converter(parsed).convert(node)

    def _converter(self, parsed: Parsed) -> Converter:
        return Converter(parsed, self.declared, self.dimensions, lambda node: self._values(parsed, node), self._warn)

    def _pure(self, parsed: Parsed, node: Node, what: str) -> Number:
        value, dimension = self.built_in(parsed, node)
        Wanted(what, PURE).check(parsed, node, dimension._replace(may_cancel=False), self._warn)
        return nearest(value)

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
        return (first, *between(first, last, step, geometric), last)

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
                return apply(node.text, (Fraction(0),), values_of(node.parts[0]))
            case "power":
                return apply("**", *map(values_of, node.parts))
            case "sum" | "product":
                values = values_of(node.parts[0])
                for operator, part in zip(node.operators, node.parts[1:], strict=True):
                    values = apply(operator, values, values_of(part))
                return values
            case "call":
                if node.word not in FUNCTIONS:
                    raise unknown("function", node.text, FUNCTIONS, parsed.place(node))
                if len(node.parts) != (wanted := FUNCTIONS[node.word][0]):
                    raise parsed.error(f"{node.word} takes {counted(wanted, 'argument')}", node)
                return apply(node.word, *map(values_of, node.parts))
            case "measured":
                raise parsed.error("only spare_rate and degrade_rate may be given as <mean, sd>", node)
        raise parsed.error("expected a number here", node)

    def _named(self, parsed: Parsed, node: Node) -> Constant:
        self.used.add(node.word)
        if node.word == "TIME" and self.is_long_run:
            raise parsed.error("TIME has no value in the long run", node, "write the time that is meant here")
        if node.word in self.constants:
            return self.constants[node.word]
        if node.word in self.declared:
            raise already_reported()
        hint = did_you_mean(node.text, self.declared.values()) or "write a number, or define the name under constants"
        if node.word == "NEVER":
            hint = "leave the cell empty for what never happens"
        elif node.text.lower() in UNITS:
            hint = f"as a unit, {node.text} follows a number or a /: write 1 {node.text}"
        elif self.has_units and parsed.cell.text[: node.start].rstrip().lower().endswith(("/", " per")):
            hint += f"; the units are {UNIT_NAMES}"
        raise error(f"unknown constant '{node.text[:60]}'", parsed.place(node), hint=hint, code="unknown-constant")


def parse_quantity(cell: Cell) -> Parsed:
    return parse(cell, "quantity", quantity_text(cell))
