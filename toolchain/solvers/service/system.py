"""Bounds on a measure of a system whose subsystems are tested or repaired, worked out to a precision."""

import math
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toolchain.core.structure_function import Condition
from toolchain.solvers.chain import EPSILON, Chain, Indices, Reals, StateBounds, TooCostlyError
from toolchain.solvers.service.decisions import UP, Decisions
from toolchain.solvers.service.effort import Effort, despite_overruns
from toolchain.solvers.service.gauges import Gauges
from toolchain.solvers.service.tally import Member, Tallier, Tally
from toolchain.solvers.service.timeline import Timeline, timeline_of
from toolchain.solvers.solution import Solution

FLOOR = 1e-40
"""Bounds that are both below this are not made any closer."""

_FINEST = 1e-12  # the relative width beyond which no verdict is sought
_FIRST_SPANS, _MAX_WORK = 1500, 2e7  # spans; and spans × subsystems
_DEPTH = 8
_SLIGHT = 0.1
_COURSE_POINTS = 600, 20_000


class Part(NamedTuple):
    """One subsystem at one point. Equal subsystems may be one object, which is followed once."""

    chain: Chain
    sets: Sequence[frozenset[int]]  # the events that hold in each status
    status: Indices  # of each state
    at_least: int = 0  # the number of states that the solution of a smaller model has needed


class Bounded(NamedTuple):
    """The solution, whose death states are the conditions, and where the rest of its width comes from."""

    solution: Solution
    pruned: dict[int, Reals]  # what each prune state adds, by the first of each set of equal subsystems
    followed: dict[int, int]  # the number of states of each that were followed
    lost: float  # what the states add that it was too costly to follow
    down: float  # about the share of the time in which the system is down
    is_coarse: bool  # more spans would narrow the bounds, but cost too much


class Cut(NamedTuple):
    """How the time between two tests is cut into spans: the arguments of `Timeline.split`."""

    halvings: int = 0
    depth: int = 0
    grading: int = 0


