"""The printing that `sure` and `total run` share. NumPy is imported only when a model is solved."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import click

from toolchain.cli.common import Status, show, shown_warnings
from toolchain.cli.solver_flags import SolverFlags, reproducing_command
from toolchain.core import progress
from toolchain.core.diagnostics import Place, error, note
from toolchain.core.files import STREAM, open_output, refuse_overwrite, write_output

if TYPE_CHECKING:
    from toolchain.sure.drawing.gallery import Gallery
    from toolchain.sure.outputs import Answer, Listing
    from toolchain.sure.record import Record
    from toolchain.sure.session import Session
    from toolchain.views.explanation import Explanation


class Printer:
    """Prints the results of one or more files, and keeps what the exit status rests on."""

    def __init__(self, flags: SolverFlags, inputs: Iterable[Path | None] = ()) -> None:
        self.flags = flags
        self._inputs = list(inputs)
        self._held: list[Listing | Answer] = []  # for a document or a file, which is written at the end
        self._is_direct = flags.format == "text" and flags.output in (None, STREAM)
        self._previous: Listing | Answer | None = None
        self._statuses = {Status.DONE}
        self._explanations: dict[Record, Explanation] = {}
        self.records: list[Record] = []  # only if a file is to be made of them
        self._files = flags.files()
        self._pictures = [path for path in (flags.plot, flags.diagram, flags.report) if path is not None]
        self.check_files()

    @cached_property
    def gallery(self) -> "Gallery":
        from toolchain.sure.drawing.gallery import Gallery

        return Gallery(self.flags.require)

    def deliver(self, session: "Session") -> None:
        """Prints and writes what the session has produced since the last call."""
        outputs = session.interpreter.outputs
        self.print(self.take(session))
        outputs.check(show)
        outputs.write(show)

    def finish(self) -> Status:
        self.check_files()
        pictures = self._drawn()
        if self.flags.export is not None:
            from toolchain.sure.printing.exporting import export

            export(self.records, self.flags.export, self._inputs, show)
        if not self._is_direct:
            write_output(self.flags.output or STREAM, self._document(), inputs=self._inputs)
        with ExitStack() as stack:  # None replaces an older file until all are written.
            for path, picture in pictures.items():
                stack.enter_context(open_output(path, inputs=self._inputs)).write(picture)
        for path in pictures:
            show(note(f"wrote {path}"))
        return next(status for status in (Status.NOT_MET, Status.UNDECIDED, Status.DONE) if status in self._statuses)

    def take(self, session: "Session") -> "list[Listing | Answer]":
        from toolchain.sure.outputs import Listing

        outputs = session.interpreter.outputs
        items, outputs.printed = outputs.printed, []
        outputs.inputs = self._inputs = list(dict.fromkeys(self._inputs + outputs.inputs))
        outputs.reserved = self._files
        if self._pictures:
            self.gallery.take(items, session.interpreter)
        if self.flags.export is not None:
            self.records += [item.record for item in items if isinstance(item, Listing)]
        return items

    def print(self, items: "list[Listing | Answer]") -> None:
        from toolchain.sure.outputs import Listing
        from toolchain.sure.printing.verdicts import verdict_lines, worst

        for item in self._explained(items):
            progress.clear()
            if self._is_direct:
                write_output(STREAM, self._text([item]))
            else:
                self._held.append(item)
            if isinstance(item, Listing):
                self._show_remarks(item)
            elif self.flags.format != "text" and item.lines:
                click.echo("\n".join(item.lines), err=True)
            if item.judged and item.judged.decisions:
                self._statuses.add(Status.__members__.get(worst([item.judged]).name, Status.DONE))
                if not self._is_direct:
                    click.echo("\n".join(verdict_lines(item.judged)), err=True)

    def _document(self) -> Iterable[bytes]:
        from toolchain.sure.outputs import Answer, Listing
        from toolchain.sure.printing.formats import as_csv, as_json

        if self.flags.format == "text":
            return self._text(self._held)
        records = [item.record for item in self._held if isinstance(item, Listing)]
        pieces = as_csv(records)
        if self.flags.format == "json":
            combinations = [item.judged for item in self._held if isinstance(item, Answer) and item.judged]
            pieces = as_json(records, combinations, self._explanations if self.flags.explain else {}, shown_warnings())
        return (piece.encode(errors="replace") for piece in pieces)

    def check_files(self) -> None:
        """Before the work starts, and again when READ has named all the inputs."""
        for path in self._pictures:
            if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 (Path raises on a name too long)
                raise error("cannot write this file: it is a folder, or its folder does not exist", Place(str(path)))
        for path in self._files:
            refuse_overwrite(path, self._inputs)

    def _drawn(self) -> dict[Path, bytes]:
        flags, pictures = self.flags, {}
        if flags.plot:
            pictures[flags.plot] = self.gallery.plot(flags.plot)
        if flags.diagram:
            pictures[flags.diagram] = self.gallery.diagram(flags.diagram, show)
        if flags.report:
            pictures[flags.report] = self.gallery.report(flags.report, reproducing_command(), self._explanation)
        progress.clear()
        return pictures

    def _explanation(self, record: "Record") -> "Explanation":
        from toolchain.sure.printing.explanation import explain

        if record not in self._explanations:
            self._explanations[record] = explain(record)
        return self._explanations[record]

    def _explained(self, items: "Iterable[Listing | Answer]") -> "Iterator[Listing | Answer]":
        """Each listing is printed before the work on its explanation starts."""
        from toolchain.sure.outputs import Answer, Listing

        for item in items:
            yield item
            if self.flags.explain and isinstance(item, Listing):
                from toolchain.sure.printing.explanation_forms import explanation_lines

                found = self._explanation(item.record)
                if self.flags.format != "json":
                    yield Answer(explanation_lines(item.record, found))

    def _show_remarks(self, item: "Listing") -> None:
        """A listing holds the run's remarks. Warnings go to standard error too, unless that shows them twice."""
        record = item.record
        is_listed = self.flags.format == "text" and record.study.list_level > 0
        is_seen = is_listed and self._is_direct and not item.to_file and sys.stdout.isatty() and sys.stderr.isatty()
        for diagnostic in record.diagnostics():
            if not is_seen and (diagnostic.severity == "warning" or not is_listed):
                show(diagnostic)

    def _text(self, items: "Iterable[Listing | Answer]") -> Iterator[bytes]:
        from toolchain.sure.outputs import Answer

        for item in items:
            is_first = True
            for line in item.lines_of_text():
                # One-line answers stay together. Everything else is set off by a blank line.
                pair = (self._previous, item)
                if is_first and self._previous and not all(isinstance(i, Answer) and i.is_brief for i in pair):
                    yield b"\n"
                is_first, self._previous = False, item
                yield f"{line}\n".encode(errors="replace")
