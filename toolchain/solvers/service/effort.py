"""How one subsystem is followed: on how many states, and in which of the two ways. No bound rests on these choices."""

import math
from collections.abc import Callable
from copy import copy
from typing import NamedTuple, TypeVar

from toolchain.solvers.chain import Chain, Flags, Reals, TooCostlyError
from toolchain.solvers.service import dense
from toolchain.solvers.service.following import Follower, OverrunError, Recording
from toolchain.solvers.service.process import Process, Stays
from toolchain.solvers.service.timeline import Timeline

Result = TypeVar("Result")

_FIRST, _GROWTH = 250, 2  # states
_NEARLY = 1.4  # times as many states are taken in, if those are all
_QUICK, _MAX_SECONDS = 0.3, 120.0
_FINEST = 1e-13
_REMEMBERED = 1e6  # steps × states
_MAX_ENTRIES = 1e8  # of the matrices of all the subsystems


class Watch(NamedTuple):
    """What is wanted of a follower."""

    gauges: Reals
    matters: Reals  # these two are as in `sparse.Aim`
    is_unknown: Flags
    with_extremes: bool = False


class Effort:
    """The choices for one subsystem, which grow more costly while its bounds are too wide."""

    def __init__(self, chain: Chain, width: float, at_least: int = 0) -> None:
        """`at_least` is a number of states that an earlier solution has needed."""
        self.stays, self._width = Stays(chain), width / 16
        self.process = self.stays.process() if math.isinf(chain.time) else self._process(max(_FIRST, at_least))
        self.may_skip = False  # it was last followed in the way that skips steps
        self.remembers = False  # its last pass, for a system that is solved again with another subsystem changed
        self._overrun: Process | None = None
        self._last: tuple[Timeline, tuple[Process, int, bool], Recording] | None = None

    def like(self, chain: Chain) -> "Effort":
        """The same choices for a chain that differs in its numbers alone."""
        other = copy(self)
        other.stays, other.remembers = Stays(chain), False
        other.process = other.stays.process() if self.process.is_whole else Process(other.stays, self.process.states)
        other._overrun = other.process if self._overrun is self.process else None
        return other

    def follower(self, timeline: Timeline, watch: Watch, block: int) -> Follower:
        """The follower will be asked for `block` steps at a time."""
        if not self.remembers or len(timeline.steps) * self.process.size > _REMEMBERED:
            return self._follower(timeline, watch)
        key = self.process, block, watch.with_extremes
        if self._last is None or self._last[0] is not timeline or self._last[1] != key:
            self._last = timeline, key, Recording(self._follower(timeline, watch))
        return self._last[2].rewound()

    def takes_steps(self, timeline: Timeline) -> bool:
        """Whether the process is to be followed by steps, and not with whole matrices."""
        process, seconds = self.process, dense.seconds(self.process, timeline)
        if seconds <= _QUICK or self._overrun is process:
            return False
        from toolchain.solvers.service import sparse

        return process.size > _NEARLY * _FIRST or seconds > _MAX_SECONDS or sparse.seconds(process, timeline) < seconds

    def _follower(self, timeline: Timeline, watch: Watch) -> Follower:
        process, seconds = self.process, dense.seconds(self.process, timeline)
        self.may_skip = self.takes_steps(timeline)
        if self.may_skip:
            from toolchain.solvers.service import sparse

            # Whether it settles cannot be foreseen, so it may take as long as the other way would.
            aim = sparse.Aim(self._width, watch.matters, watch.is_unknown, min(seconds, _MAX_SECONDS))
            return sparse.SparseFollower(process, timeline, watch.gauges, aim, with_extremes=watch.with_extremes)
        if seconds > _MAX_SECONDS:
            raise TooCostlyError("the model is too large and too stiff to follow through the mission")
        return dense.DenseFollower(process, timeline, watch.gauges, with_extremes=watch.with_extremes)

    def grow(self) -> bool:
        """Takes in more states, if any is left out."""
        if self.process.is_whole:
            return False
        self.process = self._process(_GROWTH * self.process.size)
        return True

    def _process(self, states: int) -> Process:
        return self.stays.process(states if _NEARLY * states < len(self.stays.states) else None)

    def skip_less(self) -> bool:
        self._width /= 100
        return self.may_skip and self._width > _FINEST

    def take_overrun(self, failure: OverrunError) -> None:
        if failure.process is self.process:
            self._overrun, self._last = self.process, None


def check_memory(efforts: list[Effort], timeline: Timeline) -> None:
    """Refuses subsystems whose matrices would together take gigabytes."""
    sizes = (dense.entries(effort.process, timeline) for effort in efforts if not effort.takes_steps(timeline))
    if len(efforts) > 1 and sum(sizes) > _MAX_ENTRIES:
        message = "the times between tests have too many lengths for so many subsystems"
        raise TooCostlyError(message, hint="make each interval and first test a multiple of one time, such as a day")


def despite_overruns(attempt: Callable[[], Result], efforts: list[Effort]) -> Result:
    """Makes the attempt again whenever a subsystem has failed to settle, which is then followed in the other way."""
    while True:
        try:
            return attempt()
        except OverrunError as failure:
            for effort in efforts:
                effort.take_overrun(failure)
