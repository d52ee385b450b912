"""The whole stage, from source text to the bytes of a .mod file. The commands and the API are built on this."""

from typing import TYPE_CHECKING

import numpy as np

from toolchain.assist.exploring.explore import Exploration
from toolchain.assist.exploring.findings import Ends, warnings
from toolchain.assist.exploring.trimming import check_trimming
from toolchain.assist.limits import DEFAULT_MAX_STATES, MOST_STATES, deep_recursion
from toolchain.assist.reading.parser import parse
from toolchain.assist.resolving.program import Program
from toolchain.assist.resolving.resolve import resolve
from toolchain.assist.resolving.space import counted
from toolchain.assist.settings import Ask, Defines, Settings, definable
from toolchain.assist.writing.modfile import ModFile
from toolchain.core.diagnostics import Errors, Place, Reporter, note
from toolchain.core.source import Source

if TYPE_CHECKING:
    from toolchain.assist.distance.truncation import Truncation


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
    truncation = None if max_failures is None else _truncation(program, max_failures, distance, warn)
    found = Exploration(program, truncation)
    max_states = min(max_states, MOST_STATES)
    with np.errstate(all="ignore"):
        found.run(max_states, batch)
        ends, trimmed = Ends.of(found), check_trimming(found, max_states)
        voids = truncation.check(found, ends) if truncation else trimmed.voids
        findings = [*warnings(found, ends, trimmed.states), *voids.values()]
    for diagnostic in findings:
        warn(diagnostic)
    return ModFile(found, ends, tuple(voids), trimmed.sums)


def own_defines(source: Source, defines: Defines) -> dict[str, str | float | bool]:
    """Those of `defines` that set an option, or a constant or an input of this program. The rest are for SURE."""
    with deep_recursion():
        script = parse(source, Errors())
    return {name: value for name, value in defines.items() if definable(script, name)}


def _truncation(program: Program, max_failures: int, distance: str, warn: Reporter) -> "Truncation":
    from toolchain.assist.distance.truncation import Truncation  # ordinary models need none of this

    with deep_recursion():
        truncation = Truncation(program, max_failures, distance)
    if truncation.cuts:
        message = f"the fault tree has {counted(len(truncation.cuts), 'minimal cut')}"
        warn(note(message, Place(program.script.source.name)))
    return truncation
