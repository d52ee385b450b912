"""The .MEG file, in which SAVE and GET keep the states' positions: a state, x and y on each line."""

import math
import re

from toolchain.core.annotations import Annotation, parse_annotation
from toolchain.core.diagnostics import Errors, error
from toolchain.core.source import Source
from toolchain.results.diagram.grid import cells_of
from toolchain.results.diagram.model import Diagram
from toolchain.results.styles import Positions

FORMAT = 1

_KEY = "positions"
_SPACING = 2.0  # inches, the 1988 program's default
_COMMENT = re.compile(r"\(\*.*?\*\)")
_STATE = re.compile(r"[0-9]{1,18}")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][+-]?[0-9]+)?")


def positions_text(diagram: Diagram) -> str:
    cells = cells_of(diagram)
    last_row = max(row for _, row in cells.values())
    rows = (
        f"{state:>6} {x * _SPACING:8.2f} {(last_row - y) * _SPACING:8.2f}" for state, (x, y) in sorted(cells.items())
    )
    return "\n".join([str(Annotation(_KEY, text=f"format {FORMAT}")), *rows, ""])


def read_positions(source: Source) -> Positions:
    """The positions in a .MEG file. One that states no format is the 1988 program's, with the same columns."""
    positions: dict[int, tuple[float, float]] = {}
    errors = Errors()
    for comment in _COMMENT.finditer(source.text):
        _check_format(comment, source)
    for line in re.finditer(r".+", _COMMENT.sub(lambda comment: " " * len(comment[0]), source.text)):
        if not (words := line[0].split()):
            continue
        place = source.place(line.end() - len(line[0].lstrip()), line.end())
        with errors.gather():
            if len(words) != 3 or not _STATE.fullmatch(words[0]) or not all(map(_is_number, words[1:])):
                raise error("expected a state's number, its x and its y", place, hint="such as: 4  2.5  6.0")
            if int(words[0]) in positions:
                raise error(f"state {int(words[0])} has a position already", place)
            positions[int(words[0])] = float(words[1]), float(words[2])
    errors.raise_any()
    return positions


def _is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) and math.isfinite(float(word))


def _check_format(comment: re.Match[str], source: Source) -> None:
    annotation = parse_annotation(comment[0])
    if annotation and annotation.key == _KEY and annotation.text.lower() != f"format {FORMAT}":
        message = f"this file has {annotation.text[:40] or 'no format'}, and this version of sure reads format {FORMAT}"
        raise error(message, source.place(*comment.span()), hint="install a newer version, or SAVE the positions again")
