"""A mission as a sequence of steps, each of which is a span of time or the tests of one moment."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolchain.core.measures import AT_THE_END, MAX_TESTS
from toolchain.solvers.chain import INPUT_ERROR, ChainError, Flags, Reals, Schedule
from toolchain.solvers.service.enclosures import outwards

Whole = NDArray[np.intp]

COINCIDING = 1e-12
"""Tests that are this close to each other, relatively, come together."""

_TIME_ERROR = 2 * INPUT_ERROR  # of a moment, with the rounding of first + k·interval


class Timeline(NamedTuple):
    """A step below `spans` is a span of that kind. Any other is the tests of `due[step - spans]`.

    A span of kind k is the gap `k // levels`, halved `k % levels` times.
    """

    steps: Whole
    times: Reals  # before each step, and after the last
    gaps: Reals  # bounds on each distinct length of time between two moments
    levels: int
    due: list[frozenset[Schedule]]

    @property
    def spans(self) -> int:
        return len(self.gaps[0]) * self.levels

    @property
    def lengths(self) -> Reals:
        """Bounds on the length of each kind of span."""
        return (self.gaps[:, :, None] * 0.5 ** np.arange(self.levels)).reshape(2, -1)

    @property
    def shares(self) -> Reals:
        """Bounds on the share of the mission that each kind of span takes. One of no length is its one gap."""
        time = self.times[-1]
        return outwards(self.lengths / time if time else np.array([0.5 ** np.arange(self.levels)] * 2), 1)

    def split(self, halvings: int, depth: int = 0, grading: int = 0) -> "Timeline":
        """Cuts each gap into 2^halvings spans, and makes them up to `depth` times half as long toward its start.

        There are 2^grading spans of each of those shorter lengths, and twice as many of the shortest.
        """
        levels, first = halvings + depth + 1, 2**grading
        graded = np.repeat([levels - 1, *range(levels - 1, halvings, -1)], first)
        own = np.append(graded, np.full(2**halvings - first, halvings))
        is_span = self.steps < self.spans
        repeats = np.where(is_span, len(own), 1)
        before = np.arange(len(repeats)).repeat(repeats)
        place = np.arange(len(before)) - (repeats.cumsum() - repeats)[before]
        old = self.steps[before]
        steps = np.where(is_span[before], old * levels + own[place], old + self.spans * (levels - 1))
        passed = np.append(0, np.cumsum(0.5**own))[place]
        times = np.append(self.times[before] + passed * np.diff(self.times)[before], self.times[-1])
        return Timeline(steps, times, self.gaps, levels, self.due)

    def before(self, stops: Sequence[float]) -> Whole:
        """The number of steps before each of the times, which were stops. A test at that very time is yet to come."""
        return np.asarray(self.times.searchsorted(np.array(stops) * (1 - 2 * COINCIDING)))


def timeline_of(schedules: Sequence[Schedule], stops: Sequence[float]) -> Timeline:
    """The timeline up to the last of the stops, in which a span also ends at each of the others."""
    end, schedules = max(stops), list(dict.fromkeys(schedules))
    each = _moments_of_each(schedules, end)
    moments = np.concatenate([*each, [0.0, *stops]])
    order = moments.argsort(kind="stable")
    ordered = moments[order]
    is_new = _is_new(ordered)
    times, moment = ordered[is_new], np.empty(len(order), np.intp)
    moment[order] = is_new.cumsum() - 1
    if len(times) > MAX_TESTS + len(stops) + 1:
        raise _too_many()
    if len(times) == 1:  # A mission of no length still has one span.
        return Timeline(np.zeros(1, np.intp), np.zeros(2), np.zeros((2, 1)), 1, [])

    pattern, due, first = np.zeros(len(times), np.intp), [frozenset[Schedule]()], 0
    for schedule, own in zip(schedules, each, strict=True):
        at, first = moment[first : first + len(own)], first + len(own)
        earlier, which = np.unique(pattern[at], return_inverse=True)
        pattern[at] = len(due) + which
        due += [due[old] | {schedule} for old in earlier.tolist()]
    used, pattern = np.unique(np.append(0, pattern[:-1]), return_inverse=True)
    # A stop lies up to this far from the moment that it has joined.
    doubt = _TIME_ERROR * times
    np.maximum.at(doubt, moment[first:], moments[first:] * (1 + _TIME_ERROR) - times[moment[first:]])
    gap, gaps = _gaps(times, doubt)
    steps = np.column_stack([gaps.shape[1] + pattern[1:] - 1, gap]).ravel()
    is_step = np.column_stack([pattern[1:] > 0, np.ones(len(gap), bool)]).ravel()
    starts = np.append(times[:-1].repeat(2)[is_step], times[-1])
    return Timeline(steps[is_step], starts, gaps, 1, [due[old] for old in used[1:].tolist()])


def shares_a_timeline(schedules: Sequence[Schedule], stops: Sequence[float]) -> bool:
    """Whether one timeline serves missions of all these lengths. It does not if a test just misses the end of one."""
    ends = np.array(stops)
    for moments in (_moments(schedule, max(stops)) for schedule in schedules):
        doubtful = (
            moments.searchsorted(ends * (1 - 2 * AT_THE_END)) != moments.searchsorted(ends * (1 - COINCIDING / 4))
        ) | (moments.searchsorted(ends * (1 + COINCIDING / 4)) != moments.searchsorted(ends * (1 + 4 * COINCIDING)))
        if doubtful[ends > 0].any():
            return False
    return bool((np.diff(np.sort(ends)) >= 2 * AT_THE_END * np.sort(ends)[1:]).all())


def _moments_of_each(schedules: Sequence[Schedule], end: float) -> list[Reals]:
    """Refuses too many moments before they fill the memory."""
    each, count, checked = [], 0, MAX_TESTS
    for schedule in schedules:
        each.append(_moments(schedule, end))
        if (count := count + len(each[-1])) > 2 * checked:
            if _is_new(np.sort(np.concatenate(each))).sum() > MAX_TESTS + 1:
                raise _too_many()
            checked = count
    return each


def _is_new(ordered: Reals) -> Flags:
    """Marks the moments that do not coincide with the one before."""
    return np.append(True, np.diff(ordered) > COINCIDING * ordered[1:])


def _moments(schedule: Schedule, end: float) -> Reals:
    last = end * (1 - AT_THE_END)
    count = (last - schedule.first) / schedule.interval
    if count > MAX_TESTS + 1:
        raise _too_many()
    moments = schedule.first + schedule.interval * np.arange(math.ceil(max(count, -1)) + 1)
    return moments[moments < last]


def _gaps(times: Reals, doubt: Reals) -> tuple[Whole, Reals]:
    """The kind of each gap between the times, and bounds on the gaps of each kind. They differ by rounding alone."""
    length, error = np.diff(times), (doubt[1:] + doubt[:-1]) * 1.25
    order = length.argsort(kind="stable")
    is_new = np.append(True, np.diff(length[order]) > np.minimum(8 * _TIME_ERROR * times[-1], 1e-7 * length[order][1:]))
    kind, firsts = np.empty(len(length), np.intp), np.flatnonzero(is_new)
    kind[order] = is_new.cumsum() - 1
    least, most = (
        np.minimum.reduceat((length - error)[order], firsts),
        np.maximum.reduceat((length + error)[order], firsts),
    )
    return kind, np.array([np.maximum(least, 0), most])


def _too_many() -> ChainError:
    message = f"tests fall due at more than {MAX_TESTS:,} moments of the mission, which is the limit"
    return ChainError(message, hint="check the unit of the interval")
