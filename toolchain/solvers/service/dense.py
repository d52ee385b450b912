"""Follows a small process with bounds on whole matrices, at a cost that hardly grows with the mission or its tests."""

import math

import numpy as np

from toolchain.core import progress
from toolchain.solvers.chain import Indices, Reals
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.service.enclosures import DUST, around, outwards, product, summing_to_one
from toolchain.solvers.service.following import Stretch, own_tests
from toolchain.solvers.service.process import Jump, Process
from toolchain.solvers.service.timeline import Timeline, Whole

_SHORT, _TERMS = 2.0**-10, 17  # the mean number of uniformised steps in the shortest span, and the terms of its series
_TAIL = 4 * _SHORT**_TERMS / math.factorial(_TERMS)
_GATHERED = 400  # entries of a matrix, up to which a copy for each use costs less than a loop over the kinds
_MAX_ENTRIES = 4e7  # of all the matrices that are kept
_STEP_SECONDS = 4e-5


def entries(process: Process, timeline: Timeline) -> int:
    """About the entries of all the matrices that are held at one time."""
    return (timeline.spans + len(timeline.due) + 2 * len(timeline.gaps[0]) + 3) * process.size**2


def seconds(process: Process, timeline: Timeline) -> float:
    """A rough, fixed estimate of the cost, the same on every machine."""
    size, gaps = process.size, len(timeline.gaps[0])
    if entries(process, timeline) > _MAX_ENTRIES * 1.5:
        return math.inf
    products = _TERMS + gaps * (_halvings(process, timeline) + 3)
    return products * _product_seconds(size) + min(len(timeline.steps) * size**2 * 1e-9, 200 * _product_seconds(size))


class DenseFollower:
    def __init__(self, process: Process, timeline: Timeline, gauges: Reals, *, with_extremes: bool) -> None:
        size = process.size
        self._timeline, self._gauges, self._with_extremes = timeline, gauges, with_extremes
        self._rates = around(_matrix(process.source, process.dest, process.rate, size), process.rate_error)
        self._totals = around(process.totals, process.rate_error)
        tests = own_tests(process, timeline)
        distinct = {due: number for number, due in enumerate(dict.fromkeys(tests), timeline.spans)}
        self._matrix_of = np.array([*range(timeline.spans), *(distinct[due] for due in tests)])
        self._matrices = np.empty((2, timeline.spans + len(distinct), size, size))
        self._means = np.empty((2, timeline.spans, *gauges.shape[1:]))
        for due, number in distinct.items():
            self._matrices[:, number] = _jump_matrix(process.jump(due), size)
        self._square(_uniform_rate(process), _halvings(process, timeline))
        self._now = np.array([np.eye(1, size)[0]] * 2)

    def advance(self, steps: Whole) -> Stretch:
        states = _scan(self._now, self._matrix_of[steps], self._matrices)
        self._now, is_span = states[:, -1], steps < self._timeline.spans
        starts, kinds = states[:, :-1][:, is_span], steps[is_span]
        within = _apply(starts, kinds, self._means)
        if self._with_extremes:
            within = np.concatenate([within, self._extremes(starts, kinds)])
        return Stretch(states, np.zeros(len(steps) + 1), within)

    def _extremes(self, starts: Reals, kinds: Whole) -> Reals:
        """From the start x, a gauge f changes by xQ·∫P(s)f ds, and the integral only grows."""
        inflow, outflow = product(starts, self._rates), starts * self._totals[::-1, None]
        slack = (2 * starts.shape[-1] + 16) * ROUNDING
        fall, rise = outflow[0] * (1 + slack) - inflow[0], inflow[1] - outflow[1] * (1 - slack)
        integrals = self._means[[1, 1]] * self._timeline.lengths[1][:, None, None]
        # Both rows need an upper bound, and the first is rounded down.
        change = _apply(np.maximum(np.array([fall, rise]), 0), kinds, integrals) * (1 + slack) + DUST
        first = product(starts, self._gauges)
        return outwards(np.array([np.maximum(first[0] - change[0], 0), first[1] + change[1]]), 1)

    def _square(self, rate: float, halvings: int) -> None:
        """Doubles the shortest span of each gap up to its whole length, and keeps the levels that the timeline has."""
        timeline = self._timeline
        matrices, means = self._shortest(rate, timeline.gaps * math.ldexp(rate, -halvings))
        for level in range(halvings, -1, -1):
            if level < timeline.levels:
                self._matrices[:, level : timeline.spans : timeline.levels] = matrices
                self._means[:, level :: timeline.levels] = means
            if level:
                progress.report(f"solving exactly: squaring {halvings - level + 1} of {halvings}")
                means = outwards((means + matrices @ means) / 2, matrices.shape[-1] + 1)
                matrices = summing_to_one(product(matrices, matrices))

    def _shortest(self, rate: float, mean: Reals) -> tuple[Reals, Reals]:
        """The matrix of a span with this mean number of uniformised steps, and the mean of the gauges within it."""
        size, terms = self._rates.shape[-1], np.arange(_TERMS)
        step = self._rates / rate
        step[:, np.arange(size), np.arange(size)] = 1 - self._totals[::-1] / rate
        outwards(step, 3)
        factorials = np.cumprod(np.maximum(terms, 1.0))
        exactly = outwards(np.exp(-mean[::-1, :, None]) * mean[:, :, None] ** terms / factorials, 4 * _TERMS)
        on_average = outwards(np.cumsum((exactly / (terms + 1))[..., ::-1], axis=-1)[..., ::-1], _TERMS + 1)
        power = np.array([np.eye(size)] * 2)
        matrices = np.zeros((2, mean.shape[1], size, size))
        means = np.zeros((2, mean.shape[1], *self._gauges.shape[1:]))
        for term in range(_TERMS):
            power = product(power, step) if term else power
            matrices += exactly[:, :, term, None, None] * power[:, None]
            means += on_average[:, :, term, None, None] * (power @ self._gauges)[:, None]
        matrices[1] += _TAIL
        means[1] += _TAIL * self._gauges[1].max(axis=0, initial=0)
        return summing_to_one(outwards(matrices, _TERMS + 1)), outwards(means, size + _TERMS + 2)


