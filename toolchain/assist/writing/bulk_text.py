"""Text in bulk: columns of short strings, which are put side by side to make lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.packing import Column

_DIGITS = np.array(list("0123456789"), "S1")


class Texts(NamedTuple):
    """A string of bytes for each row. A column with one row serves for all rows."""

    strings: Column  # of one width, with zero bytes after the shorter ones
    lengths: Column

    @classmethod
    def of(cls, texts: Sequence[bytes] | Column) -> "Texts":
        strings = np.asarray(texts, np.bytes_)
        lengths = np.strings.str_len(strings)
        longest = int(lengths.max(initial=1))
        return cls(strings.astype(f"S{longest}", copy=False), lengths.astype(np.min_scalar_type(longest)))

    def take(self, rows: Column) -> "Texts":
        rows = rows.astype(np.intp, copy=False)
        return Texts(self.strings.take(rows), self.lengths.take(rows))


def numerals(count: int) -> Column:
    """The digits of each number below `count`."""
    if count <= 10:
        return _DIGITS[:count]
    longer = np.add(numerals(-(-count // 10))[1:, None], _DIGITS)
    return np.concatenate([_DIGITS, longer.ravel()[: count - 10]])


def beside(parts: Sequence[Texts]) -> Texts:
    """One column that has the parts of each row side by side. The first part must have all the rows."""
    count, width = len(parts[0].strings), sum(part.strings.itemsize for part in parts)
    text, starts = np.zeros(count * width, np.uint8), np.arange(0, count * width, width)
    at = starts.copy()
    for strings, lengths in parts:
        _put(text, at, strings)
        at += lengths
    return Texts(text.view(f"S{width}"), at - starts)


def joined(parts: Sequence[Texts]) -> bytes:
    """The bytes of row after row, each with its parts side by side. Each part must have all the rows."""
    sizes = parts[0].lengths.astype(np.intp)
    for part in parts[1:]:
        sizes += part.lengths
    ends = sizes.cumsum()
    text, at = np.empty(ends[-1], np.uint8), ends - sizes
    for strings, lengths in parts:
        if (at + strings.itemsize <= ends).all():
            _put(text, at, strings)  # Its padding stays within the row, where the later parts replace it.
        else:
            for length in np.bincount(lengths).nonzero()[0].tolist():
                rows = (lengths == length).nonzero()[0]
                _put(text, at.take(rows), strings.take(rows), length)
        at += lengths
    return text.tobytes()


def _put(text: Column, offsets: Column, strings: Column, length: int | None = None) -> None:
    """Copies each string, or its first `length` bytes, to its offset."""
    item = np.dtype((np.void, strings.itemsize if length is None else length))
    places = np.ndarray(len(text) - item.itemsize + 1, item, text, strides=(1,))
    places[offsets] = np.ndarray(len(strings), item, strings, strides=strings.strides)


def runs_of(numbers: Column) -> tuple[Column, Column]:
    """The first and the last of each run of consecutive numbers, among ascending ones that are not negative."""
    return numbers[np.diff(numbers, prepend=-2) != 1], numbers[np.diff(numbers, append=-1) != 1]
