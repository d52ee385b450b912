"""Which condition of a system is the first that holds, decided one subsystem at a time, and the probability of each."""

import heapq
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from toolchain.core.structure_function import Condition, Event, Formula, Gate, events_in
from toolchain.solvers.chain import Reals, TooCostlyError
from toolchain.solvers.service.enclosures import outwards, times

MAX_NODES = 200_000

Key = TypeVar("Key")

UP = -1
"""The leaf at which no condition holds. That at which condition r is the first is -2 - r."""

Open = tuple[tuple[int, Formula | bool], ...]
"""The conditions that may still be the first to hold, each with what is left of its formula."""
Weight = Reals | None  # None is exactly 1
Changes = Mapping[tuple[int, int], Reals]
"""Bounds for pairs of one subsystem's branches: that before, and that after."""


class Node(NamedTuple):
    level: int
    children: tuple[int, ...]  # one for each branch


class _Choice(NamedTuple):
    """A node as it is first found, before any are merged."""

    places: list[int]  # for each status, a leaf, or the place of a choice at the next level
    is_needed: bool  # it is a node even if they are all the same


class Decisions:
    """A diagram with a level for each subsystem. The statuses that no node tells apart share a branch."""

    def __init__(
        self, conditions: Sequence[Condition], sets: Sequence[Sequence[frozenset[int]]], pruned: Container[int] = ()
    ) -> None:
        """`sets` has the events that hold in each status of each subsystem. Those `pruned` may have other statuses."""
        readers: dict[int, set[int]] = {}
        for row, condition in enumerate(conditions):
            for event in events_in(condition.formula):
                readers.setdefault(event.subsystem, set()).add(row)
        self.order = list(readers)  # the subsystem at each level
        self.branch_of: list[list[int]] = []  # at each level, for each status
        start = _settled([(row, _given(each.formula, -1, frozenset())) for row, each in enumerate(conditions)])
        waiting: dict[Open, int] = {}
        root, layers, count = _place(start, waiting), list[list[_Choice]](), 0
        for subsystem, rows in readers.items():
            layers.append([])
            undecided, waiting = waiting, {}
            for each in undecided:
                children = [_after(each, rows, subsystem, status) for status in sets[subsystem]]
                # Even if all the known statuses agree, such a decision holds only where the subsystem has one of them.
                is_needed = subsystem in pruned and children[0] != each
                layers[-1].append(_Choice([_place(child, waiting) for child in children], is_needed))
            if (count := count + len(waiting)) > MAX_NODES:
                message = (
                    f"the decision diagram of the conditions has more than {MAX_NODES:,} nodes, which is the limit"
                )
                raise TooCostlyError(message, hint="list the components that a condition joins next to each other")
        self.nodes: list[Node] = []  # each comes after its children
        below: list[int] = []
        for level, layer in reversed(list(enumerate(layers))):
            below = self._add_level(level, layer, below, len(sets[self.order[level]]))
        self.root = root if root < 0 else below[root]

    def firsts(self, chances: Sequence[Reals]) -> dict[int, Weight]:
        """The probability that each condition is the first. `chances` has a row for each branch, at each level."""
        return {-2 - node: weight for node, weight in self._reached(chances) if node < UP}

    def harmful(self, level: int) -> set[tuple[int, int]]:
        """The changes of branch at a level that can take the system from working to failed."""
        return {
            (old, new)
            for node in self.nodes
            if node.level == level
            for old, before in enumerate(node.children)
            for new, after in enumerate(node.children)
            if before != after and _may_fail(before, after)
        }

    def by_moves(self, chances: Sequence[Reals], flows: Sequence[Changes]) -> dict[int, Reals]:
        """The rate of failures by each condition, given the rate of each subsystem's harmful changes."""
        pairs: dict[tuple[int, int], Weight] = {}
        for number, weight in self._reached(chances):
            if number >= 0:
                level, children = self.nodes[number]
                for (old, new), flow in flows[level].items():
                    if children[old] != children[new]:
                        _add(pairs, (children[old], children[new]), _times(weight, flow))
        return self._failures(pairs, chances, [{(b, b): each[:, b] for b in range(each.shape[1])} for each in chances])

    def by_tests(self, chances: Sequence[Reals], changes: Sequence[Changes]) -> dict[int, Reals]:
        """The probability of a failure by each condition, when all subsystems change at one moment."""
        return self._failures({(self.root, self.root): None} if self.root >= 0 else {}, chances, changes)

    def _add_level(self, level: int, layer: Sequence[_Choice], below: Sequence[int], statuses: int) -> list[int]:
        """The node or leaf for each choice of a level, given those for the next level's."""
        children = [[place if place < 0 else below[place] for place in choice.places] for choice in layer]
        branches: dict[tuple[int, ...], int] = {}
        columns = zip(*children, strict=True) if children else [()] * statuses
        self.branch_of.insert(0, [branches.setdefault(column, len(branches)) for column in columns])
        known: dict[tuple[int, ...], int] = {}
        numbers = []
        for choice, own in zip(layer, zip(*branches, strict=True), strict=True):
            is_node = len(set(own)) > 1 or choice.is_needed
            if is_node and own not in known:
                known[own] = len(self.nodes)
                self.nodes.append(Node(level, own))
            numbers.append(known[own] if is_node else own[0])
        return numbers

    def _reached(self, chances: Sequence[Reals]) -> Iterator[tuple[int, Weight]]:
        """Each node, and then each leaf, with the probability of coming to it."""
        weights: dict[int, Weight] = {self.root: None}
        for number in range(self.root, -1, -1):
            if number in weights:
                (level, children), weight = self.nodes[number], weights.pop(number)
                yield number, weight
                for branch, child in enumerate(children):
                    if child != UP:
                        _add(weights, child, _times(weight, chances[level][:, branch]))
        yield from weights.items()

    def _failures(
        self, pairs: dict[tuple[int, int], Weight], chances: Sequence[Reals], changes: Sequence[Changes]
    ) -> dict[int, Reals]:
        """Follows pairs of nodes, for before and after, to the leaves. `chances` are those before."""
        working, failures = self._working(chances), dict[int, Weight]()
        queue = sorted((self._level(pair), pair) for pair in pairs if _may_fail(*pair))
        while queue:
            level, pair = heapq.heappop(queue)
            weight = pairs.pop(pair)
            if pair[1] < UP:
                _add(failures, -2 - pair[1], _times(weight, working[pair[0]]))
                continue
            for branches, chance in changes[level].items():
                before, after = (self._child(node, level, branch) for node, branch in zip(pair, branches, strict=True))
                if _may_fail(before, after):
                    if (before, after) not in pairs:
                        heapq.heappush(queue, (self._level((before, after)), (before, after)))
                    _add(pairs, (before, after), _times(weight, chance))
        return {row: weight for row, weight in failures.items() if weight is not None}

    def _working(self, chances: Sequence[Reals]) -> dict[int, Weight]:
        """The probability of coming from each node to the leaf at which no condition holds."""
        working: dict[int, Weight] = {UP: None}
        for number, (level, children) in enumerate(self.nodes):
            working[number] = 0 * chances[level][:, 0]
            for branch, child in enumerate(children):
                if child >= UP:
                    _add(working, number, _times(working[child], chances[level][:, branch]))
        return working

    def _level(self, pair: tuple[int, int]) -> int:
        """The level at which a pair is next split. One whose fate is sealed waits until all have joined it."""
        return len(self.order) if pair[1] < UP else min(self.nodes[node].level for node in pair if node >= 0)

    def _child(self, node: int, level: int, branch: int) -> int:
        return self.nodes[node].children[branch] if node >= 0 and self.nodes[node].level == level else node


