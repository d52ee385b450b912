"""The one check on the names of a command's outputs: none may replace an input, or another output."""

import os
from collections.abc import Iterable
from pathlib import Path

from toolchain.core.diagnostics import Place, error
from toolchain.core.files import is_among, refuse_overwrite


def file_key(path: Path | str) -> str:
    """A key that is equal for all names of one file. Letter case is ignored, as some file systems do."""
    return os.path.realpath(path).lower()


def has_no_room(path: Path) -> bool:
    """Whether no file can have this name, since it is a folder or its folder does not exist."""
    return os.path.isdir(path) or not os.path.isdir(path.parent)  # noqa: PTH112 (Path raises on a name too long)


class OutputSet:
    """The files that a command has read, and those that its flags name as outputs."""

    def __init__(self, inputs: Iterable[Path | None] = ()) -> None:
        self.inputs: list[Path] = []
        self._outputs: dict[str, Path] = {}
        self.add_inputs(inputs)

    def add_inputs(self, paths: Iterable[Path | None]) -> None:
        """Adds files that were read. None stands for standard input, which nothing can replace."""
        self.inputs = list(dict.fromkeys([*self.inputs, *filter(None, paths)]))

    def add_output(self, path: Path) -> None:
        """Raises `ToolchainError` if another output has this name."""
        if self.is_output(path):
            raise error("two outputs have this name", Place(str(path)), hint="give one of them another")
        self._outputs[file_key(path)] = path

    def share(self, other: "OutputSet") -> None:
        """Takes in the inputs of another set, and then gives it all the names in this one."""
        self.add_inputs(other.inputs)
        other.inputs, other._outputs = list(self.inputs), dict(self._outputs)

    def is_output(self, path: Path) -> bool:
        return file_key(path) in self._outputs

    def is_input(self, path: Path) -> bool:
        try:
            return is_among(path, self.inputs)
        except OSError:  # Writing it will say what is wrong.
            return False

    def check(self) -> None:
        """Raises `ToolchainError` if an output would replace an input."""
        for path in self._outputs.values():
            refuse_overwrite(path, self.inputs)
