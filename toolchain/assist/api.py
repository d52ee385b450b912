"""`generate`: from an ASSIST program to a model that can be written."""

import operator
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from toolchain.assist.limits import DEFAULT_MAX_STATES, DISTANCES
from toolchain.core import files
from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Diagnostic, Reporter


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
    from toolchain.assist.generation import build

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
    warnings: list[Diagnostic] = []

    def report(diagnostic: Diagnostic) -> None:
        if diagnostic.severity == "warning":
            warnings.append(diagnostic)
        if warn is not None:
            warn(diagnostic)

    made = build(
        source, defines or {}, warn=report, max_states=max_states, max_failures=max_failures, distance=distance
    )
    return Model(made.states, made.transitions, tuple(warnings), made.blocks, file and file.absolute())
