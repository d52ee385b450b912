"""The workers of a Dask cluster."""

import logging
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.processes import packed
from toolchain.core.version import VERSION

_CONNECT_SECONDS = 3
_POLL_SECONDS = 1
_SECONDS_WITHOUT_WORKERS = 30
_SAME_INSTALL = "the scheduler and each worker need the same versions of this program and of Dask as you have here"


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._place = client, Place(address)
        self._sent: dict[str, Any] = {}
        self._sending = threading.Lock()

    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        try:
            model = self._send(shared)
            # As bytes, which Dask does not search for tasks of its own.
            jobs = [pickle.dumps((function, item)) for item in items]
            futures = [self._client.submit(_call, VERSION, model, job, pure=False) for job in jobs]
            for future in futures:
                self._await(future)
                yield pickle.loads(future.result())
        except (ToolchainError, MemoryError):
            raise
        except Exception as failure:
            reason = str(failure).strip().partition("\n")[0][:200] or type(failure).__name__
            raise error(f"the cluster could not do the work: {reason}", self._place, hint=_SAME_INSTALL) from failure

    def _send(self, shared: Any) -> Any:
        """As a task, and not scattered: the scheduler can then make it again when a worker is lost."""
        name, data = packed(shared)
        with self._sending:
            if name not in self._sent:
                self._sent[name] = self._client.submit(_unpack, data, key=f"model-{name}")
            return self._sent[name]

    def _await(self, future: Any) -> None:
        last_seen = time.monotonic()
        while True:
            try:
                future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                if self._client.status == "running" and self._client.nthreads():
                    last_seen = time.monotonic()
                if time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                    message = f"the cluster has had no worker for {_SECONDS_WITHOUT_WORKERS} seconds"
                    raise error(message, self._place, hint=f"start one: dask worker {self._place.file}") from None
            else:
                return


@contextmanager
def cluster(address: str) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError:
        hint = "install this project with the extra 'cluster': in its folder, pip install '.[cluster]'"
        raise error("--scheduler needs Dask, which is not installed", hint=hint) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")  # Dask says so if Ctrl-C cuts into a call
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as failure:
        reason = "no Dask scheduler answers here" if isinstance(failure, OSError) else "this is no scheduler's address"
        hint = "`dask scheduler` starts one, and prints its address, such as tcp://127.0.0.1:8786"
        raise error(reason, Place(address), hint=hint) from None
    with client:
        yield Cluster(client, address)


def _unpack(data: bytes) -> Any:
    return pickle.loads(data)


def _call(version: str, shared: Any, job: bytes) -> bytes:
    if version != VERSION:
        raise RuntimeError(f"a worker has version {VERSION} of this program, not {version}")
    function, item = pickle.loads(job)
    return pickle.dumps(function(shared, item))
