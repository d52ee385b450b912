"""A model's expressions without rounding: constants as rational numbers, and distributions as exponomials."""

import math

from flint import fmpq

from toolchain.solvers.symbolic.distributions import MOST_STAGES, NoDistributionError, erlang
from toolchain.solvers.symbolic.exponomial import ONE, UNIT, ZERO, Exponomial, Shape, rational, real
from toolchain.sure.modelling.formulas import OF_TIME, Fault, Formulas, Node, Valuation

MOST_TERMS = 400

_MOST_BITS = 20_000  # of a constant; a longer one is taken as its double
_MOST_PRODUCTS = 20_000
_LONGEST_NUMBER = 4_000
_TIME = Exponomial.of([(Shape(power=1), ONE)])
_HINT = "write a sum of terms such as A*T**2*EXP(-B*T)*COS(C*T)"


class Evaluator:
    """Only + - * / and whole powers are exact. Any other constant, such as SQRT(2), is its double."""

    def __init__(self, formulas: Formulas, values: Valuation) -> None:
        self._formulas, self._values = formulas, values
        self._known: dict[Node, Exponomial] = {}

    def number(self, node: Node) -> fmpq:
        """Of a node whose double is known not to be negative."""
        exact = self.function(node).constant_term
        return exact if exact > 0 else self._double(node)

    def function(self, root: Node) -> Exponomial:
        """Raises NoDistributionError."""
        needed, pending = {root}, [root]
        while pending:
            fresh = {node for node in self._operands(pending.pop()) if node not in needed and node not in self._known}
            needed |= fresh
            pending += fresh
        for node in sorted(needed):
            self._known[node] = self._evaluate(node)
        return self._known[root]

    def _operands(self, node: Node) -> tuple[Node, ...]:
        name, operands = self._formulas.parts(node)
        value = self._values[node]
        if isinstance(value, Fault) and value is not OF_TIME:
            raise NoDistributionError(value.message)
        if name == "if":
            return (operands[1 if self._values[operands[0]] else 2],)
        is_changed = name == "define" and value != self._values[operands[0]]
        return () if is_changed else operands

    def _double(self, node: Node) -> fmpq:
        value = self._values[node]
        assert not isinstance(value, Fault)
        text = self._formulas.long_numbers.get(node, "")
        return rational(text if value and 0 < len(text) <= _LONGEST_NUMBER else value + 0)

    def _evaluate(self, node: Node) -> Exponomial:
        name, operands = self._formulas.parts(node)[0], [self._known[operand] for operand in self._operands(node)]
        if self._values[node] is OF_TIME:
            return _limited(_apply(name, *operands)) if operands else _TIME
        exact = _exact(name, *(operand.constant_term for operand in operands)) if operands else None
        return Exponomial.constant(self._double(node) if exact is None or _bits(exact) > _MOST_BITS else exact)


def _exact(name: str, left: fmpq, right: fmpq = ZERO) -> fmpq | None:
    if name == "**" and left and right.q == 1 and abs(right) * _bits(left) <= _MOST_BITS:
        return left ** int(right.p)
    if name == "/":
        return left / right if right else None
    return {"define": left, "if": left, "negate": -left, "+": left + right, "-": left - right, "*": left * right}.get(
        name
    )


def _apply(name: str, left: Exponomial, right: Exponomial = UNIT, *_time: Exponomial) -> Exponomial:
    match name:
        case "negate":
            return left.scaled(-ONE)
        case "+":
            return left + right
        case "-":
            return left - right
        case "*":
            return _times(left, right)
        case "/":
            return _times(left, _inverse(right))
        case "**":
            return _power(left, right)
        case "EXP" | "SIN" | "COS":
            return _elementary(name, left)
        case "ERLANG":
            return _erlang(left.constant_term, right.constant_term)
    raise _refusal(f"{name} cannot be applied to the time")


def _erlang(stages: fmpq, rate: fmpq) -> Exponomial:
    if stages.q != 1 or not 1 <= stages <= MOST_STAGES:
        raise NoDistributionError(
            f"ERLANG needs a whole number of stages from 1 to {MOST_STAGES}, not {real(stages):g}"
        )
    if rate < 0:
        raise NoDistributionError(f"a rate cannot be negative, but this one is {real(rate):.12g}")
    return erlang(int(stages.p), rate)


def _elementary(name: str, argument: Exponomial) -> Exponomial:
    offset, slope = real(argument.constant_term), dict(argument.terms).get(Shape(power=1), ZERO)
    if any(shape not in (Shape(), Shape(power=1)) for shape, _ in argument.terms):
        raise _refusal(f"the argument of {name} must be a constant times the time")
    if abs(offset) > 700:
        raise NoDistributionError(f"the constant in the argument of {name} must lie between -700 and 700")
    if name == "EXP":
        return Exponomial.decay(-slope).scaled(rational(math.exp(offset)))
    cosine, sine = rational(math.cos(offset)), rational(math.sin(offset))
    coefficients = (cosine, -sine) if name == "COS" else (sine, cosine)
    return Exponomial.of(zip((Shape(frequency=slope), Shape(frequency=slope, is_sine=True)), coefficients, strict=True))


def _power(base: Exponomial, exponent: Exponomial) -> Exponomial:
    count = exponent.constant_term
    if exponent != Exponomial.constant(count) or count.q != 1 or abs(count) > MOST_TERMS:
        raise _refusal(f"a power must be a whole number, of at most {MOST_TERMS}")
    product, factor = UNIT, _inverse(base) if count < 0 else base
    for _ in range(abs(int(count.p))):
        product = _limited(_times(product, factor))
    return product


def _inverse(divisor: Exponomial) -> Exponomial:
    if not divisor.terms:
        raise NoDistributionError("division by zero")
    (shape, coefficient), *others = divisor.terms
    if others or shape.power or shape.frequency:
        raise _refusal("it divides by a function of the time")
    return Exponomial.decay(shape.exponent).scaled(1 / coefficient)


def _times(left: Exponomial, right: Exponomial) -> Exponomial:
    if len(left.terms) * len(right.terms) > _MOST_PRODUCTS:
        raise _too_long()
    return left * right


def _limited(function: Exponomial) -> Exponomial:
    if len(function.terms) > MOST_TERMS or any(
        shape.power > MOST_TERMS or _bits(coefficient) > 10 * _MOST_BITS for shape, coefficient in function.terms
    ):
        raise _too_long()
    return function


def _bits(number: fmpq) -> int:
    return int(number.height_bits())


def _too_long() -> NoDistributionError:
    return NoDistributionError(f"this formula is too long: the limit is {MOST_TERMS} terms, and powers up to that")


def _refusal(reason: str) -> NoDistributionError:
    return NoDistributionError(f"this is no exponomial: {reason}", _HINT)
