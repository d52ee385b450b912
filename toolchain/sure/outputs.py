"""What a model prints and the files that it names. Both are held back until all of it has proved right."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from toolchain.core.diagnostics import Place, Reporter, ToolchainError, error, note, warning
from toolchain.core.files import refuse_overwrite, write_output
from toolchain.sure.combination import Combination
from toolchain.sure.printing.listing import listing
from toolchain.sure.printing.verdicts import verdict_lines
from toolchain.sure.queries import Curve
from toolchain.sure.reading.document import Document
from toolchain.sure.record import Record
from toolchain.views.inputs import MOST_SHOWN_BYTES, Input, file_checksum
from toolchain.views.settings import Look

_Entry = TypeVar("_Entry")

_MODEL_SUFFIXES = (".mod", ".ast", ".yaml", ".yml", ".xlsx")


@dataclass(frozen=True)
class Listing:
    record: Record
    to_file: bool
    look: Look = field(default_factory=Look)
    contour: str | None = None  # such as "BETA = 0.1", after PLOTINIT BETA

    @property
    def judged(self) -> Record:
        return self.record

    def lines_of_text(self) -> Iterator[str]:
        is_listed = not self.to_file and self.record.study.list_level > 0
        if is_listed:
            yield from listing(self.record)
        if is_listed and self.record.decisions:
            yield ""
        yield from verdict_lines(self.record)


@dataclass(frozen=True)
class Answer:
    """What SHOW, CALC or ORPROB prints."""

    lines: list[str]
    curve: Curve | None = None
    contour: str | None = None

    @property
    def is_brief(self) -> bool:
        return self.curve is None or len(self.lines) == 1

    @property
    def judged(self) -> Combination | None:
        return self.curve.combination if self.curve else None

    def lines_of_text(self) -> Iterator[str]:
        yield from self.lines
        if self.judged and self.judged.decisions:
            yield from ("", *verdict_lines(self.judged))


class Produced(Document):
    """A text that the command itself has made, and so no input of it."""


@dataclass
class _File:
    path: Path
    place: Place | None  # of the statement that names it; None for an .ini file
    text: str = ""
    is_written: bool = False


@dataclass(frozen=True)
class _Picture:
    path: Path
    content: str | Callable[[], bytes]  # drawn only if it is written
    place: Place


@dataclass
class Outputs:
    printed: list[Listing | Answer] = field(default_factory=list)
    inputs: list[Path | None] = field(default_factory=list)
    reserved: list[Path] = field(default_factory=list)  # the outputs that the command line names
    given: list[Input] | None = None  # what was read, if a report is to show it
    earlier: Mapping[str, str] = field(default_factory=dict)  # what other files of the command have yet to write
    _files: dict[str, _File] = field(default_factory=dict)
    _pictures: dict[str, _Picture] = field(default_factory=dict)  # those that are not written yet
    _drawn: list[Path] = field(default_factory=list)

    def add_document(self, document: Document) -> None:
        """The checksum is taken now, since the file may be edited while the model is solved."""
        self.inputs.append(document.path)
        if self.given is not None and not isinstance(document, Produced):
            head = document.read(0, MOST_SHOWN_BYTES + 1).decode(errors="replace")
            self.given.append(Input(document.name, _checksum(document), head))

    def add_input(self, path: Path, data: bytes) -> None:
        self.inputs.append(path)
        if self.given is not None:
            self.given.append(Input(str(path), hashlib.sha256(data).hexdigest()))

    def check_name(self, path: Path, place: Place) -> None:
        if self.is_input(path):
            raise error(f"this would overwrite the input {path}", place, hint="give the output another name")
        if self._is_reserved(path):
            raise error(f"the command line names {path} as an output too", place, hint="give one of them another name")
        if path.suffix.lower() in _MODEL_SUFFIXES:
            message = f"a listing cannot go to {path}, which is the name of a model"
            raise error(message, place, hint=f"READ reads a model; for a listing, try {path.stem}.dat")
        if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 (Path raises on a name too long)
            raise error(f"cannot write {path}: it is a folder, or its folder does not exist", place)

    def append(self, path: Path, lines: Iterable[str], place: Place) -> None:
        """A file that is named twice gets both texts."""
        file = self._files.setdefault(os.path.realpath(path), _File(path, place))
        file.text += "\n" * bool(file.text) + "".join(f"{line}\n" for line in lines)
        file.is_written = False

    def set_ini(self, path: Path, text: str) -> None:
        self._files[os.path.realpath(path)] = _File(path, None, text)

    def set_picture(self, path: Path, content: str | Callable[[], bytes], place: Place) -> None:
        self._pictures[os.path.realpath(path)] = _Picture(path, content, place)

    def texts(self) -> dict[str, str]:
        """Those of the files, by real path."""
        texts = {name: file.text for name, file in self._files.items()}
        return texts | {name: file.content for name, file in self._pictures.items() if isinstance(file.content, str)}

    def pending(self, path: Path) -> str | None:
        """The text of a file that is not written yet, for a later READ or GET."""
        return by_name({**self.earlier, **self.texts()}, path)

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
        """After `check`."""
        for file in (file for file in self._files.values() if not file.is_written):
            file.is_written = True
            write_output(file.path, file.text, inputs=self.inputs)
            warn(note(f"wrote {file.path}"))
        pictures, self._pictures = self._pictures, {}
        for picture in pictures.values():
            path, content = picture.path, picture.content
            try:
                write_output(path, content if isinstance(content, str) else content(), inputs=self.inputs)
            except ToolchainError as failure:
                warn(warning(f"{path} is not written: {failure.diagnostics[0].message}", picture.place))
            else:
                self._drawn.append(path)
                warn(note(f"wrote {path}"))

    def _obstacle(self, path: Path) -> str | None:
        return "is an input" if self.is_input(path) else "is another output" if self._is_reserved(path) else None

    def _is_reserved(self, path: Path) -> bool:
        return os.path.realpath(path).lower() in (os.path.realpath(other).lower() for other in self.reserved)

    def is_input(self, path: Path) -> bool:
        try:
            refuse_overwrite(path, self.inputs)
        except ToolchainError:
            return True
        except OSError:  # Writing it will say what is wrong.
            return False
        return False


def by_name(entries: Mapping[str, _Entry], path: Path) -> _Entry | None:
    """The keys are real paths. Letter case matters only between two that differ in nothing else."""
    wanted = os.path.realpath(path)
    alike = (entry for name, entry in entries.items() if name.lower() == wanted.lower())
    return entries[wanted] if wanted in entries else next(alike, None)


def _misplaced(path: Path) -> str | None:
    if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 (Path raises on a name too long)
        return "is a folder, or its folder does not exist"
    return "is read-only" if os.path.lexists(path) and not os.access(path, os.W_OK) else None


def _checksum(document: Document) -> str | None:
    """What came through a pipe is known only as the text that was read from it."""
    if document.path is not None and document.path.is_file():
        return file_checksum(document.path)
    digest = hashlib.sha256()
    for block in document.blocks():
        digest.update(block)
    return digest.hexdigest()
