"""Widens a solution in which recoveries restart, so that it also holds if they keep their elapsed time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from toolchain.solvers.advice import WIDE, width
from toolchain.solvers.carried_recoveries import carry_over, still_under_way
from toolchain.solvers.chain import EPSILON, Chain, Reals, StateBounds
from toolchain.solvers.clocks import Interruptions, interruptions
from toolchain.solvers.parallel import Solver
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem, Remark, Solution

_LISTED = (
    "paths lists the published digits, which start each recovery afresh; the row below its total has the bounds that "
    "let the clocks run on, as do the verdict and the JSON"
)


def with_running_clocks(solve: Solver, points: Sequence[Problem]) -> list[Solution]:
    """Solves points that differ in their time alone, with bounds that allow for clocks that run on."""
    solutions = solve(points)
    interrupted, is_under_way = interruptions(points[0].chain), bool(len(still_under_way(points[0].chain)))
    if interrupted is None and not is_under_way:
        return solutions
    return [_allowed(point.chain, solution, interrupted) for point, solution in zip(points, solutions, strict=True)]


def is_moved(solution: Solution) -> bool:
    """Whether the published digits are far from being bounds."""
    listed = solution.published or solution
    return max(solution.upper - listed.upper, listed.lower - solution.lower) > WIDE * solution.upper


def _allowed(chain: Chain, solution: Solution, interrupted: Interruptions | None) -> Solution:
    if solution.is_estimate:
        return solution
    if interrupted is None:
        wider = _after_earlier_phase(chain, solution)
    elif interrupted.unbounded is not None:
        return _estimate(chain, solution, interrupted.unbounded, "is bounded only for one <mean, sd> in a state")
    elif solution.operational is not None or len(still_under_way(chain)):
        state = int(chain.graph.source[interrupted.transitions.argmax()])
        return _estimate(chain, solution, state, "is not bounded for operational states or a mission in phases")
    else:
        wider = _with_interruptions(chain, solution)
    if solution.method != "paths" or wider is solution:
        return wider
    wider = replace(wider, published=solution)
    return replace(wider, remarks=(*wider.remarks, Remark("restarts-widen", _LISTED, is_warning=is_moved(wider))))


def _estimate(chain: Chain, solution: Solution, state: int, reason: str) -> Solution:
    message = (
        f"an event during the recovery in state {chain.graph.numbers[state]} restarts its clock, and the effect of "
        f"that {reason}, so the result is an estimate; give the recovery as a rate if it is exponential"
    )
    return replace(
        solution, is_estimate=True, remarks=(*solution.remarks, Remark("restarts-estimated", message, "ESTIMATE", True))
    )


def _with_interruptions(chain: Chain, solution: Solution) -> Solution:
    """Stretches a solution to hold the bounds of `states`, which allows for interruptions by itself."""
    from toolchain.solvers.states.solve import solve_states

    [bounds] = [solution] if solution.method == "states" else solve_states(chain, [chain.time])
    if width(bounds) > WIDE:
        [afresh] = solve_states(replace(chain, clocks_run_on=False), [chain.time])
        cause = "a mean and a deviation do not settle how often several events fall within one recovery"
        bounds = _explained(bounds, (bounds.upper - bounds.lower) - (afresh.upper - afresh.lower), cause)
    if solution.method == "states":
        return bounds
    pairs = ((solution.deaths, bounds.deaths), (solution.prunes, bounds.prunes))
    holds_rows = all((own.lower <= other.lower).all() and (own.upper >= other.upper).all() for own, other in pairs)
    if holds_rows and solution.lower <= bounds.lower and solution.upper >= bounds.upper:
        return solution
    deaths, prunes = (
        StateBounds(own.states, np.minimum(own.lower, other.lower), np.maximum(own.upper, other.upper))
        for own, other in pairs
    )
    return replace(
        solution,
        lower=min(solution.lower, bounds.lower),
        upper=max(solution.upper, bounds.upper),
        pruned=max(solution.pruned, bounds.pruned),
        deaths=deaths,
        prunes=prunes,
        from_clocks=bounds.from_clocks,
        remarks=(*solution.remarks, *bounds.remarks),
    )


def _after_earlier_phase(chain: Chain, solution: Solution) -> Solution:
    graph, carried = chain.graph, carry_over(chain)

    def together(*parts: StateBounds) -> float:
        each = np.concatenate([carried.states[part.states] for part in parts])
        return min(float(np.maximum(each - carried.lost, 0).sum()) + carried.lost, carried.total) if len(each) else 0.0

    def widened(bounds: StateBounds) -> StateBounds:
        return StateBounds(bounds.states, *_apart(bounds.lower, bounds.upper, carried.states[bounds.states]))

    dead, pruned = together(solution.deaths), together(solution.prunes)
    lower = float(_apart(solution.lower, solution.upper, dead)[0])
    upper = float(_apart(solution.lower, solution.upper, together(solution.deaths, solution.prunes))[1])
    wider = replace(
        solution,
        lower=lower,
        upper=upper,
        pruned=min(solution.pruned + pruned, upper),
        deaths=widened(solution.deaths),
        prunes=widened(solution.prunes),
        operational=solution.operational and widened(solution.operational),
    )
    states = still_under_way(chain)
    likeliest = chain.initial.states[np.where(np.isin(chain.initial.states, states), chain.initial.upper, 0).argmax()]
    cause = f"the earlier phase left a recovery under way in state {graph.numbers[likeliest]}, of unknown age"
    return _explained(wider, (upper - lower) - (solution.upper - solution.lower), cause)


def _apart(lower: Reals | float, upper: Reals | float, by: Reals | float) -> tuple[Reals, Reals]:
    return np.maximum(lower * (1 - 2 * EPSILON) - by, 0), np.minimum((upper + by) * (1 + 2 * EPSILON), 1)


def _explained(solution: Solution, added: float, cause: str) -> Solution:
    if added <= WIDE * solution.upper or solution.upper < UNDERFLOW_FLOOR:
        return solution
    remark = Remark("wide-by-clocks", f"the bounds are over {WIDE:.0%} apart: {cause}", "<clocks>")
    return replace(solution, from_clocks=added, remarks=(*solution.remarks, remark))
