"""What a finished search shows: the states without exits, and the warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from toolchain.assist.exploring.columns import Plan
from toolchain.assist.exploring.explore import Exploration
from toolchain.assist.exploring.fates import LIVE
from toolchain.assist.exploring.faults import loop_indices
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.resolving.program import Rule
from toolchain.assist.resolving.space import counted
from toolchain.core.annotations import GENERATED
from toolchain.core.diagnostics import Diagnostic, warning

_MOST_LINES = 10


@dataclass(frozen=True)
class Ends:
    """The states of their own that have no exit, by place. Under ONEDEATH OFF, the dead ones are among them."""

    places: Column
    verdicts: Column

    @classmethod
    def of(cls, found: Exploration) -> "Ends":
        stuck = np.ones(len(found.states), bool)
        stuck[found.transitions.filled[0]] = False
        return cls(stuck.nonzero()[0], found.fates.verdicts(found.states.keys[:, stuck]))


def warnings(found: Exploration, ends: Ends, trimmed: Keys) -> Iterator[Diagnostic]:
    """Each kind once, with a count and an example."""
    program = found.program
    fired = np.zeros(len(program.rules), bool)
    fired[found.transitions.filled[1]] = True
    if not found.fates.deaths:
        hint = "without one, only a state with no exit counts as a failure"
        yield warning("the model has no DEATHIF", program.start_span.place, hint=hint)
    yield from _stuck(found, ends.places[ends.verdicts == LIVE])
    yield from _looping(found)
    # A program writes rules even for cases that come only after a failure, and its user cannot mend that.
    if not found.is_truncated and all(note.key != GENERATED for note in program.script.annotations):
        yield from _never_fired(found, fired, trimmed)
    yield from _assigned_twice(found, fired)
    for assertion, states in sorted(found.fates.violations.items(), key=lambda pair: pair[0].span.start):
        example = f"such as {found.packing.describe(states.keys[:, :1])}"
        message = f"this ASSERT is false in {counted(len(states), 'state')}"
        yield warning(message, assertion.condition.span.place, details=[example])


def _stuck(found: Exploration, places: Column) -> Iterator[Diagnostic]:
    if len(places):
        state = found.packing.describe(found.states.keys[:, places[:1]])
        yield warning(
            f"there is no exit from {counted(len(places), 'live state')}, which SURE will count as failure",
            found.program.start_span.place,
            details=[f"such as {state}, {found.whereabouts(int(places[0]))}"],
            hint="add a rule that leaves it, or a DEATHIF if it is a failure",
        )


def _looping(found: Exploration) -> Iterator[Diagnostic]:
    """A loop `BY 0` is the way to say that a state is meant to last."""
    sources, rules, destinations = found.transitions.filled
    is_loop = destinations - found.numbering.start == sources
    if not is_loop.any():
        return
    is_loop &= np.array([not _is_zero(rule) for rule in found.program.rules])[rules]
    trapped = np.zeros(len(found.states), bool)
    trapped[sources[is_loop]] = True
    trapped[sources[~is_loop]] = False
    if count := int(trapped.sum()):
        first = int(trapped.argmax())
        yield warning(
            f"every exit from {counted(count, 'live state')} is a loop to itself, which SURE will not count as failure",
            found.program.rules[rules[sources.searchsorted(first)]].written.span.place,
            details=[f"such as {found.packing.describe(found.states.keys[:, [first]])}, {found.whereabouts(first)}"],
            hint="add a DEATHIF if it is a failure; if it is meant to last, give it a loop BY 0",
        )


def _is_zero(rule: Rule) -> bool:
    """As it is written, and not by the value of a constant."""
    rate = rule.written.rate
    return len(rate) == 1 and rate[0].form == "number" and float(rate[0].word) == 0


def _never_fired(found: Exploration, fired: Column, trimmed: Keys) -> Iterator[Diagnostic]:
    used = {rule.written for rule, fires in zip(found.program.rules, fired, strict=True) if fires}
    if trimmed.shape[1] and (others := [rule for rule in found.program.rules if rule.written not in used]):
        for _, guards in Plan([rule.guard for rule in others], found.packing).batches(trimmed):
            used |= {rule.written for rule, fires in zip(others, guards, strict=True) if fires.any()}
    if idle := [rule for rule in found.program.script.rules if rule not in used]:
        lines = [str(rule.span.line) for rule in idle[:_MOST_LINES]] + ["..."] * (len(idle) > _MOST_LINES)
        many = f"{len(idle):,} rules never fire, on lines {', '.join(lines)}"
        yield warning(many if len(idle) > 1 else "1 rule never fires", idle[0].span.place)


def _assigned_twice(found: Exploration, fired: Column) -> Iterator[Diagnostic]:
    twice = [
        (found.program.rules[number], update)
        for number, update in sorted(found.successors.assigns_twice.items())
        if fired[number]
    ]
    if twice:
        (rule, update), count = twice[0], len({rule.written for rule, _ in twice})
        yield warning(
            f"a variable is assigned twice in {counted(count, 'rule')}; the last assignment stands",
            update.span.place,
            details=[f"with {loop_indices(rule)}"] if rule.indices else [],
        )
