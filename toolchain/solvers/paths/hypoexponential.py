"""Q(T), the probability of passing a path's class 1 steps in time, and its relatives.

Each function takes many paths of one length, a row for each, and gives a lower and an upper bound for each row.
Nothing here subtracts two probabilities, so a tiny result is as accurate as a large one, however far apart the rates.
"""

import math

import numpy as np

from toolchain.solvers.chain import EPSILON, Reals
from toolchain.solvers.paths.budget import CALL, Budget

Bounds = tuple[Reals, Reals]

TINY = 1e-300  # stands for any probability that underflows
BLOCK = 1 << 20  # numbers to work on at once

_INSTANT = 1e18  # a stage with a larger rate × time delays a path by less than the rounding error
_LONG = 32  # stages


def algebraic(on_path: Reals, total: Reals, time: float, shortened: Reals) -> Bounds:
    """White's Q_l(T − Δ) and Q_u*(T), from the rates λ and λ + γ. `shortened` is T − Δ."""
    count = on_path.shape[1]
    error = 4 * (count + 2) * EPSILON
    margin = 1 - shortened * total.sum(axis=1) / (count + 1) - error
    lower = np.exp(np.log(on_path * shortened[:, None] / np.arange(1, count + 1)).sum(axis=1))
    is_slow = on_path * time < 1
    upper = np.where(is_slow, on_path * time / np.cumsum(is_slow, axis=1), 1).prod(axis=1)
    # The logarithms of a product that has not underflowed come to less than 1,000.
    return np.where(margin > 0, lower * margin * (1 - 250 * error), 0), upper * (1 + error)


def passed(stages: Reals, budget: Budget) -> Bounds:
    """The probability of passing all of some exponential stages, each given as its rate × the time."""
    return occupancy(np.column_stack([stages, np.zeros(len(stages))]), budget)


def occupancy(stages: Reals, budget: Budget) -> Bounds:
    """The probability of having passed all but the last stage, and of still being in that one."""
    # But for the factor `share`, the order of the stages does not matter. Many paths differ in nothing else.
    ordered = np.ascontiguousarray(np.sort(np.minimum(stages, _INSTANT), axis=1)[:, ::-1])
    share = np.where(stages[:, -1] > 0, ordered[:, -1] / stages[:, -1], 1)
    rows = ordered.view(f"V{ordered.shape[1] * ordered.itemsize}").ravel()
    _, first, inverse = np.unique(rows, return_index=True, return_inverse=True)
    lower, upper = _ordered_occupancy(ordered[first], budget)
    # What a rounding error in the time or the rates can do.
    error = 8 * EPSILON * (stages.shape[1] + np.minimum(ordered[:, -1], 1e3 + stages.shape[1]))
    return lower[inverse] * share * (1 - error), np.minimum(upper[inverse] * share * (1 + error), 1)


def _ordered_occupancy(stages: Reals, budget: Budget) -> Bounds:
    """Gives each row to the method that suits it. The stages descend."""
    count, size = stages.shape
    lower, upper = _by_chernoff(stages) if size > _LONG else (np.zeros(count), np.ones(count))
    is_open = upper - lower > 8 * EPSILON * upper + TINY
    is_mild = stages[:, 0] <= (500 if size > _LONG else 30)
    for method, chosen, width in ((_by_series, is_mild, size), (_by_squaring, ~is_mild, size * size)):
        rows, length = np.flatnonzero(chosen & is_open), max(BLOCK // width, 1)
        for start in range(0, len(rows), length):
            part = rows[start : start + length]
            if (settled := method(stages[part], budget)) is not None:
                lower[part], upper[part] = settled
    return lower, upper


def _by_series(stages: Reals, budget: Budget) -> Bounds | None:
    """Uniformisation at the largest rate, written as a series of complete symmetric polynomials."""
    size, largest = stages.shape[1], float(stages.max())
    terms = int(largest + 9 * math.sqrt(largest)) + 12  # leaves a Poisson tail below 1e-17
    if not budget.allows(terms * (6 * stages.size + 4 * CALL)):
        return None
    slack = (stages[:, :1] - stages)[:, ::-1]
    term, total = np.ones_like(stages), np.ones(len(stages))
    for degree in range(size, size + terms):
        term = np.cumsum(term * slack, axis=1) / degree
        total += term[:, -1]
    logarithms = np.log(stages[:, :-1] / np.arange(1, size))
    value = np.exp(logarithms.sum(axis=1) - stages[:, 0] + np.log(total))
    magnitude = np.abs(logarithms).sum(axis=1, where=np.isfinite(logarithms))
    error = EPSILON * ((2 + math.log2(size)) * magnitude + (terms + 2) * (size + 4))
    return value * (1 - error), value * (1 + error)


def _by_squaring(stages: Reals, budget: Budget) -> Bounds | None:
    """Scaling and squaring, with the diagonal set anew each time so that errors add up and do not double."""
    count, size = stages.shape
    halvings = math.ceil(math.log2(stages.max()))
    terms = min(size, 170) + 20  # 1/170! underflows
    if not budget.allows(count * size**2 * (4 * terms + halvings * (4 + size / 8)) + 5 * CALL * (terms + halvings)):
        return None
    short = np.ldexp(stages, -halvings)[:, None, :]
    term = np.tile(np.eye(size) / math.e, (count, 1, 1))
    matrix = term.copy()
    for power in range(1, terms):
        moved = term[:, :, :-1] * (short[:, :, :-1] / power)
        term *= (1 - short) / power
        term[:, :, 1:] += moved
        matrix += term
    diagonal = np.arange(size)
    for left in range(halvings, 0, -1):
        matrix[:, diagonal, diagonal] = np.exp(-np.ldexp(stages, -left))
        matrix = matrix @ matrix
    value, error = matrix[:, 0, -1], 4 * EPSILON * size * (size + terms + halvings)
    underflow = math.ldexp(size * 1e-320, halvings + 10)
    return np.maximum(value * (1 - error) - underflow, 0), value * (1 + error) + underflow


def _by_chernoff(stages: Reals) -> Bounds:
    """Cheap bounds, which settle a long path that is all but certain to be passed, or not to be."""
    before, slowest = stages[:, :-1], stages[:, -2]
    early, late = np.zeros(len(stages)), np.zeros(len(stages))
    for tilt in 2.0 ** np.arange(1, 22):
        early = np.fmin(early, tilt - (1 - 1e-9) * np.log1p(tilt / before).sum(axis=1))
        gentle = slowest / tilt
        late = np.fmin(late, -gentle - (1 + 1e-9) * np.log1p(-gentle[:, None] / before).sum(axis=1))
    return np.where(stages[:, -1] == 0, -np.expm1(late), 0), np.exp(early)
