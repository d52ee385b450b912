"""Special comments, `(*@ key subject: text *)`, by which one stage informs the next.

NASA's programs skip them like any comment. docs/files.md lists the keys.
"""

import re
import textwrap
from typing import NamedTuple

from toolchain.core.diagnostics import Place, error

FORMAT = 1

GENERATED = "generated"
END = "end"
LABEL = "label"
VARIABLES = "variables"
FIXED = "fixed"
RAISE = "raise"
VOID = "void"
CLOCKS = "clocks"
TRIMMED = "trimmed"
UNDER_WAY = "under-way"
DEFINE = "define"
EVENT = "event"
MERGE = "merge"
EXPAND = "expand"
PRECISION = "precision"
UNIT = "unit"
REQUIRE = "require"
ASSUME = "assume"

TRIMMED_PATHS = "trimmed paths"
"""The label of the state in which they end, which every trimmed model has."""
RACE_LABEL = "two recoveries pending"
"""The label of the state in which the tables prune recoveries that would race."""
UNCOVERED_LABEL = "uncovered fault"
"""The label of the death state that the tables give to all faults that are not covered."""

NOT_GENERATED = "not generated"
"""The label of the prune state that stands for the states at which generation has stopped."""

MAX_FAILURES, PRUNE_AFTER = "--max-failures", "prune_after"
"""The settings that a `raise` comment names. Like the labels, they are part of the stored format."""

# NASA's programs refuse long lines.
_LINE_WIDTH = 76
_FORM = re.compile(r"\(\*@\s*([A-Za-z-]+)([^:]*)(?::(.*))?\*\)", re.DOTALL)
_STATES = re.compile(r"\s*([0-9]{1,18})\s*(?:\.\.\s*([0-9]{1,18})\s*)?")


class Annotation(NamedTuple):
    key: str
    subject: str = ""
    text: str = ""

    def __str__(self) -> str:
        head = f"{self.key} {self.subject}".rstrip()
        return _wrapped("(*@ ", f"{head}: {self.text}" if self.text else head)


def parse_annotation(comment: str) -> Annotation | None:
    """The meaning of a whole comment, brackets included, or None if it is an ordinary one."""
    match = _FORM.fullmatch(comment)
    if match is None:
        return None
    return Annotation(match[1].lower(), " ".join(match[2].split()), " ".join((match[3] or "").split()))


def state_ranges(text: str) -> list[tuple[int, int]] | None:
    """The first and last number of each part of a list such as `5, 7, 9..12`, or None if it is no such list."""
    matches = [_STATES.fullmatch(part) for part in text.split(",")] if text else []
    return [(int(match[1]), int(match[2] or match[1])) for match in matches if match] if all(matches) else None


def check_format(generated: Annotation, place: Place, reader: str) -> None:
    """Refuses a file whose comment `generated` states a format that the command `reader` is too old for."""
    match = re.search(r"format\s+([0-9]+)", generated.text, re.IGNORECASE)
    if match and float(match[1]) > FORMAT:
        message = f"this file has format {match[1]}, and this version of {reader} reads up to {FORMAT}"
        raise error(message, place, hint="generate it again, or install a newer version")


def comment(text: str) -> str:
    """An ordinary comment, on as many lines as it needs."""
    return _wrapped("(* ", text)


def comment_text(text: str) -> str:
    """A user's text on one line, unable to open or close a comment or to end the file."""
    spaced = "".join(character if character.isprintable() else " " for character in text)
    safe = " ".join(spaced.split()).replace("(*", "( *").replace("*)", "* )")
    return safe.replace("{", "[").replace("}", "]")


def _wrapped(opening: str, text: str) -> str:
    lines = textwrap.wrap(comment_text(text), _LINE_WIDTH - 7, break_long_words=False, break_on_hyphens=False)
    return opening + ("\n" + " " * len(opening)).join(lines) + " *)"
