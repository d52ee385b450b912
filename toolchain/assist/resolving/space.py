"""The state variables, and whole states that are given by position."""

import math
from itertools import product

from toolchain.assist.limits import MAX_VARIABLES, past_limit
from toolchain.assist.reading import syntax
from toolchain.assist.reading.syntax import Expr
from toolchain.assist.resolving.arrays import make_array
from toolchain.assist.resolving.constants import repetitions
from toolchain.assist.resolving.expressions import Context, Resolver
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.program import Variable
from toolchain.assist.resolving.scope import STATE_VARIABLE
from toolchain.assist.resolving.terms import Term
from toolchain.core.diagnostics import error
from toolchain.core.source import Span
from toolchain.core.wording import counted

_DEFAULT_RANGE = range(256)
_TOP = Context()

Entry = tuple[Term, Span] | None
"""One value of a state that is given by position; None for a blank."""


class StateSpace:
    """The variables that SPACE declares, in their order in the state."""

    def __init__(self, resolver: Resolver) -> None:
        self.resolver, self.scope = resolver, resolver.scope
        self.variables: list[Variable] = []

    def declare(self, declaration: syntax.Declaration) -> None:
        name, boolean = declaration.name, declaration.boolean
        dimensions = tuple(self._range(bounds) for bounds in declaration.dimensions)
        values = range(2) if boolean else self._range(declaration.bounds) if declaration.bounds else _DEFAULT_RANGE
        if len(self.variables) + math.prod(map(len, dimensions)) > MAX_VARIABLES:
            raise past_limit("the state has", MAX_VARIABLES, "variables", name.span)
        columns, kind = [], Kind.BOOLEAN if boolean else Kind.WHOLE
        for indices in product(*dimensions):
            columns.append(Term(self.scope.expressions.column(len(self.variables), kind, values[0], values[-1])))
            suffix = f"[{','.join(map(str, indices))}]" if indices else ""
            self.variables.append(Variable(name.word + suffix, values[0], values[-1], boolean))
        meaning = make_array(self.scope, name.word, dimensions, columns) if dimensions else columns[0]
        self.scope.define(name.word, name.span, STATE_VARIABLE, meaning)

    def start(self, start: syntax.Start) -> tuple[int, ...]:
        values = []
        for variable, entry in zip(self.variables, self.entries(start.values, _TOP), strict=True):
            if entry is None:
                raise error(f"START gives no value for {variable.name}", start.values.span.place)
            node = self.checked(variable, self.value_for(variable, *entry), f"{variable.name} starts at {{}}", entry[1])
            values.append(int(self.scope.fixed_value(node, entry[1])))
        return tuple(values)

    def entries(self, state: Expr, context: Context) -> list[Entry]:
        entries = self._flattened(state, context)
        if len(entries) != len(self.variables):
            missing = self.variables[len(entries) : len(entries) + 1]
            raise error(
                f"the state has {counted(len(self.variables), 'variable')}, but this gives {len(entries)}",
                state.span.place,
                hint=f"the first without a value is {missing[0].name}" if missing else None,
            )
        return entries

    def value_for(self, variable: Variable, term: Term, span: Span) -> Node:
        return self.scope.folding.fold(self.scope.require(self.scope.known(term), span, boolean=variable.boolean))

    def checked(self, variable: Variable, value: Node, subject: str, span: Span) -> Node:
        return self.scope.expressions.within(value, variable.low, variable.high, subject, span)

    def _flattened(self, expr: Expr, context: Context) -> list[Entry]:
        if expr.form == "blank":
            return [None]
        if expr.form == "repeat":
            count, once = repetitions(self.resolver, expr, context), self._flattened(expr.operands[1], context)
            self._check_length(count * len(once), expr)
            return once * count
        if expr.form not in ("parentheses", "array"):
            return [(term, expr.span) for term in self.resolver.terms(expr, context)]
        entries: list[Entry] = []
        for operand in expr.operands:
            entries += self._flattened(operand, context)
            self._check_length(len(entries), expr)
        return entries

    def _check_length(self, length: int, expr: Expr) -> None:
        if length > MAX_VARIABLES:
            raise past_limit("this gives", MAX_VARIABLES, "values", expr.span)

    def _range(self, bounds: syntax.Bounds) -> range:
        low, high = (self.resolver.integer(end, _TOP) for end in bounds)
        if low > high:
            source = bounds[0].span.source
            raise error(f"the range {low}..{high} is empty", source.place(bounds[0].span.start, bounds[1].span.end))
        return range(low, high + 1)
