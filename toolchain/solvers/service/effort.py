"""How one subsystem is followed: on how many states, and in which of the two ways. No bound rests on these choices."""

import math
from collections.abc import Callable
from copy import copy
from typing import TypeVar

from toolchain.solvers.chain import Chain, Flags, Reals, TooCostlyError
from toolchain.solvers.service import dense
from toolchain.solvers.service.following import Follower, OverrunError, Recording
from toolchain.solvers.service.process import Process, Stays
from toolchain.solvers.service.timeline import Timeline

Result = TypeVar("Result")

_FIRST, _GROWTH = 250, 3  # states
_NEARLY = 1.6  # times as many states are taken in, if those are all
_QUICK, _MAX_SECONDS = 0.3, 120.0
_FINEST = 1e-13
_REMEMBERED = 1e6  # steps × states


class Effort:
    """The choices for one subsystem, which grow more costly while its bounds are too wide."""

    def __init__(self, chain: Chain, width: float, too_few: int = 0) -> None:
        """`too_few` is a number of states that is known to give wide bounds."""
        self.stays, self._width = Stays(chain), width / 16
        self.process = self.stays.process() if math.isinf(chain.time) else self._process(max(_FIRST, 2 * too_few))
        self.may_skip = False  # it was last followed in the way that skips steps
        self.remembers = False  # its last pass, for a system that is solved again with another subsystem changed
        self._overrun: Process | None = None
        self._last: tuple[Timeline, Process, Recording] | None = None

    def like(self, chain: Chain) -> "Effort":
        """The same choices for a chain that differs in its numbers alone."""
        other = copy(self)
        other.stays, other.remembers = Stays(chain), False
        other.process = other.stays.process() if self.process.is_whole else Process(other.stays, self.process.states)
        other._overrun = other.process if self._overrun is self.process else None
        return other

    def follower(
        self, timeline: Timeline, gauges: Reals, matters: Reals, is_unknown: Flags, *, with_extremes: bool = False
    ) -> Follower:
        def fresh() -> Follower:
            return self._follower(timeline, gauges, matters, is_unknown, with_extremes)

        if not self.remembers or len(timeline.steps) * self.process.size > _REMEMBERED:
            return fresh()
        if self._last is None or self._last[0] is not timeline or self._last[1] is not self.process:
            self._last = timeline, self.process, Recording(fresh())
        return self._last[2].rewound()

    def _follower(
        self, timeline: Timeline, gauges: Reals, matters: Reals, is_unknown: Flags, with_extremes: bool
    ) -> Follower:
        process, self.may_skip = self.process, False
        seconds = dense.seconds(process, timeline)
        if seconds > _QUICK and self._overrun is not process:
            from toolchain.solvers.service import sparse

            # Whether it settles cannot be foreseen, so it may take as long as the other way would.
            if process.size > _NEARLY * _FIRST or sparse.seconds(process, timeline) < seconds or seconds > _MAX_SECONDS:
                self.may_skip = True
                aim = sparse.Aim(self._width, matters, is_unknown, min(seconds, _MAX_SECONDS))
                return sparse.SparseFollower(process, timeline, gauges, aim, with_extremes=with_extremes)
        if seconds > _MAX_SECONDS:
            raise TooCostlyError("the model is too large and too stiff to follow through the mission")
        return dense.DenseFollower(process, timeline, gauges, with_extremes=with_extremes)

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


def despite_overruns(attempt: Callable[[], Result], efforts: list[Effort]) -> Result:
    """Makes the attempt again whenever a subsystem has failed to settle, which is then followed in the other way."""
    while True:
        try:
            return attempt()
        except OverrunError as failure:
            for effort in efforts:
                effort.take_overrun(failure)
