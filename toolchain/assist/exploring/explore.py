"""The breadth-first search, which expands a batch of states at a time."""

from collections.abc import Sequence

import numpy as np

from toolchain.assist.exploring.classify import LIVE
from toolchain.assist.exploring.destinations import OWN_STATE, DestinationPolicy, next_number
from toolchain.assist.exploring.evaluation_errors import EvaluationError, explain
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.state_limit import too_many_states
from toolchain.assist.exploring.successors import Moves, Successors
from toolchain.assist.resolving.program import Program
from toolchain.core import progress
from toolchain.core.diagnostics import ToolchainError, error


class Explorer:
    """Generates a program's states and transitions into `graph`.

    Run it where NumPy's floating-point warnings are off.
    """

    def __init__(self, program: Program, policies: Sequence[DestinationPolicy]) -> None:
        self.graph = StateGraph(program, next_number(policies))
        self._policies = policies
        self._keeps_aggregated = program.options.comment or any(policy.reads_aggregated for policy in policies)
        dead = program.expressions.false if program.options.onedeath else program.dead
        self._successors = Successors(
            program.rules, program.expressions, self.graph.packing, program.expressions.negation(dead)
        )
        self.graph.assigns_twice = self._successors.assigns_twice

    def run(self, max_states: int, batch: int | None = None) -> StateGraph:
        """Expands every state, at most `batch` at a time. Raises `ToolchainError` past `max_states`."""
        graph = self.graph
        self._add_start()
        expanded, batch = 0, batch or self._successors.batch
        while expanded < len(graph.states):
            if graph.state_count > max_states:
                raise too_many_states(graph.program, graph.packing, graph.states.keys, max_states)
            moves = self._moves(expanded, graph.states.keys[:, expanded : expanded + batch])
            graph.transitions.add(moves.sources + expanded, moves.rules, self._destinations(expanded, moves))
            if expanded >> 10 != (expanded + moves.taken) >> 10:
                progress.report(f"exploring: {graph.state_count:,} states, {graph.transitions.count:,} transitions")
            expanded += moves.taken
        return graph

    def _add_start(self) -> None:
        graph, program = self.graph, self.graph.program
        key = graph.packing.pack(program.start)
        graph.states.number(key)
        try:
            state_class = int(graph.classifier.classify(key)[0])
        except EvaluationError as failure:
            raise self._explained(failure, key, 0) from None
        if state_class != LIVE:
            test = graph.classifier.statements[state_class - 1]
            raise error(
                f"the start state is already {'dead' if test.keyword == 'DEATHIF' else 'pruned'}",
                test.condition.span.place,
                details=[f"START {program.start_span.cite()} is {graph.packing.describe(key)}"],
            )

    def _moves(self, first: int, keys: Keys) -> Moves:
        try:
            return self._successors(keys)
        except EvaluationError as failure:
            raise self._explained(failure, keys[:, [failure.position]], first + failure.position) from None

    def _destinations(self, first: int, moves: Moves) -> Column:
        """The number of each move's destination. New states join the end of the queue."""
        graph = self.graph
        try:
            classes = graph.classifier.classify(moves.keys)
        except EvaluationError as failure:
            move = failure.position
            source, rule = first + moves.sources[move], moves.rules[move]
            raise self._explained(failure, moves.keys[:, [move]], source, rule) from None
        targets = np.zeros(len(classes), np.int32)
        for policy in self._policies:
            policy.redirect(graph, moves, classes, targets)
        if not np.count_nonzero(targets):
            return graph.states.number(moves.keys) + graph.start
        if self._keeps_aggregated:
            graph.aggregated.add(*moves.keys.compress(targets != OWN_STATE, axis=1))
        own = (targets == OWN_STATE).nonzero()[0]
        targets[own] = graph.states.number(moves.keys.take(own, axis=1)) + graph.start
        return targets

    def _explained(self, failure: EvaluationError, key: Keys, state: int, *then: int) -> ToolchainError:
        where = f"in state {self.graph.packing.describe(key)}, {self.graph.trace(state, *then)}"
        return explain(failure.checks, key, self.graph.packing, where)
