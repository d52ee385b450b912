"""States as 64-bit words. A batch of states is an array with a row for each word and a column for each state."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from toolchain.assist.resolving.program import Program

Keys = NDArray[np.uint64]
Column = NDArray[Any]


class Packing:
    """The encoding of a state, in which each variable is a field of bits that counts from the low end of its range.

    A variable that some rule steps has a spare bit on top. So all of a rule's steps are one addition to a word,
    and a step out of range shows in the result. After the variables comes the *mark*, which no rule reads or changes.
    It is 0, or in a passing state the number of the test that has led to it, from 1.
    """

    def __init__(self, program: Program) -> None:
        self.variables = program.variables
        rules = (*program.rules, *program.untimed_rules)
        stepped = {update.target.value for rule in rules for update in rule.updates if update.step}
        fields, spare, bias, used = [], [0], [0], 0
        for offset, variable in enumerate(self.variables):
            bits = (variable.high - variable.low).bit_length()
            width = bits + (offset in stepped)
            if used + max(width, 1) > 64:
                spare, bias, used = [*spare, 0], [*bias, 0], 0
            if offset in stepped:
                spare[-1] |= 1 << (used + bits)
                bias[-1] |= (2**bits - 1 - (variable.high - variable.low)) << used
            fields.append((len(spare) - 1, used, 2**width - 1))
            used += width
        mark_bits = len(program.proof_tests).bit_length()
        if used + mark_bits > 64:
            spare, bias, used = [*spare, 0], [*bias, 0], 0
        self._mark_shift, self._mark_mask = np.uint64(used % 64), np.uint64(2**mark_bits - 1)
        self.width = len(spare)
        self.words = np.array([field[0] for field in fields], np.intp)
        self.shifts = np.array([field[1] for field in fields], np.uint64)
        self.masks = np.array([field[2] for field in fields], np.uint64)
        self.lows = np.array([variable.low for variable in self.variables], np.int64)
        self._spare, self._bias = np.array(spare, np.uint64)[:, None], np.array(bias, np.uint64)[:, None]
        self.unpack = Unpacker(self, range(len(fields)), np.int64)

    def pack(self, values: Sequence[int]) -> Keys:
        key = np.zeros(self.width, np.uint64)
        np.bitwise_or.at(key, self.words, (np.array(values, np.int64) - self.lows).astype(np.uint64) << self.shifts)
        return key[:, None]

    def assign(self, keys: Keys, offsets: Column, values: Column) -> None:
        """Sets one variable in each state. `offsets` is one for all, or one for each."""
        where = self.words[offsets], np.arange(keys.shape[1]) if offsets.ndim else slice(None)
        shifts = self.shifts[offsets]
        fields = (values.astype(np.int64) - self.lows[offsets]).astype(np.uint64) << shifts
        keys[where] = keys[where] & ~(self.masks[offsets] << shifts) | fields

    def marks(self, keys: Keys) -> Column:
        marks: Column = (keys[-1] >> self._mark_shift & self._mark_mask).astype(np.intp)
        return marks

    def marked(self, keys: Keys, marks: Column | int) -> Keys:
        """The same states with other marks."""
        keys = keys.copy()
        keys[-1] &= ~(self._mark_mask << self._mark_shift)
        keys[-1] |= np.asarray(marks, np.uint64) << self._mark_shift
        return keys

    def out_of_range(self, keys: Keys) -> Keys:
        """A word for each state, which is not zero if a step has left a variable's range."""
        return ((keys + self._bias) | keys) & self._spare

    def describe(self, key: Keys) -> str:
        values = self.unpack(key)[:, 0].tolist()
        texts = [
            f"{variable.name}={str(bool(value)).upper() if variable.boolean else value}"
            for variable, value in zip(self.variables, values, strict=True)
        ]
        return f"({', '.join(texts)})"


class Unpacker:
    """Gives a row of values for each of some variables."""

    def __init__(self, packing: Packing, offsets: Sequence[int], dtype: DTypeLike) -> None:
        chosen = np.array(offsets, np.intp)
        self._words = packing.words[chosen] if packing.width > 1 else None
        self._shifts, self._masks = packing.shifts[chosen, None], packing.masks[chosen, None]
        self._lows = packing.lows[chosen, None].astype(dtype) if packing.lows[chosen].any() else None
        self._dtype = dtype

    def __call__(self, keys: Keys) -> Column:
        fields = (keys if self._words is None else keys[self._words]) >> self._shifts
        fields &= self._masks
        values = fields.astype(self._dtype)
        return values if self._lows is None else values + self._lows