def _may_fail(before: int, after: int) -> bool:
    return before >= UP and after != UP


def _times(left: Weight, right: Weight) -> Weight:
    return right if left is None else left if right is None else times(left, right)


def _add(sums: dict[Key, Weight], key: Key, weight: Weight) -> None:
    if (earlier := sums.get(key)) is None or weight is None:
        sums[key] = weight
    else:
        sums[key] = outwards(earlier + weight, 1)


def _place(conditions: Open, waiting: dict[Open, int]) -> int:
    """The leaf at which the conditions are decided, or else their place among those that wait, which they join."""
    if not conditions:
        return UP
    row, formula = conditions[0]
    return -2 - row if formula is True else waiting.setdefault(conditions, len(waiting))


def _after(conditions: Open, rows: set[int], subsystem: int, holding: frozenset[int]) -> Open:
    return _settled([(row, _given(f, subsystem, holding) if row in rows else f) for row, f in conditions])


def _settled(conditions: Sequence[tuple[int, Formula | bool]]) -> Open:
    """Leaves out the conditions that cannot hold, and those after one that does."""
    last = next((place for place, (_, formula) in enumerate(conditions) if formula is True), len(conditions))
    return tuple(each for each in conditions[: last + 1] if each[1] is not False)


def _given(formula: Formula | bool, subsystem: int, holding: frozenset[int]) -> Formula | bool:
    """What is left of a formula once it is known which events of one subsystem hold."""
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Event):
        return formula.number in holding if formula.subsystem == subsystem else formula
    parts = [_given(part, subsystem, holding) for part in formula.parts]
    least, left = formula.least - sum(part is True for part in parts), [p for p in parts if not isinstance(p, bool)]
    if not 0 < least <= len(left):
        return least <= 0
    return Gate(least, tuple(left)) if len(left) > 1 else left[0]
