"""Runs the SURE sessions of one request in turn, and hands on to each what it may READ from those before."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, error
from toolchain.core.output_set import file_key
from toolchain.pipeline.delivery import Delivery
from toolchain.pipeline.outcome import Listener
from toolchain.pipeline.request import Request
from toolchain.solvers.parallel import Workers
from toolchain.sure.api import Document, Inherited, Options, Phase, Session, failed_phase


class Sessions:
    """Gives each model file a session of its own, and passes what the session produces to the delivery."""

    def __init__(
        self, request: Request, listener: Listener, warn: Reporter, delivery: Delivery, workers: Workers | None
    ) -> None:
        self.request, self.warn, self.delivery, self.workers = request, warn, delivery, workers
        self._ask = listener.ask if listener.can_ask else None
        self._phases: dict[str, Phase] = {}  # what the .ini files of the earlier sessions stand for

    def options(self, *, may_ask: bool = True) -> Options:
        """The options of the next session. It may not ask for an INPUT while a model comes from standard input."""
        request = self.request
        inherited = Inherited((), dict(self._phases), dict(self.delivery.unwritten))
        ask = self._ask if may_ask else None
        defines, method = request.defines or {}, request.method or "auto"
        return Options(defines, method, request.requirement, ask, request.needs_report, inherited, request.precision)

    def options_for_generated(self, defines: Mapping[str, str], messages: Sequence[Diagnostic]) -> Options:
        """The options for a generated model, given the defines and the messages that the earlier stages left."""
        return replace(self.options(may_ask=False), defines=defines, keeps_inputs=False, inherited=Inherited(messages))

    def solve(self, document: Document, options: Options) -> None:
        session = Session(options, self.warn)
        session.run_file(document)
        self.accept(session, document.name)

    def accept(self, session: Session, name: str) -> None:
        """Takes a session that has run the whole of the file `name`."""
        if self.request.requirement is not None and not session.has_results:
            raise error("--require needs a model to judge, and nothing here is run", Place(name, 1, 1))
        self.delivery.accept(session.transcript())
        if self.request.outputs is None:
            for diagnostic in session.phase_table.left_stale():
                self.warn(diagnostic)
        self._phases.update(session.phase_table.phases)

    @contextmanager
    def attempt(self, path: Path | None) -> Iterator[None]:
        """Notes an error in this file, so that a later file that READs its .ini file is told of it."""
        try:
            yield
        except ToolchainError:
            if path is not None:
                self._phases.update(failed_phase(path))
            raise

    def handed_on(self) -> set[str]:
        """The keys of the files of which a later READ must know more than the disk says."""
        return set(map(file_key, [*self._phases, *self.delivery.unwritten]))
