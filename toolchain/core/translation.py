"""A front end's output: generated ASSIST, with the source map and legend that lead back to the user's own words."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from toolchain.core.diagnostics import Place


class SourceMap(NamedTuple):
    """Leads from generated ASSIST back to the user's input."""

    whole: Place  # the input itself, for whatever has no place of its own
    lines: Sequence[Place | None]  # the place behind each line of the text
    constants: Mapping[str, Place]  # the place behind each constant, by its name in upper case

    def origin(self, line: int) -> Place | None:
        """The place behind a line of the text, counted from 1."""
        return self.lines[line - 1] if 1 <= line <= len(self.lines) else None


class Translation(NamedTuple):
    """An ASSIST program that was generated from another notation. Nothing in it says which."""

    text: str
    source_map: SourceMap
    legend: str  # the declaration of the state variables, whose comments say what they mean
    smaller_model: str  # what the user can do to get fewer states, such as "lower prune_after"