class SystemSolver:
    """Solves one point. All the parts have the same measure and time.

    Under unreliability there is one part, and the conditions hold just in its death states and DOWN states.
    """

    def __init__(self, parts: Sequence[Part], conditions: Sequence[Condition], precision: float) -> None:
        self._parts, self._rows, self._precision = parts, len(conditions), precision
        self._conditions = conditions
        pruned = {index for index, part in enumerate(parts) if len(part.chain.graph.prune_states)}
        self._decisions = Decisions(conditions, [part.sets for part in parts], pruned)
        firsts: dict[int, int] = {}
        self._levels: dict[int, list[int]] = {}
        for level, subsystem in enumerate(self._decisions.order):
            self._levels.setdefault(firsts.setdefault(id(parts[subsystem]), subsystem), []).append(level)
        self._efforts = {
            first: Effort(parts[first].chain, precision, parts[first].at_least) for first in self._levels or [0]
        }
        self._measure = next(iter(self._efforts.values())).stays.service.measure
        self._needs_spans = self._measure.is_mean and len(self._decisions.order) > 1 and not self._measure.is_long_run
        self._timelines: dict[object, Timeline] = {}
        self._members: dict[int, Member] = {}
        whole = self._timeline(Cut())
        self._gaps = int((whole.steps < whole.spans).sum())
        self._cut = next((cut for cut in self._cuts() if self._spans(cut) <= _FIRST_SPANS), Cut())

    def solve(self, limit: float | None = None) -> Bounded:
        """Works until the precision is met and the bounds lie on one side of `limit`, or until nothing helps."""
        latest, last_own = self._once(), math.inf
        best, is_coarse = latest.solution, False
        while (room := room_for(best, self._precision, limit)) is not None:
            # Beside what the model's own prune states hold, a small gain is not worth its work.
            room = max(room, _SLIGHT * (latest.solution.pruned - latest.lost))
            own = latest.solution.upper - latest.solution.lower - latest.solution.pruned
            cut = self._cut
            if latest.lost > room / 2 and self._grow(room / 2):
                last_own = math.inf
            elif room / 2 < own < 0.7 * last_own and self._refine(own / (room / 2)):
                last_own = own
            else:
                break
            try:
                latest = self._once()
            except TooCostlyError:
                self._cut, is_coarse = cut, cut != self._cut
                break
            best = _intersection(best, latest.solution)
        if best.upper < FLOOR and self._cannot_fail():
            best = replace(best, upper=0.0, pruned=0.0, deaths=replace(best.deaths, upper=0 * best.deaths.upper))
        is_coarse |= self._needs_spans and not self._affords(self._finer(2))
        return latest._replace(solution=best, is_coarse=is_coarse)

    def again(self, changed: Mapping[int, Chain]) -> tuple[float, float]:
        """The bounds without what is pruned, by the last pass, but with other numbers in some distinct subsystems."""
        for effort in self._efforts.values():
            effort.remembers = True
        other = copy(self)
        other._efforts = {k: own.like(changed[k]) if k in changed else own for k, own in self._efforts.items()}
        other._members = self._members if not changed else dict(self._members)
        solution = other._once().solution
        return solution.lower, max(solution.upper - solution.pruned, solution.lower)

    def course(self) -> tuple[Reals, Reals]:
        """Times that trace the mission, and bounds on the unavailability or the rate of failures at each."""
        least, most = _COURSE_POINTS
        timeline = self._timeline(Cut(max(math.ceil(math.log2(least / self._gaps)), 0), 4 * (self._gaps < least)))
        bounds = despite_overruns(lambda: self._tallier().course(timeline), list(self._efforts.values()))
        times, kept = timeline.times, np.arange(len(timeline.times))
        if len(times) > most:  # The highest and the lowest of each run of moments keep the outline.
            runs = np.resize(kept, (most // 2, -(-len(times) // (most // 2))))
            ends = (runs[np.arange(len(runs)), pick(bounds[1][runs], axis=1)] for pick in (np.argmin, np.argmax))
            kept = np.flatnonzero(np.bincount(np.concatenate([*ends, kept[[0, -1]]])))
        return times[kept], bounds[:, kept]

    def _cannot_fail(self) -> bool:
        """Whether no state that can be reached is pruned, or lets a condition hold."""
        reached = {
            id(part): (np.flatnonzero(np.bincount(part.status[effort.stays.states] + 1)) - 1).tolist()
            for first, effort in self._efforts.items()
            for part in [self._parts[first]]
        }
        if any(statuses[0] < 0 for statuses in reached.values()):
            return False
        sets = [[part.sets[status] for status in reached.get(id(part), ())] for part in self._parts]
        return Decisions(self._conditions, sets).root == UP

    def _timeline(self, cut: Cut) -> Timeline:
        each = [effort.stays for effort in self._efforts.values()]
        schedules = tuple(schedule for stays in each for schedule in stays.service.schedules)
        time = 0.0 if self._measure.is_long_run else each[0].chain.time
        if (key := (schedules, time, cut)) not in self._timelines:
            whole = timeline_of(schedules, [time]) if cut == Cut() else self._timeline(Cut())
            self._timelines[key] = whole.split(*cut)
        return self._timelines[key]

    def _once(self) -> Bounded:
        if self._measure.is_long_run:
            tally = self._tallier().in_the_long_run(self._precision)
        else:
            timeline = self._timeline(self._cut)
            tally = despite_overruns(lambda: self._tallier().over(timeline), list(self._efforts.values()))
        self._lost = {first: float(own[-1]) for first, own in zip(self._efforts, tally.unknown, strict=True)}
        pruned = {first: own[:-1] for first, own in zip(self._efforts, tally.unknown, strict=True)}
        followed = {first: effort.process.size for first, effort in self._efforts.items()}
        return Bounded(self._solution(tally), pruned, followed, sum(self._lost.values()), float(tally.down[1]), False)

    def _solution(self, tally: Tally) -> Solution:
        unknown, most = sum(float(own.sum()) for own in tally.unknown), math.inf if self._measure.is_frequency else 1.0
        slack = (self._rows + sum(map(len, tally.unknown)) + 4) * EPSILON
        lower, upper = (
            float(tally.rows[0].sum()) * (1 - slack),
            min((float(tally.rows[1].sum()) + unknown) * (1 + slack), most),
        )
        rows = np.arange(self._rows, dtype=np.int32)
        each = StateBounds(rows, tally.rows[0], np.minimum((tally.rows[1] + unknown) * (1 + slack), upper))
        return Solution(
            "exact", lower, upper, min(unknown, upper - lower), each, StateBounds(rows[:0], *tally.rows[:, :0])
        )

    def _tallier(self) -> Tallier:
        for first, effort in self._efforts.items():
            if first not in self._members or self._members[first].gauges.process is not effort.process:
                self._members[first] = self._member(first, effort)
        return Tallier(self._decisions, list(self._members.values()), self._rows, self._measure)

    def _member(self, first: int, effort: Effort) -> Member:
        decisions, levels, part = self._decisions, self._levels.get(first, []), self._parts[first]
        columns = [tuple(decisions.branch_of[level][status] for level in levels) for status in range(len(part.sets))]
        kinds = {column: kind for kind, column in enumerate(dict.fromkeys(columns))}
        branch_of = {level: [column[place] for column in kinds] for place, level in enumerate(levels)}
        harmful = set[tuple[int, int]]()
        for level, own in branch_of.items() if self._measure.is_frequency else ():
            pairs = decisions.harmful(level)
            harmful |= {(a, b) for a, old in enumerate(own) for b, new in enumerate(own) if (old, new) in pairs}
        gauges = Gauges(
            effort.process,
            part.status,
            [kinds[column] for column in columns],
            harmful if self._measure.is_frequency else None,
        )
        return Member(effort, gauges, branch_of)

    def _grow(self, room: float) -> bool:
        wide = [first for first, lost in self._lost.items() if lost > room / len(self._lost)]
        return any([self._efforts[first].grow() for first in wide])  # noqa: C419 - each of them must grow

    def _refine(self, factor: float) -> bool:
        """Makes the next pass narrower by about this factor, and tells whether anything could be changed."""
        if self._measure.is_long_run:
            return False
        skips_less = any([effort.skip_less() for effort in self._efforts.values()])  # noqa: C419
        if not self._needs_spans:
            return skips_less
        # The width falls with the square of the spans' length.
        more = next(
            (n for n in range(min(math.ceil(math.log(factor, 4)), 6), 0, -1) if self._affords(self._finer(n))), 0
        )
        self._cut = self._finer(more) if more else self._cut
        return skips_less or more > 0

    def _cuts(self) -> Iterator[Cut]:
        if self._needs_spans and all(effort.process.size <= 100 for effort in self._efforts.values()):
            yield from (Cut(halvings, _DEPTH) for halvings in (6, 5, 4, 3, 2))

    def _finer(self, more: int) -> Cut:
        """The next cut. Where halving alone has not sufficed, the width is likely to arise just after the tests."""
        halvings, depth = self._cut.halvings + more, min(self._cut.depth + 2 * more, 4 * _DEPTH)
        return Cut(halvings, depth, max(halvings - 6, 0))

    def _spans(self, cut: Cut) -> int:
        return int(self._gaps * (2**cut.halvings + cut.depth * 2**cut.grading))

    def _affords(self, cut: Cut) -> bool:
        return self._spans(cut) * (len(self._efforts) + len(self._decisions.nodes) / 2 + 2) <= _MAX_WORK


def room_for(solution: Solution, precision: float, limit: float | None) -> float | None:
    """The width to aim for next, or None if the bounds meet the precision and lie on one side of the limit."""
    gap, upper = solution.upper - solution.lower, solution.upper
    if upper < FLOOR:
        return None
    if gap > precision * upper:
        return precision * max(solution.lower, FLOOR)
    return gap / 16 if limit is not None and solution.lower <= limit < upper and gap > _FINEST * upper else None


def _intersection(old: Solution, new: Solution) -> Solution:
    lower, upper, rows = max(old.lower, new.lower), min(old.upper, new.upper), (old.deaths, new.deaths)
    each = StateBounds(new.deaths.states, np.maximum(*(r.lower for r in rows)), np.minimum(*(r.upper for r in rows)))
    return replace(new, lower=lower, upper=upper, pruned=min(new.pruned, upper - lower), deaths=each)
