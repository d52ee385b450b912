"""A bound on a rule's rate over all states, as text that still holds when SURE changes the constants in it.

The rate is taken apart into a sum of products, each of a number that reads the state and a factor of constants.
Interval arithmetic bounds the numbers, and the factors stay text. A constant that cannot be parted from the state,
as in `EXP(A*X)`, gives its value instead and is marked as fixed.
"""

from dataclasses import dataclass

from toolchain.assist.distance.bags import Bag
from toolchain.assist.limits import MAX_DEPTH
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.numerals import number_text
from toolchain.assist.resolving.scope import Scope
from toolchain.assist.resolving.terms import Binding, Term, enclosed
from toolchain.core.diagnostics import error
from toolchain.core.intervals import is_bounded
from toolchain.core.source import Span

_Products = dict[str, Node]
"""The number that multiplies each factor. The factor 1 is written as ""."""

_MAX_PRODUCTS = 64


@dataclass(frozen=True)
class _Traits:
    free: bool  # it names a constant that SURE may change
    varies: bool  # with the state
    depth: int


class RateBounder:
    """Bounds rates as a number times a factor, which is text over the constants that SURE may change."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._expressions = scope, scope.expressions
        self._traits: dict[Term, _Traits] = {}
        self._products: dict[Term, _Products] = {}

    def of(self, bag: Bag) -> tuple[float, str]:
        """A number and a factor, neither of them negative, whose product is the bound."""
        rate, span = bag.rule.rate_terms[0], bag.rule.written.rate[0].span
        self._analyse(rate)
        bounds = {factor: bag.region.bounds(number) for factor, number in self._parted(rate, span).items()}
        if not all(map(is_bounded, bounds.values())):
            hint = "narrow the ranges in SPACE or the rule's condition, or state the bounds in FAILURE_RATES"
            raise error("no bound can be found for this rate, over all the states", span.place, hint=hint)
        ranges = {factor: (float(low), float(high)) for factor, (low, high) in bounds.items()}
        [(factor, (low, high)), *others] = ranges.items()
        if not others and not factor:
            return max(high, 0), ""
        if not others and high >= -low:
            return high, f"ABS({factor})"
        return 1, f"ABS({'+'.join(_largest(factor, *ends) for factor, ends in ranges.items())})"

    def _analyse(self, rate: Term) -> None:
        """Analyses a rate from its leaves up. It does not recurse, since a long sum is deep."""
        waiting = [rate]
        while waiting:
            term = waiting[-1]
            parts = [part for part in term.parts if isinstance(part, Term)]
            if unseen := [part for part in parts if part not in self._traits]:
                waiting += unseen
                continue
            below = [self._traits[part] for part in parts]
            named = term.unknown or (term.constant and term.constant not in self._scope.folding.constants)
            self._traits[waiting.pop()] = _Traits(
                bool(named) or any(traits.free for traits in below),
                any(traits.varies for traits in below) if term.parts else not term.value.is_literal,
                1 + max((traits.depth for traits in below), default=0),
            )

    def _parted(self, term: Term, span: Span) -> _Products:
        if term not in self._products:
            traits, products = self._traits[term], None
            if traits.free and not traits.varies:
                products = {self._text(enclosed(term, Binding.PRODUCT)): self._expressions.literal(1)}
            elif traits.free and traits.depth < MAX_DEPTH:
                products = self._by_operator(term, span)
            if products is None or len(products) > _MAX_PRODUCTS:
                products = {"": self._value(term)}
            self._products[term] = products
        return self._products[term]

    def _by_operator(self, term: Term, span: Span) -> _Products | None:
        one, minus = self._expressions.literal(1), {"": self._expressions.literal(-1)}
        match term.parts:
            case ("(", Term() as inner, ")"):
                return self._parted(inner, span)
            case ("-", Term() as inner):
                return self._times(minus, self._parted(inner, span), span)
            case (Term() as left, "+" | "-" as op, Term() as right):
                added = self._parted(right, span) if op == "+" else self._times(minus, self._parted(right, span), span)
                return self._sum([*self._parted(left, span).items(), *added.items()], span)
            case (Term() as left, "*", Term() as right):
                return self._times(self._parted(left, span), self._parted(right, span), span)
            case (Term() as left, "/", Term() as right):
                if self._traits[right].free and not self._traits[right].varies:
                    inverse = {f"1/{self._text(enclosed(right))}": one}
                else:
                    inverse = {"": self._expressions.calculate("/", (one, self._value(right)), span)}
                return self._times(self._parted(left, span), inverse, span)
        return None

    def _times(self, left: _Products, right: _Products, span: Span) -> _Products:
        products = [
            ("*".join(filter(None, (first, second))), self._expressions.calculate("*", (a, b), span))
            for first, a in left.items()
            for second, b in right.items()
        ]
        return self._sum(products, span)

    def _sum(self, products: list[tuple[str, Node]], span: Span) -> _Products:
        total: _Products = {}
        for factor, number in products:
            total[factor] = (
                self._expressions.calculate("+", (total[factor], number), span) if factor in total else number
            )
        return total

    def _text(self, term: Term) -> str:
        text = self._scope.folding.template(term).text
        return f"({text})" if text.startswith("-") else text

    def _value(self, term: Term) -> Node:
        if term.unknown:
            message = f"the value of {term.unknown.span.text} is needed to bound this rate, but only SURE knows it"
            hint = "define it as a constant above the rule, or make it a plain factor of the rate"
            raise error(message, term.unknown.span.place, hint=hint)
        return self._scope.folding.fold(term)


def scaled(number: float, factor: str) -> str:
    return factor if factor and number == 1 else "*".join(filter(None, (number_text(number), factor)))


def _largest(factor: str, low: float, high: float) -> str:
    """The most that the factor times a number in `low..high` can be, whatever the sign of the factor."""
    if low == high or not factor:
        return scaled(high, factor)
    sides = ((high, "+"), (low, "-"))
    return "+".join(scaled(end / 2, f"({factor}{sign}ABS({factor}))") for end, sign in sides if end)
