"""Bounds on where a process is in the long run, proven from the residual of a solution that is not trusted."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, diags_array, tril, triu
from scipy.sparse.linalg import SuperLU, splu

from toolchain.core import progress
from toolchain.solvers.chain import Flags, Indices, Reals, TooCostlyError
from toolchain.solvers.error_bounds import ROUNDING
from toolchain.solvers.reachable import cycles, search
from toolchain.solvers.service.enclosures import outwards, summing_to_one
from toolchain.solvers.service.process import Process

_FLOOR = 1e-60  # of a residual, beside the largest flow. Less likely states get no close bounds
_FACTOR_WORK = (1e10, 1e12)  # for the states that are solved directly: at first, and if sweeps then fail
_MAX_SWEEPS, _MAX_SECONDS = 2000, 60.0
_MAX_TIME = 1e180  # of a guess or an error, so that no product with a rate overflows
_ATTEMPTS = 3
_NARROW = 1e-8


def long_run(process: Process, width: float) -> Reals:
    """Bounds on the limit of each state's probability, from the start. Sweeps stop at about this relative width."""
    source, dest, size = process.source, process.dest, process.size
    rates = csr_array((process.rate, (source, dest)), shape=(size, size))
    component = cycles(source, dest, size)
    is_passed = np.isin(component, component[source[component[source] != component[dest]]])
    closed = np.flatnonzero(~is_passed).astype(np.int32)
    _, firsts, group = np.unique(component[closed], return_index=True, return_inverse=True)
    bounds = np.zeros((2, size))
    bounds[:, closed] = _within_classes(process, rates, closed, group, closed[firsts], width)
    if len(firsts) > 1:
        bounds[:, closed] *= _of_classes(process, rates, is_passed, closed, group, width)[:, group]
    bounds = summing_to_one(outwards(bounds, 1))
    bounds[:, is_passed] = 0
    return bounds


def _of_classes(
    process: Process, rates: csr_array, is_passed: Flags, closed: Indices, group: NDArray[np.intp], width: float
) -> Reals:
    """Bounds on the probability of ending in each closed class."""
    times, _ = _times_in(process, rates, is_passed, np.eye(1, process.size)[0], width)
    if times is None:
        return _any_shares(int(group.max()) + 1)
    arrivals = outwards(times @ rates, process.size + process.rate_error / ROUNDING)
    return summing_to_one(outwards(np.array([np.bincount(group, side[closed]) for side in arrivals]), process.size))


def _any_shares(count: int) -> Reals:
    return np.array([np.zeros(count), np.ones(count)])


def _within_classes(
    process: Process, rates: csr_array, closed: Indices, group: NDArray[np.intp], anchors: Indices, width: float
) -> Reals:
    """Bounds on each state's share of its closed class: the time in it, for each unit of time in the class's anchor."""
    best = _any_shares(len(closed))
    for _ in range(_ATTEMPTS):
        is_anchor, is_other = np.zeros((2, process.size), bool)
        is_anchor[anchors] = is_other[closed] = True
        is_other[anchors] = False
        times, guess = _times_in(process, rates, is_other, is_anchor @ rates, width)
        if times is not None:
            times[:, anchors] = 1
            sums = outwards(np.array([np.bincount(group, side[closed]) for side in times]), len(closed))
            shares = outwards(times[:, closed] / sums[::-1, group], 1)
            best = np.array([np.maximum(best[0], shares[0]), np.minimum(best[1], shares[1])])
        # The system is well conditioned if its anchor is often returned to.
        guess[anchors] = 1
        visits = guess * process.totals
        order = np.lexsort((-visits[closed], group))
        busiest = closed[order[np.diff(group[order], prepend=-1) > 0]]
        is_poor = visits[busiest] > 10 * visits[anchors]
        if (best[1] - best[0]).sum() <= max(width, _NARROW) * len(anchors) or not is_poor.any():
            break
        anchors = busiest
    return best


