"""Bounds on the rest of a mission, from one step of a flow that has settled. docs/long-missions.md derives them."""

import math
from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import EPSILON, Reals, TooCostlyError
from toolchain.solvers.solution import UNDERFLOW_FLOOR

_DEVIATIONS = 12  # by which the steps so far must fall short of the mission's; fewer steps have a probability of 1e-31
_UNDERFLOW = 1e-290  # what one step can lose
_SLACKS = (0.25, 1e-2, 1e-4, 1e-6)  # the shares of the width that the slack may take
_FINE = 0.1, 1e-4  # the share of the width at which the rows need no more steps; and if each must have that width
_OVERRUN = 1.25  # once the total is narrow enough, the rows get this many times the steps
_PATIENCE = 10, 1.0  # times the estimate, and seconds, before a flow that does not calm down is given up


class UnsettledError(TooCostlyError):
    """The flow has not settled, and the whole mission has too many steps."""


class Stride(NamedTuple):
    """One step from `before`. The other two bound its result, both from below or both from above."""

    before: Reals  # in each live state
    after: Reals
    arrived: Reals  # in each absorbing state, of which the last is the lost one


class Delays(NamedTuple):
    """Upper bounds on the time in fast states that the upper stride carries, in units of the mean step."""

    before: Reals
    after: Reals
    arrived: Reals


class Goal(NamedTuple):
    """When a pass may stop, and when it must."""

    width: float  # relative, of what the stop adds to the bounds
    is_for_each: bool = False  # state, and not only for the total
    patience: float = math.inf  # the steps after which a flow that is not settling is given up
    most_steps: float = math.inf


def gambling(goal: Goal, steps: float, each_step: float, seconds: float) -> Goal:
    """The goal of a pass that is expected to settle in `steps`, and must do so within `seconds`."""
    patience = max(_PATIENCE[0] * steps, _PATIENCE[1] / each_step)
    return goal._replace(patience=min(patience, seconds / each_step), most_steps=seconds / each_step)


class Series(NamedTuple):
    """Means over the number n of the steps that remain, for a flow that each step multiplies by `ratio`."""

    ratio: float
    total: float  # of 1 + ratio + ... + ratio^(n - 1)
    last: float  # of ratio^n


class Rest(NamedTuple):
    """Bounds on what the remaining steps bring to each state that is asked for."""

    lower: Reals
    upper: Reals
    excess: float  # could be in any of them, and is not in `upper`
    gap: Reals  # what the stop adds to each one's width, apart from the excess


