"""The record of a violated assumption, which makes a run's bounds void: they are no longer guaranteed."""

from collections.abc import Iterable
from typing import NamedTuple

from toolchain.core.annotations import VOID, Annotation

# The .ini files of release 1 say in these words alone that neither bound holds.
ESTIMATED_START = "an earlier phase gave estimates, not bounds"
RESTARTED_STAY = "a long stay that was under way in an earlier phase starts afresh"

_BOTH = "both"


class Void(NamedTuple):
    """A reason why the upper bound does not hold, and perhaps nor the lower. `str()` gives its special comment."""

    reason: str
    lower_holds: bool = True

    @classmethod
    def read(cls, annotation: Annotation) -> "Void":
        is_worded = any(words in annotation.text for words in (ESTIMATED_START, RESTARTED_STAY))
        return cls(annotation.text or "no reason is given", not (annotation.subject.lower() == _BOTH or is_worded))

    def __str__(self) -> str:
        return str(Annotation(VOID, "" if self.lower_holds else _BOTH, self.reason))


def reason_of(voids: Iterable[Void]) -> str | None:
    """All the reasons as one text, or None if the bounds hold."""
    return "; ".join(void.reason for void in voids) or None


def lower_bound_holds(voids: Iterable[Void]) -> bool:
    """Whether the lower bound holds in spite of these."""
    return all(void.lower_holds for void in voids)


def distinct(voids: Iterable[Void]) -> tuple[Void, ...]:
    """Each reason once, in its gravest form."""
    lower_holds: dict[str, bool] = {}
    for void in voids:
        lower_holds[void.reason] = lower_holds.get(void.reason, True) and void.lower_holds
    return tuple(Void(*pair) for pair in lower_holds.items())
