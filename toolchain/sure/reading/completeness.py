"""Checks that what a program wrote has a known format, and is there to its end."""

import re

from toolchain.core import annotations
from toolchain.core.diagnostics import Diagnostic, error
from toolchain.sure.reading.document import Document
from toolchain.sure.reading.reader import SpecialComment


def opens_ini(comment: SpecialComment) -> bool:
    """Whether this is the first line of an .ini file, which says nothing of the model that reads it."""
    return comment.annotation.key == annotations.GENERATED and comment.annotation.subject.lower() == "sure"


def check_ini_format(comment: SpecialComment) -> None:
    match = re.search(r"format\s+([0-9]+)", comment.annotation.text, re.IGNORECASE)
    if match and float(match[1]) > annotations.FORMAT:
        message = f"this .ini file has format {match[1]}, and this version of sure reads up to {annotations.FORMAT}"
        raise error(message, comment.where.whole, hint="run the earlier phase again, or install a newer version")


class OpenSections:
    """The `generated` comments that still wait for their `(*@ end *)`. An .ini file may be pasted into a model."""

    def __init__(self) -> None:
        self._openings: list[SpecialComment] = []

    def open(self, comment: SpecialComment) -> list[Diagnostic]:
        """Opens a section, and gives the error for an earlier one of its kind that never ended."""
        cut = self._take([old for old in self._of(comment.where.document) if opens_ini(old) == opens_ini(comment)])
        self._openings.append(comment)
        return cut

    def end(self, document: Document) -> None:
        self._take(self._of(document)[-1:])

    def cut_short(self, document: Document | None = None) -> list[Diagnostic]:
        """The errors for the sections that never ended, in one document or in all. Each is given once."""
        return self._take(self._of(document))

    def _of(self, document: Document | None) -> list[SpecialComment]:
        return [opening for opening in self._openings if document in (None, opening.where.document)]

    def _take(self, openings: list[SpecialComment]) -> list[Diagnostic]:
        self._openings = [opening for opening in self._openings if opening not in openings]
        return [_cut_short(opening) for opening in openings]


def _cut_short(opening: SpecialComment) -> Diagnostic:
    message = "this generated model is cut short: no (*@ end *) follows its transitions"
    remedy = "generate it again"
    if opens_ini(opening):
        message = "this .ini file is cut short: no (*@ end *) follows its probabilities"
        remedy = "run the earlier phase again"
    return Diagnostic(
        message, opening.where.whole, hint=f"{remedy}; if you removed its end on purpose, remove this line too"
    )
