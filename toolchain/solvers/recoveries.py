"""The moments of each state's fast exits, from FAST rates and general recoveries.

They follow appendix B of the 1988 paper.
"""

from dataclasses import dataclass

import numpy as np

from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Chain, ChainError, Flags, Indices, Kind, Reals

# Lets 0.333333 + 0.333333 + 0.333333 pass for 1.
PROBABILITY_TOLERANCE = 1.000001e-6


@dataclass(frozen=True, eq=False)
class Recoveries:
    """The moments that White's theorem needs, all as if the slow exits were not there."""

    # For each transition; 0 for a slow one.
    probability: Reals
    mean: Reals
    second_moment: Reals
    # For each state.
    is_fast: Flags  # some fast exit can be taken
    slow_rate: Reals
    holding_mean: Reals
    holding_second_moment: Reals
    uncertainty: Reals  # relative, in the probabilities of its exits, from rounding in the numbers given


def recoveries(chain: Chain, transitions: Indices | None = None) -> Recoveries:
    """Checks each state and gives its moments. `transitions`, if given, holds all the exits of some states."""
    graph, laws = chain.graph, chain.laws
    chosen = slice(None) if transitions is None else transitions
    source, law = graph.source[chosen], graph.law[chosen]
    kind, rate = laws.kind[law], laws.rate[law]
    is_general, is_exponential = kind == Kind.GENERAL, kind == Kind.FAST

    def total(values: Reals | Flags) -> Reals:
        return np.bincount(source, values, graph.size).astype(np.float64, copy=False)

    def refuse(states: Flags, message: str, hint: str, shown: Reals | None = None) -> None:
        if states.any():
            is_offending = states[source]
            marked = is_offending & is_general
            index = int(np.argmax(marked if marked.any() else is_offending))
            text = message.format(state=graph.numbers[source[index]], value=shown is not None and shown[source[index]])
            raise ChainError(text, index if transitions is None else int(transitions[index]), hint)

    with np.errstate(all="ignore"):
        probability = np.where(is_general, laws.probability[law], 0.0)
        mean = np.where(is_general, laws.mean[law], 0.0)
        second = np.where(is_general, mean**2 + laws.deviation[law] ** 2, 0.0)
        slow_rate, fast_rate = total(rate * (kind == Kind.SLOW)), total(rate * is_exponential)
        general, first_sum, second_sum = total(probability), total(probability * mean), total(probability * second)
        general_count = total(is_general)
        racing, mixed = fast_rate > 0, (fast_rate > 0) & (general_count > 0)
        only_general = (general_count > 0) & ~racing

        refuse(
            total((probability > 0) & (mean == 0) & (second > 0)) > 0,
            "a recovery from state {state} has the mean 0, so it is instantaneous and cannot have a deviation",
            "give it its real mean time",
        )
        refuse(
            only_general & (np.abs(general - 1) > PROBABILITY_TOLERANCE),
            "the probabilities of the recoveries from state {state} sum to {value:.9g}, not to 1",
            "give each its share as the third number, <mean, sd, probability>; one that is left out counts as 1",
            general,
        )
        refuse(
            mixed & (general >= 1),
            "the FAST exits of state {state} can never be taken: the probabilities of its other recoveries sum to "
            "{value:.9g}",
            "in <mean, sd, probability>, give the probability that this recovery wins the race with the FAST ones",
            general,
        )

        # The FAST exits take what the general ones leave. Each subtraction carries its error along.
        terms = general_count + np.maximum(total(is_exponential) - 1, 0) if mixed.any() else general_count
        error = np.where(mixed, (terms + 4) * EPSILON + INPUT_ERROR, 0.0)
        left = 1 - general
        race_mean = (1 - fast_rate * first_sum / left) / fast_rate
        race_second = (2 * race_mean - fast_rate * second_sum / left) / fast_rate
        mean_error = 4 * error / left / fast_rate
        second_error = 6 * mean_error / fast_rate
        refuse(
            mixed & ((race_mean < -mean_error) | (race_second + second_error < race_mean**2)),
            "the recoveries from state {state} are inconsistent: no distribution that races its FAST exits has "
            "this mean, deviation and probability",
            "<mean, sd, probability> must describe the recovery in the cases where it wins that race",
        )
        race_mean = np.maximum(race_mean, 0) + mean_error
        race_second = np.maximum(race_second + second_error, race_mean**2)
        holding_mean = np.where(racing, left / fast_rate, first_sum)
        holding_second = np.where(racing, 2 * holding_mean * race_mean, second_sum)
        uncertainty = np.where(mixed, error / left + 2 * slow_rate * mean_error, only_general * np.abs(left))

        takes_rate = is_exponential & (rate > 0)
        probability = np.where(takes_rate, rate * holding_mean[source], probability)
        mean = np.where(takes_rate, race_mean[source], mean)
        second = np.where(takes_rate, race_second[source], second)
        refuse(
            ~np.isfinite(slow_rate + fast_rate + holding_second + total(second)),
            "the rates or times of state {state} are too large or too small to compute with",
            "keep them between 1E-150 and 1E150",
        )
    return Recoveries(
        probability, mean, second, racing | only_general, slow_rate, holding_mean, holding_second, uncertainty
    )


def general_exits(chain: Chain) -> Indices:
    """Every exit of the states that have a general recovery."""
    graph, is_general = chain.graph, chain.laws.kind == Kind.GENERAL
    if not is_general.any():
        return np.empty(0, dtype=np.int32)
    has_general = np.zeros(graph.size, dtype=bool)
    has_general[graph.source[is_general[graph.law]]] = True
    return np.flatnonzero(has_general[graph.source]).astype(np.int32)
