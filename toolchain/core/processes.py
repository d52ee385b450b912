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
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from toolchain.core.diagnostics import Place, error

_SAFE_PATH = "PYTHONSAFEPATH"


@dataclass(frozen=True)
class _Parcel:
    """A pickle in a file. Its digest goes by pipe, since others may be able to swap a temporary folder for theirs."""

    path: Path
    digest: str

    def unpack(self) -> Any:
        data = self.path.read_bytes()
        if hashlib.sha256(data).hexdigest() != self.digest:
            hint = "set TMPDIR to a folder that only you can write to"
            raise error("something else has changed this temporary file", Place(str(self.path)), hint=hint)
        return pickle.loads(data)


def packed(shared: Any) -> tuple[str, bytes]:
    """The pickle of an object, after a name that is the same for the same content."""
    data = pickle.dumps(shared, protocol=pickle.HIGHEST_PROTOCOL)
    return hashlib.sha256(data).hexdigest(), data


class Processes:
    def __init__(self, pool: ProcessPoolExecutor, starter: ThreadPoolExecutor, folder: Path) -> None:
        self._pool, self._starter, self._folder = pool, starter, folder
        self._sent: dict[str, _Parcel] = {}

    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        try:
            # Not pool.map, which cancels futures: Python 3.11's pool prints a traceback if it then loses a worker.
            for future in self._starter.submit(self._hand_out, function, shared, items).result():
                parcel = future.result()
                answer = parcel.unpack()
                parcel.path.unlink()
                yield answer
        except BrokenExecutor:
            raise error("a worker process was ended, perhaps for lack of memory", hint="lower --jobs") from None

    def _hand_out(
        self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
    ) -> list[Future[_Parcel]]:
        digest, data = packed(shared)
        if digest not in self._sent:
            self._sent[digest] = _store(self._folder, digest, data)
        return [self._pool.submit(_call, function, self._sent[digest], item) for item in items]


@contextmanager
def processes(count: int) -> Iterator[Processes]:
    """A pool of worker processes. Each starts when there is first work for it, and none outlives the block."""
    # Ctrl-C is raised in the main thread alone, so it cannot cut the starter off halfway through starting a worker.
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as starter, _safe_path():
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


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keeps the current folder off the workers' import path.

    They start as `python -c`, which would take a file such as pickle.py from there.
    """
    before = os.environ.get(_SAFE_PATH)
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_SAFE_PATH]
        else:
            os.environ[_SAFE_PATH] = before


def _block_interrupts() -> None:
    """Blocks Ctrl-C in this thread.

    Workers inherit the block, so Ctrl-C does not reach one that is still loading Python.
    """
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _store(folder: Path, digest: str, data: bytes) -> _Parcel:
    with (path := folder / uuid.uuid4().hex).open("xb") as stream:
        stream.write(data)
    return _Parcel(path, digest)


def _call(function: Callable[[Any, Any], Any], shared: _Parcel, item: Any) -> _Parcel:
    """Runs one task in a worker, and stores its answer in a file.

    With a pipe, the pool would wait for ever for the rest of a long message from a killed worker.
    """
    return _store(shared.path.parent, *packed(function(_loaded(shared), item)))


_loaded = lru_cache(maxsize=1)(_Parcel.unpack)
