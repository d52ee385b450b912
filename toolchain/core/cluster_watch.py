"""Tells a Dask cluster that is slow from one that will never answer.

Work is never timed. Only a state in which no work can go on is, and by counting looks, not by the clock: this process
may itself have been suspended.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from toolchain.core.diagnostics import Diagnostic, Place, Reporter, note

Result = TypeVar("Result")

# A task that was cancelled runs on to its end.
_RUNNING_TASKS = ("executing", "long-running", "cancelled", "resumed")


@dataclass(frozen=True)
class Patience:
    """How many seconds to wait for a cluster before giving it up."""

    connection: float = 3
    silence: float = 30  # of the scheduler or a worker
    standstill: float = 30  # with no worker able to work
    between_looks: float = 1

    def looks(self, seconds: float) -> int:
        return round(seconds / self.between_looks)


def in_background(call: Callable[[], Result]) -> "Future[Result]":
    """Runs a call in a daemon thread.

    Dask's calls can wait for ever on a frozen peer, and an executor's thread would then hold up the exit.
    """
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as failure:
            outcome.set_exception(failure)

    threading.Thread(target=run, daemon=True).start()
    return outcome


class Watch:
    """Polls the cluster from a thread. Callers that wait for work read `trouble` and `stranded`."""

    def __init__(self, client: Any, place: Place, patience: Patience, report: Reporter) -> None:
        self.trouble: Diagnostic | None = None
        self.stranded: frozenset[str] = frozenset()  # the keys of tasks that a paused worker will not start
        self._client, self._place, self._patience, self._report = client, place, patience, report
        self._waiting: list[None] = []  # an entry for each thread, which needs no lock
        self._closed = threading.Event()
        self._heartbeats: dict[str, float] = {}
        # How many looks have found a worker silent, a worker paused and idle, and no worker able to work.
        self._silent: Counter[str] = Counter()
        self._paused: Counter[str] = Counter()
        self._stalled = 0
        threading.Thread(target=self._run, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Marks a block that waits for work. At other times the cluster may do without workers."""
        self._waiting.append(None)
        try:
            yield
        finally:
            self._waiting.pop()

    def saw_progress(self) -> None:
        self._stalled = 0

    def _run(self) -> None:
        patience = self._patience
        look, unanswered = in_background(self._look), 0
        while not self._closed.wait(patience.between_looks):
            is_over = look.done()
            unanswered = 0 if is_over and not isinstance(look.exception(), OSError) else unanswered + 1
            if unanswered >= patience.looks(patience.silence):
                message = f"the scheduler has not answered for {patience.silence:g} seconds"
                hint = "it may be frozen or overloaded, or the network may be down; see its log"
                self.trouble = Diagnostic(message, self._place, hint=hint)
            if is_over:
                look = in_background(self._look)

    def _look(self) -> None:
        workers = self._client.sync(self._client.scheduler.identity)["workers"]
        standstill, silence = map(self._patience.looks, (self._patience.standstill, self._patience.silence))
        heartbeats = {name: worker["last_seen"] for name, worker in workers.items()}
        self._silent = _one_more(self._silent, [name for name, _ in heartbeats.items() & self._heartbeats.items()])
        self._heartbeats = heartbeats
        busy = {name for name, worker in workers.items() if _is_busy(worker)}
        able = {name for name, worker in workers.items() if worker["status"] == "running"}
        paused = {name for name, worker in workers.items() if worker["status"] == "paused"} - busy
        # What a silent worker last said is out of date, and one long step of arithmetic is enough to silence it.
        unknown = {name for name, looks in self._silent.items() if looks > silence // 3}
        self._paused = _one_more(self._paused, list(paused - unknown))

        is_stalled = not (busy or able or unknown)
        if busy:
            self.saw_progress()
        elif is_stalled and self._waiting:  # Workers that come and go without working do not start the count again.
            self._stalled += 1
        self.trouble = self._stall(bool(paused)) if is_stalled and self._stalled >= standstill else None

        stuck = [name for name, looks in self._paused.items() if looks >= standstill]
        held = self._client.processing(stuck).values() if stuck and able else ()
        self.stranded = frozenset(key for keys in held for key in keys)
        for name, looks in self._silent.items():
            if looks == silence and self._waiting:
                self._report(self._silence(name))

    def _stall(self, is_paused: bool) -> Diagnostic:
        seconds = f"{self._patience.standstill:g} seconds"
        if is_paused:
            message = f"Dask has paused every worker for lack of memory, and none has worked for {seconds}"
            return Diagnostic(message, self._place, hint="restart the workers with a higher --memory-limit")
        message = f"the cluster has had no worker for {seconds}"
        hint = f"start one: dask worker {self._place.file}; if there were some, their logs say why they ended"
        return Diagnostic(message, self._place, hint=hint)

    def _silence(self, worker: str) -> Diagnostic:
        seconds = f"{self._patience.silence:g} seconds"
        message = f"the worker {worker} has been silent for {seconds}: it is frozen, or busy with one long step"
        hint = "the run waits; Dask takes the work from it after distributed.scheduler.worker-ttl, 5 minutes by default"
        return note(message, self._place, hint=hint)


def _is_busy(worker: dict[str, Any]) -> bool:
    counts = worker["metrics"].get("task_counts", {})
    return any(counts.get(state) for state in _RUNNING_TASKS)


def _one_more(counts: Counter[str], names: list[str]) -> Counter[str]:
    """The counts of these names, each raised by one. The counts of all other names are dropped."""
    return Counter({name: counts[name] + 1 for name in names})
