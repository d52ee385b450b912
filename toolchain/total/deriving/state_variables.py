"""What the formulas of the generated file read: state variables, and totals of them."""

from dataclasses import dataclass

from toolchain.total.system import Origin, Status, Statuses
from toolchain.total.terms import Leaf, Term

CODES = (
    *(Status.REMOVED, Status.PERMANENT, Status.GOOD, Status.TRANSIENT, Status.INTERMITTENT, Status.BENIGN),
    *(Status.LATENT, Status.UNTESTABLE),
)
"""The statuses of a single part, in the order of the numbers that stand for them.

The order keeps the rules short. MIN(part, PERMANENT) fails a part that cannot be latent unless it is removed, and
subtracting 1 turns TRANSIENT into GOOD.
"""


@dataclass(frozen=True)
class StatusCode(Leaf):
    """The named constant for a status."""

    status: Status


@dataclass(frozen=True, eq=False)
class StateVariable:
    name: str
    low: int
    high: int
    start: int | StatusCode  # a bool, if the variable is Boolean
    size: int | None
    meaning: str
    origin: Origin | None


@dataclass(frozen=True)
class Slot(Leaf):
    """A state variable, or one element of it."""

    variable: StateVariable
    index: int | None = None


@dataclass(frozen=True)
class Is(Leaf):
    """Whether a single part has one of `statuses`, out of those that are `possible` for it."""

    part: Slot
    statuses: Statuses
    possible: Statuses


@dataclass(frozen=True, eq=False)
class Total(Leaf):
    """A named number of parts or spares."""

    name: str
    definition: Term
    most: int
    meaning: str


def in_order(statuses: Statuses) -> list[Status]:
    return [status for status in Status if status in statuses]
