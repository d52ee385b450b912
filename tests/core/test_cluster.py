"""A cluster in trouble gets a true message, and one that is merely slow is waited for.

Each test starts its own on loopback, and shortens only the limit that it is about.
"""

import operator
import os
import signal
import threading
import time
from contextlib import contextmanager
from importlib import import_module

import pytest

from tests.support import invoke
from toolchain.core import cluster as module
from toolchain.core.cluster import cluster
from toolchain.core.cluster_client import SAME_INSTALL
from toolchain.core.cluster_watch import Patience, in_background
from toolchain.core.diagnostics import ToolchainError

distributed = pytest.importorskip("distributed")
Status = distributed.core.Status

LONG = 120
BEGUN, FINISH = threading.Event(), threading.Event()


def long_product(a, b):
    BEGUN.set()
    assert FINISH.wait(LONG)
    return a * b


@contextmanager
def local_cluster(workers, **options):
    BEGUN.clear()
    FINISH.clear()
    here = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"processes": False, "memory_limit": 0, "scheduler_kwargs": here | options.pop("scheduler", {})} | options
    with distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, protocol="tcp://", host="127.0.0.1", dashboard_address=None, **options
    ) as dask:
        try:
            yield dask
        finally:
            FINISH.set()


@pytest.fixture
def dask():
    with local_cluster(1) as dask:
        yield dask


@pytest.fixture(autouse=True)
def limits(monkeypatch):
    def shorten(**seconds):
        usual = {"connection": LONG, "silence": LONG, "standstill": LONG, "between_looks": 0.02}
        monkeypatch.setattr(module, "PATIENCE", Patience(**usual | seconds))

    shorten()
    return shorten


def until(condition):
    for _ in range(LONG * 100):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def set_status(dask, worker, status):
    dask.loop.add_callback(setattr, worker, "status", status)
    until(lambda: dask.scheduler.workers[worker.address].status == status)


def let_it_look(dask, times):
    """Returns when the client has asked about the cluster so many times more."""
    asked, identity = [], dask.scheduler.handlers["identity"]
    dask.scheduler.handlers["identity"] = lambda **options: asked.append(None) or identity(**options)
    until(lambda: len(asked) >= times)


@contextmanager
def frozen(dask):
    stopped, thawed = threading.Event(), threading.Event()
    dask.loop.add_callback(lambda: (stopped.set(), thawed.wait(LONG)))
    assert stopped.wait(LONG)
    try:
        yield
    finally:
        thawed.set()


def start(workers, function=operator.mul, shared=6, items=(7,)):
    return in_background(lambda: list(workers.map(function, shared, items)))


def complaint(run):
    with pytest.raises(ToolchainError) as caught:
        run.result(LONG)
    [diagnostic] = caught.value.diagnostics
    return diagnostic


def assert_says(run, words):
    found = complaint(run)
    assert words in found.message and "version" not in str(found)


def test_a_paused_worker_is_named_and_serves_again_when_it_resumes(dask, limits):
    limits(standstill=0.1)
    set_status(dask, dask.workers[0], Status.paused)
    with cluster(dask.scheduler_address) as workers:
        assert_says(start(workers), "paused every worker")
        set_status(dask, dask.workers[0], Status.running)
        let_it_look(dask, 2)
        assert start(workers).result(LONG) == [42]


def test_workers_are_missed_only_while_there_is_work(limits):
    limits(standstill=0.1)
    with local_cluster(0) as dask, cluster(dask.scheduler_address) as workers:
        let_it_look(dask, 10)
        assert workers._watch.trouble is None
        assert_says(start(workers), "no worker for 0.1 seconds")


def test_several_files_are_not_solved_here_in_silence_when_the_cluster_fails(limits, tmp_path):
    limits(standstill=0.1)
    for name in "ab":
        (tmp_path / f"{name}.mod").write_text("1,2 = 1E-4;")
    with local_cluster(0) as dask:
        outcome = invoke("sure", "a", "b", "--scheduler", dask.scheduler_address, folder=tmp_path)
    assert outcome.status == 1 and "no worker" in outcome.stderr and not outcome.stdout


@pytest.mark.parametrize("task", ["model", "call"])
def test_the_tasks_of_a_paused_worker_go_to_another(limits, task):
    limits(standstill=0.1)
    paused = []

    def pause_on_getting_it(worker, compute):
        def handler(**message):
            if message["key"].lstrip("_").startswith(task) and not paused:
                paused.append(worker)
                worker.status = Status.paused
            compute(**message)

        return handler

    with local_cluster(2) as dask, cluster(dask.scheduler_address) as workers:
        dask.scheduler.extensions["stealing"].balance = lambda: None
        for worker in dask.workers.values():
            worker.stream_handlers["compute-task"] = pause_on_getting_it(worker, worker.stream_handlers["compute-task"])
        assert start(workers, items=(7, 8, 9)).result(LONG) == [42, 48, 54]
        assert [worker.status for worker in paused] == [Status.paused]


