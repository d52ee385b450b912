"""A front end's output: generated ASSIST, with the source map and legend that lead back to the user's own words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from toolchain.core.diagnostics import Place
from toolchain.core.structure_function import Condition, Event


class SourceMap(NamedTuple):
    """Leads from generated ASSIST back to the user's input."""

    whole: Place  # the input itself, for whatever has no place of its own
    lines: Sequence[Place | None] | None  # the place behind each line of the text; None if the user wrote that
    constants: Mapping[str, Place]  # the place behind each constant, by its name in upper case

    def origin(self, line: int) -> Place | None:
        """The place behind a line of the text, counted from 1."""
        return self.lines[line - 1] if self.lines and 1 <= line <= len(self.lines) else None


class Translation(NamedTuple):
    """An ASSIST program that was generated from another notation. Nothing in it says which."""

    text: str
    source_map: SourceMap
    legend: str  # the declaration of the state variables, whose comments say what they mean
    smaller_model: str  # what the user can do to get fewer states, such as "lower prune_after"


class Split(NamedTuple):
    """A system as independent subsystems, and the conditions that join them."""

    names: Sequence[str]  # of each subsystem
    translations: Sequence[Translation]  # of each. Equal subsystems share one object, and so are solved once.
    conditions: Sequence[Condition]  # none if there is one subsystem, whose own death states then tell all


class Splitter(Protocol):
    """Splits a system, taking each event to last until the states of its subsystem show otherwise."""

    def split(self) -> Split:
        """The finest split that is not yet known to be wrong."""

    def rejoin(self, events: Iterable[Event]) -> None:
        """Joins subsystems so that the next split does without these events of the last one."""
