"""The destination policies that a program asks for itself: DEATHIF, PRUNEIF and TRIM."""

from collections.abc import Iterator, Sequence

import numpy as np

from toolchain.assist.exploring.classify import LIVE, statements_of
from toolchain.assist.exploring.destinations import Audit, DestinationPolicy, next_number
from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.successors import Moves
from toolchain.assist.resolving.program import FULL, Program
from toolchain.core import annotations
from toolchain.core.dialect import TRIMOMEGA


def policies_of(program: Program) -> list[DestinationPolicy]:
    """The program's own policies, with their states numbered in NASA's order."""
    policies: list[DestinationPolicy] = [Death(program)]
    pruning = Pruning(program, next_number(policies))
    if pruning.states:
        policies.append(pruning)
    if program.options.trim:
        policies.append(Trimming(program, next_number(policies), pruning))
    return policies


class Death(DestinationPolicy):
    """Sends dead states to one state for each DEATHIF. Under ONEDEATH OFF there are none, and each stays apart."""

    def __init__(self, program: Program) -> None:
        self._labels = [program.script.labels[test] for test in statements_of(program, "DEATHIF")]
        self.states = range(1, 1 + len(self._labels) if program.options.onedeath else 1)

    def redirect(self, graph: StateGraph, moves: Moves, classes: Column, targets: Column) -> None:
        np.copyto(targets, classes, where=classes < self.states.stop)  # a DEATHIF's class is the number of its state

    def labels(self, graph: StateGraph) -> Iterator[tuple[Column | Sequence[int], str]]:
        for number, label in enumerate(self._labels, 1):
            if self.states:
                yield [number], label
            else:
                yield graph.exitless.indices[graph.exitless.classes == number] + graph.start, label

    def aggregates(self) -> list[tuple[range, str, str]]:
        return [(self.states, "DEATH STATES", "DEATH")]


class Pruning(DestinationPolicy):
    """Sends pruned states to one state for each PRUNEIF."""

    def __init__(self, program: Program, first: int) -> None:
        self._labels = [program.script.labels[test] for test in statements_of(program, "PRUNEIF")]
        self._first_class = 1 + len(statements_of(program, "DEATHIF"))
        self.states = self.prune_states = range(first, first + len(self._labels))

    def redirect(self, graph: StateGraph, moves: Moves, classes: Column, targets: Column) -> None:
        self.redirect_to(self.states, classes, targets)

    def redirect_to(self, states: range, classes: Column, targets: Column) -> None:
        """Sends the pruned moves to `states`, which has one for each PRUNEIF."""
        np.add(classes, states.start - self._first_class, out=targets, where=classes >= self._first_class)

    def labels(self, graph: StateGraph) -> Iterator[tuple[Sequence[int], str]]:
        return (([state], label) for state, label in zip(self.states, self._labels, strict=True))

    def aggregates(self) -> list[tuple[range, str, str]]:
        return [(self.states, "PRUNE STATES", "PRUNE")]


class Trimming(DestinationPolicy):
    """Sends each slow transition during a recovery to one state, from which TRIMOMEGA leads to a prune state.

    Under TRIM FULL, a pruned transition likewise waits for TRIMOMEGA before it reaches its prune state.
    """

    reads_aggregated = True

    def __init__(self, program: Program, first: int, pruning: Pruning) -> None:
        self._pruning = pruning
        self._fast_rules = sum(rule.fast for rule in program.rules)
        self._waiting = range(first + 1, first + 1 + (len(pruning.states) if program.options.trim == FULL else 0))
        self._trimmed = self._waiting.stop
        self.states, self.prune_states = range(first, self._trimmed + 1), [first]

    def redirect(self, graph: StateGraph, moves: Moves, classes: Column, targets: Column) -> None:
        if self._waiting:
            self._pruning.redirect_to(self._waiting, classes, targets)
        is_slow = moves.rules >= self._fast_rules
        is_recovering = np.zeros(moves.taken, bool)
        is_recovering[moves.sources[~is_slow]] = True
        targets[is_slow & is_recovering[moves.sources] & (classes == LIVE)] = self._trimmed

    def labels(self, graph: StateGraph) -> list[tuple[Sequence[int], str]]:
        return [(self.prune_states, annotations.TRIMMED_PATHS)]

    def aggregates(self) -> list[tuple[range, str, str]]:
        trimmed = range(self._trimmed, self._trimmed + 1)
        return [(self._waiting, "PRUNE STATES", "PRUNE"), (trimmed, "TRIMMED TRANSITIONS", "TRIM")]

    def exits(self, graph: StateGraph) -> list[tuple[int, int, str]]:
        pairs = zip((self._trimmed, *self._waiting), (*self.prune_states, *self._pruning.states), strict=False)
        return [(source, destination, TRIMOMEGA) for source, destination in pairs if graph.entries[source]]

    def audit(self, graph: StateGraph, max_states: int) -> Audit:
        from toolchain.assist.exploring.trimming_check import check_trimming

        destinations = graph.transitions.filled[2]
        targets, keys = destinations[destinations < graph.start], graph.aggregated.filled
        trimmed, waiting = keys[:, targets == self._trimmed], keys[:, np.isin(targets, self._waiting)]
        return check_trimming(graph, trimmed, waiting, max_states)
