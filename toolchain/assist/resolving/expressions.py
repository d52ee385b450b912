"""Resolves the names in an expression, checks its types, and inlines its functions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from toolchain.assist.limits import MAX_DEPTH, MAX_WHOLE, past_limit
from toolchain.assist.reading.syntax import Expr, Function
from toolchain.assist.resolving import arrays, operations, values
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.scope import CONSTANT, Array, Scope
from toolchain.assist.resolving.terms import Term, compose, enclosed
from toolchain.core import arithmetic
from toolchain.core.arithmetic import ARITIES
from toolchain.core.diagnostics import error
from toolchain.core.source import Span

BUILT_IN = (*ARITIES, *operations.AGGREGATES)


@dataclass(frozen=True)
class Context:
    local: Mapping[str, Term] = field(default_factory=dict)  # loop indices, or a function's arguments
    in_rate: bool = False  # SURE's rule holds there: -2**2 is -4
    calls: tuple[Function, ...] = ()

    @property
    def as_value(self) -> "Context":
        return replace(self, in_rate=False) if self.in_rate else self


class Resolver:
    """Turns the syntax of an expression into terms, with the names that the scope has so far."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._numbers: dict[str, Term] = {}
        self._calls: dict[tuple[Function, tuple[Term, ...], bool], Term] = {}
        self._depth = 0

    def value(self, expr: Expr, context: Context, *, boolean: bool) -> Node:
        """The node of an expression that ASSIST itself evaluates."""
        term = self.term(expr, context)
        if term.unknown:
            raise self.scope.undefined(term.unknown, *context.local)
        return self.scope.folding.fold(self.scope.require(term, expr.span, boolean=boolean))

    def integer(self, expr: Expr, context: Context) -> int:
        node = self.scope.expressions.whole(self.value(expr, context, boolean=False), expr.span)
        return int(self.scope.fixed_value(node, expr.span))

    def number(self, expr: Expr, context: Context) -> Term:
        return self.scope.require(self.term(expr, context), expr.span, boolean=False)

    def term(self, expr: Expr, context: Context) -> Term:
        self.scope.spend(1, expr.span)
        self._depth += 1
        try:
            if self._depth > MAX_DEPTH:
                raise past_limit("with its functions expanded, this nests", MAX_DEPTH, "operations deep", expr.span)
            return self._term(expr, context)
        finally:
            self._depth -= 1

    def terms(self, expr: Expr, context: Context) -> list[Term]:
        """The terms of an expression: one for a value, or several for an array, a row or a column."""
        meaning = None if expr.word in context.local else self.scope.meanings.get(expr.word)
        if expr.form == "name" and isinstance(meaning, Array):
            elements = list(meaning.elements)
        elif expr.form == "element":
            elements = arrays.select(self.scope, *self.indexed(expr, context), expr)
        else:
            return [self.term(expr, context)]
        self.scope.spend(len(elements), expr.span)
        return elements

    def indexed(self, expr: Expr, context: Context) -> tuple[Array, list[Node | None]]:
        array = context.local.get(expr.word) or self.scope.meanings.get(expr.word)
        if array is None:
            raise self.scope.undefined(expr)
        if not isinstance(array, Array):
            raise error(f"{expr.word} is not an array", expr.span.place)
        if len(expr.operands) != len(array.dimensions):
            wanted = "one index" if len(array.dimensions) == 1 else "two indices"
            raise error(f"{expr.word} takes {wanted}", expr.span.place)
        return array, [
            None
            if index.form == "every"
            else arrays.checked_index(self.scope, array, dimension, self.term(index, context.as_value), index)
            for index, dimension in zip(expr.operands, array.dimensions, strict=True)
        ]

    def is_distribution(self, expr: Expr) -> bool:
        """Whether an expression calls a distribution. A program's own function called ERLANG comes first."""
        erlang = expr.form == "call" and expr.word == "ERLANG" and expr.word not in self.scope.spoiled
        return expr.form == "cdf" or (erlang and not isinstance(self.scope.meanings.get(expr.word), Function))

    def _term(self, expr: Expr, context: Context) -> Term:
        scope, operands = self.scope, expr.operands
        match expr.form:
            case "name":
                return self._name(expr, context)
            case "number":
                return self._numbers.get(expr.word) or self._numbers.setdefault(expr.word, self._literal(expr))
            case "truth":
                return Term(scope.expressions.literal(expr.word == "TRUE"))
            case "element" if all(index.form != "every" for index in operands):
                return arrays.select(scope, *self.indexed(expr, context), expr)[0]
            case "cdf" | "call" if self.is_distribution(expr):
                hint = "write BY CDF(T: ...) or BY ERLANG(k, rate), with no FAST and nothing around it"
                raise error("a distribution can only be the whole rate of a rule", expr.span.place, hint=hint)
            case "call":
                return self._call(expr, context)
            case "join":
                return self._join(expr, context)
            case "expr" | "conjunction":
                return operations.logic(scope, expr, [self.term(operand, context.as_value) for operand in operands])
            case "comparison" | "equivalence":
                return operations.comparison(scope, expr, [self.term(item, context.as_value) for item in operands])
            case "sum" | "product":
                left = self.number(operands[0], context)
                for op, operand in zip(expr.operators, operands[1:], strict=True):
                    span = Span(expr.span.source, expr.span.start, operand.span.end)
                    left = operations.infix(scope, op, left, self.number(operand, context), span)
                return left
            case "power":
                return self._power(expr, context)
            case "unary":
                return self._signed(expr, self.term(operands[0], context))
            case "parentheses" | "array" if len(operands) == 1 and operands[0].form != "blank":
                return enclosed(self.term(operands[0], context))
        raise error("a single value is needed here, not a list", expr.span.place)

    def _literal(self, expr: Expr) -> Term:
        try:
            value = values.of_literal(expr.word)
        except arithmetic.NoValueError as failure:
            raise error(str(failure), expr.span.place) from None
        return compose(self.scope.expressions.literal(value), (), str(value) if isinstance(value, int) else expr.word)

    def _name(self, expr: Expr, context: Context) -> Term:
        meaning = context.local.get(expr.word) or self.scope.meanings.get(expr.word)
        if isinstance(meaning, Term):
            return meaning
        if isinstance(meaning, Function):
            return self._expand(meaning, expr, context)
        if isinstance(meaning, Array):
            hint = "give an index, or use a function such as SUM"
            raise error(f"{expr.word} is an array, but a single value is needed here", expr.span.place, hint=hint)
        if expr.word in self.scope.spoiled:
            raise self.scope.undefined(expr)
        self.scope.passed.setdefault(expr.word, expr)
        return Term(self.scope.expressions.opaque(()), parts=(expr.word,), size=len(expr.word), unknown=expr)

    def _signed(self, unary: Expr, term: Term) -> Term:
        self.scope.spend(len(unary.operators), unary.span)
        for op in reversed(unary.operators):
            term = operations.prefix(self.scope, op, term, unary.operands[0].span)
        return term

    def _power(self, expr: Expr, context: Context) -> Term:
        result = self.number(expr.operands[-1], context)
        for base in reversed(expr.operands[:-1]):
            sign_last = context.in_rate and base.form == "unary"
            if not sign_last and base.form == "unary" and base.operators.count("-") % 2:
                self.scope.signed_powers.setdefault((base, expr), set()).add(result)
            term = self.number(base.operands[0] if sign_last else base, context)
            result = operations.infix(self.scope, "**", term, result, expr.span)
            if sign_last:
                result = self._signed(base, result)
        return result

    def _call(self, expr: Expr, context: Context) -> Term:
        name, meaning = expr.word, context.local.get(expr.word) or self.scope.meanings.get(expr.word)
        if isinstance(meaning, Function):
            return self._expand(meaning, expr, context)
        if name in ARITIES:
            check_arity(expr, ARITIES[name])
            terms = tuple([self.number(operand, context) for operand in expr.operands])
            return operations.function(self.scope, name, terms, expr.span)
        if name in operations.AGGREGATES:
            check_arity(expr, len(expr.operands) or 1)
            terms = tuple([term for operand in expr.operands for term in self.terms(operand, context.as_value)])
            return operations.aggregate(self.scope, name, terms, expr.span)
        if meaning is None:
            raise self.scope.undefined(expr, *BUILT_IN)
        hint = f"an index stands in square brackets: {name}[...]" if isinstance(meaning, Array) else "is a * missing?"
        raise error(f"{name} is not a function", expr.span.place, hint=hint)

    def _expand(self, function: Function, call: Expr, context: Context) -> Term:
        check_arity(call, len(function.parameters))
        if function in context.calls:
            raise error(f"{call.word} is defined in terms of itself", call.span.place)
        as_number = function.keyword == "VARIABLE"
        context = context.as_value if as_number else context
        arguments = tuple([self.term(operand, context) for operand in call.operands])
        key = (function, arguments, context.in_rate)
        if key not in self._calls:
            self.scope.spend(0, call.span, ahead=self.scope.least_terms[function.name.word])
            local = {name.word: argument for name, argument in zip(function.parameters, arguments, strict=True)}
            body = self.term(function.body, Context(local, context.in_rate, (*context.calls, function)))
            if function.boolean:
                self.scope.require(body, function.body.span, boolean=True)
            self._calls[key] = compose(body.value, (self.scope.known(body),)) if as_number else enclosed(body)
        return self._calls[key]

    def _join(self, expr: Expr, context: Context) -> Term:
        scope, (stem, *suffixes) = self.scope, expr.operands
        if stem.form != "name" or stem.word in context.local or scope.role(stem.word) not in (None, CONSTANT):
            hint = "write ** for a power"
            raise error("^ joins a name and a number into another name, such as DELTA3", expr.span.place, hint=hint)
        subject = f"the number joined to {stem.word} is {{}}"
        nodes = [
            scope.expressions.within(
                self.value(item, context.as_value, boolean=False), 0, MAX_WHOLE - 1, subject, item.span
            )
            for item in suffixes
        ]
        if all(node.is_literal for node in nodes):
            return self._name(Expr("name", expr.span, stem.word + "".join(str(node.low) for node in nodes)), context)
        scope.stems.setdefault(stem.word, expr)
        return replace(compose(scope.expressions.opaque(nodes), (), stem.word, *map(Term, nodes)), unknown=expr)


def is_boolean(term: Term) -> bool:
    return term.value.kind is Kind.BOOLEAN


def check_arity(call: Expr, wanted: int) -> None:
    if len(call.operands) != wanted:
        arguments = "1 argument" if wanted == 1 else f"{wanted or 'no'} arguments"
        raise error(f"{call.word} takes {arguments}, not {len(call.operands)}", call.span.place)
