"""The operators and built-in functions, on terms."""

from collections.abc import Sequence
from itertools import groupby

from toolchain.assist.reading.syntax import Expr
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.scope import Scope
from toolchain.assist.resolving.terms import Binding, Term, compose, enclosed
from toolchain.core.arithmetic import WORD_OPERATORS
from toolchain.core.diagnostics import error
from toolchain.core.source import Span

AGGREGATES = ("SUM", "COUNT", "MIN", "MAX", "ANY", "ALL", "SIZE")
_BINDINGS = {"+": Binding.SUM, "-": Binding.SUM, "*": Binding.PRODUCT, "/": Binding.PRODUCT}


def logic(scope: Scope, expr: Expr, terms: Sequence[Term]) -> Term:
    """The term of a chain of AND, or of OR and XOR."""
    expressions = scope.expressions
    value, *rest = (
        scope.require(term, operand.span, boolean=True).value
        for term, operand in zip(terms, expr.operands, strict=True)
    )
    for op, run in groupby(zip(expr.operators, rest, strict=True), key=lambda pair: pair[0]):
        if op == "XOR":
            for _, node in run:
                value = expressions.compare("<>", value, node)
        else:
            value = expressions.gate(op, [value, *(node for _, node in run)])
    return compose(value, tuple(terms))


def comparison(scope: Scope, expr: Expr, terms: Sequence[Term]) -> Term:
    if expr.form == "comparison" and len(terms) > 2:
        raise error("comparisons do not chain", expr.span.place, hint="join them with AND, as in A < B AND B < C")
    left = scope.known(terms[0])
    for op, operand, right in zip(expr.operators, expr.operands[1:], terms[1:], strict=True):
        boolean = left.value.kind is Kind.BOOLEAN and op in ("=", "==", "<>")
        scope.require(left, expr.operands[0].span, boolean=boolean)
        scope.require(scope.known(right), operand.span, boolean=boolean)
        left = compose(scope.expressions.compare("=" if op == "==" else op, left.value, right.value), (left, right))
    return left


def prefix(scope: Scope, op: str, term: Term, span: Span) -> Term:
    if op == "NOT" and term.value.kind is not Kind.BOOLEAN and not term.unknown:
        hint = "NOT binds tightly: write NOT (A = B)"
        raise error("this is a number, but NOT needs a condition", span.place, hint=hint)
    scope.require(term, span, boolean=op == "NOT")
    if op == "NOT":
        return compose(scope.expressions.negation(term.value), (term,))
    if op == "+":
        return term
    value = _value(scope, "negate", (term,), span)
    return compose(value, (term,), "-", enclosed(term, Binding.POWER), binding=Binding.SIGN)


def infix(scope: Scope, op: str, left: Term, right: Term, span: Span) -> Term:
    if op in WORD_OPERATORS:
        return function(scope, op, (left, right), span)
    value = _value(scope, op, (left, right), span)
    if op == "**":
        return compose(value, (left, right), enclosed(left), op, enclosed(right), binding=Binding.POWER)
    binding = _BINDINGS[op]
    # NASA's SURE refuses a sign straight after an operator.
    tight = enclosed(right, Binding.ATOM if _starts_with_sign(right) else Binding(binding + 1))
    return compose(value, (left, right), enclosed(left, binding), op, tight, binding=binding)


def function(scope: Scope, name: str, terms: tuple[Term, ...], span: Span) -> Term:
    """The term of a function that SURE has too.

    DIV, MOD and CYC are folded if they can be, since NASA's SURE lacks their infix form.
    """
    value = _value(scope, name, terms, span)
    if name in WORD_OPERATORS and not any(term.unknown for term in terms):
        return compose(value, terms)
    return compose(value, terms, f"{name}(", *separated(terms), ")")


def aggregate(scope: Scope, name: str, terms: tuple[Term, ...], span: Span) -> Term:
    if name == "SIZE":
        return Term(scope.expressions.literal(len(terms)))
    boolean = name in ("COUNT", "ANY", "ALL")
    nodes = [scope.require(scope.known(term), span, boolean=boolean).value for term in terms]
    if name in ("ANY", "ALL"):
        return compose(scope.expressions.gate("OR" if name == "ANY" else "AND", nodes), terms)
    return compose(scope.expressions.calculate(name, nodes, span), terms)


def separated(terms: Sequence[Term]) -> list[str | Term]:
    parts: list[str | Term] = []
    for term in terms:
        parts += (",", term)
    return parts[1:]


def _value(scope: Scope, op: str, terms: tuple[Term, ...], span: Span) -> Node:
    expressions, nodes = scope.expressions, [term.value for term in terms]
    if not any(term.unknown for term in terms):
        return expressions.calculate(op, nodes, span)
    if op in ("/", *WORD_OPERATORS) and not terms[1].unknown:
        nodes.append(expressions.calculate("/", (expressions.literal(1), nodes[1]), span))
    return expressions.opaque(nodes)


def _starts_with_sign(term: Term) -> bool:
    first: str | Term = term
    while isinstance(first, Term) and first.parts:
        first = first.parts[0]
    return first == "-"
