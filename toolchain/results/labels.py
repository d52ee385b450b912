"""A user's text, made fit for a picture."""

import re
import unicodedata

from toolchain.core.diagnostics import printable

FONT_SIZE = 12
LINE_HEIGHT = 15
# Diagrams use a monospaced font, so that a text's width is known without the font. All the usual ones are narrower.
_CHARACTER_WIDTH = 0.61 * FONT_SIZE

_NAMES = (
    "ALPHA BETA GAMMA DELTA EPSILON ZETA ETA THETA IOTA KAPPA LAMBDA MU NU XI OMICRON PI RHO SIGMA TAU UPSILON PHI "
    "CHI PSI OMEGA"
)
_GREEK = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_GREEK_NAME = re.compile(rf"\b({'|'.join(_GREEK)})(?![A-Z])", re.IGNORECASE | re.ASCII)
_PIECE = re.compile(r"(?:[0-9.][Ee][+-]|[^ ,*/+-])*[ ,*/+-]*")


def greek(text: str) -> str:
    """The text with Greek letters for their names, so that 3*LAMBDA_1 becomes 3*λ_1."""
    return _GREEK_NAME.sub(lambda name: _GREEK[name[0].upper()], text)


def shortened(text: str, most: int) -> str:
    """The text on one line of at most `most` characters, none of them a control character."""
    text = printable(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def wrapped(text: str, width: int, max_lines: int) -> list[str]:
    """The text broken into lines after blanks and operators. A name is cut only if it is twice too long."""
    lines = [""]
    for piece in _PIECE.findall(shortened(text, 2 * width * max_lines)):
        for start in range(0, len(piece), 2 * width):
            part = piece[start : start + 2 * width]
            if len(lines[-1]) > width / 4 and len(lines[-1] + part.rstrip()) > width:
                lines.append("")
            lines[-1] += part
    return limited([line.strip() for line in lines if line.strip()], max_lines)


def limited(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1] + " …"]


def size_of(lines: list[str]) -> tuple[float, float]:
    """The width and the height of some lines, in pixels."""
    widest = max((sum(map(_cells, line)) for line in lines), default=0)
    return widest * _CHARACTER_WIDTH, len(lines) * LINE_HEIGHT


def _cells(character: str) -> int:
    """The width of a character in cells.

    Beyond Latin, Greek and Cyrillic, a letter may come from another font, which may be wide.
    """
    return 1 if (character < "\u0500" or character == "…") and unicodedata.east_asian_width(character) != "W" else 2
