"""Whole-number and Boolean formulas. The builders fold constants, so `True` and `False` never stand inside one."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from toolchain.core.arithmetic import COMPARISONS, OPERATORS, OPPOSITES


class Leaf:
    """Something whose value a formula reads."""


@dataclass(frozen=True)
class Op:
    name: str
    parts: tuple["Term", ...]


Term = int | Leaf | Op


def plus(*terms: Term) -> Term:
    parts = _flat("+", terms)
    constant = sum(part for part in parts if isinstance(part, int))
    rest = [part for part in parts if not isinstance(part, int)]
    if constant > 0 and rest and is_op(rest[0], "-"):
        return _joined("+", [constant, *rest], 0)
    return _joined("+", [*rest, constant] if constant else [*rest], 0)


def minus(left: Term, right: Term) -> Term:
    return plus(left, negative(right))


def negative(term: Term) -> Term:
    if isinstance(term, int):
        return -term
    return term.parts[0] if isinstance(term, Op) and term.name == "-" else Op("-", (term,))


def times(*terms: Term) -> Term:
    parts = _flat("*", terms)
    constant = math.prod(part for part in parts if isinstance(part, int))
    rest = [part for part in parts if not isinstance(part, int)]
    return _joined("*", [*rest] if constant == 1 else [constant, *rest], 1) if constant else 0


def compare(left: Term, relation: str, right: Term) -> Term:
    if isinstance(left, int) and isinstance(right, int):
        return bool(COMPARISONS[relation](left, right))
    return Op(relation, (left, right))


def all_of(terms: Iterable[Term]) -> Term:
    parts = [part for part in _flat("AND", terms) if part is not True]
    return False if any(part is False for part in parts) else _joined("AND", parts, True)


def any_of(terms: Iterable[Term]) -> Term:
    parts = [part for part in _flat("OR", terms) if part is not False]
    return True if any(part is True for part in parts) else _joined("OR", parts, False)


def negation(term: Term) -> Term:
    if isinstance(term, int):
        return not term
    if isinstance(term, Op) and term.name in OPPOSITES:
        return Op(OPPOSITES[term.name], term.parts)
    return term.parts[0] if isinstance(term, Op) and term.name == "NOT" else Op("NOT", (term,))


def count_of(conditions: Iterable[Term]) -> Term:
    conditions = list(conditions)
    open_ones = tuple(condition for condition in conditions if not isinstance(condition, int))
    return plus(Op("COUNT", open_ones) if open_ones else 0, sum(condition is True for condition in conditions))


def build(name: str, *parts: Term) -> Term:
    """Applies any operator, by its name in ASSIST."""
    if name in COMPARISONS:
        return compare(parts[0], name, parts[1])
    if name in _BUILDERS:
        return _BUILDERS[name](parts)
    numbers = [part for part in parts if isinstance(part, int)]
    if len(numbers) < len(parts):
        return Op(name, parts)
    return min(numbers) if name == "MIN" else max(numbers) if name == "MAX" else int(OPERATORS[name](*numbers))


def substitute(term: Term, value_of: Callable[[Leaf], Term]) -> Term:
    if isinstance(term, Op):
        return build(term.name, *(substitute(part, value_of) for part in term.parts))
    return term if isinstance(term, int) else value_of(term)


def leaves(term: Term) -> Iterator[Leaf]:
    if isinstance(term, Op):
        for part in term.parts:
            yield from leaves(part)
    elif isinstance(term, Leaf):
        yield term


def alternatives(condition: Term) -> list[Term]:
    """The conditions that an OR joins."""
    return _flat("OR", [condition])


def conjuncts(condition: Term) -> list[Term]:
    """The conditions that an AND joins."""
    return _flat("AND", [condition])


def split_constant(term: Term) -> tuple[Term, int]:
    """Splits a constant off a sum, so that `x - 2` gives `x` and -2."""
    parts = _flat("+", [term])
    return plus(*(p for p in parts if not isinstance(p, int))), sum(p for p in parts if isinstance(p, int))


def is_op(term: Term, name: str) -> bool:
    return isinstance(term, Op) and term.name == name


def _flat(name: str, terms: Iterable[Term]) -> list[Term]:
    return [part for term in terms for part in (term.parts if isinstance(term, Op) and term.name == name else [term])]


def _joined(name: str, parts: list[Term], empty: int) -> Term:
    return Op(name, tuple(parts)) if len(parts) > 1 else parts[0] if parts else empty


_BUILDERS: dict[str, Callable[[tuple[Term, ...]], Term]] = {
    "+": lambda parts: plus(*parts),
    "-": lambda parts: negative(parts[0]),
    "*": lambda parts: times(*parts),
    "AND": all_of,
    "OR": any_of,
    "NOT": lambda parts: negation(parts[0]),
    "COUNT": count_of,
}
