"""Follows a large process by uniformisation, and skips the rest of a span once the probabilities have settled."""

import math
from typing import NamedTuple

import numpy as np

from toolchain.core import progress
from toolchain.solvers.chain import Flags, Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.poisson import StepCounts, step_count
from toolchain.solvers.reachable import matrices
from toolchain.solvers.service.enclosures import around, outwards
from toolchain.solvers.service.following import OverrunError, Stretch, own_tests
from toolchain.solvers.service.process import Process
from toolchain.solvers.service.timeline import Timeline, Whole

_SURPLUS = 1.1  # the uniform rate over the greatest
_NEGLIGIBLE = 1e-52  # the probability of the steps that are left out, which is also far above all that underflows
_BLOCK_STEPS, _BLOCK_ENTRIES = 64, 1_000_000


class Aim(NamedTuple):
    """What skipping steps may cost, and when to give up. No bound rests on it."""

    width: float  # relative, over the whole mission
    matters: Reals  # from 0 to 1 in each state: the width is a share of the mean of this
    is_unknown: Flags  # marks the states that are pruned or lost
    seconds: float


def seconds(process: Process, timeline: Timeline) -> float:
    """A rough, fixed estimate of the cost if the process never settles, the same on every machine."""
    means = _uniform_rate(process) * timeline.lengths[1][timeline.steps[timeline.steps < timeline.spans]]
    return float((means + 16 * np.sqrt(means) + 40).sum()) * _step_seconds(process)


