"""The path condition of a branch: what its choices have shown about the state before the event."""

from collections.abc import Iterator

from toolchain.core.arithmetic import COMPARISONS
from toolchain.core.intervals import ALWAYS, NEVER, intersection
from toolchain.total import terms
from toolchain.total.deriving.state_variables import Is, Slot, Total
from toolchain.total.deriving.term_bounds import WholeInterval, combine
from toolchain.total.limits import MAX_WHOLE
from toolchain.total.system import Statuses
from toolchain.total.terms import Op, Term

# A condition and its negation share one entry, so that they cannot contradict each other.
_KEPT_AS_OPPOSITES = ("NOT", "<>", "<=", ">=")


class ImpossibleError(Exception):
    """The path condition contradicts itself, so no state takes this branch."""


class PathCondition:
    """A conjunction of facts, kept as the possible statuses of parts and as intervals for numbers."""

    def __init__(self) -> None:
        self._parts: dict[Slot, Is] = {}
        self._numbers: dict[Term, WholeInterval] = {}
        self._truths: dict[Term, WholeInterval] = {}  # conditions that are not about one part or one number

    def statuses(self, part: Slot, possible: Statuses) -> Statuses:
        return self._parts[part].statuses if part in self._parts else possible

    def bounds(self, term: Term) -> WholeInterval:
        if isinstance(term, int):
            return term, term
        if isinstance(term, Op) and term.name in _KEPT_AS_OPPOSITES:
            return combine("NOT", [self.bounds(terms.negation(term))])
        derived = self._from_parts(term)
        low, high = intersection(derived, self._numbers.get(term) or self._truths.get(term) or derived)
        if low > high:
            raise ImpossibleError
        return low, high

    def decide(self, condition: Term) -> bool | None:
        low, high = self.bounds(_normal(condition))
        return bool(low) if low == high else None

    def simplest(self, number: Term) -> Term:
        low, high = self.bounds(number)
        return low if low == high else number

    def add(self, condition: Term) -> None:
        condition = _normal(condition)
        if (known := self.decide(condition)) is not None:
            if not known:
                raise ImpossibleError
            return
        match condition:
            case Is(part, statuses, possible):
                self._parts[part] = Is(part, statuses & self.statuses(part, possible), possible)
            case Op("NOT", (Is(part, statuses, possible),)):
                self.add(Is(part, possible - statuses, possible))
            case Op("AND", parts):
                for each in parts:
                    self.add(each)
            case Op("NOT", (Op("OR", parts),)):
                self.add(terms.all_of(map(terms.negation, parts)))
            case Op(relation, (number, int(limit))) if relation in COMPARISONS and (
                allowed := _allowed(relation, limit, self.bounds(number))
            ):
                self._numbers[number] = intersection(self.bounds(number), allowed)
            case Op(name) if name in _KEPT_AS_OPPOSITES:
                self._truths[terms.negation(condition)] = NEVER
            case _:
                self._truths[condition] = ALWAYS

    def guard(self) -> Term:
        """The facts as a condition, without those that follow from simpler ones."""
        return terms.all_of([*self._parts.values(), *self._needed()])

    def _needed(self) -> Iterator[Term]:
        for term in self._numbers | self._truths:
            (low, high), (least, most) = self.bounds(term), self._from_parts(term)
            if term in self._truths:
                yield True if least == most else term if low else terms.negation(term)
            elif low == high:
                yield terms.compare(term, "=", low) if least < most else True
            else:
                yield terms.compare(term, ">", low - 1) if low > least else True
                yield terms.compare(term, "<", high + 1) if high < most else True

    def _from_parts(self, term: Term) -> WholeInterval:
        match term:
            case Op(name, parts):
                return combine(name, [self.bounds(part) for part in parts])
            case Total(definition=Op("COUNT", (Is(first, statuses), *_)), most=most):
                # Only the few parts with a fact are looked at, however long the array.
                known_parts = [fact.statuses for slot, fact in self._parts.items() if slot.variable is first.variable]
                return sum(s <= statuses for s in known_parts), most - sum(not s & statuses for s in known_parts)
            case Total(definition=definition, most=most):
                return intersection(self.bounds(definition), (0, most))
            case Is(part, statuses, possible):
                known = self.statuses(part, possible)
                return known <= statuses, bool(known & statuses)
        assert isinstance(term, Slot)
        return term.variable.low, term.variable.high


def _normal(condition: Term) -> Term:
    """The comparison with its constants on the right, so that `x - 1 > 0` becomes `x > 1`."""
    match condition:
        case Op(relation, (left, int(limit))) if relation in COMPARISONS:
            number, offset = terms.split_constant(left)
            return terms.compare(number, relation, limit - offset)
    return condition


def _allowed(relation: str, limit: int, known: WholeInterval) -> WholeInterval | None:
    """The values that stand in the relation to `limit`, if those among the known ones are an interval."""
    if relation == "<>":
        return _allowed(">" if limit == known[0] else "<", limit, known) if limit in known else None
    low = -MAX_WHOLE if "<" in relation else limit + (relation == ">")
    return low, MAX_WHOLE if ">" in relation else limit - (relation == "<")
