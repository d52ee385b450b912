"""The values that the variable takes."""

import math
from dataclasses import dataclass
from decimal import Decimal

from toolchain.core.diagnostics import error
from toolchain.core.source import Span

MAX_POINTS = 10_000

# A last step that misses the end by less than this part of a step lands on it.
_SLACK = Decimal("1E-9")


@dataclass(frozen=True)
class Range:
    """Points are worked out in decimal, so that `0 TO 1 BY 0.1` holds 0.3 and not a neighbour of it."""

    first: float
    last: float
    geometric: bool
    step: float | None
    span: Span

    def __str__(self) -> str:
        return f"{self.first:g} TO{'*' * self.geometric} {self.last:g}" + (f" BY {self.step:g}" if self.step else "")

    def check(self) -> None:
        if self.geometric and not (min(self.first, self.last) > 0 or max(self.first, self.last) < 0):
            raise error("a geometric range cannot touch or cross 0", self.span.place, hint="use TO without the *")
        if self.step is None:
            return
        stalls = (self.step <= 0 or self.step == 1) if self.geometric else self.step == 0
        if stalls or self._steps() < 0:
            raise error(f"BY {self.step:g} never leads from {self.first:g} to {self.last:g}", self.span.place)
        if self._steps() + _SLACK >= MAX_POINTS:
            raise error(f"this range has more than {MAX_POINTS:,} points, which is the limit", self.span.place)

    def stepped(self) -> list[float]:
        first, step, steps = _decimal(self.first), _decimal(self.step), self._steps()
        count = math.floor(steps + _SLACK) + 1
        values = [float(first * step**i if self.geometric else first + step * i) for i in range(count)]
        if count > 1 and abs(steps - (count - 1)) <= _SLACK:
            values[-1] = self.last
        return values

    def divided(self, count: int) -> list[float]:
        first, last = _decimal(self.first), _decimal(self.last)
        gaps = count - 1
        inner = [
            float(
                first * (last / first) ** (Decimal(i) / gaps) if self.geometric else first + (last - first) * i / gaps
            )
            for i in range(1, gaps)
        ]
        return [self.first, *inner, self.last][:count]

    def _steps(self) -> Decimal:
        first, last, step = _decimal(self.first), _decimal(self.last), _decimal(self.step)
        return (last / first).ln() / step.ln() if self.geometric else (last - first) / step


def _decimal(value: float | None) -> Decimal:
    return Decimal(repr(value))
