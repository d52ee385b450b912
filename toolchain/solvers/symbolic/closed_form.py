"""`--method closed-form`: the probability of each state as a formula in t."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from toolchain.core import progress
from toolchain.solvers.chain import INPUT_ERROR, Chain, Indices, StateBounds
from toolchain.solvers.error_bounds import ROUNDING, Error, negligible, widened
from toolchain.solvers.markov import as_markov, markov_remarks
from toolchain.solvers.perturbation import Perturbation, exponential_jumps, start_error
from toolchain.solvers.solution import ClosedForms, Remark, Solution
from toolchain.solvers.symbolic.cdf_correction import allowing_for_mending
from toolchain.solvers.symbolic.inversion import Value, invert
from toolchain.solvers.symbolic.phase_system import PhaseSystem, Vector, phase_system
from toolchain.solvers.symbolic.transforms import transforms

_INPUT_ERROR = INPUT_ERROR + 2 * ROUNDING  # since a double is read as its shortest decimal

_FITTED = Remark(
    "fitted-distribution",
    "a distribution with the same two moments was fitted to each <mean, sd, p>, so the result is an estimate, not a "
    "bound",
    "ESTIMATE",
    is_warning=True,
)
_MAY_LAST = Remark(
    "may-never-fail",
    "the total's limit is below 1: the system may never fail, so its mean and variance are those of the cases where "
    "it does, and as a CDF it is a transition that may never be taken",
)
_RANGES = Remark(
    "ranges-at-start", "the initial probabilities are ranges, and the formulas start from their upper ends"
)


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

    # Without distributions, an error in the time is one in all the rates.
    time_error = _INPUT_ERROR if any(chain.laws.distributions for chain in system.chains) else 0.0

    def formulas(start: Vector) -> dict[frozenset[int], list[Value]]:
        formulas = {}
        for index, transform in enumerate(transforms(system.phases, start, [*map(system.sum_of, sets)])):
            progress.report(f"working out formula {index + 1} of {len(sets)}")
            formulas[sets[index]] = invert(
                transform, times, is_distribution=sets[index] <= ended, time_error=time_error
            )
        return formulas

    upper = formulas(system.upper_start)
    lower = upper if system.lower_start == system.upper_start else formulas(system.lower_start)

    remarks = []
    if system.is_fitted:
        remarks.append(_FITTED)
    if lower is not upper:
        remarks.append(_RANGES)
    elif 0 < upper[ended][0].formula.limit < 1 - 1e-12:
        remarks.append(_MAY_LAST)

    def solution(point: int) -> Solution:
        def bounds(wanted: Indices) -> StateBounds:
            sets = [alone[state] for state in wanted.tolist()]
            least, most = [lower[each][point].lower for each in sets], [upper[each][point].upper for each in sets]
            return StateBounds(wanted, np.array(least, dtype=np.float64), np.array(most, dtype=np.float64))

        each = {state: upper[alone[state]][point].formula for state in states}
        with_pruned = upper[ended][point].formula if ended != dead else None
        unwidened = Solution(
            "closed-form",
            lower[dead][point].lower,
            upper[ended][point].upper,
            upper[ended - dead][point].upper,
            bounds(deaths),
            bounds(prunes),
            None if operational is None else bounds(operational),
            is_estimate=system.is_fitted,
            remarks=tuple(remarks),
            closed_forms=ClosedForms(upper[dead][point].formula, with_pruned, each),
        )
        return _allowing_for_inputs(unwidened, system.chains, times[point])

    solutions = [solution(point) for point in range(len(times))]
    for chain in system.chains:
        solutions = allowing_for_mending(solutions, chain, times)
    return solutions


def _allowing_for_inputs(solution: Solution, chains: Sequence[Chain], time: float) -> Solution:
    """Widens a solution for the rounding of its inputs. The formulas are exact, but their numbers need not be."""
    left_out = negligible(solution) if time else 0.0
    inputs = [Perturbation(2 * _INPUT_ERROR)]
    distance = sum(exponential_jumps(chain, time).error(inputs, left_out).distance for chain in chains if time)
    error = Error(sum(map(start_error, chains)), distance, left_out)
    return widened(solution, error, math.prod(max(float(chain.initial.upper.sum()), 1.0) for chain in chains))


def values_alone(chain: Chain, times: Sequence[float], *, operational: bool) -> list[Solution]:
    """Solutions without their formulas, for `--method exact` where a distribution has no exponential stages."""
    remarks = markov_remarks(chain)
    return [
        replace(
            solution,
            method="exact",
            closed_forms=None,
            is_estimate=solution.is_estimate or bool(remarks),
            remarks=(*remarks, *(remark for remark in solution.remarks if remark.is_warning)),
        )
        for solution in solve_closed_form(as_markov(chain), times, operational=operational)
    ]
