"""The initial distribution of a model: its start state, or its initial probabilities.

Here `warn` is None if the same warnings were given at an earlier point of the sweep.
"""

import numpy as np

from toolchain.core.diagnostics import Reporter, error, note, warning
from toolchain.solvers.chain import Flags, StateBounds
from toolchain.sure.modelling.formulas import Valuation
from toolchain.sure.modelling.laws import entry_columns
from toolchain.sure.modelling.model import StateEntry
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.modelling.structure import Structure

_LISTING_ERROR = 1e-5  # in a sum of probabilities copied from a listing, which have six digits
_SUM_TOLERANCE = 1.0001e-4  # lets 0.3333 + 0.3333 + 0.3333 pass, with a warning
_MAX_LISTED = 8


def start_state(
    scope: Scope,
    structure: Structure,
    values: Valuation,
    details: tuple[str, ...],
    warn: Reporter | None,
    *,
    generated: bool,
) -> StateBounds:
    graph, unentered = structure.graph, structure.unentered
    candidates = unentered[~structure.passing[unentered]]
    first = 0 if len(candidates) else _first_written(structure)
    start: int | None = int(candidates[0] if len(candidates) else graph.source[first])
    if "START" in scope.given:
        number = int(scope.special("START", values, details))
        start = structure.index_of(min(number, 2**62))
        if start is None:
            raise error(f"the start state {number} is in no transition", scope.place_of("START"), details=details)
        if warn and graph.absorbing[start]:
            outcome = "the model is cut short" if start in graph.prune_states else "the system has failed"
            message = f"the start state {number} has no exits, so {outcome} from the start"
            warn(warning(message, scope.place_of("START")))
    elif warn and not len(candidates) and not generated:
        which = "the first working state written" if first else "the first written"
        message = f"the start state is assumed to be {graph.numbers[start]}, {which}: every state is entered"
        warn(note(message, structure.statement(first).whole, hint="set START to choose"))
    if structure.passing[start]:
        place = scope.place_of("START") if "START" in scope.given else structure.statement(first).whole
        message = f"state {graph.numbers[start]} is left AT ONCE, so it cannot be the start state"
        raise error(message, place, hint="set START to a state in which time passes", details=details)
    if warn and structure.is_down[start] and not generated:
        place = scope.place_of("START") if "START" in scope.given else structure.first_exit(start or 0).whole
        message = f"the start state {graph.numbers[start]} is down, so the system has failed at the start"
        warn((note if "START" in scope.given else warning)(message, place, hint="set START to choose another"))
    if warn and len(unentered) > 1:
        listed = ", ".join(map(str, graph.numbers[unentered[:_MAX_LISTED]]))
        more = ", ..." if len(unentered) > _MAX_LISTED else ""
        message = f"nothing enters states {listed}{more}; the start state is {graph.numbers[start]}"
        stray = unentered[unentered != start][0]
        warn(warning(message, structure.first_exit(stray).whole, hint="check the states' numbers, and START"))
    return StateBounds(np.array([start], dtype=np.int32), np.ones(1), np.ones(1))


def _first_written(structure: Structure) -> int:
    """The first transition out of a state that is neither down nor passing, or else the first of all."""
    is_unfit: Flags = structure.passing | structure.is_down
    return int(is_unfit[structure.graph.source].argmin()) if is_unfit[structure.graph.source[0]] else 0


def distribution(
    scope: Scope,
    entries: list[StateEntry],
    structure: Structure,
    values: Valuation,
    details: tuple[str, ...],
    warn: Reporter | None,
) -> StateBounds:
    graph = structure.graph
    lower, upper = entry_columns(entries, ("probability", "probability"), values, details)
    if (lower > upper).any():
        entry = entries[int((lower > upper).argmax())]
        raise error(f"the lower bound of state {entry.state} is above its upper one", entry.span.place, details=details)
    total = float(np.clip(1, lower.sum(), upper.sum()))
    message = f"the initial probabilities add up to {total:.6g}, not 1"
    if abs(total - 1) > _SUM_TOLERANCE:
        raise error(message, entries[0].span.place, details=details)
    if warn and abs(total - 1) > _LISTING_ERROR:
        warn(warning(f"{message}; they are taken as they stand", entries[0].span.place, details=details))
    states = np.searchsorted(graph.numbers, [entry.state for entry in entries]).astype(np.int32)
    if warn and "START" in scope.given:
        warn(note("INITIAL_PROBS takes the place of START", scope.place_of("START")))
    is_dead = np.isin(states, graph.death_states) & (upper > 0)
    if warn and len(strays := np.flatnonzero(is_dead & ~np.isin(states, graph.dest))):
        entry, others = entries[strays[0]], (f" (as do {len(strays) - 1:,} more)" if len(strays) > 1 else "")
        warn(warning(f"state {entry.state} is in no transition, so it counts as a failure{others}", entry.span.place))
    return StateBounds(states, lower, upper)
