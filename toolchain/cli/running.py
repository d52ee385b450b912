"""Runs the files of one command in turn, and hands on what a later one may READ."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from toolchain.cli.common import Status, show
from toolchain.cli.printing import Printer
from toolchain.cli.solver_flags import SolverFlags
from toolchain.cli.strict import refuse_warnings, rehearse_export, show_if_warning
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error

if TYPE_CHECKING:
    from toolchain.sure.handover import Phase
    from toolchain.sure.options import Options
    from toolchain.sure.outputs import Answer, Listing, Outputs
    from toolchain.sure.reading.document import Document
    from toolchain.sure.session import Session


class Runner:
    def __init__(self, flags: SolverFlags, inputs: Iterable[Path | None] = ()) -> None:
        self.flags = flags
        self.printer = Printer(flags, inputs)
        self._phases: dict[str, Phase] = {}
        self._waiting: list[tuple[list[Listing | Answer], Outputs]] = []  # under --strict
        self._unwritten: dict[str, str] = {}  # the texts of their files

    def options(self, defines: dict[str, str], *, can_ask: bool, messages: Sequence[Diagnostic] = ()) -> "Options":
        """`messages` are those of the stages that generated the model."""
        from toolchain.sure.options import Earlier, Options

        flags, earlier = self.flags, Earlier(messages, dict(self._phases), dict(self._unwritten))
        ask = _ask if can_ask else None
        return Options(defines, flags.method, flags.require, ask, flags.report is not None, earlier)

    def solve(
        self, document: "Document", defines: dict[str, str], *, can_ask: bool, messages: Sequence[Diagnostic] = ()
    ) -> None:
        from toolchain.sure.session import Session

        session = Session(self.options(defines, can_ask=can_ask, messages=messages), show)
        session.run_file(document)
        self.accept(session, document.name)

    @contextmanager
    def attempt(self, path: Path | None) -> Iterator[None]:
        """If this file has an error, a later one that READs its .ini file is told so."""
        from toolchain.sure.handover import failed_phase

        try:
            yield
        except ToolchainError:
            self._phases.update(failed_phase(path) if path else {})
            raise

    def handed_on(self) -> set[str]:
        """The real paths, in lower case, of which a later READ must know more than the disk says."""
        return {name.lower() for name in (*self._phases, *self._unwritten)}

    def accept(self, session: "Session", name: str) -> None:
        """Takes a session that has run the whole of the file `name`."""
        if self.flags.require is not None and not session.interpreter.records:
            raise error("--require needs a model to judge, and nothing here is run", Place(name, 1, 1))
        if self.flags.strict:
            self._hold_back(session)
        else:
            self.printer.deliver(session)
        self._phases.update(session.interpreter.handover.phases)

    def finish(self) -> Status:
        if self.flags.strict:
            self._release()
        return self.printer.finish()

    def _hold_back(self, session: "Session") -> None:
        """Under --strict, a warning in the last file must still find nothing printed or written."""
        outputs = session.interpreter.outputs
        self._waiting.append((self.printer.take(session), outputs))
        for record in session.interpreter.records:
            for diagnostic in record.diagnostics():
                show_if_warning(diagnostic)
        outputs.check(show)
        self._unwritten.update(outputs.texts())

    def _release(self) -> None:
        self.printer.check_files()
        if self.flags.export is not None:
            rehearse_export(self.printer.records, self.flags.export)
        for _, outputs in self._waiting:
            refuse_warnings(strict=True)
            outputs.write(show)
        refuse_warnings(strict=True)
        for items, _ in self._waiting:
            self.printer.print(items)


def _ask(name: str) -> str | None:
    progress.clear()
    if sys.stdin.isatty():
        click.echo(f"{name}? ", nl=False, err=True)
    return sys.stdin.buffer.readline(10_000).decode(errors="replace") or None
