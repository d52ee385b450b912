"""Guesses swaps by colour refinement. A guess counts only once `Forms.images` has confirmed it."""

from collections.abc import Hashable

import numpy as np

from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.symmetry.forms import Forms, Swap

_MIX = np.uint64(0x9E3779B97F4A7C15)
_MAX_ROUNDS = 60


class Colouring:
    """Gives each form a colour that tells of its parts and its users, so that like variables get the same one."""

    def __init__(self, forms: Forms) -> None:
        self._variables = forms.variables
        edges = [
            (form, part, place * forms.is_ordered[form])
            for form in forms.users
            for place, part in enumerate(forms.parts[form], 1)
        ]
        self._users, self._parts, places = np.array(edges).T
        self._places = _mixed(places.astype(np.uint64))
        numbers: dict[Hashable, int] = {}
        heads = np.array([numbers.setdefault(head, len(numbers)) for head in forms.heads], np.uint64)
        self._colours = self._refined(_mixed(heads))

    def cells(self) -> list[list[int]]:
        """The sets of two or more variables that nothing tells apart."""
        cells: dict[int, list[int]] = {}
        for offset, colour in enumerate(self._colours[: self._variables].tolist()):
            cells.setdefault(colour, []).append(offset)
        return [cell for cell in cells.values() if len(cell) > 1]

    def swap(self, one: int, other: int) -> Swap:
        """The permutation that exchanges two variables, with whatever belongs to each."""
        before, after = self._order(one, other), self._order(other, one)
        return {old: new for old, new in zip(before.tolist(), after.tolist(), strict=True) if old != new}

    def _order(self, first: int, second: int) -> Column:
        colours = self._colours.copy()
        colours[[first, second]] = 1, 2
        return self._refined(colours)[: self._variables].argsort(kind="stable")

    def _refined(self, colours: Keys) -> Keys:
        count = 0
        for _ in range(_MAX_ROUNDS):
            if count == (count := 1 + int(np.count_nonzero(np.diff(np.sort(colours))))):
                break
            fresh = _mixed(colours)
            np.add.at(fresh, self._users, _mixed(colours[self._parts] + self._places))
            np.add.at(fresh, self._parts, _mixed(~colours[self._users] + self._places))
            colours = fresh
        return colours


def _mixed(values: Keys) -> Keys:
    for _ in range(2):
        values = (values + np.uint64(1)) * _MIX
        values ^= values >> np.uint64(29)
    return values
