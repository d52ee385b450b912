"""The numbers in a condition, kept as fractions."""

from collections.abc import Iterable
from typing import NamedTuple

from toolchain.total import terms
from toolchain.total.terms import Term


class Ratio(NamedTuple):
    """A number, kept as a fraction: NASA's ASSIST refuses reals in conditions, so comparisons are multiplied out."""

    top: Term
    most: int  # no value of `top` is larger in size
    bottom: int = 1

    def over(self, bottom: int) -> "Ratio":
        factor = bottom // self.bottom
        return Ratio(terms.times(factor, self.top), self.most * factor, bottom)


def total(counts: Iterable[Ratio]) -> Ratio:
    """The sum of some whole numbers."""
    counts = list(counts)
    return Ratio(terms.plus(*(count.top for count in counts)), sum(count.most for count in counts))
