"""The next-state generator, which applies every rule to a batch of states."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.distinct_rows import at
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import Check, EvaluationError
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.resolving.expression_graph import ExpressionGraph
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.program import Rule, Update

_MAX_WORDS = 1 << 21  # of destinations in one batch


class Moves(NamedTuple):
    """The transitions from the first `taken` states of a batch: by source, and then in the order of the rules."""

    taken: int
    sources: Column
    rules: Column
    keys: Keys
    shares: Column | None = None  # of each rule's rate, as indices into `Shares.values`. None if each is whole


class Successors:
    """Gives the transitions from a batch of states.

    Most updates set a constant or take a step. Those of all rules are done at once, as `(state & keep) + add`.
    """

    def __init__(self, rules: Sequence[Rule], expressions: ExpressionGraph, packing: Packing, live: Node) -> None:
        self._packing, self._rules = packing, rules
        self.assigns_twice: dict[int, Update] = {}
        self._keep = np.full((packing.width, len(rules)), 2**64 - 1, np.uint64)
        self._add = np.zeros((packing.width, len(rules)), np.uint64)
        guards = [expressions.gate("AND", [live, rule.guard]) for rule in rules]
        self._checks: list[Check] = []
        self._computed: dict[int, list[Update]] = {}
        watched: list[tuple[Node, Node]] = []
        for number, (rule, guard) in enumerate(zip(rules, guards, strict=True)):
            for check, by_spare_bit in _checks(rule, guard, expressions):
                self._checks.append(check)
                watched += [] if by_spare_bit else [(check.when, check.node)]
            self._prepare(number, rule, expressions)
        undefined = expressions.any_undefined(watched) or expressions.false
        parts = [part for updates in self._computed.values() for u in updates for part in (u.target, u.value, u.stands)]
        self._plan = Plan([undefined, *guards, *parts], packing)
        self.batch = self._plan.batch

    def __call__(self, keys: Keys) -> Moves:
        """The transitions from these states. Raises `EvaluationError` if a rule has no value in one of them."""
        if not keys.shape[1]:
            return Moves(0, np.arange(0), np.arange(0), keys)
        undefined, *values = self._plan(keys)
        if np.count_nonzero(undefined):
            raise EvaluationError(int(undefined.argmax()), self._checks)
        fires = np.empty((len(self._rules), keys.shape[1]), bool)
        for number in range(len(fires)):
            fires[number] = values[number]
        while fires.shape[1] > 1 and np.count_nonzero(fires) * len(keys) > _MAX_WORDS:
            fires = fires[:, : fires.shape[1] // 2]
        rules, sources = np.divmod(fires.ravel().nonzero()[0], fires.shape[1])
        reached = keys.take(sources, axis=1) & self._keep.take(rules, axis=1)
        reached += self._add.take(rules, axis=1)
        if np.count_nonzero(astray := self._packing.out_of_range(reached)):
            raise EvaluationError(int(sources[astray.any(axis=0)].min()), self._checks)
        if self._computed:
            self._compute(iter(values[len(fires) :]), rules, sources, reached)
        if fires.shape[1] == 1:
            return Moves(1, sources, rules, reached)
        order = sources.astype(np.uint16).argsort(kind="stable")
        return Moves(fires.shape[1], sources[order], rules[order], reached.take(order, axis=1))

    def every(self, keys: Keys) -> Moves:
        """The transitions from all these states, however many there are."""
        parts, done = list[Moves](), 0
        while done < keys.shape[1] or not parts:
            try:
                moves = self(keys[:, done : done + self.batch])
            except EvaluationError as failure:
                raise EvaluationError(done + failure.position, failure.checks) from None
            parts.append(moves._replace(sources=moves.sources + done))
            done += moves.taken
        return parts[0] if len(parts) == 1 else Moves(done, *map(np.hstack, zip(*(p[1:4] for p in parts), strict=True)))

    def _prepare(self, number: int, rule: Rule, expressions: ExpressionGraph) -> None:
        packing = self._packing
        in_order = not all(update.target.is_literal for update in rule.updates)
        for update in rule.updates:
            if update.stands is expressions.false:
                self.assigns_twice.setdefault(number, update)
            elif in_order or (update.step is None and not update.value.is_literal):
                self._computed.setdefault(number, []).append(update)
            else:
                offset = int(update.target.low)
                word, shift = packing.words[offset], int(packing.shifts[offset])
                if update.step is None:
                    self._keep[word, number] &= ~(packing.masks[offset] << packing.shifts[offset])
                added = int(update.value.low) - packing.variables[offset].low if update.step is None else update.step
                self._add[word, number] = (int(self._add[word, number]) + (added << shift)) % 2**64

    def _compute(self, values: Iterator[Column], rules: Column, sources: Column, reached: Keys) -> None:
        ends = rules.searchsorted(np.arange(len(self._rules) + 1)).tolist()
        for number, updates in self._computed.items():
            part = slice(ends[number], ends[number + 1])
            states = sources[part]
            for update in updates:
                offset, value, stands = next(values), next(values), next(values)
                if len(states):
                    self._packing.assign(reached[:, part], at(offset, states), at(value, states))
                    if not update.stands.is_literal and not at(stands, states).all():
                        self.assigns_twice.setdefault(number, update)


def _checks(rule: Rule, guard: Node, expressions: ExpressionGraph) -> Iterator[tuple[Check, bool]]:
    """The checks that a rule needs, each with whether the packing's spare bits already watch it."""
    yield Check(rule, expressions.true, guard), False
    for update in rule.updates:
        yield Check(rule, guard, update.target), False
        if update.value.undefined_when:
            yield Check(rule, expressions.gate("AND", [guard, update.stands]), update.value), update.step is not None
    yield Check(rule, guard, expressions.opaque(term.value for term in rule.rate_terms)), False
