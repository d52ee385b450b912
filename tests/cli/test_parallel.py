"""`--jobs` and `--scheduler` change where the work is done, and nothing else."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from benchmarks.sizes import tied_triads
from tests.support import BIN, ROOT, invoke, shell

SWEEP = ("-D", "LAMBDA=1E-5 TO 1E-3", "-D", "POINTS=40", "--format", "json", "--method", "states")
# Ctrl-C halfway through starting the pool, where no timer could put it every time.
CTRL_C_WHILE_STARTING = """
import os, signal, sys, time
from concurrent.futures.process import _ExecutorManagerThread as Manager
from multiprocessing.context import SpawnProcess as Worker
from toolchain.cli.sure import main

part = {"manager": Manager, "worker": Worker}[sys.argv[1]]
start = part.start

def interrupted(self):
    part.start = start
    if part is Worker:
        start(self)
        time.sleep(0.02)
    os.killpg(0, signal.SIGINT)
    time.sleep(0.2)
    if part is Manager:
        start(self)

part.start = interrupted
main(sys.argv[2:])
"""


@pytest.fixture
def groups(tmp_path):
    invoke("assist", ROOT / "examples/five-groups.ast", "-D", "N=2", "-o", "groups.mod", folder=tmp_path)
    return tmp_path


def test_a_sweep_on_two_cores_gives_the_same_bytes(groups):
    alone = invoke("sure", "groups", *SWEEP, folder=groups)
    assert len(json.loads(alone.stdout)["runs"][0]["points"]) == 40
    assert invoke("sure", "groups", *SWEEP, "--jobs", "2", folder=groups) == alone


def start_interruptible(command, folder):
    """In its own process group, with its own folder for temporary files."""
    (scratch := folder / "scratch").mkdir()
    run = subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    return run, scratch


@pytest.mark.parametrize("files", [["groups"], ["groups", "groups"]])
def test_ctrl_c_leaves_no_worker_and_no_file(groups, files):
    (groups / "out.txt").write_text("older")
    command = [BIN / "sure", *files, *SWEEP[:2], "-D", "POINTS=1000", "--jobs", "2", "-o", "out.txt"]
    run, scratch = start_interruptible(command, groups)
    while run.poll() is None and not any(scratch.glob("*/*")):  # the model, packed for the workers
        time.sleep(0.01)
    os.killpg(run.pid, signal.SIGINT)
    # The pipe closes only when every worker has ended.
    assert (run.communicate(timeout=60)[1], run.returncode) == (b"error: interrupted\n", 130)
    assert (groups / "out.txt").read_text() == "older" and not any(scratch.iterdir())


@pytest.mark.parametrize("part", ["manager", "worker"])
@pytest.mark.parametrize("files", [["groups"], ["groups", "groups"]])
def test_ctrl_c_while_the_workers_start(groups, files, part):
    command = [sys.executable, "-c", CTRL_C_WHILE_STARTING, part, *files, *SWEEP, "--jobs", "2"]
    run, scratch = start_interruptible(command, groups)
    assert (run.communicate(timeout=60)[1], run.returncode) == (b"error: interrupted\n", 130)
    assert not any(scratch.iterdir())


def test_many_files_give_what_they_give_one_by_one(tmp_path):
    files = {
        "first": "1,2 = 3E-3; 2,3 = 2E-3; LIST = 3;",
        "second": "1,2 = 3E-2; 2,3 = 2E-2; READ first.ini;",
        "warned": "1,2 = 1E-3; 1,2 = 1E-3;",
        "wrong": "P = 0.5 TO 1.5; 1,2 = <1E-3, 1E-3, P>; 1,3 = <1E-3, 1E-3, 0.5>;",
        "asking": "INPUT L; 1,2 = L;",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.mod").write_text(text)
    alone = invoke("sure", *files, folder=tmp_path, stdin="1E-4\n")
    assert alone.status == 1 and alone.stdout.count("RUN #1") == 4
    (tmp_path / "first.ini").write_text("INITIAL_PROBS(2: 1);")
    assert invoke("sure", *files, "--jobs", "2", folder=tmp_path, stdin="1E-4\n") == alone


@pytest.fixture
def dask(tmp_path):
    """A scheduler and two workers, on loopback."""
    distributed = pytest.importorskip("distributed")
    contact, common = tmp_path / "scheduler.json", ("--host", "127.0.0.1", "--no-dashboard")
    common += ("--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    started = [subprocess.Popen([BIN / "dask", "scheduler", "--port", "0", *common], **quiet)]
    try:
        for name in ("one", "two"):
            command = [BIN / "dask", "worker", "--name", name, "--nthreads", "1", "--no-nanny", *common]
            started.append(subprocess.Popen(command, **quiet))
        with distributed.Client(scheduler_file=str(contact), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(client=client, address=client.scheduler.address, workers=started[1:])
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_bytes_even_if_a_worker_is_ended_midway(groups, dask):
    alone = invoke("sure", "groups", *SWEEP, folder=groups).stdout
    command = [BIN / "sure", "groups", *SWEEP, "--scheduler", dask.address]
    assert subprocess.run(command, cwd=groups, capture_output=True, text=True, timeout=200).stdout == alone

    executed = dask.client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) == 40 + 1, "a task for each point, and one for the model"

    class EndDuringThirdTask(pytest.importorskip("distributed").WorkerPlugin):
        def setup(self, worker):
            self.left = 3 if worker.name == "one" else -1

        def transition(self, key, start, finish, **details):
            self.left -= finish == "executing"
            if self.left == 0:
                os.kill(os.getpid(), signal.SIGKILL)

    dask.client.register_plugin(EndDuringThirdTask())
    again = subprocess.run(command, cwd=groups, capture_output=True, text=True, timeout=200)
    assert (again.stdout, again.stderr) == (alone, "")
    assert [worker.poll() for worker in dask.workers] == [-signal.SIGKILL, None]


def test_a_cluster_takes_the_subsystems(tmp_path, dask):
    lone = "  - {name: x, count: 2, failure_rate: 1e-5}\nfailure_conditions: [EXH(x), "
    (tmp_path / "a.yaml").write_text(tied_triads(9).replace("failure_conditions: [", lone))
    alone = invoke("total", "run", "a.yaml", "--format", "json", "--keep", "alone", folder=tmp_path)
    spread = shell(f"total run a.yaml --format json --keep spread --scheduler {dask.address}", tmp_path)
    assert spread.stdout == alone.stdout and json.loads(alone.stdout)["runs"][0]["subsystems"] == 2
    assert shell("diff -r alone spread", tmp_path).status == 0
    assert sum(dask.client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 2


def test_a_port_where_nothing_listens_gets_a_clear_error(tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        outcome = shell(f"sure - --scheduler {address}", tmp_path, stdin="1,2 = 1;")
    assert outcome.status == 1
    assert outcome.stderr.startswith(f"{address}: error: no Dask scheduler answers here")


def test_without_dask_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = invoke("sure", "-", "--scheduler", "tcp://127.0.0.1:1", folder=tmp_path, stdin="1,2 = 1;")
    assert outcome.status == 1
    assert "pip install '.[cluster]'" in outcome.stderr
