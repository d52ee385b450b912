"""Allows for the correction of a formula that only nearly is a distribution."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from toolchain.solvers.chain import Chain, ChainError
from toolchain.solvers.error_bounds import Error, widened
from toolchain.solvers.exponomial import ZERO, Exponomial, rational
from toolchain.solvers.solution import Remark, Solution
from toolchain.solvers.symbolic.distributions import Mended
from toolchain.solvers.symbolic.races import race, share_of
from toolchain.solvers.symbolic.racing_states import alike_races

_MATERIAL = 1e-6


def allowing_for_mending(solutions: list[Solution], chain: Chain, times: Sequence[float]) -> list[Solution]:
    """The solutions widened by what the correction changes. If that is much, they are no longer bounds."""
    laws = chain.laws
    if not any(isinstance(each, Mended) or each.at_zero for each in laws.distributions.values()):
        return solutions
    changes = []
    for group in alike_races(chain):
        try:
            change = _change(group.distributions, group.paces(times), group.has_rivals)
        except ChainError:  # too many terms, in a state that the method did not reach
            continue
        changes.append((change, int(chain.graph.numbers[group.states[0]])))
    worst, state = max(changes, default=(0.0, 0))
    if worst <= _MATERIAL:
        error = Error(sum(change for change, _ in changes))
        return [widened(solution, error, 1.0) for solution in solutions] if worst else solutions
    remark = Remark(
        "corrected-cdf",
        f"a CDF from state {state} starts below 0, falls, passes 1 or jumps at time 0 together with another, by enough "
        "to change how the state is left, so the result is an estimate, not a bound; give its numbers more digits",
        "ESTIMATE",
        is_warning=True,
    )
    return [replace(solution, is_estimate=True, remarks=(*solution.remarks, remark)) for solution in solutions]


def _change(distributions: tuple[Exponomial, ...], paces: Sequence[fmpq], has_rivals: bool) -> float:
    """The largest relative change in the probability of an exit, at any of the paces."""
    written = tuple(each.written if isinstance(each, Mended) else each for each in distributions)
    falls = [rational(each.fall) if isinstance(each, Mended) else ZERO for each in distributions]
    jumps = [each.at_zero for each in distributions]
    # Nothing says which of two jumps wins.
    doubts = [fall + jump * (sum(jumps, ZERO) - jump) for fall, jump in zip(falls, jumps, strict=True)]
    if written == distributions and not any(doubts):
        return 0.0
    used, given, worst = race(distributions), race(written), 0.0
    for pace in paces:
        for chance, other, doubt in zip(used.chances(pace), given.chances(pace), doubts, strict=True):
            worst = max(worst, share_of(abs(chance - other) + doubt, chance))
        if has_rivals:  # they win in proportion to the length of the stay
            stay, other = used.survival.transform(pace), given.survival.transform(pace)
            worst = max(worst, share_of(abs(stay - other) + sum(falls, ZERO) / pace, stay))
    return worst
