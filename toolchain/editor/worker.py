"""The child process: takes a task on standard input, and sends its progress and its outcome to standard output."""

import os
import pickle
import sys
import threading
from typing import BinaryIO

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic
from toolchain.editor.draft import diagnostics_of
from toolchain.editor.jobs import Outcome, Task
from toolchain.editor.results import page_results
from toolchain.pipeline import generate_model
from toolchain.sure.options import Earlier, Options
from toolchain.sure.session import Session
from toolchain.total.forms.storage import description_from_bytes


def perform(task: Task) -> Outcome:
    """The steps of `total run`."""
    found: list[Diagnostic] = []
    try:
        progress.report("generating the model")
        description = description_from_bytes(task.data, task.name, found.append)
        model = generate_model(description, {}, found.append)
        said = list(found)
        progress.report("solving")
        session = Session(Options(model.defines, task.method, task.requirement, earlier=Earlier(said)), found.append)
        session.run_file(model)
        [record] = session.interpreter.records
        report = None
        if task.wants_report:
            from toolchain.editor.report import report_of  # Matplotlib is slow to import

            report = report_of(task, description, model, session.interpreter, said)
        return Outcome((*found, *record.diagnostics()), page_results(record), report)
    except Exception as failure:
        return Outcome((*diagnostics_of(failure), *found))


def _send(channel: BinaryIO, news: str | Outcome | None) -> None:
    if news is not None:
        pickle.dump(news, channel)
        channel.flush()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main() -> None:
    channel, sys.stdout = sys.stdout.buffer, sys.stderr
    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with progress.listening(lambda status: _send(channel, status)):
        _send(channel, perform(task))


if __name__ == "__main__":
    main()
