"""The failure distance of each state in a batch: how many more components must fail before the system does.

The equations are those of Suñé and Carrasco's section III-A.
"""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import accumulate, count

import numpy as np

from toolchain.assist.distance.cuts import Cuts
from toolchain.assist.distance.deathif_tree import Event, FaultTree, Gate, Input
from toolchain.assist.exploring.packing import Column

_Known = dict[Event, Column]
_Step = Callable[[_Known], Column]

_MAX_SUMS = 1 << 18  # of states times cuts, at one time


class Distances:
    """Works out the failure distance if it has the cuts, and else its lower bound by equations 6 to 8."""

    def __init__(self, tree: FaultTree, cuts: Cuts | None = None) -> None:
        rows = {offset: row for row, offset in enumerate(tree.classes)}
        self._inputs = {event: rows[event.offset] for event in tree.events if isinstance(event, Input)}
        self._steps = _bounding_steps(tree) if cuts is None else _exact_steps(tree, cuts)
        self._root = tree.root

    def __call__(self, failed: Column) -> Column:
        """The distance of each state.

        `failed` has a row for each class and a column for each state, of a type that holds all the components.
        """
        known: _Known = {event: np.maximum(event.count - failed[row], 0) for event, row in self._inputs.items()}
        for gate, step in self._steps.items():
            known[gate] = step(known)
        return known[self._root]


def modules(tree: FaultTree) -> set[Event]:
    """The events through which alone all that lies below them is reached, by the method of Dutuit and Rauzy.

    Below each input stands its variable, which ties the thresholds on one variable together.
    """
    first: dict[Event | int, int] = {}
    last: dict[Event | int, int] = {}
    left: dict[Event | int, int] = {}
    clock, waiting = count(), list[tuple[Event | int, bool]]([(tree.root, False)])
    while waiting:
        node, leaving = waiting.pop()
        last[node] = next(clock)
        if leaving:
            left[node] = last[node]
        elif node not in first:
            first[node] = last[node]
            waiting += [(node, True), *((child, False) for child in _below(node))]
    independent = set()
    for event in tree.events:
        earliest, latest = min(first[child] for child in _below(event)), max(last[child] for child in _below(event))
        if first[event] < earliest and latest < left[event]:
            independent.add(event)
        first[event], last[event] = min(first[event], earliest), max(last[event], latest)
    return independent


def _below(node: Event | int) -> Sequence[Event | int]:
    return node.inputs if isinstance(node, Gate) else [node.offset] if isinstance(node, Input) else []


def _bounding_steps(tree: FaultTree) -> dict[Gate, _Step]:
    gates, separate = [event for event in tree.events if isinstance(event, Gate)], modules(tree)
    fan_out = Counter(event for gate in gates for event in gate.inputs)
    steps: dict[Gate, _Step] = {}
    for gate in gates:
        a, b, c = list[Event](), list[Event](), list[Event]()
        for event in gate.inputs:
            is_private = event in separate and fan_out[event] == 1
            (a if is_private else b if event in separate or isinstance(event, Input) else c).append(event)
        steps[gate] = partial(_at_least, gate.needed, a, b, c)
    return steps


def _exact_steps(tree: FaultTree, cuts: Cuts) -> dict[Gate, _Step]:
    """The step that gives each gate's exact distance.

    Distances add up where inputs share no variable, so only the other gates have to go through their cuts.
    """
    reads: dict[Event, int] = {}  # a bit for each variable
    for event in tree.events:
        reads[event] = (
            1 << event.offset
            if isinstance(event, Input)
            else reduce(operator.or_, map(reads.__getitem__, event.inputs))
        )
    steps: dict[Gate, _Step] = {}
    wanted = {tree.root}
    for gate in reversed(tree.events):
        if isinstance(gate, Gate) and gate in wanted:
            if gate.needed == 1 or sum(reads[event].bit_count() for event in gate.inputs) == reads[gate].bit_count():
                steps[gate] = partial(_at_least, gate.needed, gate.inputs, (), ())
                wanted.update(gate.inputs)
            else:
                steps[gate] = _NearestCut(cuts.of(gate))
    return dict(reversed(steps.items()))


def _at_least(needed: int, a: Sequence[Event], b: Sequence[Event], c: Sequence[Event], known: _Known) -> Column:
    """Equation 8, with its sets A, B and C, for the best choice of `needed` inputs. For one, that is equation 7."""
    private, shared, entangled = ([known[event] for event in group] for group in (a, b, c))
    if needed == 1:
        return reduce(np.minimum, [*private, *shared, *entangled])
    zero = np.zeros_like(known[(a or b or c)[0]])
    if needed < len(a) + len(b) + len(c):
        private, shared, entangled = (list(np.sort(group, axis=0)) for group in (private, shared, entangled))
    of_a, of_b = (list(accumulate(group, initial=zero)) for group in (private, shared))
    of_c = list(accumulate(entangled, np.maximum, initial=zero))
    choices = (
        of_a[i] + np.maximum(of_b[needed - i - j], of_c[j])
        for i in range(max(0, needed - len(b) - len(c)), min(needed, len(a)) + 1)
        for j in range(max(0, needed - i - len(b)), min(needed - i, len(c)) + 1)
    )
    best: Column = reduce(np.minimum, choices)
    return best


class _NearestCut:
    """A gate's distance as the fewest further failures that complete one of its cuts."""

    def __init__(self, cuts: list[list[Input]]) -> None:
        self._rows: dict[Input, int] = {}
        by_length: dict[int, list[list[int]]] = {}
        for cut in cuts:
            by_length.setdefault(len(cut), []).append([self._rows.setdefault(event, len(self._rows)) for event in cut])
        self._tables = [np.array(table) for table in by_length.values()]

    def __call__(self, known: _Known) -> Column:
        lacking = np.array([known[event] for event in self._rows])
        size = max(1, _MAX_SUMS // lacking.shape[1])
        parts = (table[start : start + size] for table in self._tables for start in range(0, len(table), size))
        nearest: Column = reduce(
            np.minimum, (reduce(np.add, (lacking[rows] for rows in part.T)).min(axis=0) for part in parts)
        )
        return nearest
