"""Workers that are processes on this machine."""

import hashlib
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from toolchain.core.diagnostics import error


def packed(shared: Any) -> tuple[str, bytes]:
    """A name that is the same for the same content, and the content."""
    data = pickle.dumps(shared, protocol=pickle.HIGHEST_PROTOCOL)
    return hashlib.sha256(data).hexdigest(), data


class Processes:
    def __init__(self, pool: ProcessPoolExecutor, starter: ThreadPoolExecutor, folder: Path) -> None:
        self._pool, self._starter, self._folder = pool, starter, folder

    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        try:
            # Not pool.map, which cancels futures: Python 3.11's pool prints a traceback if it then loses a worker.
            for future in self._starter.submit(self._hand_out, function, shared, items).result():
                answer = future.result()
                data = answer.read_bytes()
                answer.unlink()
                yield pickle.loads(data)
        except BrokenExecutor:
            raise error("a worker process was ended, perhaps for lack of memory", hint="lower --jobs") from None

    def _hand_out(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> list[Future[Path]]:
        name, data = packed(shared)
        if not (path := self._folder / name).exists():
            path.write_bytes(data)
        return [self._pool.submit(_call, function, path, item) for item in items]


@contextmanager
def processes(count: int) -> Iterator[Processes]:
    """Each starts when there is first work for it. None outlives the block."""
    # Ctrl-C is raised in the main thread alone, so it cannot cut the starter off halfway through starting a worker.
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as starter:
        # A fork would copy the locks of other threads.
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare)
        try:
            starter.submit(_block_interrupts).result()
            yield Processes(pool, starter, Path(folder))
        finally:
            starter.shutdown(cancel_futures=True)
            for child in multiprocessing.active_children():
                child.kill()
            pool.shutdown(cancel_futures=True)


def _block_interrupts() -> None:
    """Workers inherit this, so Ctrl-C does not reach one that is still loading Python."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(function: Callable[[Any, Any], Any], path: Path, item: Any) -> Path:
    """The answer goes by file: the pool would wait for ever for the rest of a long message from a killed worker."""
    answer = path.with_name(uuid.uuid4().hex)
    answer.write_bytes(pickle.dumps(function(_loaded(path), item), protocol=pickle.HIGHEST_PROTOCOL))
    return answer


@lru_cache(maxsize=1)
def _loaded(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
