"""What many tests need: running the commands, and comparing numbers relatively."""

import contextlib
import importlib
import math
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

ROOT = Path(__file__).parent.parent
BIN = Path(sys.executable).parent
ENVIRONMENT = {"TOOLCHAIN_DEBUG": "1", "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}


@dataclass(frozen=True)
class Outcome:
    status: int
    stdout: str
    stderr: str


def shell(command, folder, stdin=""):
    """Runs a command line in a real shell, with the installed commands on its path."""
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | ENVIRONMENT,
        timeout=300,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return Outcome(done.returncode, done.stdout, done.stderr)


def invoke(command, *arguments, folder, stdin=""):
    """Runs a command's entry point in this process, which saves its start-up."""
    main = importlib.import_module(f"toolchain.cli.{command}").main
    with contextlib.chdir(folder):
        done = CliRunner(env=ENVIRONMENT).invoke(
            main, [str(argument) for argument in arguments], input=stdin, prog_name=command, catch_exceptions=False
        )
    return Outcome(done.exit_code, done.stdout, done.stderr)


def close(found, expected, tolerance):
    """Equality to a relative tolerance, with no absolute one to hide a small probability."""
    return math.isclose(found, expected, rel_tol=tolerance, abs_tol=0)
