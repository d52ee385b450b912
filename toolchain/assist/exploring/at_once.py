"""Follows the rules AT ONCE from a batch of states, until none holds, and gives each outcome its probability."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import EvaluationError, UntimedError, loop_indices
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.real_columns import true_values
from toolchain.assist.exploring.shares import WHOLE, Shares
from toolchain.assist.exploring.state_table import StateTable
from toolchain.assist.exploring.successors import Moves, Successors
from toolchain.assist.limits import MAX_CHAIN
from toolchain.assist.resolving.program import Program, Rule, Update
from toolchain.assist.resolving.values import Value, nearest
from toolchain.core.diagnostics import error

_UNWATCHED = 16  # steps, after which a chain is watched for a circle


class _Ways(NamedTuple):
    """Where the moves of a batch have come to, and with which share of each move."""

    moves: Column
    keys: Keys
    shares: Column

    def only(self, chosen: Column) -> "_Ways":
        return _Ways(self.moves[chosen], self.keys[:, chosen], self.shares[chosen])


class AtOnce:
    """The decision list of a program's rules AT ONCE. Those that fire are added to `applied`."""

    def __init__(
        self, program: Program, packing: Packing, shares: Shares, applied: list[tuple[Rule, Update | None]]
    ) -> None:
        self._rules, self._packing, self._shares, self._applied = program.at_once, packing, shares, applied
        expressions, tried = program.expressions, list[Rule]()
        self._successors = Successors(_in_turn(program, tried), expressions, packing, expressions.true)
        self._holding = Plan([rule.guard for rule in tried], packing)
        self._chances = {number: Plan([rule.chance], packing) for number, rule in enumerate(self._rules) if rule.chance}
        undecided = expressions.gate("OR", [rule.guard for rule in self._rules if rule.chance])
        self._undecided = Plan([undecided], packing) if self._chances else None
        self._has_fired = np.zeros(len(self._rules), bool)

    def after(self, moves: Moves) -> Moves:
        """One move for each outcome of each of these. Raises `UntimedError` if the rules go wrong."""
        ways = _Ways(np.arange(len(moves.rules)), moves.keys, np.full(len(moves.rules), WHOLE))
        ended, watch = [ways.only(np.arange(0))], _Watch(self._packing.width)
        try:
            for steps in range(MAX_CHAIN + 1):
                if not len(ways.moves):
                    break
                if steps >= _UNWATCHED and watch.sees_circle(ways):
                    raise self._circle(int(ways.moves[0]), watch.seen)
                ways = self._step(ways, ended)
        except UntimedError as failure:
            failure.position, failure.rule = int(moves.sources[failure.position]), int(moves.rules[failure.position])
            raise
        if len(ways.moves):
            message = f"more than {MAX_CHAIN:,} rules AT ONCE follow each other, which is the limit"
            too_long = _failure(self._rules[0], int(moves.sources[ways.moves[0]]), ways.keys[:, :1], message, _ENDING)
            too_long.rule = int(moves.rules[ways.moves[0]])
            raise too_long
        ways = self._merged(_Ways(*map(np.hstack, zip(*ended, strict=True))))
        return Moves(moves.taken, moves.sources[ways.moves], moves.rules[ways.moves], ways.keys, ways.shares)

    def _step(self, ways: _Ways, ended: list[_Ways]) -> _Ways:
        """Lets one rule fire in each way. Those in which none holds join `ended`."""
        try:
            fired = self._successors.every(ways.keys)
        except EvaluationError as failure:
            raise UntimedError.of(failure, int(ways.moves[failure.position]), ways.keys, self._packing) from None
        self._note(fired.rules)
        is_over = np.ones(len(ways.moves), bool)
        is_over[fired.sources] = False
        if is_over.any():
            ended.append(over := ways.only(is_over))
            for part, (holds,) in self._undecided.batches(over.keys) if self._undecided else ():
                if holds.any():
                    raise self._left_over(over, part.start + int(holds.argmax()), Fraction(1))
        onward = _Ways(ways.moves[fired.sources], fired.keys, ways.shares[fired.sources])
        if not self._chances or not len(fired.rules):
            return onward
        onward = onward._replace(shares=self._shares.products(onward.shares, self._probabilities(ways, fired)))
        return self._merged(onward) if (onward.moves[1:] == onward.moves[:-1]).any() else onward

    def _probabilities(self, ways: _Ways, fired: Moves) -> Column:
        """The probability that each rule fires, and none of those before it."""
        shares, own = self._shares, np.full(len(fired.rules), WHOLE)
        for number in self._chances.keys() & np.flatnonzero(np.bincount(fired.rules)).tolist():
            own[fired.rules == number] = self._chance(number, ways.only(fired.sources[fired.rules == number]))
        if not own.any():
            return own
        firsts = np.flatnonzero(np.diff(fired.sources, prepend=-1))
        sizes, left, taken = np.diff(firsts, append=len(own)), np.full(len(firsts), WHOLE), own.copy()
        for rank in range(int(sizes.max())):
            runs = np.flatnonzero(sizes > rank)
            taken[firsts[runs] + rank] = shares.products(left[runs], own[firsts[runs] + rank])
            left[runs] = shares.combined(lambda whole, part: whole - part, left[runs], taken[firsts[runs] + rank])
        if (is_left := left != shares.index(Fraction(0))).any():
            run = int(is_left.argmax())
            raise self._left_over(ways, int(fired.sources[firsts[run]]), shares.values[left[run]])
        return taken

    def _chance(self, number: int, ways: _Ways) -> Column:
        """The value of one rule's WITH in each of these ways."""
        (column,) = self._chances[number].unrounded(ways.keys)
        values, which = true_values(column, np.arange(len(ways.moves)))
        fractions = list(map(_probability, values))
        indices = np.array([-1 if fraction is None else self._shares.index(fraction) for fraction in fractions])
        shares: Column = np.broadcast_to(indices[which], len(ways.moves))
        if shares.min() < 0:
            way, rule = int(shares.argmin()), self._rules[number]
            value = nearest(values[which[min(way, len(which) - 1)]] or 0)
            message = f"this probability is {value:.10g}, " + (
                "which is no ratio of whole numbers" if 0 <= value <= 1 else "outside 0..1"
            )
            hint = "write it as a ratio of counts, such as NWS / NS"
            raise _failure(rule, int(ways.moves[way]), ways.keys[:, [way]], message, hint, at_chance=True)
        return shares

    def _merged(self, ways: _Ways) -> _Ways:
        """The ways in the order of their moves, with the equal ones added up."""
        if not self._chances:
            return ways.only(ways.moves.argsort(kind="stable"))
        ways = ways.only(np.lexsort((*ways.keys, ways.moves)))
        is_first = np.diff(ways.moves, prepend=-1) != 0
        is_first[1:] |= (ways.keys[:, 1:] != ways.keys[:, :-1]).any(axis=0)
        firsts = np.flatnonzero(is_first)
        return ways.only(firsts)._replace(shares=self._shares.sums(ways.shares, firsts))

    def _note(self, rules: Column) -> None:
        for number in np.unique(rules[~self._has_fired[rules]]).tolist():
            self._has_fired[number] = True
            self._applied.append((self._rules[number], self._successors.assigns_twice.get(number)))

    def _left_over(self, ways: _Ways, way: int, rest: Fraction) -> UntimedError:
        key = ways.keys[:, [way]]
        rule = [rule for rule, holds in zip(self._rules, self._holding(key), strict=True) if holds.all()][-1]
        message = f"with the probability {rest} this rule does not fire, and no later rule AT ONCE holds"
        hint = "add a rule AT ONCE after it, which says what happens otherwise"
        return _failure(rule, int(ways.moves[way]), key, message, hint, at_chance=True)

    def _circle(self, move: int, seen: StateTable) -> UntimedError:
        """The error for a circle among these states, which names a state and a rule on it."""
        keys = seen.keys.copy()
        fired = self._successors.every(keys)
        dests = seen.number(fired.keys)
        onward = np.arange(len(dests))
        while len(still := onward[np.isin(dests[onward], fired.sources[onward])]) < len(onward):
            onward = still
        following = np.zeros(len(seen), np.intp)
        following[fired.sources[onward]] = onward
        step, passed = int(onward[0]), set[int]()
        while step not in passed:
            passed.add(step)
            step = int(following[dests[step]])
        message = "rules AT ONCE lead round in a circle, so no time can pass"
        return _failure(self._rules[fired.rules[step]], move, keys[:, [fired.sources[step]]], message, _ENDING)


