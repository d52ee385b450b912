"""The warnings about a finished search, such as deadlocks and rules that never fire."""

from collections.abc import Iterator, Sequence

import numpy as np

from toolchain.assist.exploring.destinations import Audit
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import loop_indices
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.successors import Successors
from toolchain.assist.resolving.program import Rule
from toolchain.core.annotations import GENERATED
from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.core.wording import counted

_MAX_LINES = 10


def graph_warnings(graph: StateGraph, audits: Sequence[Audit]) -> Iterator[Diagnostic]:
    """The warnings, each kind once, with a count and an example."""
    program = graph.program
    fired = np.zeros(len(program.rules) + len(program.proof_tests) + 1, bool)
    fired[graph.transitions.filled[1]] = True
    fired = fired[: len(program.rules)]
    if not graph.classifier.deaths and not program.events and not program.downs:
        hint = "without one, only a state with no exit counts as a failure"
        yield warning("the model has no DEATHIF", program.start_span.place, hint=hint)
    yield from _deadlocks(graph, graph.exitless.deadlocks)
    yield from _looping(graph)
    # A program writes rules even for cases that come only after a failure, and its user cannot mend that.
    is_generated = any(note.key == GENERATED for note in program.script.annotations)
    if not is_generated and not any(audit.hides_rules for audit in audits):
        left_out = [audit.left_out for audit in audits if audit.left_out is not None]
        yield from _never_fired(graph, fired, np.hstack([graph.states.keys[:, :0], *left_out]))
    yield from _assigned_twice(graph, fired)
    for assertion, states in sorted(graph.classifier.violations.items(), key=lambda pair: pair[0].span.start):
        example = f"such as {graph.packing.describe(states.keys[:, :1])}"
        message = f"this ASSERT is false in {counted(len(states), 'state')}"
        yield warning(message, assertion.condition.span.place, details=[example])


def _deadlocks(graph: StateGraph, deadlocks: Column) -> Iterator[Diagnostic]:
    if len(deadlocks):
        state = graph.packing.describe(graph.states.keys[:, deadlocks[:1]])
        yield warning(
            f"there is no exit from {counted(len(deadlocks), 'live state')}, which SURE will count as failure",
            graph.program.start_span.place,
            details=[f"such as {state}, {graph.trace(int(deadlocks[0]))}"],
            hint="add a rule that leaves it, or a DEATHIF if it is a failure",
        )


def _looping(graph: StateGraph) -> Iterator[Diagnostic]:
    """Warns of states whose only exits are self-loops. A loop `BY 0` says that a state is meant to last."""
    sources, rules, destinations = graph.transitions.filled
    is_loop = destinations - graph.start == sources
    if not is_loop.any():
        return
    untimed = [False] * (len(graph.program.proof_tests) + 1)
    is_loop &= np.array([*(not _is_zero(rule) for rule in graph.program.rules), *untimed])[rules]
    trapped = np.zeros(len(graph.states), bool)
    trapped[sources[is_loop]] = True
    for states in (sources[~is_loop], *graph.down_states):
        trapped[states] = False
    if trapped.any():
        trapped[_moving(graph, np.flatnonzero(trapped))] = False
    if count := int(trapped.sum()):
        first = int(trapped.argmax())
        yield warning(
            f"every exit from {counted(count, 'live state')} is a loop to itself, which SURE will not count as failure",
            graph.program.rules[rules[np.argmax(sources == first)]].written.span.place,
            details=[f"such as {graph.packing.describe(graph.states.keys[:, [first]])}, {graph.trace(first)}"],
            hint="add a DEATHIF if it is a failure; if it is meant to last, give it a loop BY 0",
        )


def _moving(graph: StateGraph, states: Column) -> Column:
    """Those of these states that a rule changes. Where like copies are merged, such a move may look like a loop."""
    expressions, moving = graph.program.expressions, [states[:0]]
    successors = Successors(graph.program.rules, expressions, graph.packing, expressions.true)
    while len(states):
        moves = successors(keys := graph.states.keys[:, states[: successors.batch]])
        moving.append(states[moves.sources[(moves.keys != keys[:, moves.sources]).any(axis=0)]])
        states = states[moves.taken :]
    return np.concatenate(moving)


def _is_zero(rule: Rule) -> bool:
    """Whether a rule's rate is written as 0, and does not merely come to it by the value of a constant."""
    rate = rule.written.rate
    return len(rate) == 1 and rate[0].form == "number" and float(rate[0].word) == 0


def _never_fired(graph: StateGraph, fired: Column, left_out: Keys) -> Iterator[Diagnostic]:
    used = {rule.written for rule, fires in zip(graph.program.rules, fired, strict=True) if fires}
    used |= {rule.written for rule, _ in graph.applied}
    if left_out.shape[1] and (others := [rule for rule in graph.program.rules if rule.written not in used]):
        for _, guards in Plan([rule.guard for rule in others], graph.packing).batches(left_out):
            used |= {rule.written for rule, fires in zip(others, guards, strict=True) if fires.any()}
    if left_out.shape[1]:  # What follows the slow transitions out of those states is not known.
        used |= {rule.written for rule in graph.program.at_once}
    if idle := [rule for rule in graph.program.script.rules if rule not in used]:
        lines: list[int | str] = [rule.span.line for rule in idle[:_MAX_LINES]]
        if len(idle) > _MAX_LINES:
            lines.append("...")
        many = f"{len(idle):,} rules never fire, {graph.program.script.source.cite(lines)}"
        yield warning(many if len(idle) > 1 else "1 rule never fires", idle[0].span.place)


def _assigned_twice(graph: StateGraph, fired: Column) -> Iterator[Diagnostic]:
    twice = [
        (graph.program.rules[number], update) for number, update in sorted(graph.assigns_twice.items()) if fired[number]
    ]
    twice += [(rule, update) for rule, update in graph.applied if update]
    if twice:
        (rule, update), count = twice[0], len({rule.written for rule, _ in twice})
        yield warning(
            f"a variable is assigned twice in {counted(count, 'rule')}; the last assignment stands",
            update.span.place,
            details=[f"with {loop_indices(rule)}"] if rule.indices else [],
        )
