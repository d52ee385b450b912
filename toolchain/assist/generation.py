"""The passes of the ASSIST stage in their order: resolve the program, explore its states, make the .mod file."""

import numpy as np

from toolchain.assist.exploring.destinations import DestinationPolicy, next_number
from toolchain.assist.exploring.explore import Explorer
from toolchain.assist.exploring.policies import policies_of
from toolchain.assist.exploring.warnings import graph_warnings
from toolchain.assist.limits import DEFAULT_MAX_STATES, MAX_STATES, deep_recursion
from toolchain.assist.resolving.program import Program
from toolchain.assist.resolving.resolve import resolve
from toolchain.assist.resolving.service import refuse_service
from toolchain.assist.resolving.special_comments import with_key
from toolchain.assist.settings import Ask, Defines, Settings
from toolchain.assist.writing.modfile import ModFile
from toolchain.core import annotations
from toolchain.core.diagnostics import Place, Reporter, error, note
from toolchain.core.source import Source
from toolchain.core.wording import counted

_REDUCING = (annotations.MERGE, annotations.EXPAND, annotations.EVENT)


def build(
    source: Source,
    defines: Defines,
    *,
    warn: Reporter,
    ask: Ask | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    max_failures: int | None = None,
    distance: str = "bound",
    batch: int | None = None,
) -> ModFile:
    """Explores the model, `batch` states at a time at most. After this, `ModFile.blocks` cannot fail on the input."""
    program = resolve(source, Settings(defines, ask), warn)
    if max_failures is not None:
        refuse_service(program.script, "--max-failures")
    elif program.proof_tests or program.at_once or any(note.key in _REDUCING for note in program.script.annotations):
        return _as_commented(program, min(max_states, MAX_STATES), warn)
    policies = policies_of(program)
    if max_failures is not None:
        if events := with_key(program.script, annotations.EVENT):
            raise error("--max-failures cannot keep this event in the model", program.script.place_of(events[0]))
        policies.append(_truncation(program, next_number(policies), max_failures, distance, warn))
    max_states = min(max_states, MAX_STATES)
    explorer = Explorer(program, policies)
    with np.errstate(all="ignore"):
        graph = explorer.run(max_states, batch)
        audits = [policy.audit(graph, max_states) for policy in policies]
        warnings = [*graph_warnings(graph, audits), *(void for audit in audits for void in audit.voids.values())]
    for diagnostic in warnings:
        warn(diagnostic)
    return ModFile(graph, policies, audits)


def _as_commented(program: Program, max_states: int, warn: Reporter) -> ModFile:
    """Generates a program that has untimed rules, or whose comments ask for merged copies, a part, or events."""
    from toolchain.assist.growing.growing_model import GrowingModel
    from toolchain.assist.writing.grown_file import GrownFile

    script = program.script
    model = GrowingModel(program, merges=bool(with_key(script, annotations.MERGE)))
    waves = with_key(script, annotations.EXPAND)
    for wave in waves:
        ranges, first, found = annotations.state_ranges(wave.text), model.graph.start, len(model.graph.states)
        listed = [np.arange(a - first, b - first + 1) for a, b in ranges or () if first <= a <= b < first + found]
        states = np.concatenate([np.arange(0), *listed])
        if (
            not listed
            or len(listed) != len(ranges or ())
            or (np.diff(states) <= 0).any()
            or not model.is_open[states].all()
        ):
            hint = "if the rules have changed, remove the comments `expand`, or give the file to total run"
            raise error("this must list states that are found and not yet expanded", script.place_of(wave), hint=hint)
        model.expand(states)
    if not waves:
        model.expand_nearest(max_states)
    if model.graph.start - 1 + model.size > max_states or not (waves or model.is_complete):
        raise model.too_large(max_states)
    audits, warnings = model.audit(max_states)
    for diagnostic in warnings:
        warn(diagnostic)
    return GrownFile(model, audits)


def _truncation(program: Program, first: int, max_failures: int, distance: str, warn: Reporter) -> DestinationPolicy:
    from toolchain.assist.distance.truncation import Truncation  # ordinary models need none of this

    with deep_recursion():
        truncation = Truncation(program, first, max_failures, distance)
    if truncation.cuts:
        message = f"the fault tree has {counted(len(truncation.cuts), 'minimal cut')}"
        warn(note(message, Place(program.script.source.name)))
    return truncation
