"""The report of `total run --report`, for tables that may not be on disk yet."""

import shlex
from pathlib import Path

from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.editor.jobs import Task
from toolchain.pipeline import GeneratedModel, Opened, as_input
from toolchain.sure.drawing.gallery import Gallery
from toolchain.sure.interpreter import Interpreter
from toolchain.sure.printing.explanation import explain
from toolchain.total.tables import Description

_NAME = "report.html"
_UNSAVED = (
    "this report was made in the editor from tables that were not saved; its checksum is that of the file once they are"
)


def report_of(
    task: Task, description: Description, model: GeneratedModel, interpreter: Interpreter, said: list[Diagnostic]
) -> str:
    """`said` holds the messages of the stages before SURE."""
    opened = Opened(description, [], [as_input(description, task.name, task.data)])
    gallery = Gallery(task.requirement)
    gallery.take(interpreter.outputs.printed, interpreter)
    gallery.trace_back(opened.title, opened.inputs, said + [warning(_UNSAVED)] * (not task.is_saved), {}, model.legend)
    words = ["total", "run", task.name, *["--method", task.method] * (task.method != "auto")]
    words += ["--require", str(task.requirement)] * (task.requirement is not None)
    return gallery.report(Path(_NAME), shlex.join([*words, "--report", _NAME]), explain).decode()
