"""The workers of a Dask cluster."""

import pickle
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from toolchain.core.cluster_client import SAME_INSTALL, connect, first_line
from toolchain.core.cluster_watch import Patience, Watch, in_background
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError
from toolchain.core.processes import packed
from toolchain.core.version import VERSION

PATIENCE = Patience()


class ClusterError(ToolchainError):
    """The cluster has failed. The model itself may be sound."""


class _WorkError(Exception):
    """A task failed after it was loaded and begun, so a mismatch of versions is not the cause."""


@dataclass
class _Task:
    job: bytes  # which Dask does not search for tasks of its own
    model: Any = None
    future: Any = None


class Cluster:
    """Sends tasks to a Dask cluster, gives their answers in order, and turns its failures into messages."""

    def __init__(self, client: Any, place: Place, watch: Watch) -> None:
        self._client, self._place, self._watch = client, place, watch
        self._sent: dict[str, Any] = {}
        self._sending = threading.Lock()

    def map(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        model, tasks = packed(shared), [_Task(pickle.dumps((function, item))) for item in items]
        try:
            with self._watch.waiting():
                self._submit(model, tasks)
                for index in range(len(tasks)):
                    yield pickle.loads(self._first_answer(model, tasks[index:]))
        except (ToolchainError, MemoryError):
            raise
        except Exception as failure:
            message, hint = self._explain(failure)
            raise ClusterError(Diagnostic(message, self._place, hint=hint)) from failure

    def _submit(self, model: tuple[str, bytes], tasks: Sequence[_Task]) -> None:
        """Sends the model and the tasks.

        The model goes as a task and is not scattered, so that the scheduler can make it again when a worker is lost.
        """
        name, data = model
        with self._sending:
            sent = self._sent.get(name)
            if sent is None or sent.status in ("error", "cancelled") or sent.key in self._watch.stranded:
                sent = self._sent[name] = self._client.submit(_unpack, data, key=f"model-{uuid.uuid4().hex}")
        for task in tasks:
            task.model, task.future = sent, self._client.submit(_call, VERSION, sent, task.job, pure=False)

    def _first_answer(self, model: tuple[str, bytes], tasks: Sequence[_Task]) -> bytes:
        future, answer = tasks[0].future, in_background(tasks[0].future.result)
        while not wait([answer], PATIENCE.between_looks).done:
            if self._client.status != "running":
                raise ConnectionError
            if trouble := self._watch.trouble:
                raise ClusterError(trouble)
            # Dask leaves a paused worker the tasks that it has, even while others are idle.
            if stranded := [task for task in tasks if {task.future.key, task.model.key} & self._watch.stranded]:
                self._submit(model, stranded)
            if tasks[0].future is not future:
                in_background(future.cancel)
                future, answer = tasks[0].future, in_background(tasks[0].future.result)
        data: bytes = answer.result()
        self._watch.saw_progress()
        return data

    def _explain(self, failure: Exception) -> tuple[str, str | None]:
        """The message and the hint for a failure of the cluster."""
        from distributed import KilledWorker

        if isinstance(failure, KilledWorker):
            message = (
                f"{failure.allowed_failures + 1} worker(s) died on the same piece of work, perhaps for lack of memory"
            )
            return message, "their logs say why; if it is memory, raise --memory-limit or lower --nthreads"
        if isinstance(failure, _WorkError):
            return f"a worker failed: {first_line(failure)}", "see whether the run succeeds without --scheduler"
        if self._client.status != "running" or _is_lost_connection(failure):
            return "the connection to the scheduler was lost", "see whether it is still running, and run this again"
        if isinstance(failure, CancelledError):
            return "the scheduler cancelled the work, as it does when the cluster is restarted", "run this again"
        return f"the cluster could not do the work: {first_line(failure)}", _hint_on_versions(failure)


@contextmanager
def cluster(address: str, report: Reporter = lambda _: None) -> Iterator[Cluster]:
    place = Place(address)
    client = connect(place, PATIENCE)
    try:
        with closing(Watch(client, place, PATIENCE, report)) as watch:
            yield Cluster(client, place, watch)
    finally:  # The results are in hand, so a scheduler that fails now is no error.
        wait([in_background(client.close)], PATIENCE.connection)


def _is_lost_connection(failure: Exception) -> bool:
    """Whether the failure was a lost connection. The client may have connected again since."""
    from distributed.comm.core import CommClosedError

    return (
        isinstance(failure, ConnectionError | CommClosedError)
        or getattr(failure, "reason", None) == "scheduler-connection-lost"
    )


def _hint_on_versions(failure: Exception) -> str | None:
    """The hint on installed versions, if the failure is one that loading a pickle raises when the code differs.

    Dask wraps those of the scheduler in RuntimeError.
    """
    is_mismatch = isinstance(failure, ImportError | AttributeError | TypeError | pickle.UnpicklingError | RuntimeError)
    return SAME_INSTALL if is_mismatch else None


def _unpack(data: bytes) -> Any:
    return pickle.loads(data)


def _call(version: str, shared: Any, job: bytes) -> bytes:
    if version != VERSION:
        raise RuntimeError(f"a worker has version {VERSION} of this program, not {version}")
    function, item = pickle.loads(job)
    try:
        return pickle.dumps(function(shared, item))
    except (ToolchainError, MemoryError, ImportError):
        raise
    except Exception as failure:
        raise _WorkError(repr(failure)) from failure
