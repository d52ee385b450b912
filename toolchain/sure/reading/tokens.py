"""Finds the comments and statements in a block of text, with array operations alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Offsets = NDArray[np.intp]
Codes = NDArray[np.uint8]

MARGIN = 8
"""Blanks before the text, so that the eight bytes which end at any offset can be loaded as one word."""

_BLANK = ord(" ")


@dataclass(frozen=True, eq=False)
class TokenLayout:
    """The offsets of a block's tokens. A token is one of `,` `=` `;`, or a run of anything else that is not blank."""

    padded: Codes  # MARGIN blanks, then the text with its comments blanked
    token_starts: Offsets
    token_ends: Offsets
    firsts: Offsets  # the first token of each statement that is complete and not empty
    semicolons: Offsets  # its last token
    special_comments: list[tuple[int, int]]
    unclosed: int | None  # the start of a comment that does not end
    rest: int  # the start of what is incomplete

    @property
    def codes(self) -> Codes:
        return self.padded[MARGIN:]

    def extent(self, statement: int) -> tuple[int, int]:
        return int(self.token_starts[self.firsts[statement]]), int(self.token_ends[self.semicolons[statement]])


def lay_out(data: bytes) -> TokenLayout:
    padded = np.frombuffer(bytearray(b" " * MARGIN) + data + b"   ", dtype=np.uint8)
    codes = padded[MARGIN:]
    starts, ends = _comments(data, codes)
    unclosed = int(starts[-1]) if len(ends) and ends[-1] > len(data) else None
    special = (codes[starts] == ord("(")) & (codes[starts + 2] == ord("@"))
    _blank(codes, starts, ends)

    token_starts, token_ends = _tokens(padded[MARGIN - 1 :])
    semicolons = np.flatnonzero(codes[token_starts] == ord(";"))
    firsts = np.concatenate(([0], semicolons + 1))
    rest = len(data) if unclosed is None else unclosed
    if firsts[-1] < len(token_starts):
        rest = int(token_starts[firsts[-1]])
    filled = firsts[:-1] < semicolons
    special &= starts < rest
    comments = list(zip(starts[special].tolist(), ends[special].tolist(), strict=True))
    return TokenLayout(
        padded, token_starts, token_ends, firsts[:-1][filled], semicolons[filled], comments, unclosed, rest
    )


def _comments(data: bytes, codes: Codes) -> tuple[Offsets, Offsets]:
    """Where each comment starts and ends. One that is not closed ends past the text."""
    beyond = len(data) + 1
    stars = codes == ord("*")
    starts = ends = np.flatnonzero((codes[:-1] == ord("(")) & stars[1:])
    if len(starts):
        closings = np.append(np.flatnonzero(stars[:-1] & (codes[1:] == ord(")"))) + 2, beyond)
        ends = closings[np.searchsorted(closings[:-1], starts + 4)]
    if b"{" in data:
        braces = np.flatnonzero(codes == ord("{"))
        closings = np.append(np.flatnonzero(codes == ord("}")) + 1, beyond)
        starts = np.concatenate((starts, braces))
        ends = np.concatenate((ends, closings[np.searchsorted(closings[:-1], braces + 2)]))
        order = np.argsort(starts)
        starts, ends = starts[order], ends[order]
    if (starts[1:] >= ends[:-1]).all():
        return starts, ends
    # Some openings stand inside other comments, where they mean nothing.
    following, real, index = np.searchsorted(starts, ends).tolist(), [], 0
    while index < len(following):
        real.append(index)
        index = following[index]
    return starts[real], ends[real]


def _blank(codes: Codes, starts: Offsets, ends: Offsets) -> None:
    if len(starts):
        edges = np.concatenate(([0], np.column_stack((starts, ends)).ravel(), [len(codes)]))
        inside = np.repeat(np.arange(len(edges) - 1) % 2 == 1, np.diff(edges))
        np.copyto(codes, _BLANK, where=inside)


def _tokens(codes: Codes) -> tuple[Offsets, Offsets]:
    """Where each token starts and ends. `codes` starts one blank before the text."""
    solid = codes > _BLANK
    word = solid & (codes != ord(",")) & (codes != ord("=")) & (codes != ord(";"))
    joined = word[:-1] & word[1:]
    return np.flatnonzero(solid[1:] ^ joined), np.flatnonzero(solid[:-1] ^ joined)
