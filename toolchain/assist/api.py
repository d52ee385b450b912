"""What the ASSIST stage offers to the layers above. NumPy is imported only once there is work to do."""

import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from toolchain.assist.limits import DEFAULT_MAX_STATES, DISTANCES, MAX_STATES, OPTIONS
from toolchain.core import files
from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.core.messages import MessageLog
from toolchain.core.source import Source

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from toolchain.assist.partial_generation import PartialGeneration
    from toolchain.assist.resolving.program import Program
    from toolchain.assist.writing.grown_file import GrownFile
    from toolchain.assist.writing.modfile import ModFile

__all__ = [
    "DEFAULT_MAX_STATES",
    "DISTANCES",
    "MAX_STATES",
    "OPTIONS",
    "GrownFile",
    "Model",
    "PartialGeneration",
    "Program",
    "generate",
    "generate_mod_file",
    "list_cuts",
    "list_names",
    "resolve_program",
    "start_generation",
]


@dataclass(frozen=True, eq=False)
class Model:
    """A generated model. `states` and `transitions` are counts, as in the closing comments of its file."""

    states: int
    transitions: int
    warnings: tuple[Diagnostic, ...]
    _blocks: Callable[[], Iterable[bytes]] = field(repr=False)
    _input: Path | None = field(repr=False)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the .mod file, whole or not at all."""
        files.write_output(path, self._blocks(), inputs=[self._input])

    def text(self) -> str:
        """The text of the .mod file. For a large model, `write` needs far less memory."""
        return b"".join(self._blocks()).decode()


def generate(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    defines: Mapping[str, str | float | bool] | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    max_failures: int | None = None,
    distance: str = "bound",
    warn: Reporter | None = None,
) -> Model:
    """Generates the model of the ASSIST program in the file `path`, or in `text`.

    `defines` answers inputs and replaces constants and options, as `-D` does. `max_failures` and `distance` are
    `--max-failures` and `--distance`. `warn` is given each warning and note as it arises.
    Raises `ToolchainError` if the program is wrong or has more than `max_states` states.
    """
    if (path is None) == (text is None):
        raise TypeError("generate() takes either a path or text")
    if max_failures is not None and operator.index(max_failures) < 0:
        raise ValueError(f"max_failures cannot be negative, but it is {max_failures}")
    if distance not in DISTANCES:
        raise ValueError(f"the distance must be one of {', '.join(DISTANCES)}, not {distance!r}")
    if distance != "bound" and max_failures is None:
        raise ValueError("distance needs max_failures")
    file = None if path is None else files.find_input(path, [".ast"])
    source = program_source(files.read_bytes(file), str(file)) if file else program_source(text or "", "<text>")
    log = MessageLog(warn)
    mod_file = generate_mod_file(
        source, defines or {}, log, max_states=max_states, max_failures=max_failures, distance=distance
    )
    return Model(mod_file.states, mod_file.transitions, tuple(log.warnings), mod_file.blocks, file and file.absolute())


def generate_mod_file(
    source: Source,
    defines: Mapping[str, str | float | bool],
    warn: Reporter,
    *,
    ask: Callable[[str], str | None] | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    max_failures: int | None = None,
    distance: str = "bound",
) -> "ModFile":
    """Runs the whole stage on a program that has been read. `ask` gets the answer to an INPUT."""
    from toolchain.assist.generation import build

    return build(
        source, defines, warn=warn, ask=ask, max_states=max_states, max_failures=max_failures, distance=distance
    )


def resolve_program(
    source: Source, defines: Mapping[str, str], warn: Reporter, *, ask: Callable[[str], str | None] | None = None
) -> "Program":
    """Checks a program, and generates no states."""
    from toolchain.assist.resolving.resolve import resolve
    from toolchain.assist.settings import Settings

    return resolve(source, Settings(defines, ask), warn)


def start_generation(program: "Program", waves: Sequence["NDArray[np.intp]"], most_states: int) -> "PartialGeneration":
    """Generates a part of a program's states, which can then grow: those of `waves`, or else the first few."""
    from toolchain.assist.partial_generation import PartialGeneration

    return PartialGeneration(program, waves, most_states)


def list_cuts(program: "Program") -> str:
    """The minimal cuts of the program's fault tree, one on each line."""
    from toolchain.assist.distance.truncation import minimal_cuts

    return "".join(f"{line}\n" for line in minimal_cuts(program).lines())


def list_names(program: "Program") -> str:
    """The table of where each name is defined and used."""
    from toolchain.assist.writing.xref import cross_reference

    return cross_reference(program)
