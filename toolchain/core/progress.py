"""Progress of long work. The library reports it; only a command on a terminal shows it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.status import Status

ProgressListener = Callable[[str | None], None]
"""Takes one line that says how far the work is, or None when there is nothing to show."""

_listener: ContextVar[ProgressListener | None] = ContextVar("progress", default=None)


def report(status: str) -> None:
    """Reports progress, such as "exploring: 12,000 states". Call it once for each chunk of work."""
    if (listener := _listener.get()) is not None:
        listener(status)


def clear() -> None:
    """Removes the line of progress. Call it before printing or prompting."""
    if (listener := _listener.get()) is not None:
        listener(None)


@contextmanager
def headed(heading: str) -> Iterator[None]:
    """In this block, each line of progress begins with the heading."""
    outer = _listener.get()
    token = _listener.set(outer and (lambda status: outer(status and heading + status)))
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def listening(listener: ProgressListener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        listener(None)
        _listener.reset(token)


class Spinner:
    """Shows progress on standard error, once the work has taken a second."""

    def __init__(self, delay: float = 1.0) -> None:
        self._due = time.monotonic() + delay
        self._status: Status | None = None

    def __call__(self, status: str | None) -> None:
        if status is None:
            if self._status is not None:
                self._status.stop()
                self._status = None
        elif time.monotonic() >= self._due:
            from rich.console import Console
            from rich.text import Text

            if self._status is None:
                self._status = Console(stderr=True).status(Text(status))
                self._status.start()
            self._status.update(Text(status))