def _times_in(
    process: Process, rates: csr_array, inside: Flags, inflow: Reals, width: float
) -> tuple[Reals | None, Reals]:
    """Bounds on the mean time in each of some states before they are left, if any are proven, and a guess."""
    bounds, guess = np.zeros((2, process.size)), np.zeros(process.size)
    if not inside.any():
        return bounds, guess
    # The nearest to a way out come first, so that one sweep follows each shortest way to its end.
    order = search(process.dest, process.source, process.size, np.flatnonzero(~inside).astype(np.int32))
    order = order[inside[order]]
    system = _Balance(csr_array(rates[order][:, order].T), process.totals[order], process.rate_error)
    for work in _FACTOR_WORK:
        solve, is_direct = system.solver(work)
        with suppress(TooCostlyError), np.errstate(all="ignore"):
            times = np.abs(solve(inflow[order], lambda x: system.is_near(x, inflow[order], width)))
            guess[order] = np.minimum(np.nan_to_num(times), _MAX_TIME)
            if (error := system.error_of(times, inflow[order], solve)) is not None:
                bounds[:, order] = outwards(np.array([np.maximum(times - error, 0), times + error]), 1)
                return bounds, guess
        if is_direct:
            break
    return None, guess


Solve = Callable[[Reals, Callable[[Reals], bool]], Reals]
"""Gives the times for an inflow. If it takes sweeps, it stops once the function accepts them."""


class _Balance:
    """The equations time × total rate = inflow + what comes from the other states, for states that can all be left."""

    def __init__(self, entering: csr_array, totals: Reals, rate_error: float) -> None:
        self._entering, self._totals = entering, totals
        self._error = rate_error + (np.diff(entering.indptr) + 6) * ROUNDING

    def solver(self, work: float) -> tuple[Solve, bool]:
        """Factorises as many of the first states as this work allows, and tells whether those are all."""
        entering, size = self._entering, len(self._totals)
        earliest = np.arange(size)
        np.minimum.at(earliest, entering.indices, np.arange(size).repeat(np.diff(entering.indptr)))
        near = max(int(np.cumsum((np.arange(size) - earliest) ** 2.0).searchsorted(work)), 1)
        # The larger diagonal keeps the factors from being singular where a way out is very rare.
        matrix = csr_array(diags_array(self._totals * (1 + 4 * ROUNDING)) - entering)
        progress.report(f"solving the long run: factorising {near:,} states")
        direct = _factors(matrix[:near, :near], "MMD_AT_PLUS_A")
        if near == size:
            return lambda inflow, _: np.abs(direct.solve(inflow)), True
        far, to_near, to_far = matrix[near:, near:], entering[:near, near:], entering[near:, :near]
        outward, inward = _factors(tril(far), "NATURAL"), _factors(triu(far), "NATURAL")
        from_earlier, from_later = csr_array(-tril(far, -1)), csr_array(-triu(far, 1))
        sweeps = min(_MAX_SWEEPS, int(_MAX_SECONDS / (2e-8 * entering.nnz + 1e-4)))

        def solve(inflow: Reals, is_done: Callable[[Reals], bool]) -> Reals:
            times = np.zeros(size)
            for sweep in range(sweeps):
                progress.report(f"solving the long run: sweep {sweep + 1:,}")
                times[:near] = direct.solve(inflow[:near] + to_near @ times[near:])
                if sweep % 4 == 3 and is_done(times):
                    return times
                given = inflow[near:] + to_far @ times[:near]
                times[near:] = outward.solve(given + from_later @ times[near:])
                times[near:] = inward.solve(given + from_earlier @ times[near:])
            raise TooCostlyError("the sweeps do not converge")

        return solve, False

    def is_near(self, times: Reals, inflow: Reals, width: float) -> bool:
        flows = times * self._totals
        return bool(np.abs(inflow + self._entering @ times - flows).sum() <= max(width * 1e-12, 2e-15) * flows.sum())

    def error_of(self, times: Reals, inflow: Reals, solve: Solve) -> Reals | None:
        """A bound on each time's error: any y that loses at least the residual in each state. None if none is found."""
        gained, lost = inflow + self._entering @ times, times * self._totals
        residual = np.abs(gained - lost) + self._error * (gained + lost) + _FLOOR * lost.max() + 1e-290

        def is_enough(error: Reals) -> bool:
            loss = error * self._totals * (1 - self._error) - (self._entering @ error) * (1 + self._error)
            return bool((loss >= residual).all() and (error >= 0).all() and error.max() < _MAX_TIME)

        error = solve(2 * residual, is_enough)
        return error if is_enough(error) else None


def _factors(matrix: csr_array, order: str) -> SuperLU:
    panel = 1 if order == "NATURAL" else 8
    return splu(
        csc_array(matrix), order, diag_pivot_thresh=0, relax=1, panel_size=panel, options={"SymmetricMode": True}
    )
