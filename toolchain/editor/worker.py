"""The child process: takes a task on standard input, and sends its progress and its outcome to standard output."""

import os
import pickle
import sys
import threading
from typing import BinaryIO

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, ToolchainError
from toolchain.editor.jobs import Outcome, Task
from toolchain.editor.results import page_results
from toolchain.pipeline import generate_model
from toolchain.sure.interpreter import Options
from toolchain.sure.session import Session
from toolchain.total.forms import description_from_bytes


def perform(task: Task) -> Outcome:
    """The steps of `total run`."""
    found: list[Diagnostic] = []
    try:
        progress.report("generating the model")
        description = description_from_bytes(task.data, task.name, found.append)
        model = generate_model(description, {}, found.append)
        progress.report("solving")
        session = Session(Options(model.defines, task.method, task.requirement), found.append)
        session.run_file(model)
        [record] = session.interpreter.records
        return Outcome((*found, *record.diagnostics()), page_results(record))
    except ToolchainError as failure:
        return Outcome((*failure.diagnostics, *found))
    except MemoryError:
        return Outcome((Diagnostic("there is not enough memory for this model"),))
    except Exception as failure:
        return Outcome((Diagnostic(f"internal error: {failure!r}", hint="this is a fault in the program"),))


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
