"""The structure function of a system: its failure conditions as monotone formulas over its subsystems' events."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from toolchain.core.graphs import DisjointSets


class Event(NamedTuple):
    """Something that lasts once it has happened in a subsystem. Subsystems count from 0, and their events from 1."""

    subsystem: int
    number: int


class Gate(NamedTuple):
    """Holds if at least `least` of its parts do. With no parts it never holds."""

    least: int
    parts: tuple["Event | Gate", ...]


Formula = Event | Gate


class Condition(NamedTuple):
    """A failure condition. Of several that come to hold at one moment, the earliest in their list counts."""

    label: str
    formula: Formula


class Cluster(NamedTuple):
    """Subsystems that conditions join under an AND or a count. Different clusters fail independently."""

    subsystems: list[int]
    formulas: dict[int, list[Formula]]  # by the index of a condition, its alternatives that read these subsystems

    @property
    def is_plain(self) -> bool:
        """Whether this is one subsystem, each of whose events fails the system by itself."""
        return all(isinstance(formula, Event) for formulas in self.formulas.values() for formula in formulas)


def events_in(formula: Formula) -> Iterator[Event]:
    if isinstance(formula, Event):
        yield formula
    else:
        for part in formula.parts:
            yield from events_in(part)


def holds(formula: Formula, has_happened: Callable[[Event], bool]) -> bool:
    if isinstance(formula, Event):
        return has_happened(formula)
    return sum(holds(part, has_happened) for part in formula.parts) >= formula.least


def alternatives(formula: Formula) -> Iterator[Formula]:
    """The formulas that an OR at the top joins."""
    if isinstance(formula, Gate) and formula.least == 1:
        for part in formula.parts:
            yield from alternatives(part)
    else:
        yield formula


def clusters_of(conditions: Sequence[Condition]) -> list[Cluster]:
    """The clusters, in the order of their first subsystems. Within one, subsystems stand in the order of their use."""
    sets: DisjointSets[int] = DisjointSets()
    parts = [
        (row, formula, read)
        for row, condition in enumerate(conditions)
        for formula in alternatives(condition.formula)
        if (read := [event.subsystem for event in events_in(formula)])
    ]
    for _, _, read in parts:
        sets.join(read)
    members: dict[int, dict[int, None]] = {}
    formulas: dict[int, dict[int, list[Formula]]] = {}
    for row, formula, read in parts:
        members.setdefault(root := sets.find(read[0]), {}).update(dict.fromkeys(read))
        formulas.setdefault(root, {}).setdefault(row, []).append(formula)
    return sorted((Cluster(list(members[root]), formulas[root]) for root in members), key=lambda c: min(c.subsystems))
