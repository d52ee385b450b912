"""The probabilities of a Markov chain by uniformisation, one step at a time: section 3 of docs/exact.md."""

import math
from collections.abc import Sequence

import numpy as np

from toolchain.core import progress
from toolchain.solvers.chain import Flags, Reals
from toolchain.solvers.error_bounds import ROUNDING, TINY
from toolchain.solvers.exact.step import UNDERFLOW, Reached, Step
from toolchain.solvers.perturbation import Jumps
from toolchain.solvers.poisson import StepCounts
from toolchain.solvers.settled import Goal, Stride, Watch

_NEGLIGIBLE = 1e-14
_LONG_SUM = 64
_FEW_STEPS = 50
_BLOCK_STEPS, _BLOCK_ENTRIES = 256, 200_000  # The steps between two sums are as many as both allow.
_STEP_SECONDS, _ENTRY_SECONDS = 6e-6, 1e-9


def steps_for(mean: float) -> float:
    """About the number of steps in a pass over the whole mission."""
    return mean + 8 * math.sqrt(mean) + 20


def seconds(entries: int, steps: float) -> float:
    """A rough, fixed estimate of the cost, the same on every machine."""
    return steps * (_ENTRY_SECONDS * entries + _STEP_SECONDS)


def reached(step: Step, means: Sequence[float], start: Reals, goal: Goal, can_end: Flags | None) -> list[Reached]:
    """Where the start has got to for each mean, in one pass.

    The live states are summed only if `can_end` is None. Otherwise it marks the states that matter.
    """
    forward, first = _Forward(step), 0 if can_end is None else step.live
    sums = pending = [_Sum(step, forward, mean, start, goal, first) for mean in means]
    vector, count, total = start.T.copy(), 0, int(steps_for(max(means)))
    longest = max(min(_BLOCK_STEPS, _BLOCK_ENTRIES // (step.size - first)), 1)
    while pending:
        progress.report(f"solving exactly: step {count:,} of at most about {total:,}")
        # `vector` holds what is in each live state, and what has just arrived in each absorbing one.
        if count > _FEW_STEPS:
            forward.prepare_for_many()
        block = np.empty((min(max(count // 16, 2), longest), *vector[first:].shape))
        for row in block:
            row[:], before = vector[first:], vector[: step.live]
            vector = forward.times(before)
        pending = [each for each in pending if each.add(count, block)]
        count += len(block)
        if any(each.watch.is_due(count - 1) for each in pending):
            low, high = forward.strides(before, vector, can_end)
            pending = [each for each in pending if not each.settle(count - 1, low, high)]
    return [each.result for each in sums]


class _Sum:
    """Sums the steps for one mission time."""

    result: Reached

    def __init__(self, step: Step, forward: "_Forward", mean: float, start: Reals, goal: Goal, first: int) -> None:
        self._step, self._forward, self._first = step, forward, first
        self._steps, self._mass = StepCounts(mean), float(start[-1].sum())
        self._end = np.zeros((step.size - first, len(start)))
        self.watch = Watch(mean, goal, forward.error)

    def add(self, count: int, block: Reals) -> bool:
        """Counts the vectors after `count` steps and on, and tells whether later steps still matter."""
        exactly, at_least = self._steps.block(count, len(block))
        live = self._step.live - self._first
        self._end[live:] += _weighted(at_least, block[:, live:])
        if live:
            self._end[:live] += _weighted(exactly, block[:, :live])
        rest = self._steps.at_least(count + len(block))
        if rest > _NEGLIGIBLE or rest > _NEGLIGIBLE * (self._end[:-1].min(initial=1) + self._end[-1, -1]):
            return True
        self._finish(count + len(block), self._end.T, 2 * self._mass * rest)
        return False

    def settle(self, count: int, low: Stride, high: Stride) -> bool:
        """Bounds all that follows the vector after `count` steps, if its step shows that the flow has settled."""
        if not self.watch.is_due(count) or (rest := self.watch.rest(count, low, high, self._end[:, -1])) is None:
            return False
        # The rest holds that vector's own share of the live states, which must not count twice in a lower bound.
        lower = self._end[:, 0] * (np.arange(self._first, self._step.size) >= self._step.live)
        self._finish(count + 1, np.array([lower + rest.lower, self._end[:, -1] + rest.upper]), rest.excess)
        return True

    def _finish(self, count: int, values: Reals, rest: float) -> None:
        step, forward = self._step, self._forward
        relative = count * (forward.error + ROUNDING) + forward.absorbing_error + 4 * ROUNDING + self._steps.error
        underflow = (count + 1) * (TINY + 4 * (len(step.values) + step.size) * UNDERFLOW)
        values = np.pad(values, ((0, 0), (self._first, 0)))
        self.result = Reached(values, relative, underflow, Jumps(self._steps.mean), rest=rest)


def _weighted(weights: Reals, block: Reals) -> Reals:
    """The sum of the rows of the block, each times its weight."""
    return np.asarray(np.einsum("k,kij->ij", weights, block))


class _Forward:
    """Applies one step. A live state with many entries sums them in two rounds, so that no term is rounded often."""

    def __init__(self, step: Step) -> None:
        columns, width, self._size, self._live = step.columns, step.size, step.size, step.live
        entries = np.bincount(columns, minlength=step.size)
        live_terms = int(entries[: step.live].max(initial=0))
        batch = max(math.isqrt(live_terms) + 1, _LONG_SUM // 2)
        self._busy = np.flatnonzero(entries[: step.live] > 2 * batch)
        if len(self._busy):
            live_terms = 2 * batch
            counts = entries[self._busy]
            batches = -(-counts // batch)
            self._firsts = np.cumsum(batches) - batches
            moved = np.flatnonzero(np.isin(columns, self._busy))
            moved = moved[np.argsort(columns[moved], kind="stable")]
            rank = np.arange(len(moved)) - np.repeat(np.cumsum(counts) - counts, counts)
            columns, width = columns.copy(), step.size + int(batches.sum())
            columns[moved] = step.size + np.repeat(self._firsts, counts) + rank // batch
        self._matrix = step.matrix_with(columns, width).T
        # The relative errors that one step adds.
        self.error = live_terms * ROUNDING + step.diagonal_error
        self.absorbing_error = int(entries[step.live :].max()) * ROUNDING

    def prepare_for_many(self) -> None:
        """Stores a sparse matrix by rows, which costs some ten steps and saves a quarter of each."""
        if getattr(self._matrix, "format", None) == "csc":
            self._matrix = self._matrix.tocsr()

    def times(self, vector: Reals) -> Reals:
        product: Reals = self._matrix @ vector
        if len(self._busy):
            product[self._busy] = np.add.reduceat(product[self._size :], self._firsts)
        return product[: self._size]

    def strides(self, before: Reals, product: Reals, can_end: Flags | None) -> tuple[Stride, Stride]:
        """The step from the lower start, rounded down, and that from the upper start, rounded up."""
        matters = 1 if can_end is None else can_end[: self._live]

        def stride(column: int, sign: int) -> Stride:
            after = product[: self._live, column] * matters * (1 + sign * (self.error + 4 * ROUNDING))
            arrived = product[self._live :, column] * (1 + sign * (self.absorbing_error + 4 * ROUNDING))
            return Stride(before[:, column] * matters, after, arrived)

        return stride(0, -1), stride(-1, 1)
