"""Workers that are processes on this machine."""

import hashlib
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from toolchain.core.diagnostics import error


def packed(shared: Any) -> tuple[str, bytes]:
    """A name that is the same for the same content, and the content."""
    data = pickle.dumps(shared, protocol=pickle.HIGHEST_PROTOCOL)
    return hashlib.sha256(data).hexdigest(), data


class Processes:
    def __init__(self, pool: ProcessPoolExecutor, folder: Path) -> None:
        self._pool, self._folder, self._writing = pool, folder, threading.Lock()

    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        name, data = packed(shared)
        with self._writing:
            if not (path := self._folder / name).exists():
                path.write_bytes(data)
        del data
        try:
            yield from self._pool.map(partial(_call, function, path), items)
        except BrokenExecutor:
            raise error("a worker process was ended, perhaps for lack of memory", hint="lower --jobs") from None


@contextmanager
def processes(count: int) -> Iterator[Processes]:
    """Each starts when there is first work for it. None outlives the block."""
    with tempfile.TemporaryDirectory() as folder:
        # A fork would copy the locks of other threads.
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare)
        try:
            yield Processes(pool, Path(folder))
        finally:
            for child in multiprocessing.active_children():
                child.kill()
            pool.shutdown(cancel_futures=True)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(function: Callable[[Any, Any], Any], path: Path, item: Any) -> Any:
    return function(_loaded(path), item)


@lru_cache(maxsize=1)
def _loaded(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
