"""Errors, warnings and notes as data, and the one place that formats them."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

Severity = Literal["error", "warning", "note"]

Code = Literal["missing-cell", "no-death-state", "no-probability", "state-limit", "unknown-constant"]
"""Names a kind of message that the program itself acts on, so that no decision rests on its wording."""

_EXCERPT_WIDTH = 120
_MAX_ERRORS = 20


@dataclass(frozen=True)
class Place:
    """A position in the user's input. Lines and columns count from 1."""

    file: str
    line: int | None = None
    column: int | None = None
    excerpt: str | None = None  # the text of that line
    width: int = 1  # how many characters the carets mark
    cell: str | None = None  # in a table, such as "components!C4"

    def __str__(self) -> str:
        position = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        return f"{position} ({self.cell})" if self.cell else position


@dataclass(frozen=True)
class Diagnostic:
    """One message for the user. `str()` gives it as the commands print it."""

    message: str
    place: Place | None = None
    severity: Severity = "error"
    details: tuple[str, ...] = ()
    hint: str | None = None
    # The class is public, and these two are not. Read them with `code_of` and `subject_of`.
    _code: Code | None = field(default=None, kw_only=True, repr=False, compare=False)
    _subject: str | None = field(default=None, kw_only=True, repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"{self.severity}: {self.message}"]
        if self.place is not None:
            lines = [f"{self.place}: {lines[0]}", *_excerpt(self.place)]
        lines += [f"  {detail}" for detail in self.details]
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(printable(line) for line in lines)


class ToolchainError(Exception):
    """The input is wrong or past a limit, or a file cannot be read or written."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(str(diagnostic) for diagnostic in self.diagnostics)


Reporter = Callable[[Diagnostic], None]
"""Takes each warning and note as it arises."""


def error(
    message: str,
    place: Place | None = None,
    *,
    hint: str | None = None,
    details: Iterable[str] = (),
    code: Code | None = None,
    subject: str | None = None,
) -> ToolchainError:
    return ToolchainError(Diagnostic(message, place, "error", tuple(details), hint, _code=code, _subject=subject))


def warning(
    message: str,
    place: Place | None = None,
    *,
    hint: str | None = None,
    details: Iterable[str] = (),
    code: Code | None = None,
) -> Diagnostic:
    return Diagnostic(message, place, "warning", tuple(details), hint, _code=code)


def note(message: str, place: Place | None = None, *, hint: str | None = None) -> Diagnostic:
    return Diagnostic(message, place, "note", (), hint)


def code_of(diagnostic: Diagnostic) -> Code | None:
    return diagnostic._code


def subject_of(diagnostic: Diagnostic) -> str | None:
    """The name that a coded message is about, such as the column of a "missing-cell"."""
    return diagnostic._subject


class Errors:
    """Gathers independent errors, so that they are reported together."""

    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []

    def add(self, failure: ToolchainError) -> None:
        for diagnostic in failure.diagnostics:
            if diagnostic not in self.diagnostics:
                self.diagnostics.append(diagnostic)
            if len(self.diagnostics) >= _MAX_ERRORS:
                raise ToolchainError(*self.diagnostics, note(f"stopped after {_MAX_ERRORS} errors"))

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Records an error raised in the block, and goes on after it."""
        try:
            yield
        except ToolchainError as failure:
            self.add(failure)

    def raise_any(self) -> None:
        if self.diagnostics:
            raise ToolchainError(*self.diagnostics)


def nearest(word: str, candidates: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The candidate that `word` most likely misspells, whatever the case of either."""
    spellings = {candidate.upper(): candidate for candidate in candidates}
    matches = difflib.get_close_matches(word.upper()[:100], spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def did_you_mean(word: str, candidates: Iterable[str]) -> str | None:
    match = nearest(word, candidates)
    return None if match is None else f"did you mean {match}?"


def printable(line: str) -> str:
    """The line with its control characters made harmless, so that a user's text cannot act on the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in line)


def _excerpt(place: Place) -> list[str]:
    if place.excerpt is None or place.column is None or not place.excerpt.strip():
        return []
    text, start = place.excerpt.rstrip(), place.column - 1
    cut = min(len(text) - len(text.lstrip()), start)
    text, start = text[cut:], start - cut
    if start > _EXCERPT_WIDTH - 20 and len(text) > _EXCERPT_WIDTH:
        text, start = "..." + text[start - 40 :], 43
    if len(text) > _EXCERPT_WIDTH:
        text = text[:_EXCERPT_WIDTH] + "..."
    carets = "^" * max(1, min(place.width, len(text) - start))
    return [f"    {text}", f"    {' ' * start}{carets}"]
