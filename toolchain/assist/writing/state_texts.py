"""States as a .mod file shows them: by number, and in a comment by the values of their variables."""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np

from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.writing.bulk_text import Texts, beside, numerals

_RUN_BITS = 12  # so that the table of a run of variables stays in the processor's cache
_TABLE_BITS = 18


class StateTexts:
    """Looks up the texts of states. Any thread may use it."""

    def __init__(self, packing: Packing, count: int) -> None:
        """The states have numbers below `count`."""
        self.numbers = Texts.of(numerals(count))
        # A table with far more entries than the model has states would not repay its making.
        self._packing, self._table_bits = packing, min(_TABLE_BITS, count.bit_length())

    @cached_property
    def _fields(self) -> list["_Field"]:
        runs = _runs(self._packing, min(_RUN_BITS, self._table_bits))
        return [_Field(self._packing, run, self._table_bits) for run in runs]

    def values(self, keys: Keys) -> list[Texts]:
        """The opening of each state's comment, and its values with commas between them."""
        return [field.texts(keys) for field in self._fields]

    def sources(self, numbers: Column, keys: Keys | None) -> Texts:
        """What stands before the destination in a line. With `keys`, that includes a comment."""
        rest = [Texts.of([b", "])] if keys is None else [*self.values(keys), Texts.of([b" *), "])]
        return beside([self.numbers.take(numbers), *rest])


class _Field:
    """Some neighbours in one word of a state, whose bits together choose their text."""

    def __init__(self, packing: Packing, offsets: Sequence[int], table_bits: int) -> None:
        self._packing, self._offsets = packing, offsets
        self._word, self._shift = packing.words[offsets[0]], packing.shifts[offsets[0]]
        bits = sum(_bits(packing, offset) for offset in offsets)
        self._mask = np.uint64(2**bits - 1)
        self._table = self._spelt(np.arange(2**bits, dtype=np.uint64)) if bits <= table_bits else None

    def texts(self, keys: Keys) -> Texts:
        codes = (keys[self._word] >> self._shift) & self._mask
        if self._table is not None:
            return self._table.take(codes.view(np.int64))
        codes, which = np.unique(codes, return_inverse=True)
        return self._spelt(codes).take(which)

    def _spelt(self, codes: Keys) -> Texts:
        return Texts.of(reduce(np.add, [self._variable(offset, codes) for offset in self._offsets]))

    def _variable(self, offset: int, codes: Keys) -> Column:
        packing = self._packing
        fields = (codes >> (packing.shifts[offset] - self._shift)) & packing.masks[offset]
        fields, which = np.unique(fields, return_inverse=True)
        values = fields.astype(np.int64) + packing.lows[offset]
        words = np.where(values, b"T", b"F") if packing.variables[offset].boolean else values.astype(np.bytes_)
        return Texts.of(np.add(np.array(b"," if offset else b"(* "), words)).strings.take(which)


def _runs(packing: Packing, most_bits: int) -> list[list[int]]:
    """Divides the variables into runs that have at most so many bits of one word. A wider variable is alone."""
    runs, bits = list[list[int]](), 0
    for offset in range(len(packing.variables)):
        bits += _bits(packing, offset)
        if not runs or bits > most_bits or packing.words[offset] != packing.words[offset - 1]:
            runs.append([])
            bits = _bits(packing, offset)
        runs[-1].append(offset)
    return runs


def _bits(packing: Packing, offset: int) -> int:
    return int(packing.masks[offset]).bit_length()
