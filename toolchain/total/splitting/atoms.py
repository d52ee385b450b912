"""Reads a condition as a monotone formula over atoms, which are its largest parts that read one subsystem."""

from collections.abc import Iterator
from typing import NamedTuple

from toolchain.core.arithmetic import COMPARISONS, OPPOSITES
from toolchain.core.graphs import DisjointSets
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.splitting.ties import Owner
from toolchain.total.system import observables
from toolchain.total.terms import Op, Term

_MAX_LEVELS = 16  # atoms that stand for one subsystem's part in a sum


class Atom(NamedTuple):
    subsystem: Owner  # the one that stands for its set
    condition: Term
    around: Term  # the smallest part of the condition that holds it, and reads several subsystems


class Threshold(NamedTuple):
    """Holds if at least `least` of its parts do."""

    least: int
    parts: list["Atom | Threshold"]


class Atomiser:
    """Splits conditions along the subsystems. Where that cannot be done, it ties them and notes it in `has_tied`."""

    def __init__(self, encoding: StateEncoding, ties: DisjointSets[Owner]) -> None:
        self._encoding, self._ties = encoding, ties
        self.has_tied = False

    def alternatives(self, condition: Term) -> list[Atom | Threshold]:
        """The parts that an OR at the top of a condition joins."""
        return [] if isinstance(condition, int) else list(_alternatives(self._formula(condition, condition)))

    def tie(self, term: Term) -> None:
        self._ties.join(observable.owner for observable in observables(term))
        self.has_tied = True

    def _read_by(self, term: Term) -> list[Owner]:
        return list(dict.fromkeys(self._ties.find(observable.owner) for observable in observables(term)))

    def _formula(self, term: Term, around: Term) -> Atom | Threshold:
        if len(self._read_by(term)) > 1:
            assert isinstance(term, Op)
            if term.name == "NOT" and isinstance(inner := term.parts[0], Op) and inner.name in ("AND", "OR"):
                opposite = "OR" if inner.name == "AND" else "AND"
                return self._formula(terms.build(opposite, *map(terms.negation, inner.parts)), around)
            if term.name in ("AND", "OR"):
                own, shared = self._by_subsystem(term.parts)
                parts = [
                    self._formula(part, term) for part in (*(terms.build(term.name, *each) for each in own), *shared)
                ]
                return Threshold(len(parts) if term.name == "AND" else 1, parts)
            if term.name in COMPARISONS and (counted := self._comparison(term)):
                return counted
            self.tie(term)
        return Atom(self._read_by(term)[0], term, around)

    def _by_subsystem(self, parts: tuple[Term, ...]) -> tuple[list[list[Term]], list[Term]]:
        """The parts that read one subsystem, gathered by it, and those that read several."""
        own: dict[Owner, list[Term]] = {}
        shared: list[Term] = []
        for part in parts:
            first, *others = self._read_by(part)
            (shared if others else own.setdefault(first, [])).append(part)
        return list(own.values()), shared

    def _comparison(self, term: Op) -> Threshold | None:
        """Reads a sum that is compared with a number as a count of conditions. x is the count of x >= 1, x >= 2, ..."""
        relation, excess = term.name, terms.minus(*term.parts)
        if relation in ("=", "<>"):  # At the end of its range, a sum can differ from a number on one side only.
            low, high = holds(excess, self._encoding, {})
            if 0 not in (low, high):
                return None
            relation = "<=" if low == 0 else ">="
            relation = OPPOSITES[relation] if term.name == "<>" else relation
        addends = list(_addends(excess, 1 if ">" in relation else -1))
        least = ("=" not in relation) - sum(addend for addend in addends if isinstance(addend, int))
        own, shared = self._by_subsystem(tuple(addend for addend in addends if not isinstance(addend, int)))
        if not all(terms.is_op(addend, "COUNT") for addend in shared):
            return None
        sums = [(total, *holds(total, self._encoding, {})) for total in (terms.plus(*each) for each in own)]
        least -= sum(low for _, low, _ in sums)
        levels = [(total, range(low + 1, min(high, low + least) + 1)) for total, low, high in sums]
        if not 1 <= least <= len(shared) + sum(len(steps) for _, steps in levels):
            return None
        if not all(1 <= len(steps) <= _MAX_LEVELS for _, steps in levels):
            return None
        counted = [addend.parts[0] for addend in shared if isinstance(addend, Op)]
        conditions = [*(terms.compare(total, ">=", step) for total, steps in levels for step in steps), *counted]
        return Threshold(least, [self._formula(condition, term) for condition in conditions])


def _addends(term: Term, sign: int) -> Iterator[Term]:
    """The terms of a sum. A condition that is counted becomes a COUNT of its own, with a positive sign."""
    if isinstance(term, Op) and term.name in ("+", "-"):
        for part in term.parts:
            yield from _addends(part, sign if term.name == "+" else -sign)
    elif isinstance(term, Op) and term.name == "COUNT":
        for part in term.parts:
            yield from [terms.count_of([part])] if sign > 0 else [terms.count_of([terms.negation(part)]), -1]
    else:
        yield term if sign > 0 else terms.negative(term)


def _alternatives(formula: Atom | Threshold) -> Iterator[Atom | Threshold]:
    if isinstance(formula, Threshold) and formula.least == 1:
        for part in formula.parts:
            yield from _alternatives(part)
    else:
        yield formula


def atoms_in(formula: Atom | Threshold) -> Iterator[Atom]:
    if isinstance(formula, Atom):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms_in(part)
