"""The remarks of `auto` on wide bounds: their cause, or a method that is known to halve the gap."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from toolchain.solvers.chain import Chain, ChainError, Kind, StateBounds
from toolchain.solvers.markov import is_markov
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem, Remark, Settings, Solution

FEW_TRANSITIONS = 100
WIDE = 1e-2

_BRIEF = 1e-3  # a recovery's length, as a share of the mission and of the time to a slow event
_MILD = 1e9  # rate × time, at which even one rounding for each step leaves `exact` narrow

Trial = Callable[[Sequence[Problem], str], list[Solution]]
"""Solves by the named method within a small budget, or raises a `ChainError`."""


def width(solution: Solution) -> float:
    """The relative gap between the bounds, apart from what the model's prune states surely hold."""
    gap = _gap(solution) - float(solution.prunes.lower.sum())
    return gap / solution.upper if solution.upper > UNDERFLOW_FLOOR else 0.0


def advised(problems: Sequence[Problem], solutions: list[Solution], trial: Trial) -> list[Solution]:
    """The solutions, with a remark on each that is wide."""
    reasons: dict[int, str] = {}
    pending: dict[int, float] = {}  # the part of each one's gap that no method can remove
    for point, (problem, solution) in enumerate(zip(problems, solutions, strict=True)):
        if problem.chain.holding is not None or solution.is_estimate or width(solution) <= WIDE:
            continue
        least, most = _from_start(problem, solution, trial)
        from_prunes = min(float(solution.prunes.upper.sum()), solution.pruned)
        if least > _gap(solution) / 2:
            reasons[point] = ", mostly because those of the initial probabilities are"
        else:
            pending[point] = most + from_prunes + solution.from_clocks

    for method in _alternatives(problems, solutions[0].method):
        sure = [p for p, floor in pending.items() if _surely_narrows(method, problems[p].chain, solutions[p], floor)]
        unsure = [point for point in pending if point not in sure]
        others = _tried([problems[point] for point in unsure], method, trial)
        shown = [p for p, other in zip(unsure, others, strict=False) if _is_narrower(other, solutions[p])]
        for point in sure + shown:
            reasons[point] = f"; --method {method} should narrow them{_loss(method, problems[point].settings)}"
            del pending[point]

    for point, floor in pending.items():
        solution = solutions[point]
        # Warnings and prune states have remarks of their own.
        if floor <= _gap(solution) / 2 and not any(remark.is_warning for remark in solution.remarks):
            reasons[point] = "" if is_markov(problems[point].chain) else ": recoveries take a fair share of the mission"
    return [_called_wide(each, reasons[point]) if point in reasons else each for point, each in enumerate(solutions)]


def _gap(solution: Solution) -> float:
    return solution.upper - solution.lower


def _from_start(problem: Problem, solution: Solution, trial: Trial) -> tuple[float, float]:
    """Bounds on the part of the gap that is due to the ranges of the initial probabilities, in which it is linear."""
    start = problem.chain.initial
    spread = start.upper - start.lower
    share = float(np.max(spread / np.where(start.upper > 0, start.upper, 1), initial=0))
    most = min(share * solution.upper, float(spread.sum()))
    if most <= _gap(solution) / 10:
        return 0.0, most
    alone = [Problem(replace(problem.chain, initial=StateBounds(start.states, spread, spread)))]
    trials = _tried(alone, solution.method, trial) or _tried(alone, "states", trial)
    return (trials[0].lower, min(most, trials[0].upper)) if trials else (0.0, most)


def _alternatives(problems: Sequence[Problem], used: str) -> list[str]:
    if not all(is_markov(problem.chain) for problem in problems):
        return ["states" if used == "paths" else "paths"]
    # Where `auto` has not settled on paths, it has compared the other two already.
    return ["exact", "states"] if used == "paths" else []


def _surely_narrows(method: str, chain: Chain, solution: Solution, floor: float) -> bool:
    """Whether this is an everyday case that the method is known to narrow, which spares a small run a trial."""
    graph, laws = chain.graph, chain.laws
    if len(graph.source) > FEW_TRANSITIONS or laws.distributions or floor > _gap(solution) / 10:
        return False
    if method == "exact":
        return float(laws.rate.max()) < 1e100 and float(laws.rate.max()) * chain.time <= _MILD
    if method == "paths" or any(remark.is_warning for remark in solution.remarks):
        return False
    # To first order `states` loses the recoveries' share of the mission, and `paths` at least its square root.
    timed = (laws.kind == Kind.GENERAL) & (laws.mean > 0)
    lengths = laws.mean[timed] + laws.deviation[timed] * (laws.deviation[timed] / laws.mean[timed])
    slow = np.bincount(graph.source, (laws.rate * (laws.kind == Kind.SLOW))[graph.law]).max()
    return bool(lengths.max(initial=0) * (1 + slow * chain.time) <= _BRIEF * chain.time)


def _tried(problems: Sequence[Problem], method: str, trial: Trial) -> list[Solution]:
    """The solutions of a trial of the method, or none if it refuses."""
    try:
        return trial(problems, method) if problems else []
    except ChainError:
        return []


def _is_narrower(other: Solution, solution: Solution) -> bool:
    return not other.is_estimate and _gap(other) < _gap(solution) / 2


def _loss(method: str, settings: Settings) -> str:
    if method == "states" and settings.operational:
        return ", but lists no operational states"
    return ", but lists no paths" if method != "paths" and settings.list_paths else ""


def _called_wide(solution: Solution, reason: str) -> Solution:
    return replace(
        solution, remarks=(*solution.remarks, Remark("wide-bounds", f"the bounds are over {WIDE:.0%} apart{reason}"))
    )
