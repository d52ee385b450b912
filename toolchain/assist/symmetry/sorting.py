"""Sorts the copies within each state, which gives one state for all that differ only in their order."""

from collections.abc import Sequence

import numpy as np

from toolchain.assist.exploring.packing import Keys, Packing
from toolchain.assist.symmetry.families import Copies

_MAX_FIELDS = 1 << 18  # in one piece of work, which then stays in the processor's cache


class CopySorter:
    """Sorts one family. The copies that differ from the start come first."""

    def __init__(self, copies: Copies, packing: Packing, start: Sequence[int]) -> None:
        offsets = np.array(copies).T  # a row for each position within a copy
        self._words, self._shifts = packing.words[offsets], packing.shifts[offsets][..., None]
        self._masks = packing.masks[offsets][..., None]
        self._start = (np.array(start)[offsets[:, 0]] - packing.lows[offsets[:, 0]]).astype(np.uint64)[:, None, None]
        self._widths = [int(mask).bit_length() for mask in packing.masks[offsets].max(axis=1)]
        self._places = [(word, self._words == word) for word in sorted(set(self._words.ravel().tolist()))]
        self._kept = [~np.bitwise_or.reduce((self._masks << self._shifts)[here], axis=None) for _, here in self._places]

    def sort(self, keys: Keys) -> None:
        """Sorts in place."""
        size = max(_MAX_FIELDS // self._words.size, 1)
        for first in range(0, keys.shape[1], size):
            part = keys[:, first : first + size]
            fields = self._sorted((part[self._words] >> self._shifts & self._masks) ^ self._start) ^ self._start
            fields <<= self._shifts
            for (word, here), kept in zip(self._places, self._kept, strict=True):
                part[word] = part[word] & kept | np.bitwise_or.reduce(fields[here], axis=0)

    def _sorted(self, fields: Keys) -> Keys:
        """The fields, by position, copy and state, with the copies in falling order."""
        if sum(self._widths) > 64:
            return np.take_along_axis(fields, np.lexsort(~fields, axis=0)[None], axis=1)
        shifts = np.cumsum([0, *self._widths[:-1]]).astype(np.uint64)[:, None, None]
        codes = np.sort(np.bitwise_or.reduce(fields << shifts, axis=0), axis=0)[::-1]
        masks = np.array([2**width - 1 for width in self._widths], np.uint64)[:, None, None]
        in_order: Keys = codes >> shifts & masks
        return in_order
