"""What a model prints and the files that it names. Both are held back until all of it has proved right."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from toolchain.core.diagnostics import Place, Reporter, ToolchainError, error, note, warning
from toolchain.core.files import refuse_overwrite, write_output
from toolchain.sure.listing import listing
from toolchain.sure.queries import Curve
from toolchain.sure.record import Record
from toolchain.sure.verdicts import verdict_lines

_MODEL_SUFFIXES = (".mod", ".ast", ".yaml", ".yml", ".xlsx")


@dataclass(frozen=True)
class Listing:
    record: Record
    to_file: bool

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

    @property
    def is_brief(self) -> bool:
        return self.curve is None or len(self.lines) == 1

    def lines_of_text(self) -> Iterator[str]:
        return iter(self.lines)


@dataclass
class _File:
    path: Path
    place: Place | None  # of the statement that names it; None for an .ini file
    text: str = ""
    is_written: bool = False


@dataclass
class Outputs:
    printed: list[Listing | Answer] = field(default_factory=list)
    inputs: list[Path | None] = field(default_factory=list)
    _files: dict[str, _File] = field(default_factory=dict)

    def check_name(self, path: Path, place: Place) -> None:
        if self._is_input(path):
            raise error(f"this would overwrite the input {path}", place, hint="give the output another name")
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

    def pending(self, path: Path) -> str | None:
        """The text of a file that is not written yet, for a later READ."""
        wanted = os.path.realpath(path).lower()
        return next((file.text for name, file in self._files.items() if name.lower() == wanted), None)

    def paths(self) -> list[Path]:
        return [file.path for file in self._files.values()]

    def write(self, warn: Reporter) -> None:
        for file in self._files.values():
            if file.is_written:
                continue
            file.is_written = True
            if file.place is not None:
                self.check_name(file.path, file.place)
            elif self._is_input(file.path):
                warn(warning("the state probabilities are not written: this file is an input", Place(str(file.path))))
                continue
            write_output(file.path, file.text, inputs=self.inputs)
            warn(note(f"wrote {file.path}"))

    def _is_input(self, path: Path) -> bool:
        try:
            refuse_overwrite(path, self.inputs)
        except ToolchainError:
            return True
        except OSError:  # Writing it will say what is wrong.
            return False
        return False
