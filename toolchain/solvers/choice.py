"""The order in which `auto` tries `states` and `exact` on a Markov chain, from estimates of their work."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from toolchain.solvers.exact.plan import plan_exact, sure_seconds
from toolchain.solvers.exact.step import FEW_STATES
from toolchain.solvers.reducing.survey import Survey, survey_of
from toolchain.solvers.solution import Problem

_AT_ONCE = 0.1  # seconds, below which `exact` costs no more than choosing a method
_BRISK = 0.5  # seconds, below which a way that should be narrow enough is taken with no further estimate
_HOPELESS = 0.02  # an estimated width that is hardly ever wrong enough
_MANY_STATES = 50_000  # for which `exact` is never that quick
# Without a precision, `exact` may take so many seconds where the bounds so far are wider than this.
_WORTH = (10.0, 0.0), (30.0, 1e-3), (math.inf, 1e-2)


class Attempt(NamedTuple):
    method: str
    max_seconds: float | None = None  # for `exact`
    is_persistent: bool = True  # for `states`
    above: float = 0.0  # Without a precision, it is made only if the bounds so far are wider than this.


_ONE_PASS = Attempt("states", is_persistent=False)


def attempts(groups: Sequence[Sequence[Problem]], precision: float, *, is_asked: bool) -> Iterator[Attempt]:
    """The ways to solve the groups of a run. Each estimate is made only once the ways before it have fallen short.

    The precision `is_asked` if the user wants it, and is not merely what a run is content with.
    """
    chain = groups[0][0].chain
    if chain.graph.size < FEW_STATES:
        yield from () if is_asked else (_ONE_PASS,)
        yield from (Attempt("exact"), Attempt("states"))
        return
    if chain.laws.distributions:  # Their phases are not known yet.
        yield from (_ONE_PASS, Attempt("exact", _WORTH[0][0]), Attempt("exact", above=1e-2))
        yield Attempt("states", above=1e-3)
        return

    work = _Estimates(groups, precision)
    if is_asked and chain.graph.size < _MANY_STATES and work.whole_exact <= _AT_ONCE:
        yield Attempt("exact")
    if work.usual_width <= 2 * precision:
        if not work.may_settle or work.one_pass <= _BRISK * len(groups) or work.one_pass < work.narrow:
            yield _ONE_PASS
    elif work.usual_width < _HOPELESS and work.one_pass < work.narrow / 10:
        yield _ONE_PASS  # The estimate may be too gloomy, and the pass is cheap.
    if work.exact > _BRISK * len(groups) and work.settled_pass < work.exact / 2:
        yield Attempt("states")
    yield Attempt("exact", above=next(above for most, above in _WORTH if work.exact <= most))
    yield Attempt("states", above=0 if work.settled_pass < math.inf else 1e-3)


class _Estimates:
    """The seconds for a whole run, each from the dearer of its two ends."""

    def __init__(self, groups: Sequence[Sequence[Problem]], precision: float) -> None:
        self._count, self._precision = len(groups), precision
        ends = [groups[0], *groups[1:][-1:]]
        self._times = [[point.chain.time for point in points] for points in ends]
        self._surveys: list[Survey] = [
            survey_of(points[0].chain, max(times)) for points, times in zip(ends, self._times, strict=True)
        ]

    @cached_property
    def whole_exact(self) -> float:
        pairs = zip(self._surveys, self._times, strict=True)
        return self._count * max(min(sure_seconds(survey.whole, times)) for survey, times in pairs)

    @cached_property
    def exact(self) -> float:
        pairs = zip(self._surveys, self._times, strict=True)
        plans = (plan_exact(survey, times, self._precision, operational=False) for survey, times in pairs)
        return self._count * max(plan.work.seconds for plan in plans)

    @cached_property
    def usual_width(self) -> float:
        from toolchain.solvers.states.plan import estimate, usual_cut

        # The shortest mission has the least time beside its recoveries, and the longest the most fast states.
        ends = ({min(filter(None, times), default=0), max(times)} for times in self._times)
        pairs = zip(self._surveys, ends, strict=True)
        parts = ((survey.likeliest(self._precision), time) for survey, times in pairs for time in times)
        return max(estimate(part, time, usual_cut(time), self._precision).width for part, time in parts)

    @cached_property
    def one_pass(self) -> float:
        from toolchain.solvers.states.plan import plan_states

        plans = (plan_states(survey, self._precision, persistent=False) for survey in self._surveys)
        return self._count * max(plan.first.seconds for plan in plans)

    @cached_property
    def settled_pass(self) -> float:
        """The seconds of a pass by states that settles within the precision, or infinity."""
        from toolchain.solvers.states.plan import settling_passes

        found = [settling_passes(s.likeliest(self._precision), s.time, self._precision)[:1] for s in self._surveys]
        seconds = [each[0].seconds if each and each[0].width <= self._precision else math.inf for each in found]
        return self._count * max(seconds)

    @property
    def narrow(self) -> float:
        return min(self.exact, self.settled_pass)

    @cached_property
    def may_settle(self) -> bool:
        return any(survey.likeliest(self._precision).settling_time < math.inf for survey in self._surveys)
