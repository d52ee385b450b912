"""The prompt, through a pseudo-terminal."""

import os
import select
import subprocess
import time

import pytest

from tests.support import BIN, ENVIRONMENT

fcntl = pytest.importorskip("fcntl")
termios = pytest.importorskip("termios")

CTRL_C, CTRL_D, UP, LEFT = "\x03", "\x04", "\x1b[A", "\x1b[D"
PATIENCE = 60


class Terminal:
    def __init__(self, folder, *arguments):
        self._own, other = os.openpty()
        self._unread = ""
        self.process = subprocess.Popen(
            [BIN / "sure", *arguments],
            cwd=folder,
            stdin=other,
            stdout=other,
            stderr=other,
            env=os.environ | ENVIRONMENT | {"TERM": "xterm", "NO_COLOR": "1", "INPUTRC": os.devnull},
            start_new_session=True,
            # Ctrl-C becomes a signal only on a controlling terminal.
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(other)

    def answer(self, keys, until, repeat=False):
        """Types, and gives what appears up to the text `until`. `repeat` types again while nothing happens."""
        os.write(self._own, keys.encode())
        deadline = time.monotonic() + PATIENCE
        while until not in self._unread:
            assert time.monotonic() < deadline, self._unread
            if select.select([self._own], [], [], 1)[0]:
                self._unread += os.read(self._own, 65536).decode(errors="replace")
            elif repeat:
                os.write(self._own, keys.encode())
        seen, _, self._unread = self._unread.partition(until)
        assert "Traceback" not in seen
        return seen

    def interrupt(self):
        # Python's readline misses a signal that comes while it is still handling a key.
        self.answer(CTRL_C, "all that was entered is kept", repeat=True)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._own)


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*arguments):
        started.append(Terminal(tmp_path, *arguments))
        return started[-1]

    yield start
    for terminal in started:
        terminal.close()


def test_an_error_or_ctrl_c_loses_nothing(start):
    terminal = start()
    terminal.answer("", "1? ")
    terminal.answer("lambda = 1e-5; time = 1\n", "2? ")
    terminal.answer("1,2 = 6*lambda; 2,3 = 5*lambda\n", "3? ")
    assert "did you mean LAMBDA?" in terminal.answer("4,5 = 2*lamda\n", "hint") + terminal.answer("", "3? ")
    terminal.answer("1,9 = 1", "1,9 = 1")
    terminal.interrupt()
    terminal.answer("", "3? ")
    terminal.answer("2,4 = <1e-4,\n1e-5>\n", "4? ")
    terminal.answer("start = 77\n", "5? ")
    assert "77 is in no transition" in terminal.answer("run\n", "5? ")
    terminal.answer("start = 1; 4,5 = 2*lambda\n", "6? ")
    assert "5.96202E-10   6.00300E-10" in terminal.answer("run\n", "7? ")  # the 1988 paper's example 1
    terminal.answer("exit\n", "exit")
    assert terminal.process.wait(PATIENCE) == 0


def test_history_editing_read_and_input(start, tmp_path):
    pytest.importorskip("readline")
    (tmp_path / "part.mod").write_text("INPUT L;\n1,2 = L;\n")
    terminal = start()
    terminal.answer("", "1? ")
    assert "= 1.2000" in terminal.answer("calc 3*4\n", "2? ")
    assert "= 7.2000" in terminal.answer(f"{UP}{LEFT}2\n", "3? ")
    assert "1: INPUT L;" in terminal.answer("read part\n", "L? ")
    assert "2: 1,2 = L;" in terminal.answer("1e-4\n", "4? ")
    assert "9.99500E-04   1.00000E-03" in terminal.answer("run\n", "5? ")
    terminal.answer(CTRL_D, "\n")
    assert terminal.process.wait(PATIENCE) == 0


def test_a_run_after_a_faulty_read_is_warned_of(start, tmp_path):
    (tmp_path / "part.mod").write_text("1,2 = 1E-4; 1,3 = L;")
    terminal = start()
    terminal.answer("", "1? ")
    terminal.answer("read0 part\n", "L is not defined")
    assert "the model may lack a part" in terminal.answer("run\n", "2? ")


def test_exploding_paths_show_progress_and_ctrl_c_keeps_the_model(start, tmp_path):
    ring = "".join(f"{a},{b} = 1;" for a in range(1, 13) for b in range(1, 13) if a != b)
    (tmp_path / "dense.mod").write_text(f"{ring} 12,13 = 1E-4; START = 1; PRUNE = 0; POINTS = 1000; X = 1 TO 2;")
    terminal = start("--method", "paths")
    terminal.answer("", "1? ")
    terminal.answer("read0 dense\n", "2? ")
    terminal.answer("run\n", "--method states")
    terminal.interrupt()
    terminal.answer("", "2? ")
    assert "RATE = 1.00000E-04" in terminal.answer("show 12-13\n", "3? ")
