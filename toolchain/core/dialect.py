"""The reserved names, special constants and comment syntax of NASA's languages, which all the stages share."""

import math
import re
from typing import NamedTuple

from toolchain.core.arithmetic import ARITIES

MAX_POINTS = 10_000
FAST_PRODUCT = 100
"""A rate is fast if its product with the mission time is above this."""
TRIMOMEGA = "TRIMOMEGA"
"""The constant that bounds the total rate of faults in a trimmed state."""
COMMENT = re.compile(r"\(\*.*?\*\)|\{[^}]*\}", re.DOTALL)
"""A comment of ASSIST or SURE."""


class Special(NamedTuple):
    """A constant that steers SURE: its default, and the values that it may take."""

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


SURE_COMMANDS = (
    *("CALC", "CLEAR", "EXIT", "IF", "INITIAL_PROBS", "INPUT", "LEE", "LINEAR", "NOTRUNC", "ORPROB", "READ", "READ0"),
    *("RUN", "SHOW", "DISP", "GET", "PLOT", "PLOTINIT", "SAVE", "SCAN", "ZOOM"),
)

PASSED_TO_SURE = frozenset(SPECIALS.keys() - {"ECHO", "GREEK", "SCREEN", "START"} | {"LBFACT", "LEE"})
"""The settings that an ASSIST program may leave to SURE. ECHO and START are ASSIST's own, and two are for graphics."""

_OTHER_SURE_WORDS = "FAST INITIAL_PROB LBFACT PRUNESTATES QUIT"
_ASSIST_WORDS = """
    ALL AND ANY ARRAY ASSERT BOOLEAN BY C_OPTION COMMENT COUNT DEATHIF DEBUG ELSE ENDFOR ENDIF FALSE FOR FULL FUNCTION
    IMPLICIT IN MAX MIN NOT OF OFF ON ONEDEATH OR PRUNEIF PRUNIF SIZE SPACE SUM THEN TO TRANTO TRIM TRUE VARIABLE WITH
    XOR
"""
RESERVED = frozenset(
    [*SPECIALS, *SURE_COMMANDS, *ARITIES, TRIMOMEGA, *_OTHER_SURE_WORDS.split(), *_ASSIST_WORDS.split()]
)
"""The names that a generated file must not define, since ASSIST or SURE, ours or NASA's, gives them a meaning."""
