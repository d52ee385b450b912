"""The one place that decides what becomes of a destination: death, pruning, a stand-in, or a state of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from toolchain.assist.exploring.columns import Plan
from toolchain.assist.exploring.faults import Check, FaultError
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.successors import Moves
from toolchain.assist.exploring.table import StateTable
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.program import FULL, Program

if TYPE_CHECKING:
    from toolchain.assist.distance.truncation import Truncation

LIVE = 0


@dataclass(frozen=True)
class Numbering:
    """The numbers of the states that come before the start state, in NASA's order."""

    deaths: range
    prunes: range
    trim_death: range  # one state if there is trimming, as is `trim`
    waiting: range
    trim: range
    beyond: range  # under --max-failures: u_0, u_1 and so on

    @classmethod
    def of(cls, program: Program, beyond: int) -> "Numbering":
        options, prunes = program.options, len(written(program, "PRUNEIF"))
        deaths, trims = len(written(program, "DEATHIF")) if options.onedeath else 0, min(options.trim, 1)
        ranges = [range(1, 1)]
        for count in (deaths, prunes, trims, prunes if options.trim == FULL else 0, trims, beyond):
            ranges.append(range(ranges[-1].stop, ranges[-1].stop + count))
        return cls(*ranges[1:])

    @property
    def start(self) -> int:
        return self.beyond.stop


def written(program: Program, keyword: str) -> list[syntax.Test]:
    return [test for test in program.script.labels if test.keyword == keyword]


class Fates:
    """A state's verdict is `LIVE`, or the place, from 1, of the statement that takes it among the DEATHIFs and then
    the PRUNEIFs as they are written."""

    def __init__(
        self, program: Program, packing: Packing, truncation: "Truncation | None" = None, *, assertions: bool = True
    ) -> None:
        graph, tests = program.graph, [*program.deaths, *program.prunes]
        self.statements = [*written(program, "DEATHIF"), *written(program, "PRUNEIF")]
        self.deaths = len(written(program, "DEATHIF"))
        self.numbering = numbering = Numbering.of(program, truncation.depth + 1 if truncation else 0)
        self._packing, self._truncation = packing, truncation
        self.violations: dict[syntax.Test, StateTable] = {}
        self._assertions = program.assertions if assertions else ()
        verdicts = {statement: verdict for verdict, statement in enumerate(self.statements, 1)}
        self._verdicts = [verdicts[test.written] for test in tests]
        self._sinks = np.array(
            [LIVE, *(numbering.deaths or [LIVE] * self.deaths), *(numbering.waiting or numbering.prunes)], np.int32
        )
        self._fast_rules = sum(rule.fast for rule in program.rules)
        # The first test that holds guards those after it, as in an OR.
        self._checks = [Check(test, graph.true, test.holds) for test in (*tests, *self._assertions)]
        wholes = [graph.gate("OR", [test.holds for test in tests]), *(test.holds for test in self._assertions)]
        fault = graph.any_fault((graph.true, node) for node in wholes) or graph.false
        self._plan = Plan([fault, *(check.node for check in self._checks)], packing)

    def verdicts(self, keys: Keys) -> Column:
        """Raises `FaultError` if a test fails in one of the states."""
        verdicts = np.zeros(keys.shape[1], np.int32)
        for part, (fault, *holds) in self._plan.batches(keys):
            if np.count_nonzero(fault):
                position = int(fault.argmax())
                raise FaultError(part.start + position, self._reached(holds, position))
            for place in reversed(range(len(self._verdicts))):
                np.copyto(verdicts[part], self._verdicts[place], where=holds[place])
            if self._assertions:
                self._note_violations(keys[:, part], holds[len(self._verdicts) :])
        return verdicts

    def sinks(self, moves: Moves) -> Column:
        """For each move, the number of the shared state that it ends in, or `LIVE` if it gets a state of its own."""
        verdicts = self.verdicts(moves.keys)
        sinks: Column = self._sinks[verdicts]
        if self.numbering.trim:
            slow = moves.rules >= self._fast_rules
            recovering = np.zeros(moves.taken, bool)
            recovering[moves.sources[~slow]] = True
            sinks[slow & recovering[moves.sources] & (verdicts == LIVE)] = self.numbering.trim[0]
        if self._truncation:
            live = verdicts == LIVE
            sinks[live] = self._truncation.sinks(
                self._packing, moves.keys.compress(live, axis=1), self.numbering.beyond
            )
        return sinks

    def _reached(self, holds: Sequence[Column], position: int) -> list[Check]:
        tests = len(self._verdicts)
        taken = (place for place in range(tests) if (holds[place][position] if holds[place].ndim else holds[place]))
        return self._checks[: next(taken, tests - 1) + 1] + self._checks[tests:]

    def _note_violations(self, keys: Keys, holds: Sequence[Column]) -> None:
        for assertion, column in zip(self._assertions, holds, strict=True):
            if not column.all():
                states = self.violations.setdefault(assertion.written, StateTable(len(keys)))
                states.number(keys[:, ~np.broadcast_to(column, keys.shape[1])])
