"""Shares a transition into a failure over the orders of the copies, and each share to the first DEATHIF that holds."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

DeathRows = list[tuple[int, ...]]
"""DEATHIFs, counted from 0 in the order in which they are tried, that say the same of each copy in turn."""


def death_rows(deaths: Sequence[int], swaps: Sequence[Mapping[int, int]]) -> DeathRows | None:
    """The DEATHIFs that a family moves, given their forms, and the images of those under each of its swaps.

    None unless each of them belongs to one copy, and they are listed in an order for which `shares` holds.
    """
    moves = {death: [k for k, swap in enumerate(swaps) if swap.get(death, death) != death] for death in deaths}
    number = {death: index for index, death in reversed(list(enumerate(deaths)))}
    if any(moves[death] and number[death] != index for index, death in enumerate(deaths)):
        return None  # It is written twice.
    rows: DeathRows = []
    placed: set[int] = set()
    for death in number:
        if len(moves[death]) == len(swaps) and death not in placed:
            others = [swap[death] for swap in swaps]
            if any(moves[other] != [k] for k, other in enumerate(others)):
                return None
            placed.update([death, *others])
            rows.append(tuple(number[form] for form in (death, *others)))
    if any(moved and death not in placed for death, moved in moves.items()):
        return None
    is_nested = all(a > b for _, seen in _prefixes(rows) for a, b in pairwise(sorted(seen, key=len, reverse=True)))
    return rows if is_nested else None


def shares(holds: Sequence[bool], families: Sequence[DeathRows]) -> dict[int, Fraction]:
    """The probability that each DEATHIF is the first to hold, if those in `holds` do and the copies are shuffled."""
    changes = {
        death: (index, survival) for index, rows in enumerate(families) for death, survival in _survivals(holds, rows)
    }
    each, alive, found = [Fraction(1)] * len(families), Fraction(1), {}
    for death, does_hold in enumerate(holds):
        if death in changes:
            each[changes[death][0]] = changes[death][1]
        still = math.prod(each, start=Fraction(death in changes or not does_hold))
        if still < alive:
            found[death], alive = alive - still, still
        if not alive:
            break
    return found


def _survivals(holds: Sequence[bool], rows: DeathRows) -> Iterator[tuple[int, Fraction]]:
    """For each of a family's DEATHIFs, the probability that neither it nor an earlier one of them holds."""
    count = len(rows[0]) if rows else 0
    kinds = Counter(frozenset(r for r, row in enumerate(rows) if holds[row[copy]]) for copy in range(count))
    for death, seen in _prefixes(rows):
        # The places that exclude the most rows are filled first. Whatever fits them fits all the later ones too.
        survival, used = Fraction(1), 0
        for tested in sorted(seen, key=len, reverse=True):
            fitting = sum(copies for kind, copies in kinds.items() if kind.isdisjoint(tested))
            survival *= Fraction(math.perm(max(fitting - used, 0), seen[tested]), math.perm(count - used, seen[tested]))
            used += seen[tested]
        yield death, survival


def _prefixes(rows: DeathRows) -> Iterator[tuple[int, Counter[frozenset[int]]]]:
    """After each DEATHIF in turn, how many copies have had each set of rows tested."""
    tested: dict[int, frozenset[int]] = {}
    seen: Counter[frozenset[int]] = Counter()
    for death, row, copy in sorted((d, r, c) for r, listed in enumerate(rows) for c, d in enumerate(listed)):
        before = tested.get(copy, frozenset())
        tested[copy] = before | {row}
        seen = seen + Counter([tested[copy]]) - Counter([before])
        yield death, seen
