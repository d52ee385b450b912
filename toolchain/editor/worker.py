"""The child process: takes a request on standard input, and sends its progress and result to standard output."""

import os
import pickle
import sys
import threading
from typing import BinaryIO

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic
from toolchain.editor.draft import diagnostics_of
from toolchain.editor.jobs import JobResult
from toolchain.editor.results import page_results
from toolchain.pipeline.outcome import Listener
from toolchain.pipeline.request import Request
from toolchain.pipeline.run import run


def perform(request: Request) -> JobResult:
    """Carries out the run, and turns any failure into messages for the page."""
    messages: list[Diagnostic] = []
    try:
        outcome = run(request, Listener(messages.append))
        [result] = outcome.results
        return JobResult(tuple(messages), page_results(result), outcome.report.decode() if outcome.report else None)
    except Exception as failure:
        return JobResult((*diagnostics_of(failure), *messages))


def _send(channel: BinaryIO, news: str | JobResult | None) -> None:
    if news is not None:
        pickle.dump(news, channel)
        channel.flush()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main() -> None:
    channel, sys.stdout = sys.stdout.buffer, sys.stderr
    request = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with progress.listening(lambda status: _send(channel, status)):
        _send(channel, perform(request))


if __name__ == "__main__":
    main()
