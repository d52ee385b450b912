"""Tests batches of states against DEATHIF, DOWNIF, PRUNEIF and ASSERT."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import Check, EvaluationError
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.state_table import StateTable
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.program import Program

LIVE = 0


def statements_of(program: Program, keyword: str) -> list[syntax.Test]:
    return [test for test in program.script.labels if test.keyword == keyword]


def tests_in_turn(program: Program, keyword: str) -> list[tuple[int, Node]]:
    """The DEATHIFs or PRUNEIFs in the order in which they are tried, each with its statement's number, from 1.

    Repetitions of one statement that follow each other count as one. Those of two statements in one loop take turns.
    """
    numbers = {statement: number for number, statement in enumerate(statements_of(program, keyword), 1)}
    runs = groupby(program.deaths if keyword == "DEATHIF" else program.prunes, lambda test: numbers[test.written])
    return [(number, program.expressions.gate("OR", [test.holds for test in tests])) for number, tests in runs]


def down_conditions(program: Program) -> list[Node]:
    """The condition of each DOWNIF as written, which holds where any of its repetitions does."""
    repetitions: dict[syntax.Test, list[Node]] = {statement: [] for statement in statements_of(program, "DOWNIF")}
    for test in program.downs:
        repetitions[test.written].append(test.holds)
    return [program.expressions.gate("OR", nodes) for nodes in repetitions.values()]


def where_down(program: Program, packing: Packing, keys: Keys) -> Column:
    """A row for each DOWNIF, which marks the states in which it holds. Raises `EvaluationError` if it has no value."""
    expressions, conditions = program.expressions, down_conditions(program)
    checks = [Check(test, expressions.true, test.holds) for test in program.downs]
    undefined = expressions.any_undefined((check.when, check.node) for check in checks) or expressions.false
    holds = np.zeros((len(conditions), keys.shape[1]), bool)
    for part, (fails, *columns) in Plan([undefined, *conditions], packing).batches(keys):
        if fails.any():
            raise EvaluationError(part.start + int(fails.argmax()), checks)
        for row, column in zip(holds, columns, strict=True):
            row[part] = column
    return holds


class Classifier:
    """Gives each state its class, and notes the states in which an ASSERT is false.

    The class is `LIVE`, or the number of the first statement that holds. The DEATHIFs count from 1 in the order in
    which they are written, and the PRUNEIFs follow them.
    """

    def __init__(self, program: Program, packing: Packing, *, assertions: bool = True) -> None:
        expressions, tests = program.expressions, [*program.deaths, *program.prunes]
        self.statements = [*statements_of(program, "DEATHIF"), *statements_of(program, "PRUNEIF")]
        self.deaths = len(statements_of(program, "DEATHIF"))
        self.violations: dict[syntax.Test, StateTable] = {}
        self._assertions = program.assertions if assertions else ()
        classes = {statement: number for number, statement in enumerate(self.statements, 1)}
        self._classes = [classes[test.written] for test in tests]
        # The first test that holds guards those after it, as in an OR.
        self._checks = [Check(test, expressions.true, test.holds) for test in (*tests, *self._assertions)]
        wholes = [expressions.gate("OR", [test.holds for test in tests]), *(test.holds for test in self._assertions)]
        undefined = expressions.any_undefined((expressions.true, node) for node in wholes) or expressions.false
        self._plan = Plan([undefined, *(check.node for check in self._checks)], packing)

    def classify(self, keys: Keys) -> Column:
        """The class of each state. Raises `EvaluationError` if a test has no value in one of them."""
        classes = np.zeros(keys.shape[1], np.int32)
        for part, (undefined, *holds) in self._plan.batches(keys):
            if np.count_nonzero(undefined):
                position = int(undefined.argmax())
                raise EvaluationError(part.start + position, self._reached(holds, position))
            for offset in reversed(range(len(self._classes))):
                np.copyto(classes[part], self._classes[offset], where=holds[offset])
            if self._assertions:
                self._note_violations(keys[:, part], holds[len(self._classes) :])
        return classes

    def _reached(self, holds: Sequence[Column], position: int) -> list[Check]:
        tests = len(self._classes)
        taken = (
            offset for offset in range(tests) if (holds[offset][position] if holds[offset].ndim else holds[offset])
        )
        return self._checks[: next(taken, tests - 1) + 1] + self._checks[tests:]

    def _note_violations(self, keys: Keys, holds: Sequence[Column]) -> None:
        for assertion, column in zip(self._assertions, holds, strict=True):
            if not column.all():
                states = self.violations.setdefault(assertion.written, StateTable(len(keys)))
                states.number(keys[:, ~np.broadcast_to(column, keys.shape[1])])