_ENDING = "each rule AT ONCE must bring the state nearer to one in which none of them holds"


class _Watch:
    """Watches the first move that is still under way. With more steps than states, it has met one of them twice."""

    def __init__(self, width: int) -> None:
        self.seen, self._width, self._move, self._steps = StateTable(width), width, -1, 0

    def sees_circle(self, ways: _Ways) -> bool:
        if len(self.seen) < self._steps and ways.moves[0] == self._move:
            return True
        if ways.moves[0] != self._move:
            self.seen, self._move, self._steps = StateTable(self._width), int(ways.moves[0]), 0
        self.seen.number(ways.keys[:, ways.moves == self._move])
        self._steps += 1
        return False


def _in_turn(program: Program, tried: list[Rule]) -> list[Rule]:
    """The rules, each under the condition that it has a chance to fire. `tried` gets them without their own WITH."""
    expressions, rules = program.expressions, list[Rule]()
    is_open = expressions.true
    for rule in program.at_once:
        tried.append(rule._replace(guard=expressions.gate("AND", [is_open, rule.guard])))
        chance = rule.chance or expressions.literal(1)
        may_fire = expressions.compare("<>", chance, expressions.literal(0))
        rules.append(rule._replace(guard=expressions.gate("AND", [tried[-1].guard, may_fire])))
        must_fire = expressions.gate("AND", [rule.guard, expressions.compare(">=", chance, expressions.literal(1))])
        is_open = expressions.gate("AND", [is_open, expressions.negation(must_fire)])
    return rules


def _probability(value: Value | None) -> Fraction | None:
    fraction = Fraction(value) if isinstance(value, int) else Fraction(*value) if isinstance(value, tuple) else None
    return fraction if fraction is not None and 0 <= fraction <= 1 else None


def _failure(rule: Rule, move: int, key: Keys, message: str, hint: str, *, at_chance: bool = False) -> UntimedError:
    span = rule.written.rate[0].span if at_chance else rule.written.span
    indices = [f"with {loop_indices(rule)}"] if rule.indices else []
    return UntimedError(move, key, lambda where: error(message, span.place, details=[*indices, where], hint=hint))
