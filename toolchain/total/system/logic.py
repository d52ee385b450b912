"""A system's variables, dependencies and failure conditions, and what those read and change."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from toolchain.core.diagnostics import Place
from toolchain.total.system.hardware import Group, Origin, SparePool
from toolchain.total.terms import Leaf, Term, leaves


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    low: int
    high: int
    start: int  # a bool, if the variable is Boolean
    size: int | None
    origin: Origin

    @property
    def boolean(self) -> bool:
        return isinstance(self.start, bool)


Index = int | Literal["=", "*"] | None
"""A part's number, the cause's, all of them, or none given."""


@dataclass(frozen=True)
class Observable(Leaf):
    """What a condition reads: a key of `PART_COUNTS` or MAJ of a group, or the VALUE of a variable.

    Of a pool it is the available SPARES, the GOOD ones, or the failed ones that are NOTICED or UNNOTICED.
    """

    function: str
    owner: Group | SparePool | Variable
    index: Index = None


@dataclass(frozen=True)
class Effect:
    action: str  # FAIL, REM or CLEAR on a group; ++, -- or = on a variable
    target: Group | Variable
    index: Index
    place: Place
    value: int = 0

    @property
    def random(self) -> bool:
        return isinstance(self.target, Group) and self.index is None


RAISED = {"FAIL": ("FAIL", "PERM"), "REM": ("REM",), "CLEAR": ()}
"""The causes that each effect on a part raises."""


@dataclass(frozen=True, eq=False)
class Dependency:
    condition: Term
    cause: str
    group: Group
    index: int | None
    effects: tuple[Effect, ...]
    origin: Origin


class FailureCondition(NamedTuple):
    label: str
    condition: Term
    origin: Origin


def observables(condition: Term) -> Iterator[Observable]:
    return (leaf for leaf in leaves(condition) if isinstance(leaf, Observable))


def size_of(owner: Group | Variable) -> int:
    return owner.count if isinstance(owner, Group) else owner.size or 1


def wrapped(index: int, size: int) -> int:
    """The index that `[=]` means in something that has `size` parts."""
    return 1 + (index - 1) % size
