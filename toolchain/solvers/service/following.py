"""What the two ways of following a process along a timeline have in common."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from toolchain.solvers.chain import Reals, TooCostlyError
from toolchain.solvers.service.enclosures import product
from toolchain.solvers.service.process import Process
from toolchain.solvers.service.timeline import Timeline, Whole

_BLOCK_ENTRIES = 2_000_000


class OverrunError(TooCostlyError):
    """The process has not settled within the steps that it was allowed."""

    def __init__(self, process: Process) -> None:
        super().__init__("the model is too large and too stiff to follow through the mission")
        self.process = process


class Stretch(NamedTuple):
    """What is known of a process over some steps."""

    states: Reals  # bounds on the probability of each, before each step and after the last
    stray: Reals  # at those moments, what the true probabilities may lie beyond these bounds, in all
    within: Reals  # bounds on each gauge in each span: on its mean and, if they were asked for, on its extremes

    def read(self, moments: Whole | slice, gauges: Reals) -> Reals:
        """Bounds on gauges at some of the moments. A gauge has a value in each state, and `gauges` has their bounds."""
        values, doubt = product(self.states[:, moments], gauges), self.stray[moments, None] * gauges[1].max(axis=0)
        values[0], values[1] = np.maximum(values[0] - 2 * doubt, 0), values[1] + 2 * doubt
        return values


class Follower(Protocol):
    def advance(self, steps: Whole) -> Stretch:
        """Takes the next steps of the timeline."""


class Recording:
    """Follows a process once, and gives the same stretches again to whoever asks for the same steps."""

    def __init__(self, follower: Follower) -> None:
        self._follower, self._stretches, self._next = follower, list[Stretch](), 0

    def rewound(self) -> "Recording":
        self._next = 0
        return self

    def advance(self, steps: Whole) -> Stretch:
        if self._next == len(self._stretches):
            self._stretches.append(self._follower.advance(steps))
        stretch, self._next = self._stretches[self._next], self._next + 1
        assert len(stretch.stray) == len(steps) + 1
        return stretch


def block_length(entries: int) -> int:
    """How many steps at a time take little memory, if there are this many numbers for each."""
    return max(_BLOCK_ENTRIES >> entries.bit_length(), 8)


def blocks(timeline: Timeline, length: int) -> Iterator[slice]:
    count = len(timeline.steps)
    return (slice(first, min(first + length, count)) for first in range(0, count, length))


def own_tests(process: Process, timeline: Timeline) -> list[tuple[int, ...]]:
    """For each set of tests on the timeline, those of the process that are among them."""
    schedules = process.stays.service.schedules
    return [tuple(test for test, schedule in enumerate(schedules) if schedule in due) for due in timeline.due]
