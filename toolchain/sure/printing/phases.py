"""The `.ini` file, which carries the states' probabilities from one phase of a mission into the next."""

import textwrap

import numpy as np

from toolchain.core.annotations import VOID, Annotation, comment
from toolchain.solvers.methods import as_bounds
from toolchain.sure.printing import rounding
from toolchain.sure.record import Record

_DIGITS = 12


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
    reasons = [record.void, solution.is_estimate and "an earlier phase gave estimates, not bounds"]
    head += [str(Annotation(VOID, text=reason)) for reason in reasons if reason]
    if len(pruned := solution.prunes.states[solution.prunes.upper > 0]):
        head += textwrap.wrap(f"PRUNESTATES = ({', '.join(map(str, record.numbers(-1, pruned)))});")
    return "\n".join([*head, "INITIAL_PROBS(", ",\n".join(rows), ");\n"])
