"""The probabilities of the death states of a chain with tests."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from toolchain.solvers.chain import EPSILON, Chain, Indices, Reals, StateBounds, TooCostlyError
from toolchain.solvers.service.effort import Effort, Watch, despite_overruns
from toolchain.solvers.service.following import block_length, blocks
from toolchain.solvers.service.timeline import shares_a_timeline, timeline_of
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Solution


def solve_tested(chain: Chain, times: Sequence[float], precision: float) -> list[Solution]:
    """A solution for each of the times. A large chain is solved on as many of its states as `precision` needs."""
    assert chain.service is not None and not chain.service.has_conditions
    if len(times) > 1 and shares_a_timeline(chain.service.schedules, times):
        with suppress(TooCostlyError):  # Each time can bring gaps of new lengths, so one by one may still do.
            return along_one_timeline(chain, times, precision)
    return [solution for time in times for solution in along_one_timeline(chain, [time], precision)]


def along_one_timeline(chain: Chain, times: Sequence[float], precision: float) -> list[Solution]:
    """The solutions at these moments of one mission, which ends at the last. Only there is a close test left out."""
    effort, best = Effort(replace(chain, time=max(times)), precision), list[Solution]()
    while True:
        try:
            states, stray = despite_overruns(lambda: _at(effort, times), [effort])
        except TooCostlyError:
            if not best:
                raise
            return best
        best = [_solution(effort, states[:, point], 2 * float(stray[point])) for point in range(len(times))]
        wide = [s for s in best if s.upper - s.lower - s.prunes.lower.sum() > max(precision * s.upper, UNDERFLOW_FLOOR)]
        if not (wide and (effort.grow() or effort.skip_less())):
            return best


def _at(effort: Effort, times: Sequence[float]) -> tuple[Reals, Reals]:
    """Bounds on each state's probability at each time, and on what may lie beyond them."""
    process, graph = effort.process, effort.stays.chain.graph
    timeline = timeline_of(effort.stays.service.schedules, times)
    is_dead = np.append(np.isin(process.states, graph.death_states), False)[: process.size]
    is_lost = np.arange(process.size) >= len(process.states)
    watch, length = (
        Watch(np.zeros((2, process.size, 0)), is_dead.astype(np.float64), is_lost),
        block_length(process.size),
    )
    follower = effort.follower(timeline, watch, length)
    wanted, states, stray = timeline.before(times), np.zeros((2, len(times), process.size)), np.zeros(len(times))
    for block in blocks(timeline, length):
        stretch, own = follower.advance(timeline.steps[block]), (block.start <= wanted) & (wanted <= block.stop)
        states[:, own], stray[own] = (
            stretch.states[:, wanted[own] - block.start],
            stretch.stray[wanted[own] - block.start],
        )
    return states, stray


def _solution(effort: Effort, states: Reals, stray: float) -> Solution:
    process, graph = effort.process, effort.stays.chain.graph
    known = np.pad(states[:, : len(process.states)], ((0, 0), (0, 1)))
    lost, slack = 0.0 if process.is_whole else float(states[1, -1]), (graph.size + 4) * EPSILON

    def bounds(wanted: Indices) -> tuple[StateBounds, float, float]:
        lower, upper = known[:, process.index[wanted]]
        each = StateBounds(wanted, np.maximum(lower - stray, 0), np.minimum((upper + (stray + lost)) * (1 + slack), 1))
        return each, float(lower.sum()) * (1 - slack), float(upper.sum())

    (deaths, lower, upper), (prunes, _, pruned) = bounds(graph.death_states), bounds(graph.prune_states)
    upper = min((upper + pruned + lost + stray) * (1 + slack), 1)
    is_early = effort.may_skip or not process.is_whole
    return Solution(
        "exact", max(lower - stray, 0), upper, min(pruned + lost, upper), deaths, prunes, stopped_early=is_early
    )
