"""The transitions of a program with untimed rules: the timed ones with what follows at once, and those of its tests."""

import numpy as np

from toolchain.assist.exploring.at_once import AtOnce
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import Check, EvaluationError, UntimedError
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.shares import WHOLE
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.successors import Moves, Successors
from toolchain.core.diagnostics import error


class AllMoves:
    """Takes the place of `Successors`.

    A passing state has no timed moves, and only the tests after the one that has led to it can still come. So no test
    acts twice in a row on a state that is dead already, where its rules need have no value.
    """

    def __init__(self, graph: StateGraph, timed: Successors) -> None:
        program, packing, expressions = graph.program, graph.packing, graph.program.expressions
        self._graph, self._timed = graph, timed
        self._at_once = AtOnce(graph) if program.at_once else None
        self._tests = [
            [(rule, Successors([rule], expressions, packing, expressions.true)) for rule in test.rules]
            for test in program.proof_tests
        ]
        self._has_fired: set[Successors] = set()
        self._is_distribution = np.array([rule.fast and rule.written.pace == "slow" for rule in program.rules], bool)
        ends = [*(rule.guard for rule in program.at_once), *(test.holds for test in (*program.deaths, *program.prunes))]
        passes = expressions.gate("OR", ends)
        # Where that has no value, the state's own expansion will say why.
        self._passes = Plan([passes, passes.undefined_when or expressions.false], packing)

    def __call__(self, keys: Keys) -> Moves:
        """The transitions from the first of these states. Raises `EvaluationError` or `UntimedError`."""
        graph, marks = self._graph, self._graph.packing.marks(keys)
        timed = self._timed_moves(keys, np.flatnonzero(marks == 0))
        if not self._tests:
            return self._settled(timed)
        keys, marks = graph.packing.marked(keys[:, : timed.taken], 0), marks[: timed.taken]
        passing, first = np.flatnonzero(marks), len(graph.program.rules)
        leaving = Moves(timed.taken, passing, np.full(len(passing), first + len(self._tests)), keys[:, passing])
        parts = [
            self._settled(timed),
            *(self._tested(number, keys, np.flatnonzero(marks <= number)) for number in range(len(self._tests))),
            self._settled(leaving),
        ]
        sources, rules, reached, shares = map(np.hstack, zip(*(part[1:] for part in parts), strict=True))
        order = sources.argsort(kind="stable")
        return Moves(timed.taken, sources[order], rules[order], reached[:, order], shares[order])

    def check_start(self, key: Keys) -> None:
        """Refuses a start state that would be left at once."""
        program, packing = self._graph.program, self._graph.packing
        true, false = program.expressions.true, program.expressions.false
        nodes = [node for rule in program.at_once for node in (rule.guard.undefined_when or false, rule.guard)]
        columns = Plan(nodes, packing)(key)
        for rule, undefined, holds in zip(program.at_once, columns[::2], columns[1::2], strict=True):
            if undefined.all():
                raise EvaluationError(0, [Check(rule, true, rule.guard)])
            if holds.all():
                raise error(
                    "this rule AT ONCE holds in the start state",
                    (rule.written.condition or rule.written).span.place,
                    details=[f"START {program.start_span.cite()} is {packing.describe(key)}"],
                    hint="start in the state that it leads to",
                )

    def _timed_moves(self, keys: Keys, ordinary: Column) -> Moves:
        try:
            moves = self._timed(keys[:, ordinary])
        except EvaluationError as failure:
            raise EvaluationError(int(ordinary[failure.position]), failure.checks) from None
        taken = int(ordinary[moves.taken]) if moves.taken < len(ordinary) else keys.shape[1]
        return Moves(taken, ordinary[moves.sources], moves.rules, moves.keys)

    def _settled(self, moves: Moves) -> Moves:
        if not self._at_once:
            return moves._replace(shares=np.full(len(moves.rules), WHOLE))
        moves = self._at_once.after(moves)
        if (
            self._is_distribution.any()
            and (split := self._is_distribution[moves.rules] & (moves.shares != WHOLE)).any()
        ):
            move = int(split.argmax())
            span = self._graph.program.rules[moves.rules[move]].written.rate[0].span
            message = "a distribution cannot be shared among the outcomes of a rule AT ONCE WITH"
            hint = "write BY <mean, sd> or BY FAST rate"
            key = moves.keys[:, [move]]
            failure = UntimedError(
                int(moves.sources[move]), key, lambda where: error(message, span.place, details=[where], hint=hint)
            )
            failure.rule = int(moves.rules[move])
            raise failure
        return moves

    def _tested(self, number: int, keys: Keys, states: Column) -> Moves:
        """The moves of one test from those of these states that it changes."""
        graph, reached, cause = self._graph, keys[:, states], len(self._graph.program.rules) + number
        for rule, successors in self._tests[number]:
            try:
                moves = successors.every(reached)
            except EvaluationError as failure:
                untimed = UntimedError.of(failure, int(states[failure.position]), reached, graph.packing)
                untimed.rule = cause
                raise untimed from None
            reached[:, moves.sources] = moves.keys
            if len(moves.sources) and successors not in self._has_fired:
                self._has_fired.add(successors)
                graph.applied.append((rule, successors.assigns_twice.get(0)))
        changed = np.flatnonzero((reached != keys[:, states]).any(axis=0))
        reached, marks = reached[:, changed], np.zeros(len(changed), np.intp)
        for part, (passes, undefined) in self._passes.batches(reached):
            marks[part] = (passes | undefined) * (number + 1)
        rules, shares = np.full(len(changed), cause), np.full(len(changed), WHOLE)
        return Moves(keys.shape[1], states[changed], rules, graph.packing.marked(reached, marks), shares)
