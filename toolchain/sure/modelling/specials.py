"""SURE's special constants: their defaults, and the values that they may take."""

import math
from dataclasses import dataclass

from toolchain.sure.modelling.sweep import MAX_POINTS


@dataclass(frozen=True)
class Special:
    default: float
    wanted: str
    least: float = -math.inf
    most: float = math.inf
    whole: bool = True

    def allows(self, value: float) -> bool:
        return self.least <= value <= self.most and (not self.whole or value == int(value))


SPECIALS = {
    "AUTOFAST": Special(0, "0 or 1", 0, 1),
    "AUTOPRUNE": Special(1, "0 or 1", 0, 1),
    "ECHO": Special(1, "0 or 1", 0, 1),
    "GREEK": Special(1, "-1, 0 or 1", -1, 1),
    "LIST": Special(1, "0, 1, 2, 3 or 4", 0, 4),
    "POINTS": Special(25, f"a whole number from 1 to the limit of {MAX_POINTS:,}", 1, MAX_POINTS),
    "PRUNE": Special(0, "a probability, from 0 to 1", 0, 1, whole=False),
    "QTCALC": Special(2, "0, 1 or 2", 0, 2),
    "SCREEN": Special(10, "0 or more", 0, whole=False),
    "START": Special(0, "the number of a state", 0),
    "TIME": Special(10, "0 or more", 0, whole=False),
    "TRUNC": Special(25, "a whole number"),
    "WARNDIG": Special(2, "a whole number from 0 to 100", 0, 100),
}
