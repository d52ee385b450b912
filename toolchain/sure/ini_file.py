"""The `.ini` file, which carries the states' probabilities from one phase of a mission into the next."""

import textwrap
from collections.abc import Iterator

import numpy as np

from toolchain.core.annotations import END, FORMAT, GENERATED, UNDER_WAY, Annotation, comment
from toolchain.results import rounding
from toolchain.results.run_result import RunResult
from toolchain.results.voids import ESTIMATED_START, Void
from toolchain.solvers.carried_recoveries import under_way_at_end

_DIGITS = 12
_ENTRY_DIGITS = 4
_LEGEND = "entry rate, other probability, mean, second moment"


def initial_probabilities(result: RunResult) -> str | None:
    """The text of the .ini file for the run's last point, or None if it has no operational states."""
    model, solution = result.model, result.solutions[-1]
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
        for number, low, high in zip(result.model.numbers(-1, states[order]), lower[order], upper[order], strict=True)
    ]
    when = " ".join((f"at TIME = {model.problems[-1].chain.time:.12g}", *model.details(-1)))
    head = [
        Annotation(GENERATED, "sure", f"format {FORMAT}"),
        comment(f"Bounds on each state's probability {when}, by --method {solution.method}"),
        *result.voids,
    ]
    if solution.is_estimate:
        head.append(Void(ESTIMATED_START, lower_holds=False))
    head += _under_way(result)
    if len(pruned := solution.prunes.states[solution.prunes.upper > 0]):
        head += textwrap.wrap(f"PRUNESTATES = ({', '.join(map(str, result.model.numbers(-1, pruned)))});")
    return "\n".join([*map(str, head), "INITIAL_PROBS(", ",\n".join(rows), ");", f"{Annotation(END)}\n"])


def _under_way(result: RunResult) -> Iterator[Annotation]:
    stays = under_way_at_end(result.model.problems[-1].chain)
    yield Annotation(UNDER_WAY, text=_LEGEND if len(stays.states) else "none")
    columns = (stays.entry_rate, stays.otherwise, stays.mean, stays.second_moment)
    for number, *values in zip(result.model.numbers(-1, stays.states), *columns, strict=True):
        bounds = (rounding.up(value, _ENTRY_DIGITS) for value in values[:2])
        moments = (f"{value:.{_DIGITS}G}" for value in values[2:])
        yield Annotation(UNDER_WAY, str(number), ", ".join((*bounds, *moments)))
