"""Independent systems in series: the probability that any of them fails, and that one is the first."""

from collections.abc import Sequence

import numpy as np

from toolchain.solvers.chain import EPSILON, Reals


def any_of(probabilities: Sequence[Sequence[float]] | Reals) -> list[float]:
    """For each column, the probability that any of the independent events in its rows occurs."""
    with np.errstate(divide="ignore"):
        combined: list[float] = (0.0 - np.expm1(np.log1p(-np.array(probabilities)).sum(axis=0))).tolist()
    return combined


def rounded_outwards(lowers: Sequence[float], uppers: Sequence[float]) -> tuple[float, float]:
    """The combined bounds. docs/verdicts.md derives the slack."""
    lower, upper = any_of(list(zip(lowers, uppers, strict=True)))
    slack = (len(lowers) + 16) * EPSILON
    # The step to the next double is for a product that underflows, which the slack does not move.
    lower, upper = float(np.nextafter(lower * (1 - slack), 0)), float(np.nextafter(upper * (1 + slack), 2))
    if np.count_nonzero(uppers) <= 1:
        return max(lowers), max(uppers)
    return max(lower, *lowers), min(upper, 1.0)


def others_survive(failed: Reals) -> Reals:
    """For each row, the probability that none of the other rows has failed, within 2 × rows × EPSILON."""
    alive, one = 1 - failed, np.ones((1, failed.shape[1]))
    before = np.cumprod(np.vstack([one, alive[:-1]]), axis=0)
    after = np.cumprod(np.vstack([one, alive[:0:-1]]), axis=0)[::-1]
    product: Reals = before * after
    return product


def first_in_series(lower: Reals, upper: Reals, least: Reals, most: Reals, systems: int) -> tuple[Reals, Reals]:
    """Bounds on ∫ S dR for each row, from bounds on the rising R and on the falling S at the same times.

    The integral is summed by parts, so that each bound on R is taken once, and with a weight that is not negative.
    """
    slack = (2 * systems + len(least) + 8) * EPSILON
    below = np.maximum.accumulate(least[::-1])[::-1]
    above = np.minimum.accumulate(np.append(1.0, most[:-1]))
    steps_below, steps_above = (-np.diff(steps, append=0.0) for steps in (below, above))
    return lower @ steps_below * (1 - slack), np.minimum(upper @ steps_above * (1 + slack), 1)
