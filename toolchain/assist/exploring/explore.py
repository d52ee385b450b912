"""The breadth-first search, a batch of states at a time."""

from typing import TYPE_CHECKING

import numpy as np

from toolchain.assist.exploring.fates import LIVE, Fates
from toolchain.assist.exploring.faults import FaultError, explain
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.runaway import too_many_states
from toolchain.assist.exploring.successors import Moves, Successors
from toolchain.assist.exploring.table import Growing, StateTable
from toolchain.assist.resolving.program import Program
from toolchain.core import progress
from toolchain.core.diagnostics import ToolchainError, error

if TYPE_CHECKING:
    from toolchain.assist.distance.truncation import Truncation

_LONGEST_TRACE = 24


class Exploration:
    """The states and transitions of a program. Run it where NumPy's floating-point warnings are off.

    `states` counts from 0 at the start state. Each column of `transitions` holds a source's place in `states`,
    a rule's place in the program, and the number that the destination has in the .mod file.
    """

    def __init__(self, program: Program, truncation: "Truncation | None" = None) -> None:
        self.program, self.packing, graph = program, Packing(program), program.graph
        self.truncation, self.fates = truncation, Fates(program, self.packing, truncation)
        self.numbering = self.fates.numbering
        dead = graph.false if program.options.onedeath else program.dead
        self.successors = Successors(program.rules, graph, self.packing, graph.negation(dead))
        self.states = StateTable(self.packing.width)
        self.transitions = Growing(3, np.int32)
        self.sunk = Growing(self.packing.width, np.uint64)  # each destination in a shared state, if it will be needed

    @property
    def state_count(self) -> int:
        return self.numbering.start - 1 + len(self.states)

    @property
    def is_truncated(self) -> bool:
        """Whether --max-failures has left any state out."""
        beyond, destinations = self.numbering.beyond, self.transitions.filled[2]
        return bool(beyond and ((destinations >= beyond.start) & (destinations < beyond.stop)).any())

    def run(self, max_states: int, batch: int | None = None) -> None:
        self._begin()
        done, batch = 0, batch or self.successors.batch
        while done < len(self.states):
            if self.state_count > max_states:
                raise too_many_states(self.program, self.packing, self.states.keys, max_states)
            moves = self._moves(done, self.states.keys[:, done : done + batch])
            self.transitions.add(moves.sources + done, moves.rules, self._destinations(done, moves))
            if done >> 10 != (done + moves.taken) >> 10:
                progress.report(f"exploring: {self.state_count:,} states, {self.transitions.count:,} transitions")
            done += moves.taken

    def whereabouts(self, state: int, *then: int) -> str:
        """A state and the shortest way to it, or to where the rule `then` leads from it."""
        sources, rules, destinations = self.transitions.filled
        # States are numbered as they are found, so each is first entered where the running maximum reaches it.
        highest = np.maximum.accumulate(destinations)
        path = list(then)
        while state:
            first = highest.searchsorted(np.int32(state + self.numbering.start))
            path.append(rules[first])
            state = int(sources[first])
        lines = [str(self.program.rules[rule].written.span.line) for rule in reversed(path)]
        if len(lines) > _LONGEST_TRACE:
            lines[_LONGEST_TRACE // 2 : -_LONGEST_TRACE // 2] = [f"... ({len(lines) - _LONGEST_TRACE:,} more)"]
        if not lines:
            return "which is START"
        return f"reached from START by the {'rules on lines' if len(lines) > 1 else 'rule on line'} {', '.join(lines)}"

    def _begin(self) -> None:
        key = self.packing.pack(self.program.start)
        self.states.number(key)
        try:
            verdict = int(self.fates.verdicts(key)[0])
        except FaultError as fault:
            raise self._failure(fault, key, 0) from None
        if verdict != LIVE:
            test = self.fates.statements[verdict - 1]
            raise error(
                f"the start state is already {'dead' if test.keyword == 'DEATHIF' else 'pruned'}",
                test.condition.span.place,
                details=[f"START on line {self.program.start_span.line} is {self.packing.describe(key)}"],
            )

    def _moves(self, first: int, keys: Keys) -> Moves:
        try:
            return self.successors(keys)
        except FaultError as fault:
            raise self._failure(fault, keys[:, [fault.position]], first + fault.position) from None

    def _destinations(self, first: int, moves: Moves) -> Column:
        try:
            numbers = self.fates.sinks(moves)
        except FaultError as fault:
            move = fault.position
            raise self._failure(fault, moves.keys[:, [move]], first + moves.sources[move], moves.rules[move]) from None
        if not np.count_nonzero(numbers):
            return self.states.number(moves.keys) + self.numbering.start
        if self.program.options.comment or self.numbering.trim:
            self.sunk.add(*moves.keys.compress(numbers != LIVE, axis=1))
        live = (numbers == LIVE).nonzero()[0]
        numbers[live] = self.states.number(moves.keys.take(live, axis=1)) + self.numbering.start
        return numbers

    def _failure(self, fault: FaultError, key: Keys, state: int, *then: int) -> ToolchainError:
        where = f"in state {self.packing.describe(key)}, {self.whereabouts(state, *then)}"
        return explain(fault.checks, key, self.packing, where)