class Watch:
    """Watches the flow of one mission, and bounds the remaining steps as soon as that meets the goal."""

    def __init__(self, mean: float, goal: Goal, noise: float) -> None:
        """`mean` is the mean number of steps in the mission, and `noise` the relative rounding of one."""
        self._mean, self._goal, self._noise = mean, goal, noise + 4 * EPSILON
        self._due = 8
        self._met_at = math.inf
        self._unrest: list[tuple[int, float]] = []

    def is_due(self, taken: int) -> bool:
        """Whether to look at the step that follows these. Looking costs several steps, so it is done ever less."""
        return self._due <= taken < self._mean - _DEVIATIONS * math.sqrt(self._mean)

    def rest(self, taken: int, low: Stride, high: Stride, so_far: Reals, delays: Delays | None = None) -> Rest | None:
        """The bounds on all steps from this one on, or None if the pass must go on.

        `so_far` holds the upper bounds up to here. If it has the live states before the absorbing, so has the result.
        """
        self._due = taken + max(taken // 10, 8)
        kept = min(float(high.after.sum()) / max(float(high.before.sum()), _UNDERFLOW), 1.0)
        steps = min(self._mean - taken, 1 / max(1 - kept, 1e-300))
        width = max(self._goal.width, 16 * self._noise * steps) if self._noise * steps < 1e-3 else self._goal.width
        has_live = len(so_far) > len(high.arrived)

        best: Rest | None = None
        best_row = math.inf
        for share in _SLACKS:
            slack = max(share * width / steps, self._noise)
            rest = bound_rest(self._mean, taken, low, high, slack, delays, has_live=has_live)
            total, row = _widths(rest, so_far, len(high.arrived))
            if (row if self._goal.is_for_each else total) > width or row >= best_row:
                break
            best, best_row = rest, row
        if best is None:
            self._check_progress(taken, high, kept)
            return None
        self._met_at = min(self._met_at, taken)
        is_fine = best_row <= max(width * _FINE[self._goal.is_for_each], 16 * self._noise * steps)
        return best if is_fine or taken >= min(_OVERRUN * self._met_at, self._goal.most_steps) else None

    def _check_progress(self, taken: int, high: Stride, kept: float) -> None:
        """Gives up if the steps are used up, or if the last half of many has hardly calmed the flow."""
        if self._goal.patience < math.inf:
            unrest = float(np.abs(high.after - kept * high.before).sum())
            earlier = next((then for step, then in reversed(self._unrest) if 2 * step <= taken), math.inf)
            self._unrest.append((taken, unrest))
            is_calm = unrest <= 4 * self._noise * float(high.before.sum())  # Only unlikely states may still be moving.
            is_stuck = taken > 4 * self._goal.patience if is_calm else unrest > earlier / 2
            if taken > self._goal.most_steps or (taken > self._goal.patience and is_stuck):
                raise UnsettledError(f"its flow has not settled within {taken:,} steps")


def bound_rest(
    mean: float, taken: int, low: Stride, high: Stride, slack: float, delays: Delays | None, *, has_live: bool
) -> Rest:
    """Bounds that hold whether the flow has settled or not. They are narrow only if it has."""
    below = series(mean, taken, _ratio(low) - slack, upwards=False)
    above = series(mean, taken, _ratio(high) + slack, upwards=True)
    # With no series, all that is left may end anywhere.
    left = _sum(high.after) + (_sum(high.before) if has_live else 0.0)
    upper = np.concatenate([np.zeros(len(high.before) * has_live), high.arrived])
    anywhere = Rest(np.zeros_like(upper), upper, left, upper)
    if below is None or above is None:
        return anywhere

    surplus = np.maximum(high.after * (1 + 2 * EPSILON) - above.ratio * high.before, 0)
    excess = _sum(surplus) * above.total
    deficit = _sum(np.maximum(below.ratio * low.before - low.after * (1 - 2 * EPSILON), 0)) * below.total
    lower, upper = low.arrived * below.total, high.arrived * above.total
    if has_live:
        lower = np.concatenate([low.before * below.last, lower])
        upper = np.concatenate([high.before * above.last, upper])
    if excess + deficit > left and not has_live:
        return anywhere
    late, set_aside = (0.0, 0.0) if delays is None else _lateness(mean, taken, high, delays, above, surplus)
    gap = upper * min(2 * slack * above.total, 1) + (deficit + set_aside)
    return Rest(np.maximum(lower - (deficit + set_aside + late), 0), upper, excess, gap)


def series(mean: float, taken: int, ratio: float, *, upwards: bool) -> Series | None:
    """The series in closed form, rounded up or down, or None where that form does not hold."""
    least = mean * min(ratio, 1)
    if not 0.5 <= ratio <= min(2, 1 + 50 / mean) or taken > least - _DEVIATIONS * math.sqrt(least):
        return None
    loss = 1 - ratio  # which is exact
    exponent = mean * loss + taken * math.log1p(-loss)
    total = -math.expm1(-exponent) / loss if loss else mean - taken
    # The exponent's two terms cancel by this factor at most.
    error = 16 * EPSILON * mean / (mean - taken / min(ratio, 1)) * (1 if upwards else -1)
    last = math.exp(-exponent + error * (1 + abs(exponent)))
    return Series(ratio, total * (1 + error * (1 + max(-exponent, 0))), last)


def _lateness(
    mean: float, taken: int, high: Stride, delays: Delays, above: Series, surplus: Reals
) -> tuple[Reals, float]:
    """What the delays take from each lower bound, and the probability whose delay is not followed."""
    ratio, steps = above.ratio, mean - taken
    gain = 1.25 * max(float((delays.after - ratio * delays.before).sum()), 0) / max(_sum(high.before), _UNDERFLOW)
    allowed = (ratio * delays.before + gain * high.before) * (1 - 4 * EPSILON)
    is_over = delays.after > allowed
    overdue = high.after * ((delays.after - allowed) / np.where(is_over, delays.after, 1) * is_over)
    far = ratio ** (steps / 2) if ratio <= 1 else ratio * math.exp(mean * (ratio - 1))
    slopes = 2 * above.total / steps + (math.log(mean) / 2 + 1) * far
    late = (delays.arrived + mean * gain / ratio * high.arrived) * slopes * 1.001
    return late, _sum(np.maximum(surplus, overdue)) * above.total


def _ratio(stride: Stride) -> float:
    before = float(stride.before.sum())
    return 1 - float((stride.before - stride.after).sum()) / before if before else 1.0


def _sum(values: Reals) -> float:
    """An upper bound on the sum, whatever has underflowed in its terms."""
    return float(values.sum()) * (1 + (len(values) + 8) * EPSILON) + _UNDERFLOW


def _widths(rest: Rest, so_far: Reals, absorbing: int) -> tuple[float, float]:
    """What the stop adds to the relative width of the total, and of the widest row."""
    upper = so_far + rest.upper
    total = (float(rest.gap[-absorbing:].sum()) + rest.excess) / max(float(upper[-absorbing:].sum()), UNDERFLOW_FLOOR)
    rows = (rest.gap[:-1] + rest.excess) / np.maximum(upper[:-1] + upper[-1], UNDERFLOW_FLOOR)
    return total, float(rows.max(initial=total))