class SparseFollower:
    """Holds one row, and bounds on its error: a factor for each state, and a probability that may be anywhere."""

    def __init__(self, process: Process, timeline: Timeline, gauges: Reals, aim: Aim, *, with_extremes: bool) -> None:
        size, self._rate = process.size, _uniform_rate(process)
        self._process, self._timeline, self._tests = process, timeline, own_tests(process, timeline)
        self._gauges, self._aim, self._with_extremes = gauges, aim, with_extremes
        states = np.arange(size, dtype=np.int32)
        entries = np.append(process.rate / self._rate, 1 - process.totals / self._rate)
        [self._step] = matrices(
            np.append(process.dest, states), np.append(process.source, states), (size, size), [entries]
        )
        self._noise = 12 * process.rate_error + (int(np.bincount(process.dest).max(initial=0)) + 4) * ROUNDING
        self._slack = aim.width / max(self._rate * float(timeline.times[-1]), 1)  # what each skipped step may add
        self._steps_left = aim.seconds / _step_seconds(process)
        if self._slack < 2 * self._noise and self._rate * timeline.times[-1] > self._steps_left:
            raise OverrunError(process)  # Rounding leaves no room to skip, and all the steps are too many.
        self._now, self._spread, self._stray = np.eye(1, size)[0], 0.0, 0.0
        self._leaked = np.zeros(size)  # what the skipped steps may have added to each unknown state

    def advance(self, steps: Whole) -> Stretch:
        spans, lengths = self._timeline.spans, self._timeline.lengths
        states, stray, within = [self._bounds(self._now)], [self._stray], []
        for step in steps.tolist():
            if step < spans:
                within.append(self._span(*lengths[:, step].tolist()))
            else:
                self._test(self._tests[step - spans])
            states.append(self._bounds(self._now))
            stray.append(self._stray)
        shape = (len(within), 2 + 2 * self._with_extremes, self._gauges.shape[-1])
        return Stretch(np.stack(states, axis=1), np.array(stray), np.array(within).reshape(shape).swapaxes(0, 1))

    def _test(self, due: tuple[int, ...]) -> None:
        if due:
            jump = self._process.jump(due)
            self._now = np.bincount(jump.dest, self._now[jump.source] * jump.probability, len(self._now))
            self._spread += jump.error + (int(np.bincount(jump.dest).max()) + 2) * ROUNDING

    def _span(self, shortest: float, longest: float) -> Reals:
        mean = max(self._rate * longest, 1e-100)
        counts, last, gauges = StepCounts(mean), step_count(mean), self._gauges
        row, taken, shares = self._now, 0, 0.0
        end, average = np.zeros((2, len(row)))
        least, most = np.full(gauges.shape[-1], np.inf), np.zeros(gauges.shape[-1])
        while True:
            progress.report(f"solving exactly: step {taken:,} of at most about {int(last):,} in this span")
            length = max(min(_BLOCK_STEPS, _BLOCK_ENTRIES // len(row), taken // 2 + 8), 1)
            if (left := self._steps_left - length) < 0:
                raise OverrunError(self._process)
            block, self._steps_left = np.empty((length, len(row))), left
            for earlier in block:
                earlier[:], row = row, self._step @ row
            exactly, more = counts.block(taken, len(block))[0], counts.block(taken + 1, len(block))[1] / mean
            end, average = end + exactly @ block, average + more @ block
            taken, shares = taken + len(block), shares + float(more.sum())
            if self._with_extremes:
                least, most = (
                    np.minimum(least, (block @ gauges[0]).min(0)),
                    np.maximum(most, (block @ gauges[1]).max(0)),
                )
            rest = counts.at_least(taken) if taken < last else 0.0
            if rest < _NEGLIGIBLE:
                last = min(last, taken)
                break
            if shares < 0.5 and rest == 1 and self._skips(block[-1], row, last):
                end, average = end + block[-1], average + (1 - shares) * block[-1]
                break
        # A span that is shorter by the share d changes the weight of k steps by a factor within d·(|k - mean| + d·k).
        doubt = min(1 - shortest / longest if longest else 0.0, 1) + 2 * ROUNDING
        self._spread += taken * (self._noise + 4 * ROUNDING) + 4 * counts.error
        reach = min(40 * math.sqrt(mean) + 500, last)  # the greatest |k - mean| that has any weight
        self._spread += 2 * doubt * (reach + doubt * last) if doubt < 0.5 else math.inf
        self._stray += 4 * _NEGLIGIBLE
        self._now = end
        values = [average @ gauges[0], average @ gauges[1], *([least, most] if self._with_extremes else [])]
        bounds = outwards(np.array(values) * np.exp(self._exponents(len(values)))[:, None], len(row) + 2)
        bounds[0::2] = np.maximum(bounds[0::2] - 2 * self._stray * gauges[1].max(axis=0), 0)
        bounds[1::2] += 2 * (self._stray * gauges[1].max(axis=0) + self._leaked @ gauges[1])
        return bounds

    def _skips(self, before: Reals, after: Reals, steps: float) -> bool:
        """Whether `before` may stand for all later rows. If so, the errors take in what that can cost."""
        is_unknown, noise = self._aim.is_unknown, 2 * self._noise
        leaving = (np.maximum(after - before, 0) + noise * after) * is_unknown
        # What leaves for the unknown widens the bounds far more than this share of it can.
        slack = self._slack + 2 * float(leaving.sum())
        if self._slack < noise or steps * slack > 4:
            return False
        moving = float(np.maximum(np.abs(after - before) - (slack - noise) * before, 0)[~is_unknown].sum())
        if moving > max(self._slack * float(before @ self._aim.matters), float(leaving.sum()) / 100):
            return False
        growth = steps * math.exp(min(self._spread + steps * slack, 100)) * (1 + 1e-6)
        self._stray, self._leaked = self._stray + moving * growth, self._leaked + leaving * growth
        self._spread += steps * -math.log1p(-slack)
        return True

    def _exponents(self, count: int) -> Reals:
        if self._spread > 100:
            raise OverrunError(self._process)
        return np.array([-1.001 * self._spread, 1.001 * self._spread] * (count // 2))

    def _bounds(self, row: Reals) -> Reals:
        bounds = around(row, 0) * np.exp(self._exponents(2))[:, None]
        bounds[1] += 2 * self._leaked
        return outwards(bounds, 4)


def _uniform_rate(process: Process) -> float:
    return _SURPLUS * max(float(process.totals.max()), 1e-150)


def _step_seconds(process: Process) -> float:
    return 1.2e-9 * (len(process.rate) + 3 * process.size) + 8e-6
