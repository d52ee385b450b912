"""Whatever stops a command, the older output is still there."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.support import ROOT, invoke, shell

WRITERS = {
    "total2assist": "total2assist a.yaml -o out/old",
    "assist": "assist a.ast -o out/old",
    "sure": "sure a.mod -D 'TIME=1 TO 99' --format json -o out/old",
    "export": "sure a.mod --export out/old.drn",
    "workbook": "total convert a.yaml out/old.xlsx",
    "plot": "sure a.mod --plot out/old.png",
}
OLDER = dict.fromkeys(("old", "old.drn", "old.xlsx", "old.png"), "older")
# The signal comes between two blocks of a real write, where no timer could put it every time.
SIGNAL_IN_MID_WRITE = """
import os, sys
from toolchain.assist.writing import modfile
from toolchain.cli.assist import main

lines = modfile.transition_lines

def interrupted(graph, words):
    yield from lines(graph, words)
    os.kill(os.getpid(), int(sys.argv[1]))
    yield b""

modfile.transition_lines = interrupted
main(["a.ast", "-o", "out/old"])
"""


@pytest.fixture
def folder(tmp_path):
    shutil.copy(ROOT / "examples/flight-computer.yaml", tmp_path / "a.yaml")
    invoke("total2assist", "a", folder=tmp_path)
    invoke("assist", "a", folder=tmp_path)
    (tmp_path / "out").mkdir()
    for name, text in OLDER.items():
        (tmp_path / "out" / name).write_text(text)
    return tmp_path


def outputs(folder, pattern="*"):
    return {path.name: path.read_text(errors="replace") for path in (folder / "out").glob(pattern)}


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)])
def test_a_signal_in_mid_write(folder, sent, status):
    done = subprocess.run(
        [sys.executable, "-c", SIGNAL_IN_MID_WRITE, str(sent.value)],
        cwd=folder,
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert done.returncode == status and "Traceback" not in done.stderr
    # Only a kill, which no program sees, leaves a hidden draft.
    assert outputs(folder, "old*" if sent == signal.SIGKILL else "*") == OLDER


@pytest.mark.parametrize("command", WRITERS.values(), ids=WRITERS)
def test_a_write_that_fails_halfway(folder, command):
    # Under this limit Python would leave its own compiled modules cut short, and break every later test.
    outcome = shell(f"ulimit -f 2; PYTHONDONTWRITEBYTECODE=1 {command}", folder)
    assert outcome.status == 1
    assert "error:" in outcome.stderr and "too large" in outcome.stderr
    assert outputs(folder) == OLDER


def test_a_read_only_folder(folder):
    # The superuser may write anywhere, unless it gives that up.
    if os.geteuid() == 0 and shell("setpriv --bounding-set=-dac_override true", folder).status:
        pytest.skip("the superuser cannot give up its right to write here")
    prefix = "setpriv --bounding-set=-dac_override " * (os.geteuid() == 0)
    (folder / "out").chmod(0o555)
    outcome = shell(prefix + WRITERS["assist"], folder)
    assert (outcome.status, outcome.stderr) == (1, "out/old: error: cannot write this file: permission denied\n")
    assert outputs(folder) == OLDER


@pytest.mark.parametrize("command", ["total2assist a -o -", "assist a -o -", "sure a", "total convert a.yaml -"])
def test_a_closed_pipe_and_a_full_device(folder, command):
    closed = shell(f"exec 3> >(true); wait $!; {command} >&3", folder)
    assert (closed.status, closed.stderr) == (141, "")
    if os.path.exists("/dev/full"):  # noqa: PTH110
        full = shell(f"{command} > /dev/full", folder)
        assert full.status == 1 and "no space left" in full.stderr.lower()


def test_a_model_that_a_pipe_cut_short_gives_no_bounds(folder):
    outcome = shell("head -n 400 a.mod | sure -", folder)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert "cut short" in outcome.stderr
