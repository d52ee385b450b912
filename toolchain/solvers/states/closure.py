"""Passing probability through the fast states until it rests: v + Wv + W²v + ..."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.linalg import SuperLU, splu

from toolchain.core import progress
from toolchain.solvers.chain import EPSILON, Flags, Indices, Reals
from toolchain.solvers.reachable import ReachableChain, cycles, matrices
from toolchain.solvers.states.weights import Weights

MARGINS = (2 * EPSILON, 1e-13, 1e-10, None)
"""Ever safer ways to close: the margin that the direct solve leaves for its rounding, and last the series alone."""

UNDERFLOW = 1e-300

MAX_FILL = 2e7  # the sum of the squares of the sizes of the cycles that are solved directly
_RARE_EXIT = 1e-3
_NEGLIGIBLE = 1e-13
SERIES_WORK = 2e9  # in weights applied, after which each series gets its least number of rounds
_MIN_ROUNDS = 50
_ROUND_OVERHEAD = 20_000


class UncertifiedError(Exception):
    """A direct solve failed its check. The next of `MARGINS` may pass."""


@dataclass
class Flow:
    """For each state, bounds on the probability of arriving there, and on E(time in fast states; arrival)."""

    low: Reals
    high: Reals
    delay: Reals


class Closure:
    """Passes probability through the fast states: by a direct solve where that is cheap, and else by a series."""

    def __init__(self, reachable: ReachableChain, weights: Weights, is_fast: Flags, margin: float | None) -> None:
        self._live, self._lost = reachable.live, reachable.lost
        source, dest, size = reachable.source, reachable.dest, reachable.size
        leaving = is_fast[source] & reachable.can_end[dest] & (weights.high > 0)
        direct = leaving & is_fast[dest] & (margin is not None)
        component = _affordable_components(reachable, weights, direct)

        endless = _endless_cycles(reachable, weights, direct & (component[source] == component[dest]), component)
        self.has_endless_cycle = bool(endless.any())
        self._endless = np.flatnonzero(endless)
        leaving &= ~endless[source]
        direct &= ~endless[source] & ~endless[dest]

        # SciPy numbers components against the direction of the edges. Any order is right; this one fills only the
        # cycles, and those little, since each begins with its farthest state.
        fast = np.flatnonzero(is_fast & ~endless)[::-1]
        self._fast = fast[np.argsort(-component[fast], kind="stable")]
        position = np.zeros(size, dtype=np.int32)
        position[self._fast] = np.arange(len(fast), dtype=np.int32)

        def weighted(edges: Flags, rows: Indices, height: int) -> list[csr_array]:
            values = (value[edges] for value in (weights.low, weights.high, weights.time))
            return matrices(rows, position[source[edges]], (height, len(fast)), values)

        low, high, self._direct_time = weighted(direct, position[dest[direct]], len(fast))
        self._solve_low, self._solve_high = _Solver(low, margin, above=False), _Solver(high, margin, above=True)
        onward = leaving & ~direct
        self._low, self._high, self._time = weighted(onward, dest[onward], size)
        self._round_cost = int(leaving.sum()) + self._solve_high.fill + size + _ROUND_OVERHEAD
        self._work = 0
        self._absorbed = 0.0

    def close(self, flow: Flow, visits: tuple[Reals, Reals] | None = None) -> None:
        """Moves all probability out of fast states. What cannot be followed to its end goes to the lost state.

        `visits` gathers bounds on the mean number of visits to each fast state.
        """
        fast, rounds = self._fast, 0
        pending = entered = flow.high[fast].sum()
        while pending > UNDERFLOW:
            low, high = self._solve_low(flow.low[fast]), self._solve_high(flow.high[fast])
            delay = self._solve_high(flow.delay[fast] + self._direct_time @ high)
            if visits is not None:
                visits[0][fast] += low
                visits[1][fast] += high
            flow.low[fast] = flow.high[fast] = flow.delay[fast] = 0
            flow.low += self._low @ low
            flow.high += self._high @ high
            flow.delay += self._high @ delay + self._time @ high
            pending = flow.high[fast].sum()
            rounds += 1
            if rounds > _MIN_ROUNDS:
                progress.report(f"following a large cycle of states: round {rounds:,}")
            self._work += self._round_cost
            if (
                pending <= _NEGLIGIBLE * (self._absorbed + flow.high[self._live :].sum())
                or pending > 2 * entered
                or (rounds >= _MIN_ROUNDS and self._work > SERIES_WORK)
            ):
                break
        for states in (fast, self._endless):
            flow.high[self._lost] += flow.high[states].sum()
            flow.low[states] = flow.high[states] = flow.delay[states] = 0
        self._absorbed += flow.high[self._live :].sum()


class _Solver:
    """Gives an x that is proven to lie above, or below, the solution of x = v + Wx.

    Any x >= 0 with x >= v + Wx lies above it, and any x <= v + Wx below. So the factorisation need not be trusted:
    it solves a system that is off by a margin, and the inequality is checked.
    """

    def __init__(self, matrix: csr_array, margin: float | None, *, above: bool) -> None:
        self._matrix, self._above = matrix, above
        self._factors = None
        if matrix.nnz and margin is not None:
            slack = margin * (np.diff(matrix.indptr) + 8)
            self._factors = _factorise(matrix, 1 - slack if above else 1 + slack)

    @property
    def fill(self) -> int:
        """The number of entries in the factors."""
        return 0 if self._factors is None else int(self._factors.nnz)

    def __call__(self, vector: Reals) -> Reals:
        if self._factors is None:
            return vector
        x: Reals = self._factors.solve(vector)
        image = vector + self._matrix @ x
        small, large = (image, x) if self._above else (x, image)
        if not ((small * (1 + 2 * EPSILON) <= large + UNDERFLOW) & (x >= 0)).all():
            raise UncertifiedError
        return x


def _factorise(matrix: csr_array, diagonal: Reals, order: str = "NATURAL") -> SuperLU:
    # Without pivoting, the factors of an M-matrix keep their signs, and a solve only adds.
    try:
        system = csc_array(diags_array(diagonal) - matrix)
        return splu(system, order, diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True})
    except RuntimeError:
        raise UncertifiedError from None


def _components(reachable: ReachableChain, edges: Flags) -> Indices:
    return cycles(reachable.source[edges], reachable.dest[edges], reachable.size)


def _affordable_components(reachable: ReachableChain, weights: Weights, direct: Flags) -> Indices:
    """Takes edges out of `direct`, the rare ones first, until no cycle is too large to factorise."""
    component = _components(reachable, direct)
    for ceiling in (_RARE_EXIT, np.inf):
        sizes = np.bincount(component).astype(np.float64)
        order = np.argsort(sizes, kind="stable")
        too_large = np.zeros(len(sizes), dtype=bool)
        too_large[order] = np.cumsum(sizes[order] * (sizes[order] - 1)) > MAX_FILL
        if not too_large.any():
            break
        home = component[reachable.source]
        direct &= ~(too_large[home] & (home == component[reachable.dest]) & (weights.high < ceiling))
        component = _components(reachable, direct)
    return component


def _endless_cycles(reachable: ReachableChain, weights: Weights, cyclic: Flags, component: Indices) -> Flags:
    """The states of the cycles round which the high weights sum to 1 or more, or too nearly so to tell."""
    endless = np.zeros(reachable.size, dtype=bool)
    if cyclic.any():
        states, source = np.unique(reachable.source[cyclic], return_inverse=True)
        dest = np.searchsorted(states, reachable.dest[cyclic])
        matrix = csr_array((weights.high[cyclic], (dest, source)), shape=(len(states), len(states)))
        # A positive z with Wz < z proves that the series converges.
        visits = _factorise(matrix, np.full(len(states), 1 - 1e-13), "MMD_AT_PLUS_A").solve(np.ones(len(states)))
        proven = (visits > 0) & (matrix @ visits < visits)
        endless = np.isin(component, component[states[~proven]])
    return endless
