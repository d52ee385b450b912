"""A model's expressions without rounding: constants as fractions, and distributions as exponomials."""

from decimal import Context

from flint import fmpq

from toolchain.core import reals
from toolchain.core.arithmetic import as_whole, show
from toolchain.core.graphs import reachable
from toolchain.core.real_terms import Real, RealTerm
from toolchain.solvers.chain import INPUT_ERROR
from toolchain.solvers.exponomial import ONE, UNIT, ZERO, Exponomial, Shape, real
from toolchain.solvers.symbolic.distributions import MAX_STAGES, NoDistributionError, erlang
from toolchain.sure.modelling.formulas import OF_TIME, Formulas, Node, NoValue, Valuation

MAX_TERMS = 400

_MAX_BITS = 20_000  # of a constant; a longer one is rounded
_MAX_PRODUCTS = 20_000
_IRRATIONALS = Context(prec=40)
_TIME = Exponomial.of([(Shape(power=1), ONE)])
_HINT = "write a sum of terms such as A*T**2*EXP(-B*T)*COS(C*T)"


class Evaluator:
    """Evaluates nodes as fractions. One that is no fraction, such as SQRT(2), has 40 digits.

    Sums and products of those are exact in turn, so that 3*SQRT(2) and SQRT(2) + 2*SQRT(2) are one pole, unless they
    cancel so far that the result strays from the true value.
    """

    def __init__(self, formulas: Formulas, values: Valuation) -> None:
        self._formulas, self._values = formulas, values
        self._known: dict[Node, Exponomial] = {}

    def number(self, node: Node) -> fmpq:
        """The value of a node that a chain has accepted. A negative one is therefore 0."""
        return max(self.function(node).constant_term, ZERO)

    def function(self, root: Node) -> Exponomial:
        """The exponomial that a node stands for. Raises `NoDistributionError` if it is none."""
        needed = reachable([root], lambda node: set(self._operands(node)).difference(self._known))
        for node in sorted(needed):
            self._known[node] = self._evaluate(node)
        return self._known[root]

    def _operands(self, node: Node) -> tuple[Node, ...]:
        name, operands = self._formulas.parts(node)
        outcome = self._values.outcome(node)
        if isinstance(outcome, NoValue) and outcome is not OF_TIME:
            raise NoDistributionError(outcome.message)
        if name == "if":
            return (operands[1 if self._values[operands[0]] else 2],)
        is_changed = name == "define" and outcome is not self._values.outcome(operands[0])
        return () if is_changed or isinstance(outcome, tuple) else operands

    def _evaluate(self, node: Node) -> Exponomial:
        name, operands = self._formulas.parts(node)[0], [self._known[operand] for operand in self._operands(node)]
        outcome = self._values.outcome(node)
        if isinstance(outcome, NoValue):
            return _limited(_apply(name, *operands)) if operands else _TIME
        exact = _exact(name, *(operand.constant_term for operand in operands)) if operands else None
        if exact is None or _bits(exact) > _MAX_BITS or not _is_close(real(exact), reals.nearest(outcome)):
            exact = _fraction(outcome)
        return Exponomial.constant(exact)


def _is_close(computed: float, true: float) -> bool:
    return abs(computed - true) <= INPUT_ERROR / 4 * abs(true)


def _fraction(value: Real) -> fmpq:
    if not isinstance(value, RealTerm):
        return fmpq(*value)
    top, bottom = reals.as_fraction(value).as_integer_ratio()
    return fmpq(*_IRRATIONALS.divide(top, bottom).as_integer_ratio())


def _exact(name: str, left: fmpq, right: fmpq = ZERO) -> fmpq | None:
    if name == "**" and left and right.q == 1 and abs(right) * _bits(left) <= _MAX_BITS:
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
    if (count := as_whole(real(stages))) is None or not 1 <= count <= MAX_STAGES:
        raise NoDistributionError(
            f"ERLANG needs a whole number of stages from 1 to {MAX_STAGES}, not {show(real(stages))}"
        )
    if rate < 0:
        raise NoDistributionError(f"a rate cannot be negative, but this one is {real(rate):.12g}")
    return erlang(count, rate)


def _elementary(name: str, argument: Exponomial) -> Exponomial:
    offset, slope = argument.constant_term, dict(argument.terms).get(Shape(power=1), ZERO)
    if any(shape not in (Shape(), Shape(power=1)) for shape, _ in argument.terms):
        raise _refusal(f"the argument of {name} must be a constant times the time")
    if abs(offset) > 700:
        raise NoDistributionError(f"the constant in the argument of {name} must lie between -700 and 700")
    if name == "EXP":
        return Exponomial.decay(-slope).scaled(_of_offset("EXP", offset))
    cosine, sine = _of_offset("COS", offset), _of_offset("SIN", offset)
    coefficients = (cosine, -sine) if name == "COS" else (sine, cosine)
    return Exponomial.of(zip((Shape(frequency=slope), Shape(frequency=slope, is_sine=True)), coefficients, strict=True))


def _of_offset(name: str, offset: fmpq) -> fmpq:
    return _fraction(reals.apply(name, (int(offset.p), int(offset.q))))


def _power(base: Exponomial, exponent: Exponomial) -> Exponomial:
    count = as_whole(real(exponent.constant_term))
    if exponent != Exponomial.constant(exponent.constant_term) or count is None or abs(count) > MAX_TERMS:
        raise _refusal(f"a power must be a whole number, of at most {MAX_TERMS}")
    product, factor = UNIT, _inverse(base) if count < 0 else base
    for _ in range(abs(count)):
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
    if len(left.terms) * len(right.terms) > _MAX_PRODUCTS:
        raise _too_long()
    return left * right


def _limited(function: Exponomial) -> Exponomial:
    if len(function.terms) > MAX_TERMS or any(
        shape.power > MAX_TERMS or _bits(coefficient) > 10 * _MAX_BITS for shape, coefficient in function.terms
    ):
        raise _too_long()
    return function


def _bits(number: fmpq) -> int:
    return int(number.height_bits())


def _too_long() -> NoDistributionError:
    return NoDistributionError(f"this formula is too long: the limit is {MAX_TERMS} terms, and powers up to that")


def _refusal(reason: str) -> NoDistributionError:
    return NoDistributionError(f"this is no exponomial: {reason}", _HINT)
