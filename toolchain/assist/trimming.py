"""Checks what trimming assumes: that a trimmed state needs one more slow transition to die."""

import numpy as np

from toolchain.assist.explore import Exploration
from toolchain.assist.fates import LIVE, Fates
from toolchain.assist.faults import FaultError
from toolchain.assist.packing import Keys
from toolchain.assist.successors import Successors
from toolchain.assist.table import StateTable
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.core.source import Span

VOID_REASON = "trimming does not hold: fast transitions alone may lead from a trimmed state to death or pruning"


def check_trimming(found: Exploration, max_states: int) -> Diagnostic | None:
    """A warning, if the upper bound is void."""
    if not found.numbering.trim:
        return None
    destinations = found.transitions.filled[2]
    sinks, keys = destinations[destinations < found.numbering.start], found.sunk.filled
    trimmed = keys[:, sinks == found.numbering.trim[0]]
    # Under TRIM FULL a pruned state is given one more slow transition too. Being pruned again does it no harm.
    waiting = keys[:, np.isin(sinks, found.numbering.waiting)]
    return _follow(found, trimmed, max_states, pruning=True) or _follow(found, waiting, max_states, pruning=False)


def _follow(found: Exploration, keys: Keys, max_states: int, *, pruning: bool) -> Diagnostic | None:
    program, packing = found.program, found.packing
    fast = [rule for rule in program.rules if rule.fast]
    if not fast or not keys.shape[1]:
        return None
    successors = Successors(fast, program.graph, packing, program.graph.true)
    fates, seen, done = Fates(program, packing, assertions=False), StateTable(packing.width), 0
    origin = "a trimmed state" if pruning else "a state that TRIM FULL prunes"
    seen.number(keys)
    while done < len(seen) <= max_states:
        batch = seen.keys[:, done : done + successors.batch]
        try:
            moves = successors(batch)
            verdicts = fates.verdicts(moves.keys)
        except FaultError:
            return _void(f"a rule or a test has no value in a state that follows {origin}", fast[0].written.span)
        if (fatal := (verdicts != LIVE) & (pruning | (verdicts <= fates.deaths))).any():
            move = int(fatal.argmax())
            test = fates.statements[verdicts[move] - 1]
            return _void(
                f"fast transitions alone lead from {origin} to the {test.keyword} on line {test.span.line}",
                fast[moves.rules[move]].written.span,
                f"the last is this one, from {packing.describe(batch[:, [moves.sources[move]]])}",
            )
        seen.number(moves.keys)
        done += moves.taken
        progress.report(f"checking the trimmed states: {done:,}")
    if done < len(seen):
        return _void(f"more than {max_states:,} states follow {origin}, too many to check", fast[0].written.span)
    return None


def _void(reason: str, span: Span, *details: str) -> Diagnostic:
    return warning(f"trimming voids the upper bound: {reason}", span.place, details=details, hint="use TRIM OFF")
