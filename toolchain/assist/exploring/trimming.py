"""Checks what trimming assumes: that a trimmed state needs one more slow transition to die, which comes at
the rate TRIMOMEGA at most."""

from dataclasses import dataclass, field

import numpy as np

from toolchain.assist.exploring.columns import Plan
from toolchain.assist.exploring.explore import Exploration
from toolchain.assist.exploring.fates import LIVE, Fates
from toolchain.assist.exploring.faults import FaultError
from toolchain.assist.exploring.packing import Keys
from toolchain.assist.exploring.successors import Successors
from toolchain.assist.exploring.table import StateTable
from toolchain.assist.limits import MAX_TRIMMED_TEXT
from toolchain.assist.resolving.terms import Term
from toolchain.assist.settings import OMEGA
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.core.source import Span

_TOO_SMALL = f"trimming does not hold: the slow rates out of a state add up to more than {OMEGA}"
_FAST_DEATH = "trimming does not hold: fast transitions alone may lead from a trimmed state to death or pruning"
_NO_EXIT = "trimming does not hold: a state that it leaves out has no exit, which counts as a failure"
_NO_VALUE = "trimming cannot be checked: a rule has no value in a state that it leaves out"
_TOO_MANY = "trimming cannot be checked: the states that it leaves out have too many different rates"


@dataclass(frozen=True)
class Trimmed:
    states: Keys  # those that trimming leaves out, and where fast transitions lead from them
    voids: dict[str, Diagnostic] = field(default_factory=dict)  # each reason why the upper bound is void
    sums: tuple[str, ...] = ()  # of their slow rates, for SURE to check


def check_trimming(found: Exploration, max_states: int) -> Trimmed:
    if not found.numbering.trim:
        return Trimmed(found.states.keys[:, :0])
    destinations = found.transitions.filled[2]
    sinks, keys = destinations[destinations < found.numbering.start], found.sunk.filled
    trimmed = keys[:, sinks == found.numbering.trim[0]]
    # Under TRIM FULL a pruned state is given one more slow transition too. Being pruned again does it no harm.
    waiting = keys[:, np.isin(sinks, found.numbering.waiting)]
    after_trimming, after_pruning = StateTable(len(keys)), StateTable(len(keys))
    after_trimming.number(trimmed)
    after_pruning.number(waiting)
    fast_death = _follow(found, after_trimming, max_states, pruning=True) or _follow(
        found, after_pruning, max_states, pruning=False
    )
    left_out = np.hstack([after_trimming.keys, after_pruning.keys])
    checks = {
        _FAST_DEATH: fast_death,
        _NO_EXIT: _check_exits(found, left_out),
        _NO_VALUE: _check_values(found, left_out),
        _TOO_SMALL: _check_omega(found, left_out),
    }
    voids = {reason: void for reason, void in checks.items() if void}
    return Trimmed(left_out, voids) if voids or not left_out.shape[1] else _sums(found, left_out)


def _sums(found: Exploration, left_out: Keys) -> Trimmed:
    from toolchain.assist.exploring.rate_sums import RateSums

    sums = RateSums(found.program, found.packing)
    sums.add(found.states.keys[:, :1])  # The start state's is mostly the largest, and then the only one to write.
    sums.add(left_out)
    texts = tuple(sums.texts()) or ("0",)
    if sum(map(len, texts)) > MAX_TRIMMED_TEXT:
        reason = (
            f"the different rates of the trimmed states take over {MAX_TRIMMED_TEXT:,} characters, too many to check"
        )
        return Trimmed(left_out, {_TOO_MANY: _void(reason, found.program.start_span)})
    return Trimmed(left_out, sums=texts)


def _check_values(found: Exploration, left_out: Keys) -> Diagnostic | None:
    graph, slow = found.program.graph, [rule for rule in found.program.rules if not rule.fast]
    faults = {
        fault: rule.written.span
        for rule in slow
        if (fault := graph.any_fault([(graph.true, rule.guard), (rule.guard, rule.rate_terms[0].value)]))
    }
    for part, columns in Plan(list(faults), found.packing).batches(left_out) if faults else ():
        for span, fails in zip(faults.values(), columns, strict=True):
            if fails.any():
                state = found.packing.describe(left_out[:, [part.start + int(fails.argmax())]])
                return _void("this rule has no value in a state that it leaves out", span, f"that state is {state}")
    return None


def _check_exits(found: Exploration, left_out: Keys) -> Diagnostic | None:
    program = found.program
    plan = Plan([program.graph.gate("OR", [rule.guard for rule in program.rules])], found.packing)
    for part, (leaves,) in plan.batches(left_out):
        if not leaves.all():
            return _void(
                "a state that it leaves out has no exit, so it is a failure already",
                program.start_span,
                f"that state is {found.packing.describe(left_out[:, [part.start + int(leaves.argmin())]])}",
                hint="add a rule that leaves it, or a DEATHIF if it is a failure",
            )
    return None


def _check_omega(found: Exploration, left_out: Keys) -> Diagnostic | None:
    """For the file's own constants, and without the rates that only SURE can evaluate. SURE checks the rest."""
    from toolchain.assist.exploring.outflow import largest_excess

    program, omega = found.program, found.program.scope.meanings.get(OMEGA)
    if not left_out.shape[1] or not isinstance(omega, Term) or not omega.value.is_literal:
        return None
    slow = [rule for rule in program.rules if not rule.fast and not rule.rate_terms[0].unknown]
    keys = np.hstack([found.states.keys, left_out])
    limit = float(omega.value.low)
    if (excess := largest_excess(program, found.packing, keys, slow, limit)) is None:
        return None
    return _void(
        f"{OMEGA} is {limit:.10g}, but the slow rates out of a state add up to {excess.rate:.10g}",
        program.definitions[OMEGA][1],
        f"that state is {found.packing.describe(keys[:, [excess.state]])}",
        hint=f"raise {OMEGA} to the largest sum of slow rates out of any state",
    )


def _follow(found: Exploration, seen: StateTable, max_states: int, *, pruning: bool) -> Diagnostic | None:
    """Adds to `seen` the states that fast transitions lead to."""
    program, packing = found.program, found.packing
    fast = [rule for rule in program.rules if rule.fast]
    if not fast or not len(seen):
        return None
    successors = Successors(fast, program.graph, packing, program.graph.true)
    fates, done = Fates(program, packing, assertions=False), 0
    origin = "a trimmed state" if pruning else "a state that TRIM FULL prunes"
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


def _void(reason: str, span: Span, *details: str, hint: str = "use TRIM OFF") -> Diagnostic:
    return warning(f"trimming voids the upper bound: {reason}", span.place, details=details, hint=hint)
