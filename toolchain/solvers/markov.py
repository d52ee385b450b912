"""Reading a chain as a Markov chain, in which `<mean, sd, p>` is the rate p/mean."""

from dataclasses import replace

import numpy as np

from toolchain.solvers.chain import Chain, ChainError, Kind
from toolchain.solvers.recoveries import general_exits, recoveries
from toolchain.solvers.solution import Remark

_SAME = 1e-9


def is_markov(chain: Chain) -> bool:
    """Whether every transition is a rate, or a distribution that phases can stand for, so that `exact` is exact.

    A recovery whose deviation equals its mean still need not be exponential.
    """
    return chain.holding is None and not len(general_exits(chain))


def as_markov(chain: Chain) -> Chain:
    laws = chain.laws
    if chain.holding is not None:
        raise ChainError("a model in LEE mode has no rates for its recoveries", hint="use --method paths")
    if is_markov(chain):
        return chain
    general = (laws.kind == Kind.GENERAL) & (laws.probability > 0)
    instantaneous = (general & (laws.mean < 1e-300))[chain.graph.law]
    if instantaneous.any():
        message = "a recovery with the mean 0 is instantaneous, and has no rate"
        raise ChainError(message, int(np.argmax(instantaneous)), "use --method states")
    rate = np.where(general, laws.probability / np.maximum(laws.mean, 1e-300), laws.rate)
    kind = np.where(laws.kind == Kind.GENERAL, np.uint8(Kind.FAST), laws.kind)
    return replace(chain, laws=replace(laws, kind=kind, rate=rate))


def markov_remarks(chain: Chain) -> tuple[Remark, ...]:
    """Checks the recoveries, and says what `as_markov` does to them. A Markov chain gets no remark."""
    exits = general_exits(chain)
    if not len(exits):
        return ()
    moments = recoveries(chain, exits)
    taken = moments.probability > 0
    stay = moments.holding_mean[chain.graph.source[exits]][taken]
    mean, second = moments.mean[taken], moments.second_moment[taken]
    if (np.abs(mean - stay) <= _SAME * stay).all() and (np.abs(second - 2 * stay**2) <= 4 * _SAME * stay**2).all():
        return (
            Remark(
                "exponential-recoveries",
                "the recoveries have the means and deviations of exponential ones, and are taken to be so",
            ),
        )
    message = (
        "this is not a Markov model: each <mean, sd, p> is read as the rate p/mean, so the result is an estimate, "
        "not a bound"
    )
    return (Remark("not-markov", message, "ESTIMATE", is_warning=True),)