@pytest.mark.parametrize("status", [Status.running, Status.paused])
def test_long_work_is_waited_for_even_on_a_paused_worker(dask, limits, status):
    limits(standstill=0.1)
    [seen] = dask.scheduler.workers.values()
    with cluster(dask.scheduler_address) as workers:
        run = start(workers, long_product)
        until(lambda: BEGUN.is_set() and seen.metrics["task_counts"].get("executing"))
        set_status(dask, dask.workers[0], status)
        let_it_look(dask, 20)
        FINISH.set()
        assert run.result(LONG) == [42]


@pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP")
def test_a_silent_worker_is_named_and_waited_for(limits):
    """From outside, a frozen worker is like one in a long call that holds Python's lock."""
    limits(standstill=0.1, silence=2)
    said = []
    with local_cluster(1, processes=True) as dask, cluster(dask.scheduler_address, said.append) as workers:
        os.kill(dask.workers[0].pid, signal.SIGSTOP)
        try:
            run = start(workers)
            until(lambda: said or run.done())
            let_it_look(dask, 10)
        finally:
            os.kill(dask.workers[0].pid, signal.SIGCONT)
        assert run.result(LONG) == [42]
        assert f"note: the worker {dask.workers[0].worker_address} has been silent for 2 seconds" in str(said[0])


def test_work_that_kills_each_worker():
    with local_cluster(1, processes=True, scheduler={"allowed_failures": 1}) as dask:  # noqa: SIM117
        with cluster(dask.scheduler_address) as workers:
            assert_says(start(workers, operator.call, os._exit, [1]), "2 worker(s) died on the same piece of work")


def test_a_scheduler_that_is_frozen_from_the_start(dask, limits):
    limits(silence=0.2)
    with frozen(dask):
        assert_says(in_background(cluster(dask.scheduler_address).__enter__), "no Dask scheduler has answered")


@pytest.mark.parametrize("moment", ["submitting", "working", "fetching", "closing"])
def test_a_scheduler_that_freezes(dask, limits, moment):
    limits(silence=1, connection=1)
    fetching = threading.Event()

    async def never_answer(**_):
        fetching.set()
        await dask.scheduler.finished()

    session = cluster(dask.scheduler_address)
    workers = session.__enter__()
    if moment == "working":
        run = start(workers, long_product)
        assert BEGUN.wait(LONG)
    elif moment == "fetching":
        dask.scheduler.handlers["gather"] = never_answer
        run = start(workers)
        assert fetching.wait(LONG)
    with frozen(dask):
        if moment == "submitting":
            run = start(workers, shared=bytes(20_000_000), items=[0])  # more than the sockets hold
        if moment != "closing":
            assert_says(run, "the scheduler has not answered for 1 seconds")
        assert in_background(lambda: session.__exit__(None, None, None)).exception(LONG / 2) is None


@pytest.mark.parametrize("comes_back", [False, True])
def test_a_lost_scheduler_is_not_blamed_on_versions(dask, limits, comes_back):
    limits(connection=1)
    with cluster(dask.scheduler_address) as workers:
        run = start(workers, long_product)
        assert BEGUN.wait(LONG)
        if not comes_back:
            dask.scheduler.handlers["register-client"] = lambda comm, **_: comm.abort()
        for stream in list(dask.scheduler.client_comms.values()):
            dask.loop.add_callback(stream.abort)
        assert_says(run, "the connection to the scheduler was lost")


def test_work_that_the_scheduler_cancels(dask):
    with cluster(dask.scheduler_address) as workers:
        run = start(workers, long_product)
        assert BEGUN.wait(LONG)
        dask.loop.add_callback(dask.scheduler.report, {"op": "restart"})
        assert_says(run, "the scheduler cancelled the work")


def test_a_workers_address_is_not_blamed_on_versions(dask, limits):
    limits(connection=1)
    assert "version" not in str(complaint(in_background(cluster(dask.workers[0].address).__enter__)))


class Unknown:
    """It cannot be loaded, like a class that the other side's version lacks."""

    def __reduce__(self):
        return import_module, ("toolchain.of_another_version",)


def test_versions_are_blamed_for_what_cannot_be_loaded_and_for_nothing_else(dask):
    with cluster(dask.scheduler_address) as workers:
        assert complaint(start(workers, shared=Unknown())).hint == SAME_INSTALL
        assert complaint(start(workers, items=[Unknown()])).hint == SAME_INSTALL
        assert_says(start(workers, getattr, 6, ["nothing"]), "a worker failed: AttributeError")
