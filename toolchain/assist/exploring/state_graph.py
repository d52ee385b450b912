"""The states and transitions that a search has generated, and the way from START to each state."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.classify import LIVE, Classifier, where_down
from toolchain.assist.exploring.evaluation_errors import EvaluationError, explain
from toolchain.assist.exploring.packing import Column, Packing
from toolchain.assist.exploring.shares import Shares
from toolchain.assist.exploring.state_table import GrowingRows, StateTable
from toolchain.assist.resolving.program import Program, Rule, Update
from toolchain.core.wording import plural

_MAX_TRACE = 24


class ExitlessStates(NamedTuple):
    """The states that have no exit and are not down: deadlocks, and under ONEDEATH OFF the dead states too."""

    indices: Column
    classes: Column

    @property
    def deadlocks(self) -> Column:
        """The indices of those that no DEATHIF names."""
        deadlocks: Column = self.indices[self.classes == LIVE]
        return deadlocks


class StateGraph:
    """The generated model, which the search fills in, and the checks and the writer read.

    `states` counts from 0 at the start state, whose number in the .mod file is `start`. The numbers below that are
    the aggregate states. Each column of `transitions` holds the index of a source, the index of a rule, and the number
    of the destination. After the indices of the timed rules comes one for each test, and then one for AT ONCE.
    """

    def __init__(self, program: Program, start: int) -> None:
        self.program, self.start = program, start
        self.packing = Packing(program)
        self.classifier = Classifier(program, self.packing)
        self.states = StateTable(self.packing.width)
        self.transitions = GrowingRows(3, np.int32)
        # The state that each transition into an aggregate state would have reached.
        self.aggregated = GrowingRows(self.packing.width, np.uint64)
        self.assigns_twice: dict[int, Update] = {}  # by rule
        self.applied: list[tuple[Rule, Update | None]] = []  # the untimed rules that fired, with a second assignment
        self.shares = Shares()
        self.transition_shares = GrowingRows(1, np.int32)  # in a program with untimed rules
        self._is_open: Column | None = None

    @property
    def state_count(self) -> int:
        return self.start - 1 + len(self.states)

    def pause(self, is_open: Column) -> None:
        """Takes the search to be over for now, although the states that `is_open` marks are not expanded."""
        self._is_open = is_open.copy()
        for name in ("exitless", "entries", "down_states"):
            vars(self).pop(name, None)

    @cached_property
    def exitless(self) -> ExitlessStates:
        """Read this only once the search is over."""
        has_no_exit = np.ones(len(self.states), bool) if self._is_open is None else ~self._is_open
        has_no_exit[self.transitions.filled[0]] = False
        for states in self.down_states:
            has_no_exit[states] = False
        with np.errstate(all="ignore"):
            return ExitlessStates(has_no_exit.nonzero()[0], self.classifier.classify(self.states.keys[:, has_no_exit]))

    @property
    def ordinary(self) -> Column:
        """The indices of the states that are expanded, and not passing."""
        is_ordinary = self.packing.marks(self.states.keys) == 0
        return np.flatnonzero(is_ordinary if self._is_open is None else is_ordinary & ~self._is_open)

    @cached_property
    def down_states(self) -> list[Column]:
        """The indices of the states in which each DOWNIF holds. Read this only once the search is over."""
        if not self.program.downs:
            return []
        states = self.ordinary
        try:
            with np.errstate(all="ignore"):
                return [states[holds] for holds in where_down(self.program, self.packing, self.states.keys[:, states])]
        except EvaluationError as failure:
            state = int(states[failure.position])
            key = self.states.keys[:, [state]]
            where = f"in state {self.packing.describe(key)}, {self.trace(state)}"
            raise explain(failure.checks, key, self.packing, where) from None

    @cached_property
    def entries(self) -> Column:
        """How many transitions end in each aggregate state. Read this only once the search is over."""
        destinations = self.transitions.filled[2]
        return np.bincount(destinations[destinations < self.start], minlength=self.start)

    def trace(self, state: int, *then: int) -> str:
        """Says how a state is first reached from START. `then` is one more rule that leads on from it."""
        sources, rules, destinations = self.transitions.filled
        # States are numbered as they are found, so each is first entered where the running maximum reaches it.
        highest = np.maximum.accumulate(destinations)
        path = list(then)
        while state:
            first = highest.searchsorted(np.int32(state + self.start))
            path.append(rules[first])
            state = int(sources[first])
        causes = [*(r.written.span for r in self.program.rules), *(t.written.span for t in self.program.proof_tests)]
        lines: list[int | str] = [causes[rule].line for rule in reversed(path) if rule < len(causes)]
        if len(lines) > _MAX_TRACE:
            lines[_MAX_TRACE // 2 : -_MAX_TRACE // 2] = [f"... ({len(lines) - _MAX_TRACE:,} more)"]
        if not lines:
            return "which is START"
        return f"reached from START by the rule{plural(len(lines))} {self.program.script.source.cite(lines)}"
