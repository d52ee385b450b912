"""The search, which expands a batch of states at a time: breadth first, or as a caller chooses."""

from collections.abc import Callable, Sequence

import numpy as np

from toolchain.assist.exploring.classify import LIVE
from toolchain.assist.exploring.destinations import OWN_STATE, DestinationPolicy, next_number
from toolchain.assist.exploring.evaluation_errors import EvaluationError, UntimedError, explain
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

    def __init__(
        self,
        program: Program,
        policies: Sequence[DestinationPolicy],
        normalise: Callable[[Keys], None] | None = None,
        *,
        keeps_aggregated: bool = False,
    ) -> None:
        """`normalise` may replace each destination by a state that behaves alike."""
        self.graph = StateGraph(program, next_number(policies))
        self._policies, self._normalise = policies, normalise
        is_read = program.options.comment or any(policy.reads_aggregated for policy in policies)
        self._keeps_aggregated = keeps_aggregated or is_read
        dead = program.expressions.false if program.options.onedeath else program.dead
        self._successors = Successors(
            program.rules, program.expressions, self.graph.packing, program.expressions.negation(dead)
        )
        self.graph.assigns_twice = self._successors.assigns_twice
        self._all_moves = None
        if program.proof_tests or program.at_once:
            from toolchain.assist.exploring.all_moves import AllMoves

            self._all_moves = AllMoves(self.graph, self._successors)

    def run(self, max_states: int, batch: int | None = None) -> StateGraph:
        """Expands every state, at most `batch` at a time. Raises `ToolchainError` past `max_states`."""
        graph = self.graph
        self.add_start()
        expanded, batch = 0, batch or self._successors.batch
        while expanded < len(graph.states):
            if graph.state_count > max_states:
                raise too_many_states(graph.program, graph.packing, graph.states.keys, max_states)
            keys = graph.states.keys[:, expanded : expanded + batch]
            taken = self._expand_first(np.arange(expanded, expanded + keys.shape[1]), keys)
            if expanded >> 10 != (expanded + taken) >> 10:
                progress.report(f"exploring: {graph.state_count:,} states, {graph.transitions.count:,} transitions")
            expanded += taken
        return graph

    def expand(self, states: Column) -> None:
        """Expands the states with these indices."""
        while len(states):
            part = states[: self._successors.batch]
            states = states[self._expand_first(part, self.graph.states.keys[:, part]) :]

    def add_start(self) -> None:
        graph, program = self.graph, self.graph.program
        key = graph.packing.pack(program.start)
        graph.states.number(key)
        try:
            if self._all_moves:
                self._all_moves.check_start(key)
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

    def _expand_first(self, states: Column, keys: Keys) -> int:
        """Expands as many of these states as one batch has room for, and gives their number."""
        try:
            moves = (self._all_moves or self._successors)(keys)
        except EvaluationError as failure:
            raise self._explained(failure, keys[:, [failure.position]], int(states[failure.position])) from None
        except UntimedError as failure:
            way = self.graph.trace(int(states[failure.position]), *([] if failure.rule is None else [failure.rule]))
            raise failure.report(f"in state {self.graph.packing.describe(failure.key)}, {way}") from None
        if self._normalise:
            self._normalise(moves.keys)
        sources = states[moves.sources]
        self.graph.transitions.add(sources, moves.rules, self._destinations(sources, moves))
        if moves.shares is not None:
            self.graph.transition_shares.add(moves.shares)
        return moves.taken

    def _destinations(self, sources: Column, moves: Moves) -> Column:
        """The number of each move's destination. New states join the end of the queue."""
        graph = self.graph
        # A passing state is not read: it keeps a number of its own, whatever holds in it.
        read = np.flatnonzero(graph.packing.marks(moves.keys) == 0) if graph.program.proof_tests else slice(None)
        classes = np.full(len(sources), LIVE, np.int32)
        try:
            classes[read] = graph.classifier.classify(moves.keys[:, read])
        except EvaluationError as failure:
            move = np.arange(len(sources))[read][failure.position]
            source, rule = sources[move], moves.rules[move]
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
