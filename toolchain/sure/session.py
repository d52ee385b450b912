"""Feeds documents to the interpreter, follows READ, and gathers the errors."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeGuard

from toolchain.analysis.prepared_model import PreparedModel
from toolchain.core import annotations
from toolchain.core.diagnostics import Diagnostic, Errors, Place, Reporter, ToolchainError, error, warning
from toolchain.results.voids import Void
from toolchain.sure.conditions import unwrap
from toolchain.sure.ini_provenance import PhaseTable, RunNames
from toolchain.sure.interpreter import Interpreter
from toolchain.sure.modelling.annotations import check_format
from toolchain.sure.modelling.scope import UndefinedError
from toolchain.sure.options import Options
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.read_statement import open_document
from toolchain.sure.reading import syntax
from toolchain.sure.reading.completeness import OpenSections, check_ini_format, opens_ini
from toolchain.sure.reading.document import Document, Excerpt
from toolchain.sure.reading.parser import parse
from toolchain.sure.reading.reader import SpecialComment, TransitionBatch, pieces
from toolchain.sure.transcript import Transcript

MAX_READ_DEPTH = 20
MAX_READS = 1_000

Echo = Callable[[Document, int], None]
"""Shows a document that READ brought in, up to an offset."""

_MAX_FAILURES = 200  # with those that only follow from an earlier one
_NEEDS_NO_SEMICOLON = syntax.Run | syntax.Command | syntax.Show | syntax.Graphics | syntax.Read | syntax.Clear


class _StopError(Exception):
    """Ends the reading of every open document, after EXIT or too many errors."""


@dataclass
class _Reading:
    """The state of one file or one typed line, with all that it READs."""

    errors: Errors = field(default_factory=Errors)
    failures: int = 0
    reads: int = 0
    documents: list[Document] = field(default_factory=list)  # those that are open, the innermost last
    undefined: set[str] = field(default_factory=set)  # names that have had their error
    open_sections: OpenSections = field(default_factory=OpenSections)


class Session:
    """Runs SURE text: one file with all that it READs, or the lines typed at the prompt.

    It prints and writes nothing. `transcript` hands over what it has produced.
    """

    def __init__(self, options: Options, warn: Reporter, echo: Echo | None = None) -> None:
        """Starts an empty session. Only the prompt gives `echo`."""
        self._is_interactive = echo is not None
        self.interpreter = Interpreter(options, warn)
        self.has_exited = False
        self._doubtful: object = None  # the model, if a READ into it has gone wrong
        self._echo = echo
        self._reading = _Reading()
        self._files_read: list[tuple[Document, Path]] = []  # since the last run, each after the text that names it

    @property
    def has_results(self) -> bool:
        return bool(self.interpreter.results)

    @property
    def files(self) -> PendingFiles:
        return self.interpreter.files

    @property
    def phase_table(self) -> PhaseTable:
        return self.interpreter.phase_table

    def transcript(self) -> Transcript:
        """Hands over the items that were produced since the last call, with the session's files and messages."""
        interpreter = self.interpreter
        items, interpreter.items = interpreter.items, []
        inputs, scales = interpreter.input_log.inputs, interpreter.graphics.scales
        return Transcript(items, interpreter.files, interpreter.messages, inputs, interpreter.answers, scales)

    def run_file(self, document: Document) -> None:
        """Carries out a whole file, and runs the model that it leaves unrun."""
        interpreter = self.interpreter
        self.feed(document)
        if len(interpreter.model.transitions):
            end = Place(document.name, 1)
            prepared = interpreter.prepare(end)
            interpreter.defines.check_all_used(document.name)
            interpreter.clear()  # frees the transitions as they were entered
            interpreter.run(prepared, end, RunNames(document.path))
        elif not interpreter.items:
            raise error("there is no model here: it has no transitions", Place(document.name, 1, 1))
        interpreter.defines.check_all_used(document.name)
        interpreter.graphics.settle()

    def load(self, document: Document, batch: TransitionBatch, *, is_whole: bool) -> PreparedModel:
        """Enters a model whose transitions are all in `batch`, and leaves the solving to the caller.

        Unless it `is_whole`, a constant that it does not use may yet be used by the rest.
        """
        self.feed(document)
        for source in self.interpreter.add_batch(batch):
            self._statement(source)  # which raises the error that the batch has met
        prepared = self.interpreter.prepare(Place(document.name, 1))
        if is_whole:
            self.interpreter.defines.check_all_used(document.name)
        self.interpreter.clear()
        return prepared

    def feed(self, document: Document) -> None:
        """Carries out a document. After an error it goes on, to report all that are independent, but runs nothing."""
        self._reading = reading = _Reading()
        try:
            self._read(document, echo=False)
        except _StopError:
            pass
        except BaseException:
            self._doubt()
            raise
        if reading.failures:
            self._doubt()
        reading.errors.raise_any()
        if self._is_interactive and self.interpreter.graphics.is_waiting:  # At the prompt, a picture comes at once.
            has_model = len(self.interpreter.model.transitions)
            unrun = self.interpreter.prepare(Place(document.name)).model if has_model else None
            self.interpreter.graphics.settle(unrun)

    def _doubt(self) -> None:
        if self._reading.reads:
            self._doubtful = self.interpreter.model

    def _read(self, document: Document, *, echo: bool) -> None:
        reading = self._reading
        self.interpreter.input_log.add_document(document)
        is_outermost = not any(other.path for other in reading.documents)
        if is_outermost and _is_model_file(document.path):
            self.interpreter.graphics.home = document.path
        reading.documents.append(document)
        try:
            for piece in pieces(document):
                if isinstance(piece, SpecialComment):
                    with self._gathering(piece.where):
                        self._special_comment(piece)
                    continue
                if echo and self._echo and self.interpreter.model.scope.special("ECHO"):
                    self._echo(
                        document, piece.end if isinstance(piece, TransitionBatch) else piece.offset + len(piece.text)
                    )
                for source in self.interpreter.add_batch(piece) if isinstance(piece, TransitionBatch) else [piece]:
                    with self._gathering(source):
                        self._statement(source)
        except ToolchainError as failure:
            reading.errors.diagnostics += [
                message for message in failure.diagnostics if message not in reading.errors.diagnostics
            ]
            reading.failures += 1
            self._check_ended(document)
            raise _StopError from None
        reading.documents.pop()
        self._check_ended(document)

    @contextmanager
    def _gathering(self, source: Excerpt) -> Iterator[None]:
        reading = self._reading
        try:
            yield
        except ToolchainError as failure:
            reading.failures += 1
            if not isinstance(failure, UndefinedError) or failure.name not in reading.undefined:
                reading.errors.add(failure)
            if isinstance(failure, UndefinedError):
                reading.undefined.add(failure.name)
            # Only now, so that the error in `X = X + 1` is not taken for one that follows from itself.
            if match := re.match(r"(?:INPUT\s+(.*)|(\w+)\s*=)", source.text.upper(), re.DOTALL):
                reading.undefined.update(re.findall(r"\w+", match[1] or match[2]))
            if reading.failures > _MAX_FAILURES:
                raise _StopError from None

    def _special_comment(self, comment: SpecialComment) -> None:
        key, open_sections = comment.annotation.key, self._reading.open_sections
        if key == annotations.GENERATED:
            self._refuse(open_sections.open(comment))
            (check_ini_format if opens_ini(comment) else check_format)(comment)
        elif key == annotations.END:
            open_sections.end(comment.where.document)
        elif key == annotations.DEFINE:
            self.interpreter.defines.add_default(
                comment.annotation.subject, comment.annotation.text, comment.where.whole
            )
        elif key == annotations.VOID:
            self.interpreter.caveats.voids.append(Void.read(comment.annotation))
        if not opens_ini(comment):
            self.interpreter.model.annotations.add(comment)
        if key in (annotations.UNIT, annotations.DEFINE):
            self.interpreter.defines.take_units(self.interpreter.model.annotations.units, comment.where.whole)

    def _check_ended(self, document: Document | None = None) -> None:
        self._refuse(self._reading.open_sections.cut_short(document))

    def _refuse(self, cut_short: list[Diagnostic]) -> None:
        """Adds the errors for text that was cut short. They come first, since they explain the others."""
        self._reading.errors.diagnostics[:0] = cut_short
        self._reading.failures += len(cut_short)

    def _statement(self, source: Excerpt) -> None:
        statement, conditions = unwrap(_parse_one(source), source, self.interpreter.dependencies)
        if isinstance(statement, syntax.Read):
            self._follow(statement, source)
        elif isinstance(statement, syntax.Run):
            self._run(statement, source)
        elif statement == syntax.Command("EXIT"):
            self._exit()
        elif statement is not None and not (self._reading.failures and _needs_results(statement, source)):
            self.interpreter.execute(statement, source, conditions)

    def _exit(self) -> None:
        self._check_ended()
        self.has_exited = True
        raise _StopError

    def _follow(self, statement: syntax.Read, source: Excerpt) -> None:
        reading, place = self._reading, source.place(statement.file.start, statement.file.end)
        reading.reads += 1
        try:
            if len(reading.documents) > MAX_READ_DEPTH:
                raise error(f"READ nests more than {MAX_READ_DEPTH} deep, which is the limit", place)
            if reading.reads > MAX_READS:
                raise error(f"this model READs more than {MAX_READS:,} files, which is the limit", place)
            name = source.document.folder / statement.file.text.removesuffix("*")
            document = open_document(name, place, self.interpreter, reading.documents)
        except ToolchainError as failure:
            # What follows would only lack the names that the file defines.
            reading.failures += 1
            reading.errors.diagnostics += failure.diagnostics
            raise _StopError from None
        if statement.file.text.endswith("*"):
            self.interpreter.graphics.display(place)
            self.interpreter.graphics.get(Path(document.name).with_suffix(".MEG"), place)
        if _is_model_file(document.path):
            self._files_read.append((source.document, document.path))
        self._read(document, echo=statement.echo)

    def _run(self, statement: syntax.Run, source: Excerpt) -> None:
        interpreter, reading, place = self.interpreter, self._reading, source.whole
        self._check_ended()
        try:
            for setting in statement.settings:
                interpreter.model.scope.define(setting, source)
            file = None if statement.file is None else interpreter.output_path(statement.file, source)
            if not reading.failures:
                if self._doubtful is interpreter.model:
                    interpreter.warn(warning("a READ went wrong before this run, so the model may lack a part", place))
                prepared, names = interpreter.prepare(place), RunNames.of(reading.documents, self._files_read)
                if not self._is_interactive:
                    interpreter.clear()  # frees the transitions as they were entered
                interpreter.run(prepared, place, names, file)
                self._files_read = []
        finally:
            if not self._is_interactive:  # At the prompt, a run that fails keeps its model.
                interpreter.clear()


def _is_model_file(path: Path | None) -> TypeGuard[Path]:
    return path is not None and path.suffix.lower() != ".ini"


def _parse_one(source: Excerpt) -> syntax.Statement:
    if source.text.endswith(";"):
        return parse(source)[0]
    # A last definition without its semicolon may have lost more than that.
    [statement] = parse(replace(source, text=source.text + ";"))
    if not isinstance(statement, _NEEDS_NO_SEMICOLON):
        raise error("expected ';', but the text ends here", source.place(len(source.text)))
    return statement


def _needs_results(statement: syntax.Statement, source: Excerpt) -> bool:
    """Whether a statement reads a result.

    After an error nothing is run, so it would fail through no error of its own.
    """
    if isinstance(statement, syntax.Graphics):
        return statement.name != "GET"
    if isinstance(statement, syntax.Combine):
        return True
    return statement == syntax.Command("ORPROB") or (isinstance(statement, syntax.Calc) and "#" in source.text)
