"""Runs a command as a whole process, and measures it."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

BIN = Path(sys.executable).parent


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float  # the peak of resident memory
    stdout: str


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    other: str
    result: str
    target: str
    is_met: bool | None  # None if there is nothing to compare with


def run(
    *command: object, folder: Path | str, variables: dict[str, str] | None = None, limit: float = 86_400
) -> Measured:
    """The first word names a command beside this Python. `variables` are added to its environment.

    It raises `TimeoutError` after `limit` seconds.
    """
    words = [str(BIN / str(command[0])), *map(str, command[1:])]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | (variables or {}),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
        )
        (timer := threading.Timer(limit, process.kill)).start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if seconds >= limit:
            raise TimeoutError
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{' '.join(words)} ended with status {process.returncode}:\n{errors.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Measured(seconds, usage.ru_maxrss * unit / 1e6, output.read())


def best(repeats: int, *command: object, folder: Path | str) -> Measured:
    """The quickest of several runs, which is the one that other work disturbed least."""
    return min((run(*command, folder=folder) for _ in range(repeats)), key=lambda measured: measured.seconds)
