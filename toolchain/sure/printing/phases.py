"""The `.ini` file, which carries the states' probabilities from one phase of a mission into the next."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from toolchain.core.annotations import VOID, Annotation, comment
from toolchain.solvers.chain import Kind
from toolchain.solvers.methods import as_bounds
from toolchain.sure.printing import rounding
from toolchain.sure.record import ESTIMATED_START, RESTARTED_STAY, Record

if TYPE_CHECKING:
    from toolchain.solvers.symbolic.exponomial import Exponomial

_DIGITS = 12
_LONG_SHARE = 0.01  # of the mission


def initial_probabilities(record: Record) -> str | None:
    """The text for the run's last point, if it has operational states."""
    study, solution = record.study, record.solutions[-1]
    solution = as_bounds(solution) if solution.is_value else solution
    if solution.operational is None:
        return None
    parts = (solution.operational, solution.deaths, solution.prunes)
    states = np.concatenate([part.states for part in parts])
    upper = np.concatenate([part.upper for part in parts])
    # The next phase may lead on from a prune state to a death state, and must not count that in its lower bound.
    lower = np.concatenate([solution.operational.lower, solution.deaths.lower, np.zeros_like(solution.prunes.lower)])
    order = np.argsort(states)
    rows = [
        f"  {number}: ({rounding.down(low, _DIGITS)}, {rounding.up(high, _DIGITS)})"
        for number, low, high in zip(record.numbers(-1, states[order]), lower[order], upper[order], strict=True)
    ]
    when = " ".join((f"at TIME = {study.problems[-1].chain.time:.12g}", *study.details(-1)))
    head = [comment(f"Bounds on each state's probability {when}, by --method {solution.method}")]
    reasons = [
        record.void,
        solution.is_estimate and ESTIMATED_START,
        restarted_state(record) is not None and RESTARTED_STAY,
    ]
    head += [str(Annotation(VOID, text=reason)) for reason in reasons if reason]
    if len(pruned := solution.prunes.states[solution.prunes.upper > 0]):
        head += textwrap.wrap(f"PRUNESTATES = ({', '.join(map(str, record.numbers(-1, pruned)))});")
    return "\n".join([*head, "INITIAL_PROBS(", ",\n".join(rows), ");\n"])


def restarted_state(record: Record) -> int | None:
    """The likeliest state whose stay is long and not exponential. The .ini file cannot say how long it has lasted."""
    chain, found = record.study.problems[-1].chain, record.solutions[-1].operational
    assert found is not None
    graph, laws, long = chain.graph, chain.laws, _LONG_SHARE * chain.time
    has_memory = (laws.kind == Kind.GENERAL) & (laws.mean > long)
    for row, distribution in laws.distributions.items():
        has_memory[row] = _has_memory(distribution, long)
    states = graph.source[has_memory[graph.law]]
    if chain.holding is not None:
        states = chain.holding.states[chain.holding.mean > long]
    chance = np.where(np.isin(found.states, states), found.upper, 0)
    return int(graph.numbers[found.states[chance.argmax()]]) if chain.time and chance.any() else None


def _has_memory(distribution: "Exponomial", long: float) -> bool:
    from toolchain.solvers.symbolic.races import race

    alone, is_one_stage = race((distribution,)), len(distribution.terms) <= 2
    return bool(alone.never) or (alone.mean > long and not is_one_stage)
