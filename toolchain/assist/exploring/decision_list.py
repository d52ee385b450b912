"""The rules AT ONCE as a decision list: where each is tried, where it can fire, and with which probability."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.distinct_rows import distinct
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.real_columns import true_values
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.program import Program, Rule
from toolchain.assist.resolving.terms import Term
from toolchain.assist.resolving.values import nearest


class Decision(NamedTuple):
    rule: Rule  # under the condition that it has a chance to fire
    is_tried: Node  # its own condition holds, and no earlier rule is sure to fire
    is_certain: Node  # it fires, and no other can


def decisions(program: Program) -> Iterator[Decision]:
    graph = program.expressions
    is_open = is_first = graph.true
    zero, one = graph.literal(0), graph.literal(1)
    for rule in program.at_once:
        parts = _parts(rule.chance or one)
        top, bottom = (*parts, one)[:2]
        is_tried = graph.gate("AND", [is_open, rule.guard])
        has_chance = graph.gate("OR", [graph.compare("<>", top, zero), graph.compare("=", bottom, zero)])
        fires = graph.gate("AND", [is_tried, has_chance])
        is_sure = graph.gate("AND", [rule.guard, graph.compare("=", top, bottom), graph.compare("<>", bottom, zero)])
        own = rule._replace(guard=fires, rate_terms=tuple(map(Term, parts)))
        yield Decision(own, is_tried, graph.gate("AND", [is_first, is_sure]))
        is_open = graph.gate("AND", [is_open, graph.negation(is_sure)])
        is_first = graph.gate("AND", [is_first, graph.negation(fires)])


class Chance:
    """What follows one rule's WITH."""

    def __init__(self, chance: Node, packing: Packing) -> None:
        self._plan = Plan(_parts(chance), packing)

    def __call__(self, keys: Keys) -> tuple[list[Fraction | str], Column]:
        """The different probabilities in these states, or else why there is none, and which of them each state has."""
        columns = self._plan.unrounded(keys)
        found: list[Fraction | str]
        if len(columns) == 2:
            pairs, which = distinct([np.asarray(column) for column in columns])
            found = [_checked(Fraction(top, bottom)) if bottom else "divides by zero" for top, bottom in pairs]
        else:
            values, which = true_values(columns[0], np.arange(keys.shape[1]))
            found = [
                _checked(Fraction(*value) if isinstance(value, tuple) else Fraction(value))
                if isinstance(value, tuple | int)
                else f"is about {nearest(value or 0):.6g}, which is no ratio of whole numbers"
                for value in values
            ]
        return found, np.broadcast_to(which, keys.shape[1])


def _parts(chance: Node) -> tuple[Node, ...]:
    """The two sides of a ratio of whole numbers, which are far quicker than a real, or else the node itself."""
    return chance.args if chance.op == "/" and all(arg.kind is Kind.WHOLE for arg in chance.args) else (chance,)


def _checked(value: Fraction) -> Fraction | str:
    if 0 <= value.numerator <= value.denominator:
        return value
    return f"is {shown(value)}, outside 0..1"


def shown(value: Fraction) -> str:
    """A fraction for a message."""
    is_short = max(abs(value.numerator), value.denominator) < 10**9
    return str(value) if is_short else f"about {nearest(value.as_integer_ratio()):.6g}"
