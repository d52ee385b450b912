"""Bounds on the probability of each status of a subsystem, at the end of the mission or on a grid of times."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toolchain.solvers import CLOSE
from toolchain.solvers.chain import EPSILON, Reals, TooCostlyError
from toolchain.solvers.combining.statuses import Passage
from toolchain.solvers.markov import is_markov
from toolchain.solvers.methods import by_exact, by_states
from toolchain.solvers.solution import Problem, Solution

_DENSE_STATES = 800  # up to which one more squaring takes about a second
_GRID_WORK = 3e6  # transitions × times, above which a subsystem is solved on a coarser grid
_AGAIN_SECONDS = 5.0  # what `exact` may cost for other times or rates, before `states` takes its place
_AGAIN_PRECISION = 1e-7


class SolvedSubsystem(NamedTuple):
    sets: list[frozenset[int]]  # the events that hold in each status; the first is that of the start
    passages: list[Passage]
    solutions: list[list[Solution]]  # for each passage, at each point


class Flow(NamedTuple):
    """Bounds on having left one status, with a row for each way out, and a column for each point or time."""

    lower: Reals  # for each death state of the passage
    upper: Reals
    pruned: Reals  # an upper bound, for each prune state


class Occupation(NamedTuple):
    """Bounds on being in each status, and in each prune state. Each column is a point or a time."""

    sets: list[frozenset[int]]
    lower: Reals
    upper: Reals
    pruned: Reals
    ended: tuple[Reals, Reals] | None = None  # the solver's own bounds on all that has left the start, if that ends it


def at_the_end(subsystem: SolvedSubsystem) -> Occupation:
    """The occupation at each point of the sweep."""
    occupation = _occupation(subsystem, [_flow_of(solutions) for solutions in subsystem.solutions])
    if not subsystem.passages[0].is_whole:
        return occupation
    lower, upper = np.array([(solution.lower, solution.upper) for solution in subsystem.solutions[0]]).T
    return occupation._replace(ended=(lower, upper))


def over_time(subsystem: SolvedSubsystem, point: int, intervals: int) -> Occupation:
    """The occupation at one point, at the end of each of `intervals` equal parts of the mission, a power of 2."""
    pairs = zip(subsystem.passages, subsystem.solutions, strict=True)
    return _occupation(subsystem, [_history(way.problems[point], each[point], intervals) for way, each in pairs])


def at_times(subsystem: SolvedSubsystem, point: int, times: Sequence[float]) -> SolvedSubsystem:
    """One point of a subsystem, solved again with these times as its points."""
    passages = [way._replace(problems=_at(way.problems[point], times)) for way in subsystem.passages]
    return solved_like(subsystem, passages)


def solved_like(subsystem: SolvedSubsystem, passages: list[Passage]) -> SolvedSubsystem:
    """Solves passages that differ from a subsystem's in their numbers alone: exactly if it was, and that is quick."""
    pairs = zip(passages, subsystem.solutions, strict=True)
    return SolvedSubsystem(subsystem.sets, passages, [_solved(way.problems, each[0].method) for way, each in pairs])


def _at(problem: Problem, times: Sequence[float]) -> list[Problem]:
    return [Problem(replace(problem.chain, time=time)) for time in times]


def _flow_of(solutions: Sequence[Solution]) -> Flow:
    columns = [(each.deaths.lower, each.deaths.upper, each.prunes.upper) for each in solutions]
    return Flow(*(np.array(column).T for column in zip(*columns, strict=True)))


def _history(problem: Problem, last: Solution, intervals: int) -> Flow:
    chain, graph = problem.chain, problem.chain.graph
    is_plain = is_markov(chain) and not chain.laws.distributions and chain.service is None
    if graph.size <= _DENSE_STATES and last.method == "exact" and is_plain:
        from toolchain.solvers.exact.history import exact_history

        with suppress(TooCostlyError):
            lower, upper = exact_history(chain, intervals)
            return Flow(lower[graph.death_states], upper[graph.death_states], upper[graph.prune_states])
    coarse = intervals if last.method != "paths" else 1
    while coarse > 1 and coarse * len(graph.source) > _GRID_WORK:
        coarse //= 2
    earlier = _earlier(problem, [chain.time * step / coarse for step in range(1, coarse)]) if coarse > 1 else []
    flow, coarse = _flow_of([*earlier, last]), len(earlier) + 1
    # A first passage only grows with time, so the bounds at the times before and after hold in between.
    after = np.arange(intervals) * coarse // intervals
    before = (np.arange(intervals) + 1) * coarse // intervals
    return Flow(np.pad(flow.lower, ((0, 0), (1, 0)))[:, before], flow.upper[:, after], flow.pruned[:, after])


def _earlier(problem: Problem, times: Sequence[float]) -> list[Solution]:
    """The solutions at some moments within the mission, or none if they cost too much."""
    if problem.chain.service is None:
        return by_states(_at(problem, times), persistent=False)
    from toolchain.solvers.service.survival import along_one_timeline

    # These are no ends of missions, just before which a test would not count.
    with suppress(TooCostlyError):
        return along_one_timeline(problem.chain, [*times, problem.chain.time], CLOSE)[:-1]
    return []


def _solved(problems: list[Problem], method: str) -> list[Solution]:
    with suppress(TooCostlyError):
        if method == "exact":
            return by_exact(problems, _AGAIN_SECONDS, _AGAIN_PRECISION)
    return by_states(problems, persistent=False)


def _occupation(subsystem: SolvedSubsystem, flows: Sequence[Flow]) -> Occupation:
    """A status is entered at most once, so its probability is that of having entered less that of having left."""
    entered, left = np.zeros((2, 2, len(subsystem.sets), flows[0].lower.shape[1]))
    slack = (sum(len(flow.lower) + len(flow.pruned) for flow in flows) + 4) * EPSILON
    for passage, flow in zip(subsystem.passages, flows, strict=True):
        np.add.at(entered[0], passage.targets, flow.lower)
        np.add.at(entered[1], passage.targets, flow.upper)
        left[0, passage.status] = flow.lower.sum(axis=0)
        left[1, passage.status] = flow.upper.sum(axis=0) + flow.pruned.sum(axis=0)
    entered[:, 0] = 1
    lower = entered[0] * (1 - slack) - left[1] * (1 + slack)
    upper = entered[1] * (1 + slack) - left[0] * (1 - slack)
    pruned = sum((flow.pruned for flow in flows[1:]), flows[0].pruned) * (1 + slack)
    return Occupation(subsystem.sets, np.clip(lower, 0, 1), np.clip(upper, 0, 1), np.minimum(pruned, 1))
