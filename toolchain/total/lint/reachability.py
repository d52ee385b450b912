"""Following the rules through a few of the state variables, to see what can and cannot happen."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property

from toolchain.total import terms
from toolchain.total.deriving.path_condition import ImpossibleError, PathCondition
from toolchain.total.deriving.rule_blocks import At, Block, Rule, Section
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import CODES, Is, Slot, StateVariable, StatusCode, Total
from toolchain.total.system import FailureCondition, Group
from toolchain.total.terms import Leaf, Term

# The walks for one row give up after reading this many values, and those of a description after ten times as many.
_MAX_READ = 50_000

Failure = tuple[FailureCondition, Term]


class _TooLongError(Exception):
    pass


class Rules:
    """A system's rules and failure conditions, by the variables that they change or read."""

    def __init__(self, encoding: StateEncoding, sections: Sequence[Section]) -> None:
        self.encoding = encoding
        self._reads, self._last_read = 0, 0
        self.blocks = {section.group: section.blocks for section in sections if section.group}
        self._changing: dict[StateVariable, dict[Group, None]] = {}
        for group, blocks in self.blocks.items():
            for variable in changed_by(rules_of(blocks)):
                self._changing.setdefault(variable, {})[group] = None
        self._failures = [(row, encoding.condition(row.condition)) for row in encoding.system.failure_conditions]
        self._reading: dict[StateVariable, set[int]] = {}
        for number, (_, condition) in enumerate(self._failures):
            for variable in _read_by(condition):
                self._reading.setdefault(variable, set()).add(number)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        """Leaves the block if its walks are too long."""
        self._last_read = min(self._reads + _MAX_READ, 10 * _MAX_READ)
        with suppress(_TooLongError):
            yield

    def count_read(self) -> None:
        self._reads += 1
        if self._reads > self._last_read:
            raise _TooLongError

    def groups_changing(self, variables: Iterable[StateVariable]) -> list[Group]:
        """The groups whose events change one of the variables."""
        groups = {group for variable in variables for group in self._changing.get(variable, ())}
        return [group for group in self.blocks if group in groups]

    def changing(self, variables: Collection[StateVariable]) -> list[Rule]:
        rules = (rule for group in self.groups_changing(variables) for rule in rules_of(self.blocks[group]))
        return [rule for rule in rules if any(slot.variable in variables for slot, _ in rule.updates)]

    def failures_reading(self, variables: Iterable[StateVariable]) -> list[Failure]:
        numbers = {number for variable in variables for number in self._reading.get(variable, ())}
        return [self._failures[number] for number in sorted(numbers)]


class Walk:
    """A search over some of the state variables.

    The others may have any value, or with `rest_at_start` keep their first one.
    """

    def __init__(
        self,
        rules: Rules,
        followed: Collection[StateVariable],
        failures: Sequence[Failure] = (),
        *,
        rest_at_start: bool = False,
    ) -> None:
        self.followed, self.failures, self.rest_at_start = followed, failures, rest_at_start
        self.count_read = rules.count_read

    def transitions(self, exits: Callable[["State"], Iterable[Rule]]) -> Iterator[tuple[Rule, "State"]]:
        """Each rule taken and the state that it leads to, depth first. `exits` gives the rules to take from a state."""
        start = State(self, {})
        seen = {frozenset(start.values.items())}
        path = [(start, iter(exits(start)))]
        while path:
            state, untaken = path[-1]
            if (rule := next(untaken, None)) is None:
                path.pop()
                continue
            yield rule, (after := state.after(rule))
            if (key := frozenset(after.values.items())) not in seen:
                seen.add(key)
                path.append((after, iter(exits(after))))


@dataclass(frozen=True)
class State:
    """A state of a walk, in which only the variables that it follows are known."""

    walk: Walk
    values: Mapping[Slot, int]  # those that differ from the start
    _totals: dict[Total, Term] = field(default_factory=dict)

    def read(self, term: Term) -> Term:
        """The term's value, or a formula over the variables that may have any value."""
        return terms.substitute(term, self._leaf)

    def allows(self, rule: Rule) -> bool:
        return self.read(rule.guard) is not False

    def failure(self, provided: Term = True) -> FailureCondition | None:
        """The first failure condition that is sure to hold where `provided` does."""
        path_condition = PathCondition()
        try:
            path_condition.add(self.read(provided))
            return next((row for row, condition in self._failures if path_condition.decide(condition)), None)
        except ImpossibleError:
            return None

    def after(self, rule: Rule) -> "State":
        values = dict(self.values)
        for slot, term in rule.updates:
            if slot.variable in self.walk.followed:
                value = self.read(term)
                assert isinstance(value, int)
                values[slot] = value
                if value == _first(slot):
                    del values[slot]
        return State(self.walk, values)

    @cached_property
    def _failures(self) -> list[Failure]:
        return [(row, self.read(condition)) for row, condition in self.walk.failures]

    def _leaf(self, leaf: Leaf) -> Term:
        self.walk.count_read()
        if isinstance(leaf, StatusCode):
            return CODES.index(leaf.status)
        if isinstance(leaf, Total):
            if leaf not in self._totals:
                value = self.read(leaf.definition)
                self._totals[leaf] = value if isinstance(value, int) else leaf
            return self._totals[leaf]
        slot = leaf.part if isinstance(leaf, Is) else leaf
        assert isinstance(slot, Slot)
        if not (self.walk.rest_at_start or slot.variable in self.walk.followed):
            return leaf
        value = self.values.get(slot, _first(slot))
        return CODES[value] in leaf.statuses if isinstance(leaf, Is) else value


def rules_of(blocks: Iterable[Block]) -> Iterator[Rule]:
    return (rule for block in blocks for rules in block.rules.values() for rule in rules)


def takes_no_time(rule: Rule) -> bool:
    """Whether it is part of a test or an instant replacement, before which the failure conditions are not read."""
    return isinstance(rule.rate, At)


def changed_by(rules: Iterable[Rule]) -> set[StateVariable]:
    return {slot.variable for rule in rules for slot, _ in rule.updates}


def _first(slot: Slot) -> int:
    start = slot.variable.start
    return CODES.index(start.status) if isinstance(start, StatusCode) else start


def _read_by(term: Term) -> Iterator[StateVariable]:
    for leaf in terms.leaves(term):
        if isinstance(leaf, Total):
            yield from _read_by(leaf.definition)
        elif isinstance(leaf, Is | Slot):
            yield (leaf.part if isinstance(leaf, Is) else leaf).variable
