"""The symbol table: the constants and the variable of one model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from toolchain.core.arithmetic import ARITIES, NoValueError, Number, brief, show
from toolchain.core.diagnostics import Place, Reporter, ToolchainError, did_you_mean, error, note, warning
from toolchain.core.dialect import SPECIALS
from toolchain.core.source import Source, Span
from toolchain.sure.modelling.defines import Defines
from toolchain.sure.modelling.formulas import OF_TIME, Definition, Formulas, Node, NoValue, Valuation
from toolchain.sure.modelling.sweep import Point, Range
from toolchain.sure.reading import syntax

ResultLookup = Callable[[str, Number | None], float]
"""The value of `#L1[3]`, given "#L1" and 3. Raises NoValueError."""


DISTRIBUTIONS = ("CDF", "ERLANG")
_CALLS = (*ARITIES, *DISTRIBUTIONS)
_WHOLE_SIDE = "it must be the whole right side of a transition"


class UndefinedError(ToolchainError):
    """A name has no definition. `name` lets the caller report that only once."""

    name = ""


@dataclass
class Sweep:
    name: str
    node: Node
    range: Range
    by_step: bool  # BY sets the points, until a later POINTS overrides it


class Scope:
    """Holds the latest definition of each name, and binds expressions to nodes of the model's formulas."""

    def __init__(self, defines: Defines, results: ResultLookup, warn: Reporter) -> None:
        self.formulas = Formulas()
        self.defines = defines
        self.names: dict[str, Node] = {}
        self.given: dict[str, None] = {}  # the names that were set, the latest last; not the defaults
        self.used: set[str] = set()
        self.sweep: Sweep | None = None
        self.revision = 0  # counts the changes after which the same text may mean something else
        self._overridden: set[str] = set()
        self._results = results
        self._warn = warn

    def define(self, statement: syntax.Definition, source: Source, guard: Node | None = None) -> None:
        """Defines a constant or the variable. `guard` is the condition of an IF that depends on the variable."""
        name = statement.name.text
        if isinstance(statement, syntax.Variable):
            self.defines.used.add(name)
        if name in self.defines.given:
            self._override(name)
        else:
            self._define(statement, source, guard)
        self.defines.defined.add(name)

    def find(self, name: str) -> Node | None:
        if name in self.defines.given:
            self._override(name)
        if name not in self.names and name in SPECIALS:
            default = self.formulas.number(SPECIALS[name].default)
            self.names[name] = self.formulas.define(Definition(name, None), default)
        return self.names.get(name)

    def bind(
        self,
        expression: syntax.Expression,
        source: Source,
        *,
        lazy: bool = False,
        numbers: Iterator[str] | None = None,
        time: str | None = None,
    ) -> Node:
        """The node of an expression, with each name as it stands now. `numbers` replace those in a shape.

        `time` is the name that stands for the time in a distribution.
        """
        formulas, stack = self.formulas, list[Node]()
        for step in expression.steps:
            first = len(stack) - step.arity
            operands = stack[first:]
            try:
                if step.kind == "number":
                    node = formulas.literal(step.text if numbers is None else next(numbers))
                elif step.kind == "operator":
                    node = formulas.operation(step.text, *operands)
                elif step.kind == "time":
                    raise NoValueError(f"only CDF names a time, and {_WHOLE_SIDE}")
                elif step.kind == "name" and step.text == time:
                    node = formulas.number(OF_TIME)
                else:
                    node = self._bind_named(step, operands, source)
                value = formulas.values[node]
                if isinstance(value, NoValue) and not lazy and not formulas.varies(node) and value is not OF_TIME:
                    raise NoValueError(value.message)
            except NoValueError as failure:
                raise error(str(failure), source.place(step.start, step.end)) from None
            stack[first:] = (node,)
        return stack[0]

    def points(self) -> list[float | None]:
        """The values of the variable; without one, a single None."""
        self.find("POINTS")
        if self.sweep is None:
            return [None]
        if self.sweep.by_step and "POINTS" not in self.defines.given:
            return [*self.sweep.range.stepped()]
        return [*self.sweep.range.divided(int(self.special("POINTS")))]

    def special(self, name: str, values: Valuation | None = None, details: tuple[str, ...] = ()) -> Number:
        """The checked value of a special constant. Without `values`, it must not depend on the variable."""
        node = self.find(name)
        assert node is not None
        return self._checked_special(name, node, values, details)

    def place_of(self, name: str) -> Place | None:
        return self._place_of(self.names[name])

    def _place_of(self, node: Node) -> Place | None:
        """The place of the latest definition behind a node."""
        spans = (
            self.formulas.definitions[defined].span for defined in reversed(self.formulas.definitions_behind(node))
        )
        return next((span.place for span in spans if span), None)

    def _checked_special(self, name: str, node: Node, values: Valuation | None, details: tuple[str, ...]) -> Number:
        valuation = values or Valuation(self.formulas.outcomes)
        value = valuation.whole_or_double(node) if SPECIALS[name].whole else valuation[node]
        if values is None and self.formulas.varies(node):
            message = f"{name} cannot depend on the variable"
        elif isinstance(value, NoValue):
            message = f"{name} has no value: {value.message}"
        elif not SPECIALS[name].allows(value):
            message = (
                f"{name} must be {SPECIALS[name].wanted}, not {show(value if abs(value) < 1e18 else float(value))}"
            )
        else:
            return value
        raise error(message, self._place_of(node), details=details)

    def _bind_named(self, step: syntax.Step, operands: list[Node], source: Source) -> Node:
        name = step.text
        if step.kind == "name":
            self.defines.used.add(name)
            if (node := self.find(name)) is None:
                raise self._undefined(name, Span(source, step.start, step.end))
            self.used.add(name)
            return node
        if step.kind == "result":
            index = Valuation(self.formulas.outcomes).whole_or_double(operands[0]) if operands else None
            if isinstance(index, NoValue) or any(map(self.formulas.varies, operands)):
                raise NoValueError("the index of a result must be a constant")
            return self.formulas.number(self._results(name, index))
        if name in DISTRIBUTIONS:
            raise NoValueError(f"{name} is a distribution, and {_WHOLE_SIDE}")
        if name not in ARITIES:
            hint = f"to multiply, write {name}*(...)" if name in self.names else did_you_mean(name, _CALLS)
            raise error(f"{name} is not a function", source.place(step.start, step.start + len(name)), hint=hint)
        if ARITIES[name] != step.arity:
            raise NoValueError(f"{name} takes {('one argument', 'two arguments')[ARITIES[name] - 1]}")
        return self.formulas.operation(name, *operands)

    def _undefined(self, name: str, span: Span) -> ToolchainError:
        hint = did_you_mean(name, [*self.names, *SPECIALS]) or f"define it above this line, or add -D {name}=VALUE"
        if name in ARITIES:
            hint = f"{name} is a function: write {name}(...)"
        elif name in self.defines.defined and name not in self.names:
            hint = "RUN and CLEAR forget every constant: define it again"
        failure = UndefinedError(*error(f"{name} is not defined", span.place, hint=hint).diagnostics)
        failure.name = name
        return failure

    def _override(self, name: str) -> None:
        if name not in self._overridden:
            self._overridden.add(name)
            try:
                self._define(*self.defines.given[name], None)
            except ToolchainError:
                self._overridden.remove(name)
                raise

    def _define(self, statement: syntax.Definition, source: Source, guard: Node | None) -> None:
        name, formulas = statement.name.text, self.formulas
        where = Span(source, statement.name.start, statement.name.end)
        if name == "FAST":
            raise error("FAST marks a fast transition, and cannot be the name of a constant", where.place)
        if isinstance(statement, syntax.Variable):
            self._define_variable(statement, where)
            return
        value = self.bind(statement.value, source, lazy=guard is not None)
        node = formulas.define(Definition(name, Span(source, statement.value.start, statement.value.end)), value)
        if guard is not None:
            # START has no default that could stand in at the other points.
            otherwise = None if name == "START" and name not in self.given else self.find(name)
            if otherwise is None:
                otherwise = formulas.number(NoValue(f"{name} is defined only where this IF holds", where))
            node = formulas.operation("if", guard, node, otherwise)
        if name in ("POINTS", "ECHO") or (name in SPECIALS and not formulas.varies(node)):
            self._checked_special(name, node, None, ())
        if not formulas.varies(node):
            self._report_change(name, self._shown(node), where)
            if self.sweep and self.sweep.name == name and name not in self.used:
                self.sweep = None
        if name == "POINTS" and self.sweep and self.sweep.name not in self.defines.given:
            self.sweep.by_step = False
        self._set(name, node)

    def _define_variable(self, statement: syntax.Variable, where: Span) -> None:
        name, source = statement.name.text, where.source
        first, last = (self._end_of_range(end, source) for end in (statement.first, statement.last))
        step = None if statement.step is None else self._end_of_range(statement.step, source)
        if self.sweep and self.sweep.name != name:
            message = f"{name} cannot be a variable: {self.sweep.name} is one, and a model has only one"
            raise error(message, where.place, hint=f"give one of them a single value, as in -D {self.sweep.name}=VALUE")
        if name in ("POINTS", "ECHO"):
            raise error(f"{name} cannot be the variable", where.place)
        span = Span(source, statement.first.start, (statement.step or statement.last).end)
        values = Range(first, last, statement.geometric, step, span)
        values.check()
        if self.sweep:
            self._warn(note(f"{name} changed to {values}", where.place))
        else:
            self._report_change(name, str(values), where, becomes_variable=True)
        self.sweep = Sweep(name, self.sweep.node if self.sweep else self.formulas.variable(), values, step is not None)
        self._set(name, self.formulas.define(Definition(name, span), self.sweep.node))

    def _end_of_range(self, expression: syntax.Expression, source: Source) -> Point:
        node = self.bind(expression, source)
        value = self.formulas.outcomes[node]
        if isinstance(value, NoValue) or self.formulas.varies(node):
            raise error("a range cannot depend on the variable", source.place(expression.start, expression.end))
        return Point.of(value)

    def _shown(self, node: Node) -> str:
        value = self.formulas.values[node]
        assert not isinstance(value, NoValue)
        return brief(value)

    def _report_change(self, name: str, shown: str, where: Span, *, becomes_variable: bool = False) -> None:
        if name not in self.names or (name in SPECIALS and name not in self.used):
            return
        old = self.names[name]
        if not self.formulas.varies(old) and shown == self._shown(old):
            return
        if name not in self.used:
            self._warn(note(f"{name} changed to {shown}", where.place))
            return
        report = warning if becomes_variable or self.formulas.varies(old) else note
        self._warn(report(f"{name} changed to {shown}; what was entered before keeps the old {name}", where.place))

    def _set(self, name: str, node: Node) -> None:
        self.revision += name in self.names
        self.names[name] = node
        self.given.pop(name, None)
        self.given[name] = None
