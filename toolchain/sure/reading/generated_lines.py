"""Reads a block in which every line is a transition, spaced just as `assist` writes it.

That needs no tokens, since each part of a line begins where the last one ends. Any other block is left to `bulk`.
"""

from typing import NamedTuple

import numpy as np

from toolchain.sure.reading.bulk import Columns, Numbers, distinct_texts, eight_digits
from toolchain.sure.reading.tokens import MARGIN, Codes, Offsets

_EACH_BYTE = 0x0101010101010101
_SLACK = b" " * 32  # for the loads past the end of a line that has another form

_Fields = tuple[Numbers, Numbers, Offsets, Offsets]
"""Each line's source and destination, and the start and end of its text."""


class Lines(NamedTuple):
    columns: Columns
    end: int  # the offset after the last semicolon
    rest: int  # the start of what is incomplete


class _OtherFormError(Exception):
    """A line is not as `assist` writes it. It may well be valid."""


def read_lines(data: bytes) -> Lines | None:
    """The complete lines, or None if any has another form.

    All lines are `1, 2 = text;`, or all are `1(* a *), 2(* b *) = text;`. Only the start of one more may follow.
    """
    first, end = int(data.startswith(b"\n")), data.rfind(b";") + 1
    rest = data[end:].lstrip(b"\n")
    if not end or not data[first : first + 1].isdigit() or (rest and not rest[:1].isdigit()) or b"{" in data:
        return None
    padded = np.frombuffer(b"".join([b" " * MARGIN, memoryview(data)[:end], _SLACK]), np.uint8)
    has_comments = data[first : first + 16].lstrip(b"0123456789").startswith(b"(*")
    try:
        source, dest, starts, ends = (_with_comments if has_comments else _without_comments)(padded[MARGIN:], first)
    except _OtherFormError:
        return None
    if (starts >= ends).any():
        return None
    text, texts = distinct_texts(padded, starts, ends)
    # The general reader would trim blanks from a text, and blank out its comments.
    if text.min() < 0 or not all(text[0] > 32 and text[-1] > 32 and b"(*" not in text for text in texts):
        return None
    return Lines(Columns(source, dest, text, texts), end, len(data) - len(rest))


def _without_comments(codes: Codes, first: int) -> _Fields:
    ends = (codes == ord(";")).nonzero()[0]
    source, after_source = _numbers(codes, _line_starts(codes, ends, first), b", ")
    dest, after_dest = _numbers(codes, after_source, b" = ")
    return source, dest, after_dest, ends


def _with_comments(codes: Codes, first: int) -> _Fields:
    marks = codes[:-1] == ord("*")
    marks &= codes[1:] == ord(")")
    marks |= codes[:-1] == ord(";")
    places = marks.nonzero()[0]
    if len(places) % 3:
        raise _OtherFormError
    # Nothing stands between these three that could close a comment or end a statement.
    closed_source, closed_dest, ends = places.reshape(-1, 3).T.copy()
    source, _ = _numbers(codes, _line_starts(codes, ends, first), b"(* ")
    dest, _ = _numbers(codes, _after(b"*), ", codes, closed_source), b"(* ")
    return source, dest, _after(b"*) = ", codes, closed_dest), ends


def _line_starts(codes: Codes, ends: Offsets, first: int) -> Offsets:
    return np.concatenate(([first], _after(b";\n", codes, ends[:-1])))


def _numbers(codes: Codes, starts: Offsets, sequel: bytes) -> tuple[Numbers, Offsets]:
    """The number of up to eight digits at each offset, and the offset after the text that must follow it."""
    digits = np.ndarray(len(codes) - 7, "V8", codes, strides=(1,))[starts].view("<u8") ^ (0x30 * _EACH_BYTE)
    others = ((digits + 0x76 * _EACH_BYTE) | digits) & (0x80 * _EACH_BYTE)
    bits = np.bitwise_count((others - 1) & ~others) & 0x78  # eight for each byte before the first that is no digit
    if not bits.all():
        raise _OtherFormError
    return eight_digits(digits << (64 - bits)).view(np.int64), _after(sequel, codes, starts + (bits >> 3))


def _after(text: bytes, codes: Codes, starts: Offsets) -> Offsets:
    """The offsets after a text that must stand at each of `starts`."""
    for offset, code in enumerate(text):
        if codes[offset:].take(starts).tobytes() != bytes([code]) * len(starts):
            raise _OtherFormError
    return starts + len(text)
