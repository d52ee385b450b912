"""The files that a model names. They are held back until all of the model has proved right."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from toolchain.core.diagnostics import Place, Reporter, ToolchainError, error, note, warning
from toolchain.core.files import write_output
from toolchain.core.output_set import OutputSet, has_no_room

_Entry = TypeVar("_Entry")

_MODEL_SUFFIXES = (".mod", ".ast", ".yaml", ".yml", ".xlsx")


@dataclass
class _File:
    path: Path
    place: Place | None  # of the statement that names it; None for an .ini file
    text: str = ""
    is_written: bool = False


class _Picture(NamedTuple):
    path: Path
    content: str | Callable[[], bytes]  # drawn only if it is written
    place: Place


class PendingFiles:
    """The listings, .ini files and pictures that a session is to write. A later READ or GET finds them here."""

    def __init__(self, earlier: Mapping[str, str]) -> None:
        """Starts with `earlier`, the texts that other files of the command have yet to write, by real path."""
        self.names = OutputSet()  # the names that these files may not take
        self._earlier = earlier
        self._files: dict[str, _File] = {}
        self._pictures: dict[str, _Picture] = {}  # those that are not written yet
        self._drawn: list[Path] = []

    def check_name(self, path: Path, place: Place) -> None:
        if self.names.is_input(path):
            raise error(f"this would overwrite the input {path}", place, hint="give the output another name")
        if self.names.is_output(path):
            raise error(f"the command line names {path} as an output too", place, hint="give one of them another name")
        if path.suffix.lower() in _MODEL_SUFFIXES:
            message = f"a listing cannot go to {path}, which is the name of a model"
            raise error(message, place, hint=f"READ reads a model; for a listing, try {path.stem}.dat")
        if has_no_room(path):
            raise error(f"cannot write {path}: it is a folder, or its folder does not exist", place)

    def append(self, path: Path, lines: Iterable[str], place: Place) -> None:
        """Adds lines to a listing's file. A file that is named twice gets both texts."""
        file = self._files.setdefault(os.path.realpath(path), _File(path, place))
        file.text += ("\n" if file.text else "") + "".join(f"{line}\n" for line in lines)
        file.is_written = False

    def set_ini(self, path: Path, text: str) -> None:
        self._files[os.path.realpath(path)] = _File(path, None, text)

    def set_picture(self, path: Path, content: str | Callable[[], bytes], place: Place) -> None:
        self._pictures[os.path.realpath(path)] = _Picture(path, content, place)

    def texts(self) -> dict[str, str]:
        """The text of each file, by its real path."""
        texts = {name: file.text for name, file in self._files.items()}
        return texts | {name: file.content for name, file in self._pictures.items() if isinstance(file.content, str)}

    def pending(self, path: Path) -> str | None:
        """The text of a file that is not written yet, for a later READ or GET."""
        return by_name({**self._earlier, **self.texts()}, path)

    def paths(self) -> list[Path]:
        return [file.path for file in self._files.values()] + self._drawn

    def check(self, warn: Reporter) -> None:
        """Drops, with a warning, each .ini file and picture that may not be written. Neither costs a result."""
        for file in (file for file in self._files.values() if not file.is_written):
            if file.place is not None:
                file.is_written = True  # If this raises, the prompt must not try it again.
                self.check_name(file.path, file.place)
                file.is_written = False
            elif obstacle := self._obstacle(file.path):
                warn(warning(f"the state probabilities are not written: this file {obstacle}", Place(str(file.path))))
                file.is_written = True
        for name, picture in list(self._pictures.items()):
            path, obstacle = picture.path, self._obstacle(picture.path)
            if name in self._files or path.suffix.lower() in _MODEL_SUFFIXES:
                obstacle = obstacle or "has the name of a model or a listing"
            if obstacle := obstacle or _misplaced(path):
                warn(warning(f"{path} is not written: this file {obstacle}", self._pictures.pop(name).place))

    def write(self, warn: Reporter) -> None:
        """Writes the files. Call `check` first."""
        for file in (file for file in self._files.values() if not file.is_written):
            file.is_written = True
            write_output(file.path, file.text, inputs=self.names.inputs)
            warn(note(f"wrote {file.path}"))
        pictures, self._pictures = self._pictures, {}
        for picture in pictures.values():
            path, content = picture.path, picture.content
            try:
                write_output(path, content if isinstance(content, str) else content(), inputs=self.names.inputs)
            except ToolchainError as failure:
                warn(warning(f"{path} is not written: {failure.diagnostics[0].message}", picture.place))
            else:
                self._drawn.append(path)
                warn(note(f"wrote {path}"))

    def _obstacle(self, path: Path) -> str | None:
        if self.names.is_input(path):
            return "is an input"
        return "is another output" if self.names.is_output(path) else None


def by_name(entries: Mapping[str, _Entry], path: Path) -> _Entry | None:
    """The entry for a path, where the keys are real paths. An exact match wins over one in another letter case."""
    wanted = os.path.realpath(path)
    alike = (entry for name, entry in entries.items() if name.lower() == wanted.lower())
    return entries[wanted] if wanted in entries else next(alike, None)


def _misplaced(path: Path) -> str | None:
    if has_no_room(path):
        return "is a folder, or its folder does not exist"
    return "is read-only" if os.path.lexists(path) and not os.access(path, os.W_OK) else None
