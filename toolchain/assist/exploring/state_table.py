"""Growing arrays, and a hash table that numbers states in bulk."""

import numpy as np
from numpy.typing import DTypeLike

from toolchain.assist.exploring.packing import Column, Keys

_EMPTY = np.iinfo(np.int32).max
_MIX = np.array(0x9E3779B97F4A7C15, np.uint64)
_HALF = np.array(32, np.uint64)
# A table is kept sparse up to this size, since each round of probing costs a dozen calls however few keys are left.
_SPARSE_SLOTS = 1 << 20


class GrowingRows:
    """Rows of equal length that are added to at a cost in proportion to what is added."""

    def __init__(self, rows: int, dtype: DTypeLike) -> None:
        self.room: Column = np.empty((rows, 256), dtype)
        self.count = 0

    @property
    def filled(self) -> Column:
        return self.room[:, : self.count]

    def next(self, count: int) -> Column:
        """A view of the room after the end, to write in. What is written is kept once `count` is raised."""
        if self.count + count > self.room.shape[1]:
            old, self.room = self.filled, np.empty((len(self.room), 2 * (self.count + count)), self.room.dtype)
            self.room[:, : self.count] = old
        return self.room[:, self.count : self.count + count]

    def add(self, *rows: Column) -> None:
        room = self.next(len(rows[0]))
        for position, row in enumerate(rows):
            room[position] = row
        self.count += len(rows[0])


class StateTable:
    """Numbers states from 0 in the order in which they are first seen. Open addressing, with linear probing."""

    def __init__(self, width: int) -> None:
        self._keys = GrowingRows(width, np.uint64)
        self._slots = np.full(1024, _EMPTY, np.int32)

    def __len__(self) -> int:
        return self._keys.count

    @property
    def keys(self) -> Keys:
        return self._keys.filled

    def number(self, keys: Keys) -> Column:
        """The number of each state. New ones are added."""
        known, count = len(self), keys.shape[1]
        needed = max(2 * (known + count), min(8 * (known + count), _SPARSE_SLOTS))
        if needed > len(self._slots):
            self._slots = np.full(1 << (3 * needed // 2).bit_length(), _EMPTY, np.int32)
            for start in range(0, known, 1 << 18):
                part = self.keys[:, start : start + (1 << 18)]
                self._settle(part, np.arange(start, start + part.shape[1], dtype=np.int32))
        # Each key gets a draft number, as if all were new. Those that keep theirs are then closed up.
        self._keys.next(count)[:] = keys
        drafts = np.arange(known, known + count, dtype=np.int32)
        slots, owners = self._settle(keys, drafts)
        new = (owners == drafts).nonzero()[0]
        if len(new) < count:
            self._keys.next(len(new))[:] = keys.take(new, axis=1)
            self._slots[slots[new]] = drafts[: len(new)]
            owners = self._slots[slots]
        self._keys.count += len(new)
        return owners

    def _settle(self, keys: Keys, drafts: Column) -> tuple[Column, Column]:
        """Finds or claims a slot for each key, and gives the slots and the numbers in them."""
        slots = self._home(keys)
        owners, astray = self._claim(keys, drafts, slots)
        while len(astray):
            slots[astray] = tried = (slots[astray] + 1) & (len(self._slots) - 1)
            owners[astray], still = self._claim(keys.take(astray, axis=1), drafts[astray], tried)
            astray = astray[still]
        return slots, owners

    def _claim(self, keys: Keys, drafts: Column, slots: Column) -> tuple[Column, Column]:
        # Equal keys probe in step, so the first of them wins.
        free = (self._slots[slots] == _EMPTY).nonzero()[0]
        np.minimum.at(self._slots, slots[free], drafts[free])
        owners = self._slots[slots]
        differs = self._keys.room[0][owners] != keys[0]
        for word in range(1, len(keys)):
            differs |= self._keys.room[word][owners] != keys[word]
        return owners, differs.nonzero()[0]

    def _home(self, keys: Keys) -> Column:
        mixed = keys[0] * _MIX
        for word in range(1, len(keys)):
            mixed = (mixed ^ (mixed >> _HALF) ^ keys[word]) * _MIX
        mixed = (mixed ^ (mixed >> _HALF)) * _MIX
        slots: Keys = mixed >> (65 - len(self._slots).bit_length())
        return slots.view(np.int64)
