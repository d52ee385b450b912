"""What a part can be, and the sets of those statuses that conditions and events are about."""

from enum import Enum, auto


class Status(Enum):
    """The condition that a part can be in."""

    GOOD = auto()
    PERMANENT = auto()  # and noticed
    LATENT = auto()  # a permanent fault that a test can reveal
    UNTESTABLE = auto()  # a latent fault that no test reveals
    TRANSIENT = auto()
    INTERMITTENT = auto()
    BENIGN = auto()
    REMOVED = auto()


Statuses = frozenset[Status]

ACTIVE = frozenset(Status) - {Status.REMOVED}
WORKING = frozenset({Status.GOOD, Status.BENIGN})
FAILED = ACTIVE - WORKING
LATENT = frozenset({Status.LATENT, Status.UNTESTABLE})
PERMANENT = LATENT | {Status.PERMANENT}
NOTICED = FAILED - LATENT  # what starts a recovery
REPAIRABLE = frozenset({Status.PERMANENT, Status.REMOVED})  # what is a job for a repairer
CAN_FAIL = ACTIVE - PERMANENT  # what a permanent fault can still strike
COUNTED: dict[str, Statuses] = {
    "WORKING": WORKING,
    "FAILED": FAILED,
    "ACTIVE": ACTIVE,
    "PERMANENT": PERMANENT,
    **{status.name: frozenset({status}) for status in (Status.TRANSIENT, Status.REMOVED)},
    "LATENT": LATENT,
}
"""What each function of a condition counts."""
PART_COUNTS = COUNTED | {"CAN_FAIL": CAN_FAIL}
"""And what only the TOTAL manual has a name for."""
