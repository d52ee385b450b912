"""`--method paths`: White's and Lee's bounds, summed over the paths from the start to each death state."""

import numpy as np

from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Indices, StateBounds
from toolchain.solvers.paths.budget import LEE_HINT, STATES_HINT, Budget
from toolchain.solvers.paths.remarks import contradictions, remarks
from toolchain.solvers.paths.search import Search
from toolchain.solvers.paths.steps import Steps, path_steps
from toolchain.solvers.solution import PathStatistics, Problem, Remark, Settings, Solution


def solve_paths(problem: Problem, *, step_limit: int | None = None) -> Solution:
    """The bounds by paths.

    It raises `TooCostlyError` past a `step_limit`. Past the method's own limit, it warns and gives wider bounds.
    """
    budget = Budget(step_limit, hint=STATES_HINT if problem.chain.holding is None else LEE_HINT)
    # The formulas are worked out for whole arrays, and then the cases that have no meaning are left out.
    with np.errstate(all="ignore"):
        steps = path_steps(problem.chain)
        search = Search(steps, problem.settings, budget)
        search.run()
        return _solution(steps, problem.settings, search, budget)


def _solution(steps: Steps, settings: Settings, search: Search, budget: Budget) -> Solution:
    graph, tally, pruned, truncated = steps.chain.graph, search.tally, search.pruned, search.truncated
    # No product along a path, and no sum over paths, has more terms than there were steps.
    # An error in the rates and the time counts twice in a step's chance, and twice in how soon it is taken.
    error = (8 * EPSILON + 4 * INPUT_ERROR) * (budget.steps + len(steps.chain.initial.states))
    lower = tally.lower * (1 - error)
    upper = (tally.upper + steps.spread(pruned.probability + truncated.probability)) * (1 + error)
    cut_short = pruned.failure + truncated.failure
    total = min((tally.total_upper + cut_short) * (1 + error), 1.0)

    def bounds(states: Indices) -> StateBounds:
        return StateBounds(states, np.minimum(lower[states], 1), np.minimum(upper[states], 1))

    impossible = tuple(contradictions(steps))
    paths, notes = tally.listing(), (*impossible, *remarks(steps, settings, search, budget))
    if settings.list_paths and len(paths) < tally.completed:
        notes += (
            Remark("paths-left-out", f"only the likeliest {len(paths):,} of the {tally.completed:,} paths are listed"),
        )
    return Solution(
        "paths",
        min(float(lower[graph.death_states].sum()), total),
        total,
        min(float(tally.upper[graph.prune_states].sum()) + cut_short, total),
        bounds(graph.death_states),
        bounds(graph.prune_states),
        bounds(np.flatnonzero(~graph.absorbing).astype(np.int32)) if settings.operational else None,
        paths,
        PathStatistics(
            tally.completed,
            pruned.count,
            truncated.count,
            search.level,
            min(pruned.failure, 1.0),
            min(truncated.failure, 1.0),
        ),
        is_estimate=bool(impossible),
        remarks=notes,
    )
