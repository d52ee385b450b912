"""Checks what trimming assumes: that a trimmed state dies only by a slow transition, at TRIMOMEGA at most."""

import numpy as np

from toolchain.assist.exploring.classify import LIVE, Classifier
from toolchain.assist.exploring.destinations import Audit
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.evaluation_errors import EvaluationError, UntimedError
from toolchain.assist.exploring.packing import Keys
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.state_table import StateTable
from toolchain.assist.exploring.successors import Successors
from toolchain.assist.limits import MAX_TRIMMED_TEXT
from toolchain.assist.resolving.terms import Term
from toolchain.core import progress
from toolchain.core.annotations import TRIMMED, Annotation
from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.core.dialect import TRIMOMEGA
from toolchain.core.source import Span

_TOO_SMALL = f"trimming does not hold: the slow rates out of a state add up to more than {TRIMOMEGA}"
_FAST_DEATH = "trimming does not hold: fast transitions alone may lead from a trimmed state to death or pruning"
_NO_EXIT = "trimming does not hold: a state that it leaves out has no exit, which counts as a failure"
_NO_VALUE = "trimming cannot be checked: a rule has no value in a state that it leaves out"
_TOO_MANY = "trimming cannot be checked: the states that it leaves out have too many different rates"


def check_trimming(graph: StateGraph, trimmed: Keys, waiting: Keys, max_states: int) -> Audit:
    """Checks the `trimmed` states, and those that TRIM FULL has pruned and that are `waiting` for TRIMOMEGA."""
    # Being pruned again does a waiting state no harm.
    after_trimming, after_pruning = StateTable(len(trimmed)), StateTable(len(trimmed))
    after_trimming.number(trimmed)
    after_pruning.number(waiting)
    fast_death = _follow(graph, after_trimming, max_states, pruning=True) or _follow(
        graph, after_pruning, max_states, pruning=False
    )
    left_out = np.hstack([after_trimming.keys, after_pruning.keys])
    checks = {
        _FAST_DEATH: fast_death,
        _NO_EXIT: _check_exits(graph, left_out),
        _NO_VALUE: _check_values(graph, left_out),
        _TOO_SMALL: _check_omega(graph, left_out),
    }
    voids = {reason: void for reason, void in checks.items() if void}
    return Audit(voids, left_out=left_out) if voids or not left_out.shape[1] else _sums(graph, left_out)


def _sums(graph: StateGraph, left_out: Keys) -> Audit:
    from toolchain.assist.exploring.rate_sums import RateSums

    sums = RateSums(graph.program, graph.packing)
    sums.add(graph.states.keys[:, :1])  # The start state's is mostly the largest, and then the only one to write.
    sums.add(left_out)
    texts = tuple(sums.texts()) or ("0",)
    if sum(map(len, texts)) > MAX_TRIMMED_TEXT:
        reason = (
            f"the different rates of the trimmed states take over {MAX_TRIMMED_TEXT:,} characters, too many to check"
        )
        return Audit({_TOO_MANY: _void(reason, graph.program.start_span)}, left_out=left_out)
    return Audit(annotations=[Annotation(TRIMMED, "", text) for text in texts], left_out=left_out)


def _check_values(graph: StateGraph, left_out: Keys) -> Diagnostic | None:
    expressions, slow = graph.program.expressions, [rule for rule in graph.program.rules if not rule.fast]
    undefined_tests = {
        undefined: rule.written.span
        for rule in slow
        if (
            undefined := expressions.any_undefined(
                [(expressions.true, rule.guard), (rule.guard, rule.rate_terms[0].value)]
            )
        )
    }
    for part, columns in Plan(list(undefined_tests), graph.packing).batches(left_out) if undefined_tests else ():
        for span, fails in zip(undefined_tests.values(), columns, strict=True):
            if fails.any():
                state = graph.packing.describe(left_out[:, [part.start + int(fails.argmax())]])
                return _void("this rule has no value in a state that it leaves out", span, f"that state is {state}")
    return None


def _check_exits(graph: StateGraph, left_out: Keys) -> Diagnostic | None:
    program = graph.program
    plan = Plan([program.expressions.gate("OR", [rule.guard for rule in program.rules])], graph.packing)
    for part, (leaves,) in plan.batches(left_out):
        if not leaves.all():
            return _void(
                "a state that it leaves out has no exit, so it is a failure already",
                program.start_span,
                f"that state is {graph.packing.describe(left_out[:, [part.start + int(leaves.argmin())]])}",
                hint="add a rule that leaves it, or a DEATHIF if it is a failure",
            )
    return None


def _check_omega(graph: StateGraph, left_out: Keys) -> Diagnostic | None:
    """A warning if TRIMOMEGA is too small, by the file's own constants.

    Rates that only SURE can evaluate are left out, and SURE checks the rest.
    """
    from toolchain.assist.exploring.exit_rates import largest_excess

    program, omega = graph.program, graph.program.scope.meanings.get(TRIMOMEGA)
    if not left_out.shape[1] or not isinstance(omega, Term) or not omega.value.is_literal:
        return None
    slow = [rule for rule in program.rules if not rule.fast and not rule.rate_terms[0].unknown]
    keys = np.hstack([graph.states.keys, left_out])
    limit = float(omega.value.low)
    if (excess := largest_excess(program, graph.packing, keys, slow, limit)) is None:
        return None
    return _void(
        f"{TRIMOMEGA} is {limit:.10g}, but the slow rates out of a state add up to {excess.rate:.10g}",
        program.definitions[TRIMOMEGA][1],
        f"that state is {graph.packing.describe(keys[:, [excess.state]])}",
        hint=f"raise {TRIMOMEGA} to the largest sum of slow rates out of any state",
    )


def _follow(graph: StateGraph, seen: StateTable, max_states: int, *, pruning: bool) -> Diagnostic | None:
    """Adds to `seen` the states that fast transitions lead to."""
    program, packing = graph.program, graph.packing
    fast = [rule for rule in program.rules if rule.fast]
    if not fast or not len(seen):
        return None
    successors = Successors(fast, program.expressions, packing, program.expressions.true)
    at_once = None
    if program.at_once:
        from toolchain.assist.exploring.at_once import AtOnce

        at_once = AtOnce(graph)
    classifier, done = Classifier(program, packing, assertions=False), 0
    origin = "a trimmed state" if pruning else "a state that TRIM FULL prunes"
    while done < len(seen) <= max_states:
        batch = seen.keys[:, done : done + successors.batch]
        try:
            moves = at_once.after(successors(batch)) if at_once else successors(batch)
            classes = classifier.classify(moves.keys)
        except (EvaluationError, UntimedError):
            return _void(f"a rule or a test has no value in a state that follows {origin}", fast[0].written.span)
        if (fatal := (classes != LIVE) & (pruning | (classes <= classifier.deaths))).any():
            move = int(fatal.argmax())
            test = classifier.statements[classes[move] - 1]
            return _void(
                f"fast transitions alone lead from {origin} to the {test.keyword} {test.span.cite()}",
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
