"""The report of `total run --report`, for tables that may not be on disk yet."""

import hashlib
import shlex
from dataclasses import replace
from pathlib import Path

from toolchain.core.decoding import decode
from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.editor.jobs import Task
from toolchain.pipeline import GeneratedModel, Opened, _sheets
from toolchain.sure.explanation import explain
from toolchain.sure.gallery import Gallery
from toolchain.sure.interpreter import Interpreter
from toolchain.total.forms import is_workbook
from toolchain.total.tables import Description
from toolchain.views.inputs import Input

_NAME = "report.html"
_UNSAVED = (
    "this report was made in the editor from tables that were not saved; its checksum is that of the file once they are"
)


def report_of(
    task: Task, description: Description, model: GeneratedModel, interpreter: Interpreter, said: list[Diagnostic]
) -> str:
    """`said` holds the messages of the stages before SURE."""
    opened = Opened(description, [], [_input(task, description)])
    gallery = Gallery(task.requirement)
    gallery.take(interpreter.outputs.printed, interpreter)
    gallery.trace_back(opened.title, opened.inputs, said + [warning(_UNSAVED)] * (not task.is_saved), {}, model.legend)
    words = ["total", "run", task.name, *["--method", task.method] * (task.method != "auto")]
    words += ["--require", str(task.requirement)] * (task.requirement is not None)
    return gallery.report(Path(_NAME), shlex.join([*words, "--report", _NAME]), explain).decode()


def _input(task: Task, description: Description) -> Input:
    text = "" if is_workbook(task.data, task.name) else decode(task.data, task.name)
    given = Input(task.name, hashlib.sha256(task.data).hexdigest(), text)
    return given if text and not given.is_cut else replace(given, text="", sheets=list(_sheets(description)))
