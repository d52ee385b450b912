"""What a result is a bound on, and what it is held against. All the stages share these."""

from enum import Enum
from typing import NamedTuple


class Quantity(Enum):
    UNRELIABILITY = "unreliability"
    UNAVAILABILITY = "unavailability"
    AVERAGE_UNAVAILABILITY = "average_unavailability"
    FAILURE_FREQUENCY = "failure_frequency"


MEASURES = {quantity.value: quantity for quantity in Quantity} | {
    "PFDavg": Quantity.AVERAGE_UNAVAILABILITY,
    "PFH": Quantity.FAILURE_FREQUENCY,
}
"""The names of the measures. The last two are IEC 61508's, and their results name a SIL band."""

PRUNERATE = "PRUNERATE"
"""The constant that bounds the total rate of all transitions out of a state that was pruned."""

MAX_TESTS = 1_000_000
"""The most moments within one mission at which tests fall due."""

AT_THE_END = 1e-9
"""A test that is this close to the end of the mission, relatively, does not count."""


class Measure(NamedTuple):
    name: str = "unreliability"  # a key of `MEASURES`
    is_long_run: bool = False  # the limit over time is meant

    @property
    def quantity(self) -> Quantity:
        return MEASURES[self.name]

    @property
    def goes_on(self) -> bool:
        """Whether a system that has failed is still followed, and so can work again."""
        return self.quantity is not Quantity.UNRELIABILITY

    @property
    def is_mean(self) -> bool:
        """Whether it is a mean over the mission, and not a value at its end."""
        return self.quantity in (Quantity.AVERAGE_UNAVAILABILITY, Quantity.FAILURE_FREQUENCY)

    @property
    def is_frequency(self) -> bool:
        return self.quantity is Quantity.FAILURE_FREQUENCY

    @property
    def has_sil(self) -> bool:
        return self.name in ("PFDavg", "PFH")


UNRELIABILITY = Measure()


class Requirement(NamedTuple):
    """The highest value of the measure that is allowed."""

    value: float
    is_per_hour: bool = False

    def limit(self, measure: Measure, time: float) -> float:
        """The figure that a bound is compared with. One per hour stands for the whole mission of an unreliability."""
        return self.value * time if self.is_per_hour and not measure.goes_on else self.value


def measure_named(word: str) -> str | None:
    """The key of `MEASURES` that a word spells, in any case."""
    return next((name for name in MEASURES if name.lower() == word.lower()), None)
