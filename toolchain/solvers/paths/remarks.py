"""Why bounds by paths came out wide: the warnings of the 1988 paper's appendix D."""

from collections.abc import Iterator

import numpy as np

from toolchain.solvers.chain import Chain
from toolchain.solvers.paths.budget import Budget
from toolchain.solvers.paths.factors import Flaw
from toolchain.solvers.paths.search import Search, warning_share
from toolchain.solvers.paths.steps import Steps
from toolchain.solvers.solution import Remark, RemarkCode, Settings

_FLAWS: dict[Flaw, tuple[RemarkCode, str, str]] = {
    Flaw.FAST_RATE: (
        "rate-too-fast",
        "RATE TOO FAST",
        "the slow exits of state {state} are too fast, beside its recovery, for close bounds",
    ),
    Flaw.SLOW_RECOVERY: (
        "recovery-too-slow",
        "RECOVERY TOO SLOW",
        "the recovery from state {state} is too slow, beside the mission time, for close bounds",
    ),
    Flaw.LARGE_DEVIATION: (
        "large-deviation",
        "ST. DEV TOO BIG",
        "the standard deviation of the recovery from state {state} is too large for close bounds",
    ),
}


def remarks(steps: Steps, settings: Settings, search: Search, budget: Budget) -> Iterator[Remark]:
    """Names each cause whose paths make up over 10^−WARNDIG of the upper bound."""
    tally, pruned, truncated = search.tally, search.pruned.failure, search.truncated.failure
    notable = min(tally.total_upper + pruned + truncated, 1) * warning_share(settings)
    if tally.used_exact:
        yield Remark(
            "matrix-exponential", "Q(T) comes from the matrix exponential, not from the algebraic bounds", "<ExpMat>"
        )
    if budget.is_spent:
        yield _warning(
            "too-many-paths", "TOO MANY PATHS", f"the work limit was reached, so the bounds may be wide; {budget.hint}"
        )
    elif pruned > max(notable, 1e-290):
        yield _warning(
            "pruning-too-severe", "PRUNING TOO SEVERE", "pruned paths make up too much of the upper bound; lower PRUNE"
        )
    if truncated > notable:
        yield _warning(
            "trunc-too-small", "TRUNC TOO SMALL", "truncated loops make up too much of the upper bound; raise TRUNC"
        )
    if tally.inaccurate > notable:
        yield _warning(
            "q-inaccurate",
            "Q(T) INACCURATE",
            "the mission is too long for close bounds with QTCALC = 0; set QTCALC = 2",
        )
    if steps.chain.time == 0:
        return
    for flaw, (code, tag, message) in _FLAWS.items():
        touched = np.where(steps.factors.flaw == flaw, tally.flawed, 0)
        if touched.sum() > notable:
            yield _warning(code, tag, message.format(state=_number(steps.chain, steps.source[touched.argmax()])))
    if tally.overdue > notable:
        yield _warning(
            "delta-over-time",
            "DELTA > TIME",
            "some paths' recoveries may outlast the mission, so their lower bound is 0",
        )


def contradictions(steps: Steps) -> Iterator[Remark]:
    """Remarks on data that no distribution has, so that the theorem does not apply."""
    if (holding := steps.chain.holding) is not None:
        states = holding.states[(holding.mean > holding.quantile) & steps.states.is_fast[holding.states]]
        if len(states):
            yield _warning(
                "mean-over-quantile",
                "MEAN > QUANTILE",
                f"the holding time of state {_number(steps.chain, states[0])} has a mean above its quantile, which "
                "cannot be: it is the mean of the times below the quantile, and the bounds rely on that",
            )


def _number(chain: Chain, state: np.integer) -> int:
    return int(chain.graph.numbers[state])


def _warning(code: RemarkCode, tag: str, message: str) -> Remark:
    return Remark(code, message, f".. {tag}", is_warning=True)
