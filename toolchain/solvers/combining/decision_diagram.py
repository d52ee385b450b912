"""Formulas over independent subsystems as decision diagrams, and the probability of each.

OxiDD builds binary diagrams without complemented edges. They are read off with one node for each subsystem, whose
branches are its statuses, so that a probability is a sum of products and nothing is subtracted.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import accumulate
from operator import or_

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager

from toolchain.core.structure_function import Event, Formula, events_in
from toolchain.solvers.chain import Reals, TooCostlyError

MAX_NODES = 1 << 22
_CACHE = 1 << 16

FALSE, TRUE = 0, 1
"""The numbers of the two leaves. Every other node's number is above those of its children."""

Branches = Mapping[int, Sequence[frozenset[int] | None]]
"""For each subsystem, the events that hold on each of its branches. On None, all do."""


class DecisionDiagram:
    """Nodes that each choose by the status of one subsystem. `roots` has the node of each function."""

    def __init__(self, formulas: Sequence[Sequence[Formula]], branches: Branches) -> None:
        """Builds the OR of all the formulas and, if there are several lists, that of each, and of each with no other.

        The subsystems are tested in the order of `branches`.
        """
        self._branches = branches
        rank = {subsystem: position for position, subsystem in enumerate(branches)}
        events = {event for listed in formulas for formula in listed for event in events_in(formula)}
        self._events = sorted(events, key=lambda event: (rank[event.subsystem], event.number))
        self.nodes: list[tuple[int, list[int]]] = [(-1, []), (-1, [])]  # each one's subsystem and children
        with _within_limits():
            functions = _functions(formulas, self._events)
            manager = functions[0].manager
            numbers = {manager.false(): FALSE, manager.true(): TRUE}
            self.roots = [self._read(function, numbers) for function in functions]

    def probabilities(self, weights: Mapping[int, Reals], roots: Sequence[int]) -> Reals:
        """The probability of each root. A subsystem's weights have a row for each branch, and any number of columns."""
        values = np.zeros((max(*roots, TRUE) + 1, next(iter(weights.values())).shape[1]))
        values[TRUE] = 1
        for node in range(TRUE + 1, len(values)):
            subsystem, children = self.nodes[node]
            values[node] = (weights[subsystem] * values[children]).sum(axis=0)
        return values[list(roots)]

    def _read(self, root: BDDFunction, numbers: dict[BDDFunction, int]) -> int:
        waiting, known = [root], dict[BDDFunction, tuple[int, list[BDDFunction]]]()
        while waiting:
            if (function := waiting[-1]) in numbers:
                waiting.pop()
            elif function in known:
                subsystem, children = known.pop(function)
                numbers[function] = len(self.nodes)
                self.nodes.append((subsystem, [numbers[child] for child in children]))
            else:
                subsystem = self._events[function.node_var() or 0].subsystem
                known[function] = (
                    subsystem,
                    [self._after(function, subsystem, each) for each in self._branches[subsystem]],
                )
                waiting += known[function][1]
        return numbers[root]

    def _after(self, function: BDDFunction, subsystem: int, holding: frozenset[int] | None) -> BDDFunction:
        while (variable := function.node_var()) is not None and (
            event := self._events[variable]
        ).subsystem == subsystem:
            cofactors = function.cofactors()
            assert cofactors is not None
            function = cofactors[0 if holding is None or event.number in holding else 1]
        return function


@contextmanager
def _within_limits() -> Iterator[None]:
    from oxidd.util import DDMemoryError

    try:
        yield
    except DDMemoryError:
        message = f"the decision diagram of the conditions has more than {MAX_NODES:,} nodes, which is the limit"
        raise TooCostlyError(message, hint="list the components that a condition joins next to each other") from None


def _functions(formulas: Sequence[Sequence[Formula]], events: Sequence[Event]) -> list[BDDFunction]:
    manager = BDDManager(MAX_NODES, _CACHE, 1)
    variables = dict(zip(events, map(manager.var, manager.add_vars(len(events))), strict=True))
    false = manager.false()

    def built(formula: Formula) -> BDDFunction:
        if isinstance(formula, Event):
            return variables[formula]
        # Entry k holds if at least k of the parts so far do. Only those that can still reach `least` are kept up.
        at_least = [manager.true(), *[false] * formula.least]
        for done, part in enumerate(map(built, reversed(formula.parts)), 1):
            for k in range(min(done, formula.least), max(formula.least - len(formula.parts) + done, 1) - 1, -1):
                at_least[k] = at_least[k] | (part & at_least[k - 1])
        return at_least[-1]

    each = [reduce(or_, map(built, reversed(listed)), false) for listed in formulas]
    later = list(accumulate(reversed(each), or_, initial=false))[::-1]
    if len(each) == 1:
        return [later[0]]
    earlier = accumulate(each, or_, initial=false)
    alone = [own & ~(before | after) for own, before, after in zip(each, earlier, later[1:], strict=False)]
    return [later[0], *each, *alone]
