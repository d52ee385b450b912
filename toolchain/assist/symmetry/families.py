"""Finds the families of copies in a program, such as the triads on one pool, or the lanes of a computer."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from toolchain.assist.resolving.program import Program
from toolchain.assist.symmetry.colouring import Colouring
from toolchain.assist.symmetry.death_shares import DeathRows, death_rows
from toolchain.assist.symmetry.forms import Form, Forms, Swap
from toolchain.core.graphs import DisjointSets

_MAX_MISSES = 24  # wrong guesses, as in a ring, whose nodes look alike and cannot be swapped

Copies = list[tuple[int, ...]]
"""The offsets of each copy's variables. The same position has the same meaning in every copy."""


class Family(NamedTuple):
    """Copies that can be put in any order, without any change to the rules, the tests or the start."""

    copies: Copies
    deaths: DeathRows  # the DEATHIFs that belong to single copies


def find_families(program: Program) -> list[Family]:
    """The families, those within a copy of another first. Any two are apart, or one lies within a copy of the other."""
    forms = Forms(program)
    families: list[Family] = []
    taken: set[int] = set()
    for copies in sorted(_with_inner(list(_Search(forms).families())), key=lambda each: -len(each) * len(each[0])):
        images = [forms.images(_swap(copies[0], copy)) for copy in copies[1:]]
        if None in images or not all(_is_nested(copies, family.copies) for family in families):
            continue
        deaths = death_rows(forms.deaths, [image for image in images if image is not None])
        if deaths is not None and taken.isdisjoint(own := {death for row in deaths for death in row}):
            taken |= own
            families.append(Family(copies, deaths))
    return families[::-1]


class _Search:
    """Tries to swap the first variable of each colour with the others, and gathers the swaps into families."""

    def __init__(self, forms: Forms) -> None:
        self._forms, self._colouring = forms, Colouring(forms)
        self._orbits: DisjointSets[Form] = DisjointSets()
        self._misses = 0

    def families(self) -> Iterator[Copies]:
        for cell in self._colouring.cells():
            while len(cell) > 1 and self._misses < _MAX_MISSES:
                yield from self._families_of(cell[0], cell[1:])
                cell = [other for other in cell if self._orbits.find(other) != self._orbits.find(cell[0])]

    def _families_of(self, first: int, others: Sequence[int]) -> list[Copies]:
        families: list[Copies] = []
        for other in others:
            if self._orbits.find(other) == self._orbits.find(first) or self._misses >= _MAX_MISSES:
                continue
            swap = self._next_in_line(families[-1], first, other) if families else {}
            if not self._holds(swap) and not self._holds(swap := self._colouring.swap(first, other)):
                self._misses += 1
                continue
            for pair in swap.items():
                self._orbits.join(pair)
            if not any(_extend(copies, swap) for copies in reversed(families)):
                lower = tuple(sorted(offset for offset in swap if offset < swap[offset]))
                families.append([lower, tuple(swap[offset] for offset in lower)])
        return families

    def _holds(self, swap: Swap) -> bool:
        is_exchange = bool(swap) and all(swap.get(new) == old for old, new in swap.items())
        return is_exchange and self._forms.images(swap) is not None

    def _next_in_line(self, copies: Copies, first: int, other: int) -> Swap:
        """The swap with a copy that lies as far beyond the last as that does beyond the one before. It mostly holds."""
        copy = tuple(2 * last - before for before, last in zip(copies[-2], copies[-1], strict=True))
        swap = _swap(copies[0], copy)
        return swap if swap.get(first) == other and all(0 <= each < self._forms.variables for each in copy) else {}


def _swap(one: Sequence[int], other: Sequence[int]) -> Swap:
    return dict(zip([*one, *other], [*other, *one], strict=True))


def _extend(copies: Copies, swap: Swap) -> bool:
    """Adds a copy, if the swap exchanges the first copy with variables that are in none yet."""
    if len(copies) == 2:  # One swap does not tell which of two variables belongs to the first copy.
        pairs = [pair if pair[0] in swap else pair[::-1] for pair in zip(*copies, strict=True)]
        first, second = (tuple(side) for side in zip(*pairs, strict=True))
    else:
        first, second = copies[:2]
    new = tuple(swap.get(offset, offset) for offset in first)
    if len(swap) != 2 * len(first) or not set(new).isdisjoint(offset for copy in copies for offset in copy):
        return False
    copies[:2] = first, second
    copies.append(new)
    return True


def _with_inner(families: list[Copies]) -> list[Copies]:
    """The families, and for one that lies within a copy of another, its like in the other copies."""
    known = {frozenset(map(frozenset, copies)): copies for copies in families}
    for outer in sorted(families, key=lambda copies: len(copies[0])):
        for inner in list(known.values()):
            offsets = {offset for copy in inner for offset in copy}
            home = next((copy for copy in outer if offsets <= set(copy)), None)
            for moved in (dict(zip(home, copy, strict=True)) for copy in outer) if home else ():
                image = [tuple(moved[offset] for offset in copy) for copy in inner]
                known.setdefault(frozenset(map(frozenset, image)), image)
    return list(known.values())


def _is_nested(inner: Copies, outer: Copies) -> bool:
    offsets = {offset for copy in inner for offset in copy}
    return all(offsets.isdisjoint(copy) for copy in outer) or any(offsets <= set(copy) for copy in outer)
