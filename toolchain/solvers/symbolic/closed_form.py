"""`--method closed-form`: the probability of each state as a formula in t."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from toolchain.core import progress
from toolchain.solvers.chain import Chain, Indices, StateBounds
from toolchain.solvers.markov import as_markov, markov_remarks
from toolchain.solvers.solution import ClosedForms, Formula, Remark, Solution
from toolchain.solvers.symbolic.inversion import invert
from toolchain.solvers.symbolic.phase_system import PhaseSystem, Vector, phase_system
from toolchain.solvers.symbolic.transforms import transforms

_FITTED = Remark(
    "a distribution with the same two moments was fitted to each <mean, sd, p>, so the result is an estimate, not a "
    "bound",
    "ESTIMATE",
    is_warning=True,
)
_MAY_LAST = Remark(
    "the total's limit is below 1: the system may never fail, so its mean and variance are those of the cases where "
    "it does, and as a CDF it is a transition that may never be taken"
)
_RANGES = Remark("the initial probabilities are ranges, and the formulas start from their upper ends")


def solve_closed_form(chain: Chain, times: Sequence[float], *, operational: bool = False) -> list[Solution]:
    graph = chain.graph
    system = phase_system(chain)
    others = np.flatnonzero(~graph.absorbing).astype(np.int32) if operational else None
    return solve_system(system, times, graph.death_states, graph.prune_states, others)


def solve_system(
    system: PhaseSystem, times: Sequence[float], deaths: Indices, prunes: Indices, operational: Indices | None
) -> list[Solution]:
    ends = [*deaths.tolist(), *prunes.tolist()]
    states = [*ends, *([] if operational is None else operational.tolist())]
    reached = {phase.state for phase in system.phases}
    dead, ended = frozenset(reached.intersection(deaths.tolist())), frozenset(reached.intersection(ends))
    alone = {state: frozenset(reached & {state}) for state in states}
    sets = list(dict.fromkeys([dead, ended, ended - dead, *alone.values()]))

    def formulas(start: Vector) -> dict[frozenset[int], list[Formula]]:
        found = {}
        for index, transform in enumerate(transforms(system.phases, start, [*map(system.sum_of, sets)])):
            progress.report(f"working out formula {index + 1} of {len(sets)}")
            found[sets[index]] = invert(transform, times, is_distribution=sets[index] <= ended)
        return found

    upper = formulas(system.upper_start)
    lower = upper if system.lower_start == system.upper_start else formulas(system.lower_start)

    may_last = 0 < upper[ended][0].limit < 1 - 1e-12 and lower is upper
    remarks = (_FITTED,) * system.is_fitted + (_RANGES,) * (lower is not upper) + (_MAY_LAST,) * may_last

    def solution(point: int) -> Solution:
        def bounds(wanted: Indices) -> StateBounds:
            values = ([side[alone[state]][point].value for state in wanted.tolist()] for side in (lower, upper))
            return StateBounds(wanted, *(np.clip(np.array(side, dtype=np.float64), 0, 1) for side in values))

        sums = (lower[dead], upper[ended], upper[ended - dead])
        least, most, pruned = (min(max(found[point].value, 0.0), 1.0) for found in sums)
        each = {state: upper[alone[state]][point] for state in states}
        return Solution(
            "closed-form",
            least,
            most,
            pruned,
            bounds(deaths),
            bounds(prunes),
            None if operational is None else bounds(operational),
            is_estimate=system.is_fitted,
            remarks=remarks,
            closed_forms=ClosedForms(upper[dead][point], upper[ended][point] if ended != dead else None, each),
        )

    return [solution(point) for point in range(len(times))]


def values_alone(chain: Chain, times: Sequence[float], *, operational: bool) -> list[Solution]:
    """For `--method exact`, where a distribution has no exponential stages."""
    remarks = markov_remarks(chain)
    return [
        replace(solution, method="exact", closed_forms=None, is_estimate=bool(remarks), remarks=remarks)
        for solution in solve_closed_form(as_markov(chain), times, operational=operational)
    ]
