"""Follows the rules AT ONCE from a batch of states, until none holds, and gives each outcome its probability."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.decision_list import Chance, decisions, shown
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import EvaluationError, UntimedError, loop_indices
from toolchain.assist.exploring.leaps import Leaps
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.shares import WHOLE, Shares
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.state_table import StateTable
from toolchain.assist.exploring.successors import Moves, Successors
from toolchain.assist.limits import MAX_CHAIN
from toolchain.assist.resolving.program import Rule
from toolchain.core import progress
from toolchain.core.diagnostics import error

_FIRST_LEAP, _FIRST_WATCH = 2, 16  # the steps after which a chain may leap, and is watched for a circle
_ENDING = "each rule AT ONCE must bring the state nearer to one in which none of them holds"


class _Ways(NamedTuple):
    """Where the moves of a batch have come to, and with which share of each move."""

    moves: Column
    keys: Keys
    shares: Column

    def only(self, chosen: Column) -> "_Ways":
        return _Ways(self.moves[chosen], self.keys[:, chosen], self.shares[chosen])


class AtOnce:
    """Applies a program's rules AT ONCE. Run it where NumPy's floating-point warnings are off."""

    def __init__(self, graph: StateGraph) -> None:
        program, packing, expressions = graph.program, graph.packing, graph.program.expressions
        self._graph, self._rules, self._decisions = graph, program.at_once, list(decisions(program))
        self._successors = Successors([each.rule for each in self._decisions], expressions, packing, expressions.true)
        self._chances = {n: Chance(rule.chance, packing) for n, rule in enumerate(self._rules) if rule.chance}
        self._draws = Plan([expressions.gate("OR", [rule.guard for rule in self._rules if rule.chance])], packing)
        self._has_fired = np.zeros(len(self._rules), bool)
        self._shares = Shares()

    def after(self, moves: Moves) -> Moves:
        """One move for each outcome of each of these. Raises `UntimedError` if the rules go wrong."""
        self._shares = Shares()  # Most are needed only on the way.
        try:
            ways = self._ends(_Ways(np.arange(len(moves.rules)), moves.keys, np.full(len(moves.rules), WHOLE)))
        except UntimedError as failure:
            failure.position, failure.rule = int(moves.sources[failure.position]), int(moves.rules[failure.position])
            raise
        shares = self._graph.shares.taken_from(self._shares, ways.shares) if ways.shares.any() else ways.shares
        return Moves(moves.taken, moves.sources[ways.moves], moves.rules[ways.moves], ways.keys, shares)

    @cached_property
    def _leaps(self) -> Leaps:
        return Leaps(self._decisions, self._graph.program.expressions, self._graph.packing)

    def _ends(self, ways: _Ways) -> _Ways:
        ended, watch, steps = [ways.only(np.arange(0))], _Watch(), 0
        may_leap, has_drawn, next_leap, reach = True, False, _FIRST_LEAP, 256
        while len(ways.moves):
            if steps > MAX_CHAIN:
                message = f"more than {MAX_CHAIN:,} rules AT ONCE follow each other, which is the limit"
                raise _failure(self._rules[0], ways, 0, message, _ENDING)
            if steps >= _FIRST_WATCH and (seen := watch.circling(ways)):
                if not may_leap:
                    raise self._circle(int(ways.moves[0]), seen)
                may_leap, watch = False, _Watch()  # To name the circle, all its states must be seen.
            # Beside a draw, a leap would keep ways apart that single steps bring together.
            if may_leap and steps >= next_leap and not has_drawn:
                reached = self._leaps(ways.keys, reach)
                # After a try in vain the next must wait, so that such tries cost little in all.
                next_leap, reach = (steps * 5 // 4, reach) if reached is ways.keys else (0, min(8 * reach, MAX_CHAIN))
                ways = ways._replace(keys=reached)
            (ways, has_drawn), steps = self._step(ways, ended), steps + 1
            if steps % 1024 == 0:
                progress.report(f"following the rules AT ONCE: {steps:,} steps")
        return self._merged(_Ways(*map(np.hstack, zip(*ended, strict=True))))

    def _step(self, ways: _Ways, ended: list[_Ways]) -> tuple[_Ways, bool]:
        """Lets one rule fire in each way, and tells if any way has parted. Those in which none holds join `ended`."""
        try:
            fired = self._successors.every(ways.keys)
        except EvaluationError as failure:
            raise UntimedError.of(failure, int(ways.moves[failure.position]), ways.keys, self._graph.packing) from None
        counts = np.bincount(fired.rules, minlength=len(self._rules))
        for number in np.flatnonzero((counts > 0) & ~self._has_fired).tolist():
            self._has_fired[number] = True
            self._graph.applied.append((self._rules[number], self._successors.assigns_twice.get(number)))
        firings = np.bincount(fired.sources, minlength=len(ways.moves))
        if not firings.all():
            ended.append(over := ways.only(firings == 0))
            for part, (holds,) in self._draws.batches(over.keys) if self._chances else ():
                if holds.any():
                    raise self._left_over(over, part.start + int(holds.argmax()), Fraction(1))
        onward = _Ways(ways.moves[fired.sources], fired.keys, ways.shares[fired.sources])
        own = np.full(len(fired.rules), WHOLE)
        for number in self._chances:
            if counts[number]:
                own[fired.rules == number] = self._chance(number, ways.only(fired.sources[fired.rules == number]))
        if has_drawn := bool(own.any()):
            onward = onward._replace(shares=self._divided(ways, firings, own))
        return self._merged(onward) if (onward.moves[1:] == onward.moves[:-1]).any() else onward, has_drawn

    def _divided(self, ways: _Ways, firings: Column, own: Column) -> Column:
        """The share of each firing, which takes its own probability of what the rules before it have left."""
        firsts, left, taken = firings.cumsum() - firings, ways.shares.copy(), own.copy()
        for rank in range(int(firings.max())):
            live = np.flatnonzero(firings > rank)
            places = firsts[live] + rank
            taken[places] = self._shares.products(left[live], own[places])
            if (drawn := own[places] != WHOLE).any():
                live = live[drawn]
                left[live] = self._shares.differences(left[live], taken[places[drawn]])
                for way in live[firings[live] == rank + 1][:1].tolist():
                    rest = self._shares.values[left[way]] / self._shares.values[ways.shares[way]]
                    raise self._left_over(ways, way, rest)
        return taken

    def _chance(self, number: int, ways: _Ways) -> Column:
        """The value of one rule's WITH in each of these ways."""
        values, which = self._chances[number](ways.keys)
        shares: Column = np.array([-1 if isinstance(v, str) else self._shares.index(v) for v in values])[which]
        if shares[way := int(shares.argmin())] < 0:
            hint = "write it as a ratio of counts, such as GOOD / ALL, under a condition that keeps it within 0..1"
            raise _failure(self._rules[number], ways, way, f"this probability {values[which[way]]}", hint, at_with=True)
        return shares

    def _merged(self, ways: _Ways) -> _Ways:
        """The ways in the order of their moves, with the equal ones added up."""
        if not self._chances:
            return ways.only(ways.moves.argsort(kind="stable"))
        ways = ways.only(np.lexsort((*ways.keys, ways.moves)))
        is_first = np.ones(len(ways.moves), bool)
        is_first[1:] = (ways.moves[1:] != ways.moves[:-1]) | (ways.keys[:, 1:] != ways.keys[:, :-1]).any(axis=0)
        firsts = np.flatnonzero(is_first)
        return ways.only(firsts)._replace(shares=self._shares.sums(ways.shares, firsts))

    def _left_over(self, ways: _Ways, way: int, rest: Fraction) -> UntimedError:
        tried = Plan([each.is_tried for each in self._decisions], self._graph.packing)(ways.keys[:, [way]])
        rule = [rule for rule, holds in zip(self._rules, tried, strict=True) if holds.all()][-1]
        message = f"a probability of {shown(rest)} is left over, since no later rule AT ONCE holds"
        hint = "add a rule AT ONCE after this one, which says what happens otherwise"
        return _failure(rule, ways, way, message, hint, at_with=True)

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
        # So many steps end on the circle, wherever they begin.
        after = following[dests]
        for _ in range(len(dests).bit_length()):
            after = after[after]
        step = after[onward[0]]
        way = _Ways(np.array([move]), keys[:, [fired.sources[step]]], np.array([WHOLE]))
        return _failure(self._rules[fired.rules[step]], way, 0, "this rule AT ONCE leads round in a circle", _ENDING)


class _Watch:
    """Watches the first move that is still under way. With more steps than states, it has met one of them twice."""

    def __init__(self) -> None:
        self._move, self._waves = -1, list[Keys]()

    def circling(self, ways: _Ways) -> StateTable | None:
        """The states that the move has met, if there is a circle among them."""
        if ways.moves[0] != self._move:
            self._move, self._waves = int(ways.moves[0]), []
        self._waves.append(ways.keys[:, : ways.moves.searchsorted(self._move, "right")].copy())
        if len(self._waves).bit_count() > 1:  # A look at each doubling costs little in all.
            return None
        seen = StateTable(len(ways.keys))
        seen.number(np.hstack(self._waves))
        return seen if len(seen) < len(self._waves) else None


def _failure(rule: Rule, ways: _Ways, way: int, message: str, hint: str, *, at_with: bool = False) -> UntimedError:
    span = rule.written.rate[0].span if at_with else rule.written.span
    indices = [f"with {loop_indices(rule)}"] if rule.indices else []
    return UntimedError(
        int(ways.moves[way]),
        ways.keys[:, [way]],
        lambda where: error(message, span.place, details=[*indices, where], hint=hint),
    )
