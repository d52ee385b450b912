"""What each step out of a fast state puts into a path's bounds, by White's theorem or by Lee's."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Chain, ChainError, Flags, HoldingTimes, Kind, Reals
from toolchain.solvers.recoveries import PROBABILITY_TOLERANCE, recoveries

_MARGIN = 16 * EPSILON + 8 * INPUT_ERROR  # a factor's own operations, and the errors of the numbers in it
_POOR = 0.5  # a step that loses this share of the lower bound is worth a warning


class Flaw(IntEnum):
    """Why a step forces the bounds apart."""

    NONE = 0
    FAST_RATE = 1
    SLOW_RECOVERY = 2
    LARGE_DEVIATION = 3


@dataclass(frozen=True, eq=False)
class Factors:
    """Bounds on each step's probability, of which `low` counts only the cases that are over within `delay`."""

    low: Reals
    high: Reals
    delay: Reals
    flaw: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class FastStates:
    is_fast: Flags
    slow_rate: Reals  # ε, or α + β
    recovery: Factors  # for each transition, as a class 2 step
    stay: Factors  # for each state, the mean time spent in it: a class 3 step but for its rate α


def fast_states(chain: Chain) -> FastStates:
    return _white(chain) if chain.holding is None else _lee(chain, chain.holding)


def _white(chain: Chain) -> FastStates:
    _refuse(chain, chain.laws.kind[chain.graph.law] == Kind.LEE, "a probability alone is Lee's form", "put LEE; first")
    moments, source, time = recoveries(chain), chain.graph.source, np.float64(chain.time)
    error = moments.uncertainty + _margins(chain)

    def factors(high: Reals, error: Reals, race: Reals, late: Reals, delay: Reals, spread: Reals) -> Factors:
        """The factors, where `race` and `late` are the shares lost to slow exits and to outlasting `delay`."""
        cause = np.where(spread > 4, Flaw.LARGE_DEVIATION, Flaw.SLOW_RECOVERY)
        flaw = np.where(race > late, Flaw.FAST_RATE, cause) * (race + late + delay / time > _POOR)
        return Factors(high * np.fmax(1 - race - late - error, 0), high * (1 + error), delay, flaw)

    mean, second = moments.mean, moments.second_moment
    r = np.cbrt(2 * time * second)
    race, late = moments.slow_rate[source] * mean, np.where(mean > 0, second / r**2, 0)
    recovery = factors(moments.probability, error[source], race, late, r, second / mean**2)
    mean = moments.holding_mean
    ratio = np.nan_to_num(moments.holding_second_moment / mean)
    s = np.sqrt(time * ratio)
    stay = factors(mean, error, moments.slow_rate * ratio / 2, ratio / s, s, ratio / mean)
    return FastStates(moments.is_fast, moments.slow_rate, recovery, stay)


def _lee(chain: Chain, holding: HoldingTimes) -> FastStates:
    graph, laws, source = chain.graph, chain.laws, chain.graph.source
    is_slow = laws.kind[graph.law] == Kind.SLOW
    probability = np.where(is_slow, 0, laws.probability[graph.law])
    total = np.bincount(source, probability, graph.size).astype(np.float64)
    slow_rate = np.bincount(source, laws.rate[graph.law] * is_slow, graph.size).astype(np.float64)
    mean, quantile, within = np.full((3, graph.size), np.nan)
    for column, given in ((mean, holding.mean), (quantile, holding.quantile), (within, holding.probability)):
        column[holding.states] = given
    _check_lee(chain, total, slow_rate, within)

    margin = _margins(chain)
    error = np.abs(total - 1) + margin
    # 1 − H cancels, so H's error counts in full. A chain has the probability 1 only for a certainty.
    doubt = np.where(within < 1, INPUT_ERROR * within, 0)
    least_late, most_late = np.maximum(1 - within - doubt, 0), 1 - within + doubt
    unbeaten = np.exp(-slow_rate * quantile * (1 + margin))
    cause = np.where(unbeaten < _POOR, Flaw.FAST_RATE, Flaw.SLOW_RECOVERY)
    flaw = cause * (unbeaten * within * (1 - quantile / chain.time) < _POOR)
    recovery = Factors(
        unbeaten[source] * np.fmax(probability * (1 - error[source]) - most_late[source], 0),
        probability * (1 + error[source]),
        quantile[source],
        flaw[source],
    )
    shortest = unbeaten * (within * mean + least_late * quantile)
    longest = within * mean + np.where(within < 1, most_late * (quantile + 1 / slow_rate), 0)
    stay = Factors(shortest * (1 - margin), longest * (1 + margin), quantile, flaw)
    return FastStates(total > 0, slow_rate, recovery, stay)


def _margins(chain: Chain) -> Reals:
    """The relative margin for each state, which includes the rounding of the sums over its exits."""
    return np.asarray(_MARGIN + 2 * EPSILON * np.bincount(chain.graph.source, minlength=chain.graph.size))


def _check_lee(chain: Chain, total: Reals, slow_rate: Reals, within: Reals) -> None:
    kind, source = chain.laws.kind[chain.graph.law], chain.graph.source
    is_fast = kind == Kind.LEE
    _refuse(
        chain,
        ~is_fast & (kind != Kind.SLOW),
        "after LEE, a recovery is given by its probability alone",
        "write <probability>, and @{state} = <mean, quantile, probability>;",
    )
    _refuse(
        chain,
        is_fast & np.isnan(within[source]),
        "state {state} has a recovery but no holding time",
        "add @{state} = <mean, quantile, probability>;",
    )
    _refuse(
        chain,
        is_fast & (within[source] > 1),
        "the probability in the holding time of state {state} is above 1",
        "in @{state} = <mean, quantile, probability>, it is the chance that a recovery ends before the quantile",
    )
    _refuse(
        chain,
        is_fast & (np.abs(total[source] - 1) > PROBABILITY_TOLERANCE),
        "the probabilities of the recoveries from state {state} do not sum to 1",
        "give each the share of all recoveries that end that way",
    )
    _refuse(
        chain,
        ~np.isfinite(slow_rate[source]),
        "the rates of state {state} are too large to compute with",
        "keep them below 1E150",
    )


def _refuse(chain: Chain, transitions: Flags, message: str, hint: str) -> None:
    if transitions.any():
        index = int(np.argmax(transitions))
        state = chain.graph.numbers[chain.graph.source[index]]
        raise ChainError(message.format(state=state), index, hint.format(state=state))
