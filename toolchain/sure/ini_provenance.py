"""Tracks which run each .ini file's name stands for, so that a READ never takes a stale one in silence.

A run goes by the name of each file that is open at its RUN, and by that of the file last READ, as at the prompt.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Place, Reporter, warning
from toolchain.results.run_result import RunResult
from toolchain.sure.pending_files import PendingFiles, by_name
from toolchain.sure.reading.document import Document

_OWN_FILE = "to start several runs from one phase, give that phase a file of its own"


class RunNames(NamedTuple):
    """The model files that a run came from."""

    own: Path | None = None  # its .ini file is always written
    others: Sequence[Path] = ()  # theirs are written if this file READs them
    parts: Sequence[Path] = ()  # these were READ too, and give it no name

    @classmethod
    def of(cls, documents: Sequence[Document], read: Sequence[tuple[Document, Path]]) -> "RunNames":
        """The names from the documents that are open at a RUN, the outermost first, and those READ into its model."""
        opened = [document.path for document in documents if document.path is not None]
        # Each line at the prompt is a document of its own, and none has a path.
        last = [path for reader, path in read if reader.path == documents[-1].path][-1:]
        names = [*opened, *last]
        return cls(names[0] if names else None, names[1:], [path for _, path in read])


class Phase(NamedTuple):
    """What an .ini file stands for. Without a text, only the file on the disk is there to be read."""

    path: Path
    text: str | None = None
    run: str = ""  # that gave the text
    warnings: Sequence[Diagnostic] = ()
    doubt: str | None = None  # why another run may be meant
    hint: str | None = None


Phases = Mapping[str, Phase]
"""By the real path of the .ini file."""


def failed_phase(model: Path) -> Phases:
    ini = model.with_suffix(".ini")
    return {os.path.realpath(ini): Phase(ini, doubt=f"{model} has an error, and wrote none")}


class PhaseTable:
    """Keeps, for each .ini file's name, the run that it stands for, and warns where that is in doubt."""

    def __init__(self, files: PendingFiles, earlier: Phases) -> None:
        """Starts with `earlier`, the phases of the files before this one on the command line."""
        self._files = files
        self._phases = dict(earlier)
        self._inherited = set(earlier)
        self._due: set[str] = set()  # those that this file writes, or would if its runs gave them

    @property
    def phases(self) -> Phases:
        """The phases to hand on to the files after this one."""
        return {key: self._phases[key] for key in self._due}

    def add(self, result: RunResult, text: str | None, names: RunNames) -> None:
        run = f"run {result.number} of {result.file}"
        lack = "LIST is below 3"
        if result.model.problems[-1].settings.operational:
            lack = f"--method {result.method} gives no operational states"
        if names.own is not None:
            self._due.add(os.path.realpath(names.own.with_suffix(".ini")))
        for key, ini in _inis([names.own, *names.others]):
            self._inherited.discard(key)
            if text is not None:
                self._phases[key] = Phase(ini, text, run, result.warnings)
                if key in self._due:
                    self._files.set_ini(ini, text)
            else:
                last = self._phases.get(key, Phase(ini))
                hint = _OWN_FILE if last.text else None
                self._phases[key] = last._replace(doubt=f"{run} wrote none, since {lack}", hint=hint)
        for key, ini in _inis(names.parts):
            doubt = f"{run} READ {ini.stem}, but goes by the name of a later file"
            self._phases.setdefault(
                key, Phase(ini, doubt=doubt, hint=f"READ {ini.stem} last, or end that file with RUN")
            )

    def find(self, path: Path) -> Phase | None:
        return by_name(self._phases, path)

    def read(self, phase: Phase, place: Place, warn: Reporter) -> None:
        """Notes that a READ has named this phase, whose file is then due to be written."""
        key = os.path.realpath(phase.path)
        if phase.doubt is not None:
            source = f"holds {phase.run}" if phase.text else "is left from an earlier command"
            warn(warning(f"{phase.path} {source}: {phase.doubt}", place, hint=phase.hint))
        if phase.text is None or key in self._due or key in self._inherited:
            return
        if self._files.names.is_input(phase.path):
            message = f"{phase.path} stands for {phase.run} here, and for the file of that name further up"
            warn(warning(message, place, hint="give the file that the mission starts from another name"))
        else:
            self._due.add(key)
            self._files.set_ini(phase.path, phase.text)

    def left_stale(self) -> Iterator[Diagnostic]:
        """Warns, for a caller that writes no files, of those on the disk that a later phase would take for new."""
        for phase in self.phases.values():
            for path in stale_files(phase.path, is_written=False) if phase.text else ():
                with suppress(OSError):
                    if not self._files.names.is_input(path) and path.read_text(errors="replace") != phase.text:
                        message = f"this file does not hold {phase.run}, since solve writes no files"
                        yield warning(message, Place(str(path)), hint="put the phases in one file, or run sure")


def stale_files(ini: Path, *, is_written: bool) -> list[Path]:
    """The files that a READ of this name, in any letter case, may find in the place of the run's own."""
    try:
        alike = sorted(other for other in ini.parent.iterdir() if other.name.lower() == ini.name.lower())
        return [other for other in alike if not (is_written and ini.exists() and other.samefile(ini))]
    except OSError:
        return []


def _inis(models: Sequence[Path | None]) -> Iterator[tuple[str, Path]]:
    for ini in dict.fromkeys(model.with_suffix(".ini") for model in models if model is not None):
        yield os.path.realpath(ini), ini
