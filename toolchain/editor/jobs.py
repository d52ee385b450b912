"""Solving in a child process, so that cancelling stops the work and frees its memory."""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from toolchain.core.diagnostics import Diagnostic
from toolchain.editor.draft import Json
from toolchain.pipeline.request import Request


@dataclass(frozen=True)
class JobResult:
    """What the page shows of a run. A run that failed has only diagnostics."""

    diagnostics: tuple[Diagnostic, ...] = ()
    results: Json | None = None
    report: str | None = None


class Job:
    """One run in a child process, which a thread follows."""

    def __init__(self, request: Request) -> None:
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.progress = "starting"
        self.result = JobResult()
        self._is_cancelled = False
        # -P keeps a module in the user's folder from being imported. In its own session, Ctrl-C does not reach it.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "toolchain.editor.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._follower = threading.Thread(target=self._follow, args=[request], daemon=True)
        self._follower.start()

    def cancel(self) -> None:
        self._is_cancelled = True
        self.process.kill()
        self.wait(None)

    def wait(self, seconds: float | None) -> None:
        self._follower.join(seconds)

    def _follow(self, request: Request) -> None:
        news: str | JobResult = self.progress
        with suppress(OSError, EOFError, pickle.UnpicklingError), self.process as process:
            assert process.stdin and process.stdout
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            while isinstance(news := pickle.load(process.stdout), str):
                self.progress = news
        if isinstance(news, JobResult):
            self.result, self.state = news, "done" if news.results else "failed"
        elif self._is_cancelled:
            self.state = "cancelled"
        else:
            hint = "it may have run out of memory; leave prune_after empty and the method at auto"
            self.result, self.state = JobResult((Diagnostic("the solver was stopped", hint=hint),)), "failed"
