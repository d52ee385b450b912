"""The whole stage, from source text to the bytes of a .mod file. The commands and the API are built on this."""

import numpy as np

from toolchain.assist.explore import Exploration
from toolchain.assist.findings import Ends, warnings
from toolchain.assist.limits import DEFAULT_MAX_STATES, MOST_STATES, deep_recursion
from toolchain.assist.modfile import ModFile
from toolchain.assist.parser import parse
from toolchain.assist.resolve import resolve
from toolchain.assist.settings import Ask, Defines, Settings, definable
from toolchain.assist.trimming import check_trimming
from toolchain.core.diagnostics import Errors, Reporter
from toolchain.core.source import Source


def build(
    source: Source,
    defines: Defines,
    *,
    warn: Reporter,
    ask: Ask | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    batch: int | None = None,
) -> ModFile:
    """Explores the model, `batch` states at a time at most. After this, `ModFile.blocks` cannot fail on the input."""
    found = Exploration(resolve(source, Settings(defines, ask), warn))
    max_states = min(max_states, MOST_STATES)
    with np.errstate(all="ignore"):
        found.run(max_states, batch)
        ends, void = Ends.of(found), check_trimming(found, max_states)
    for diagnostic in (*warnings(found, ends), *([void] if void else [])):
        warn(diagnostic)
    return ModFile(found, ends, void is not None)


def own_defines(source: Source, defines: Defines) -> dict[str, str | float | bool]:
    """Those of `defines` that set an option, or a constant or an input of this program. The rest are for SURE."""
    with deep_recursion():
        script = parse(source, Errors())
    return {name: value for name, value in defines.items() if definable(script, name)}
