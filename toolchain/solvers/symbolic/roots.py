"""The roots of an irreducible polynomial, each in a ball that certainly holds it."""

from functools import lru_cache
from typing import cast

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from toolchain.core.flint_precision import working_precision
from toolchain.solvers.symbolic.transforms import Factor

_ISOLATING_BITS = 64


@lru_cache(maxsize=1024)
def roots(factor: Factor, bits: int) -> list[acb]:
    """The real roots, and one of each conjugate pair. The balls shrink as `bits` grows."""
    whole = fmpq_poly(list(factor)).numer()
    with working_precision(bits + whole.height_bits()):
        if len(factor) == 2:
            return [acb(-factor[0])]
        polynomial, balls = acb_poly(whole), _isolated(factor, _ISOLATING_BITS)
        narrowed = [closer for ball in balls if (closer := _narrowed(polynomial, ball)) is not None]
    return narrowed if len(narrowed) == len(balls) else _isolated(factor, bits)


@lru_cache(maxsize=1024)
def _isolated(factor: Factor, bits: int) -> list[acb]:
    with working_precision(bits):
        isolated = cast(list[tuple[acb, int]], fmpq_poly(list(factor)).complex_roots())
    return [ball for ball, _ in isolated if not ball.imag < 0]


def _narrowed(polynomial: acb_poly, ball: acb) -> acb | None:
    """A root's ball narrowed by Newton's method, or None if that proves nothing.

    This costs far less than isolating clustered roots again.
    """
    slope, point = polynomial.derivative(), ball.mid()
    for _ in range(ctx.prec.bit_length()):
        step = polynomial(point) / slope(point)
        if step.contains(0):
            break
        point = (point - step).mid()
    # Some root lies within degree × |p/p'| of any point, and the ball holds just one.
    reach = (abs(polynomial(point) / slope(point)) * 16 * polynomial.degree()).upper()
    near = point + acb(arb(0, reach), arb(0, reach))
    if not ball.imag.is_zero():
        return near if ball.contains(near) else None
    changes_sign = (polynomial(point - reach) * polynomial(point + reach)).real < 0
    return acb(near.real) if changes_sign and ball.real.contains(near.real) else None
