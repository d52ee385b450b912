"""What the page can ask for. These routes are internal, and none takes the name of a file."""

import mimetypes
import threading
from dataclasses import asdict, dataclass
from typing import Any

from flask import Flask, Response, render_template, request
from werkzeug.exceptions import BadRequest, HTTPException

from toolchain.core.decoding import plain_punctuation
from toolchain.core.diagnostics import error, printable
from toolchain.core.measures import Requirement
from toolchain.core.units import read_requirement
from toolchain.editor.draft import Draft, Json, MalformedError, diagnostics_of, message
from toolchain.editor.guards import guard
from toolchain.editor.jobs import Job
from toolchain.editor.workspace import ChangedOnDiskError, Edit, Workspace
from toolchain.pipeline.request import DescriptionDraft, Request
from toolchain.solvers import METHODS
from toolchain.total.api import MAX_UNPACKED_BYTES, TABLES, Description

_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class _Solving:
    number: int
    job: Job
    draft: Draft
    saved: Description


class _App(Flask):
    def log_exception(self, exc_info: Any) -> None:
        """Logs a failure without the request's path, which holds the token."""
        self.logger.error("a request failed", exc_info=exc_info)


class Editor:
    """The web application for one file. At most one run is under way, and a new one cancels the last."""

    def __init__(self, workspace: Workspace, port: int, token: str) -> None:
        self._workspace = workspace
        self._solving: _Solving | None = None
        self._starting = threading.Lock()
        mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise, and browsers then refuse a module
        self.app = app = _App(__package__, static_url_path=f"/{token}/static")
        app.config["MAX_CONTENT_LENGTH"] = MAX_UNPACKED_BYTES
        guard(app, port, token)
        app.get(f"/{token}/")(self.page)
        on_tables = (self.open, self.check, self.assist, self.save, self.download)
        for action in (*on_tables, self.solve, self.progress, self.cancel):
            app.post(f"/{token}/{action.__name__}")(action)
        app.register_error_handler(Exception, _answer_to)

    def close(self) -> None:
        if self._solving:
            self._solving.job.cancel()

    def page(self) -> str:
        path = self._workspace.path
        return render_template("editor.html", name=printable(path.name), path=printable(str(path)), methods=METHODS)

    def open(self) -> Json:
        return self._workspace.open() | {"definition": [asdict(table) for table in TABLES.values()]}

    def check(self) -> Json:
        return {"messages": self._edit().check(), "changedOnDisk": self._workspace.has_changed(_field("version"))}

    def assist(self) -> Json:
        return {"text": self._edit().assist()}

    def save(self) -> Json:
        return {"version": self._workspace.save(self._edit().saved()[0], _field("version"))}

    def download(self) -> Response:
        """Sends the bytes that saving would write, for when the file has changed on disk."""
        return Response(self._edit().saved()[0], mimetype="application/octet-stream")

    def solve(self) -> Json:
        edit, method = self._edit(), _field("method")
        if method not in METHODS:
            raise MalformedError
        data, saved = edit.saved()
        name, wants_report = str(self._workspace.path), _field("report") is True
        source = DescriptionDraft(name, data, self._workspace.holds(data))
        stated = None if method == "auto" else method
        wanted = Request(source, method=stated, requirement=_requirement(), returns_report=wants_report)
        with self._starting:
            self.close()
            number = self._solving.number + 1 if self._solving else 1
            self._solving = _Solving(number, Job(wanted), edit.draft, saved)
        return {"job": number}

    def progress(self) -> Json:
        solving = self._solving
        if solving is None or solving.number != _field("job"):
            return {"state": "cancelled"}
        job = solving.job
        job.wait(_POLL_SECONDS)
        return {
            "state": job.state,
            "progress": job.progress,
            "messages": solving.draft.messages(job.result.diagnostics, solving.saved),
            "results": job.result.results,
            "report": job.result.report,
        }

    def cancel(self) -> Json:
        if (solving := self._solving) and solving.number == _field("job"):
            solving.job.cancel()
        return {}

    def _edit(self) -> Edit:
        return self._workspace.edit(_field("opened"), _field("tables"))


def _answer_to(failure: Exception) -> Json | HTTPException:
    """The response to a failure. One that a user can bring about is an ordinary answer, which the page shows."""
    if isinstance(failure, HTTPException):
        return failure
    if isinstance(failure, MalformedError):
        return BadRequest()
    if isinstance(failure, ChangedOnDiskError):
        return {"changedOnDisk": True}
    return {"refused": list(map(message, diagnostics_of(failure)))}


def _field(name: str) -> Any:
    try:
        body = request.get_json()
    except RecursionError:
        raise MalformedError from None
    if not isinstance(body, dict):
        raise MalformedError
    return body.get(name)


def _requirement() -> Requirement | None:
    if not (text := plain_punctuation(str(_field("requirement") or "")).strip()):
        return None
    try:
        return read_requirement(text)
    except ValueError:
        message = f"the requirement {text[:60]} is not a probability, such as 1e-9, nor a rate, such as 1e-9/h"
        raise error(message) from None
