"""Reads all the statements of the form `source, dest = text;` in a block at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from toolchain.sure.reading.parser import MAX_STATE_DIGITS
from toolchain.sure.reading.tokens import MARGIN, Codes, Offsets, TokenLayout

Words = NDArray[np.uint64]
Numbers = NDArray[np.int64]

_EACH_BYTE = 0x0101010101010101
# Keeps the last n bytes of a little-endian word.
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * n) for n in range(9)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Columns:
    """The statements of a block as arrays, with one row for each."""

    source: Numbers
    dest: Numbers
    text: Offsets  # an index into `texts`, or -1 where the statement has another form
    texts: list[bytes]  # the distinct right sides, with their comments blanked


def read_columns(layout: TokenLayout) -> Columns:
    firsts, starts, ends = layout.firsts, layout.token_starts, layout.token_ends
    rows = np.flatnonzero(layout.semicolons - firsts >= 5)
    first = firsts[rows]
    shaped = (layout.codes[starts[first + 1]] == ord(",")) & (layout.codes[starts[first + 3]] == ord("="))
    rows, first = rows[shaped], first[shaped]

    source, dest = np.zeros((2, len(firsts)), dtype=np.int64)
    source[rows], source_is_number = _numbers(layout, starts[first], ends[first])
    dest[rows], dest_is_number = _numbers(layout, starts[first + 2], ends[first + 2])
    numbered = source_is_number & dest_is_number
    rows, first = rows[numbered], first[numbered]

    text = np.full(len(firsts), -1)
    text[rows], texts = distinct_texts(layout.padded, starts[first + 4], ends[layout.semicolons[rows] - 1])
    return Columns(source, dest, text, texts)


def _words_before(padded: Codes, ends: Offsets, count: int) -> Words:
    """The `8 * count` bytes before each of `ends`, a row of words for each."""
    width = 8 * count
    windows = np.ndarray(len(padded) - width + 1, dtype=f"V{width}", buffer=padded, strides=(1,))
    words: Words = windows[ends + (MARGIN - width)].view("<u8").reshape(-1, count)
    return words


def _numbers(layout: TokenLayout, starts: Offsets, ends: Offsets) -> tuple[Numbers, NDArray[np.bool_]]:
    """The value of each token and whether it is a state's number, eight digits at a time."""
    lengths = ends - starts
    values, valid = np.zeros(len(starts), dtype=np.uint64), lengths <= MAX_STATE_DIGITS
    for done in range(0, min(int(lengths.max(initial=0)), MAX_STATE_DIGITS), 8):
        words = _words_before(layout.padded, np.maximum(ends - done, 0), 1)[:, 0]
        digits = (words ^ (0x30 * _EACH_BYTE)) & _LAST_BYTES[np.clip(lengths - done, 0, 8)]
        valid &= ((digits + 0x76 * _EACH_BYTE) | digits) & (0x80 * _EACH_BYTE) == 0
        values += eight_digits(digits) * 10**done
    return values.view(np.int64), valid


def eight_digits(digits: Words) -> Words:
    """The number that each word spells, with a digit's value in each byte and the first digit in the lowest."""
    pairs = (digits * (10 << 8 | 1) >> 8) & 0x00FF00FF00FF00FF
    fours = (pairs * (100 << 16 | 1) >> 16) & 0x0000FFFF0000FFFF
    return (fours * (10_000 << 32 | 1) >> 32).view(np.uint64)


def distinct_texts(padded: Codes, starts: Offsets, ends: Offsets) -> tuple[Offsets, list[bytes]]:
    """Groups equal texts by a hash. One that differs from the rest of its group gets -1, and so goes to the parser."""
    lengths = ends - starts
    sizes = (lengths + 7) // 8
    indices = np.empty(len(starts), dtype=np.intp)
    samples: list[int] = []
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        rows = np.flatnonzero(sizes == size)
        words = _words_before(padded, ends[rows], size)
        words[:, 0] &= _LAST_BYTES[lengths[rows] - 8 * (size - 1)]
        group, count = _ranks(_hashes(words))
        sample = np.empty(count, dtype=np.intp)
        sample[group] = np.arange(len(rows))
        indices[rows] = group + len(samples)
        indices[rows[np.flatnonzero(words != words.take(sample[group], axis=0)) // size]] = -1
        samples += rows[sample].tolist()
    text = padded[MARGIN:].data
    return indices, [bytes(text[a:b]) for a, b in zip(starts[samples].tolist(), ends[samples].tolist(), strict=True)]


def _ranks(hashes: Words) -> tuple[Offsets, int]:
    """The rank of each hash among the distinct ones, and their number. Unlike `np.unique`, it sorts no indices."""
    ordered = np.sort(hashes)
    distinct = np.append(ordered[0], ordered[1:][ordered[1:] != ordered[:-1]])
    by_top_bits = np.empty(1 << 16, dtype=np.intp)
    by_top_bits[distinct >> 48] = np.arange(len(distinct))
    ranks = by_top_bits.take((hashes >> 48).view(np.int64))
    astray = np.flatnonzero(distinct.take(ranks) != hashes)
    ranks[astray] = distinct.searchsorted(hashes[astray])
    return ranks, len(distinct)


def _hashes(words: Words) -> Words:
    mixed = words * _MIXER
    mixed ^= mixed >> 32
    hashes: Words = mixed @ np.cumprod(np.full(words.shape[1], _MIXER))
    return hashes
