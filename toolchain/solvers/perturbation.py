"""How far slightly wrong rates can move a probability: sections 1 and 2 of docs/exact.md."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from toolchain.solvers.chain import INPUT_ERROR, Chain, Indices, Kind, Reals
from toolchain.solvers.error_bounds import ROUNDING, Error

_FEW_JUMPS = 1e4  # below this, a closer count gains too little
_FEW_STATES = 1_000
_WINDOWS = 200  # the potential counts the jumps within about this part of the mission
_SURPLUS = 1.1  # keeps the potential's own rounding from counting as drift


class Perturbation(NamedTuple):
    """A change of each row's entries, by factors whose logarithms differ by at most `spread`."""

    spread: float
    steps: float = math.inf  # of the chain within the mission; infinite for a change of rates


class Jumps(NamedTuple):
    """What is known of the number of jumps within the mission."""

    mean: float  # the largest total rate × time
    height: float = math.inf  # of a potential, and the most that it lets the jumps drift
    drift: float = 0.0

    def error(self, perturbations: Iterable[Perturbation], left_out: float) -> Error:
        """The error of all these changes together, in all but cases of the probability `left_out`."""
        depth = -math.log(left_out)
        by_rate = self.mean + math.sqrt(2 * self.mean * depth) + depth / 3
        by_potential = (2 * self.height + 1) * (self.drift / self.height + depth + 1)
        most = max(min(by_rate, by_potential) + 2, 4 * depth)
        distance = sum(spread * math.sqrt(min(steps / 8, most)) for spread, steps in perturbations if spread)
        return Error(distance=1.01 * distance, left_out=left_out)


def count_jumps(source: Indices, dest: Indices, means: Reals, *, closely: bool) -> Jumps:
    """Bounds the jumps, from rate × time for each transition. To count `closely` costs a dense linear system."""
    totals = np.bincount(source, means)
    mean = 1.001 * float(totals.max(initial=0))
    if not closely or not _FEW_JUMPS < mean < 1e200:
        return Jumps(mean)
    live, rows = np.unique(source, return_inverse=True)
    size = len(live)
    columns = np.where(np.isin(dest, live, kind="table"), np.searchsorted(live, dest), size)
    pace = totals[live] + _WINDOWS
    system = np.eye(size, size + 1)
    np.subtract.at(system, (rows, columns), means / pace[rows])
    try:
        potential = np.linalg.solve(system[:, :size], _SURPLUS * totals[live] / pace)
    except np.linalg.LinAlgError:
        return Jumps(mean)
    # Any potential that is not negative gives a true bound, so the solution need not be trusted.
    potential = np.append(np.clip(np.nan_to_num(potential), 0, 1e50), 0.0)
    rise = potential[columns] - potential[rows]
    rounding = (np.bincount(rows).max() + 8) * ROUNDING
    drift = np.bincount(rows, means * (1 + rise + rounding * (1 + np.abs(rise))))
    return Jumps(mean, max(float(potential.max()), 1.0), max(float(drift.max()), 0.0))


def exponential_jumps(chain: Chain, time: float) -> Jumps:
    """Bounds the jumps by the exits that are given as rates."""
    graph, laws = chain.graph, chain.laws
    is_rate = (laws.kind <= Kind.FAST)[graph.law]
    # A loop changes nothing in a Markov chain, but elsewhere it restarts a clock.
    counted = is_rate & (graph.source != graph.dest) if is_rate.all() else is_rate
    with np.errstate(over="ignore"):
        means = laws.rate[graph.law[counted]] * time
    closely = bool(is_rate.all()) and graph.size <= _FEW_STATES
    return count_jumps(graph.source[counted], graph.dest[counted], means, closely=closely)


def start_error(chain: Chain) -> float:
    """The relative error in the initial probabilities, once those of one state are added up."""
    states = chain.initial.states
    return 1.01 * INPUT_ERROR + (len(states) - int(np.count_nonzero(np.bincount(states))) + 1) * ROUNDING
