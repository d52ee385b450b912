"""The prompt: statements one by one from a terminal, where the end of a line ends a statement."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Reporter, ToolchainError, printable
from toolchain.core.dialect import COMMENT
from toolchain.core.terminal import Terminal
from toolchain.core.version import VERSION
from toolchain.sure.options import Options
from toolchain.sure.reading.document import Document
from toolchain.sure.reading.tokens import lay_out
from toolchain.sure.session import Session
from toolchain.sure.transcript import Transcript

_MAX_ECHOED_BYTES = 16_000


class Prompt:
    """A dialogue with one session. An error is shown, and costs nothing that was entered before."""

    def __init__(self, options: Options, warn: Reporter, terminal: Terminal) -> None:
        self._terminal = terminal
        self.session = Session(options, warn, self._echo)
        self._warn = warn
        self._line = 1
        self._echoed: WeakKeyDictionary[Document, int] = WeakKeyDictionary()  # lines, by document

    def converse(self, deliver: Callable[[Transcript], None]) -> None:
        """Takes statements until EXIT or Ctrl-D. `deliver` prints and writes what each line has produced."""
        self._terminal.write(f"sure {VERSION}. Enter statements; RUN solves the model, and EXIT or Ctrl-D leaves.")
        while not self.session.has_exited:
            try:
                try:
                    self.session.feed(Document("<prompt>", self._statements() + b";", first_line=self._line))
                    self._line += 1
                finally:
                    progress.clear()
                    deliver(self.session.transcript())
            except ToolchainError as failure:
                for diagnostic in failure.diagnostics:
                    self._warn(diagnostic)
            except KeyboardInterrupt:
                self._terminal.write("")
                self._warn(Diagnostic("interrupted; all that was entered is kept", severity="note"))
            except EOFError:
                self._terminal.write("")
                return

    def _statements(self) -> bytes:
        """Reads a line, and more while a comment is open or the line ends in a comma."""
        text = self._terminal.read(f"{self._line}? ")
        while True:
            data = text.encode(errors="replace")
            if lay_out(data).unclosed is None and not COMMENT.sub("", text).rstrip().endswith(","):
                return data
            text += "\n" + self._terminal.read("   ")

    def _echo(self, document: Document, offset: int) -> None:
        done = self._echoed.get(document, 0)
        if done < 0:
            return
        head = document.read(0, _MAX_ECHOED_BYTES)
        lines = head.decode(errors="replace").split("\n")[: head.count(b"\n", 0, offset) + 1]
        is_long = offset > _MAX_ECHOED_BYTES
        progress.clear()
        for number, line in enumerate(lines[done : -1 if is_long else None], done + 1):
            self._terminal.write(f"{number:4}: {printable(line)}".rstrip())
        if is_long:
            self._terminal.write("   ...")
        self._echoed[document] = -1 if is_long else len(lines)
