"""Shows a run on the terminal, and turns its outcome into an exit status."""

import sys
from contextlib import suppress

import click

from toolchain.cli.common import Status, show
from toolchain.cli.solver_flags import no_probability
from toolchain.core import progress
from toolchain.core.diagnostics import ToolchainError, code_of
from toolchain.core.files import STREAM, write_output
from toolchain.pipeline.outcome import Listener
from toolchain.pipeline.request import Outputs, Request
from toolchain.pipeline.run import run
from toolchain.results.items import Item, Listing
from toolchain.results.text.items import TextStream
from toolchain.results.text.verdicts import verdict_lines
from toolchain.solvers.solution import Verdict

_STATUSES = {
    None: Status.DONE,
    Verdict.MET: Status.DONE,
    Verdict.NOT_MET: Status.NOT_MET,
    Verdict.UNDECIDED: Status.UNDECIDED,
}


class Printer(Listener):
    """Prints listings to standard output as they come, and all else to standard error."""

    can_ask = True

    def __init__(self, request: Request) -> None:
        super().__init__(show)
        self._request = request
        self._outputs = request.outputs or Outputs()
        self._text = TextStream()

    def run(self) -> Status:
        try:
            return _STATUSES[run(self._request, self).verdict]
        except ToolchainError as failure:
            if self._request.requirement and "no-probability" in map(code_of, failure.diagnostics):
                raise no_probability(self._request.requirement.value) from None
            raise

    def item(self, item: Item) -> None:
        self._print(item)
        if isinstance(item, Listing):
            self._show_remarks(item)
        elif self._outputs.format != "text" and item.lines:
            click.echo("\n".join(item.lines), err=True)
        if item.judged and item.judged.decisions and not self._outputs.streams_text:
            click.echo("\n".join(verdict_lines(item.judged)), err=True)

    def ask(self, name: str) -> str | None:
        progress.clear()
        if sys.stdin.isatty():
            click.echo(f"{name}? ", nl=False, err=True)
        return sys.stdin.buffer.readline(10_000).decode(errors="replace") or None

    def _print(self, item: Item) -> None:
        progress.clear()
        if self._outputs.streams_text:
            write_output(STREAM, self._text.encoded(item))

    def _show_remarks(self, listing: Listing) -> None:
        """Shows a listing's warnings on standard error too, unless the user would then see them twice."""
        is_listed = self._outputs.format == "text" and listing.result.model.list_level > 0
        is_printed = is_listed and self._outputs.streams_text and not listing.to_file
        if is_printed and sys.stdout.isatty() and sys.stderr.isatty():
            return
        for diagnostic in listing.result.diagnostics():
            if diagnostic.severity == "warning" or not is_listed:
                show(diagnostic)


class FormulaPrinter(Printer):
    """The printer of `coincide`. Its formulas are long, so the warnings always come first."""

    def item(self, item: Item) -> None:
        for diagnostic in item.result.diagnostics() if isinstance(item, Listing) else ():
            if diagnostic.severity == "warning" or self._outputs.format != "text":
                show(diagnostic)
        self._print(item)


class Console:
    """The terminal as SURE's prompt uses it."""

    def __init__(self) -> None:
        with suppress(ImportError):
            import readline  # noqa: F401 (gives `input` line editing and history)

    def read(self, prompt: str) -> str:
        return input(prompt)

    def write(self, line: str) -> None:
        print(line)