def _scan(start: Reals, steps: Whole, matrices: Reals) -> Reals:
    """The row before each step, and after the last. Pairs of steps are taken as one while that saves work."""
    count, kinds, size = len(steps), matrices.shape[1], matrices.shape[-1]
    rows = np.empty((2, count + 1, size))
    pairs, paired = np.unique(steps[: count - 1 : 2] * kinds + steps[1::2], return_inverse=True)
    saving = count / 2 * (_STEP_SECONDS + 1e-9 * size**2)
    if count > 8 and len(pairs) * _product_seconds(size) < saving and len(pairs) * size**2 < _MAX_ENTRIES / 8:
        doubled = summing_to_one(product(matrices[:, pairs // kinds], matrices[:, pairs % kinds]))
        rows[:, 0::2] = _scan(start, paired, doubled)
        rows[:, 1::2] = summing_to_one(_apply(rows[:, :count:2], steps[0::2], matrices))
        return rows
    rows[:, 0] = start
    for done, step in enumerate(steps.tolist()):
        rows[:, done + 1, None] = summing_to_one(product(rows[:, done, None], matrices[:, step]))
    return rows


def _apply(rows: Reals, kinds: Whole, matrices: Reals) -> Reals:
    """Each row times the matrix of its kind."""
    present = np.flatnonzero(np.bincount(kinds))
    if matrices[0, 0].size <= _GATHERED and len(kinds) < 40 * len(present):
        return product(rows[:, :, None], matrices[:, kinds])[:, :, 0]
    result, order = np.empty((2, len(kinds), matrices.shape[-1])), kinds.argsort(kind="stable")
    for kind, own in zip(present.tolist(), np.split(order, kinds[order].searchsorted(present[1:])), strict=False):
        result[:, own] = rows[:, own] @ matrices[:, kind]
    return outwards(result, rows.shape[-1])


def _matrix(source: Indices, dest: Indices, values: Reals, size: int) -> Reals:
    return np.bincount(source.astype(np.intp) * size + dest, values, size * size).reshape(size, size).astype(np.float64)


def _jump_matrix(jump: Jump, size: int) -> Reals:
    return summing_to_one(outwards(around(_matrix(jump.source, jump.dest, jump.probability, size), jump.error), 0))


def _uniform_rate(process: Process) -> float:
    """A power of 2 that is twice the greatest total rate at least, so that nothing cancels on the diagonal."""
    return math.ldexp(1, math.frexp(max(float(process.totals.max()), 1e-150))[1] + 1)


def _halvings(process: Process, timeline: Timeline) -> int:
    steps = math.log2(_uniform_rate(process) / _SHORT) + math.log2(max(float(timeline.gaps.max()), 1e-300))
    return max(math.floor(steps) + 1, timeline.levels - 1)


def _product_seconds(size: int) -> float:
    return size**2 * (size * 1.5e-10 + 2.5e-8)
