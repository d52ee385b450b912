"""What `--jobs` and `--scheduler` do."""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from toolchain.cli.common import show
from toolchain.cli.solver_flags import SolverFlags
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Errors, ToolchainError

if TYPE_CHECKING:
    from concurrent.futures import Future

    from toolchain.cli.running import Runner
    from toolchain.solvers.spreading import Workers
    from toolchain.sure.session import Session

_FILES_FOR_A_CLUSTER = 8


@contextmanager
def spreading(flags: SolverFlags) -> Iterator["Workers | None"]:
    """In this block, the points of a sweep go to the workers that the flags ask for."""
    if flags.jobs == 1 and flags.scheduler is None:
        yield None
        return
    if flags.scheduler is not None and not flags.scheduler.strip():
        raise click.UsageError("--scheduler needs an address, such as tcp://127.0.0.1:8786")

    from toolchain.core.cluster import cluster
    from toolchain.core.processes import processes
    from toolchain.solvers.spreading import spreading_over

    pool = cluster(flags.scheduler, show) if flags.scheduler else processes(flags.jobs)
    with pool as workers, spreading_over(workers):
        yield workers


def solve_side_by_side(
    paths: Sequence[Path], defines: dict[str, str], runner: "Runner", workers: "Workers", errors: Errors
) -> None:
    """Threads read the files ahead, and the workers solve them. The output is that of a serial run."""
    from toolchain.core.cluster import ClusterError
    from toolchain.sure.reading.document import Document
    from toolchain.sure.session import Session

    ahead = runner.flags.jobs if runner.flags.jobs > 1 else _FILES_FOR_A_CLUSTER
    started: deque[Future[tuple[Session, list[Diagnostic]]]] = deque()
    written: set[str] = set()
    for index, path in enumerate(paths):
        started.extend(_start(later, defines, runner, workers) for later in paths[index + len(started) : index + ahead])
        progress.report(f"solving file {index + 1:,} of {len(paths):,}")
        with errors.gather(), runner.attempt(path):
            try:
                session, said = started.popleft().result()
                is_usable = not (written | runner.handed_on()) & _names(session.interpreter.outputs.inputs)
            except ClusterError:
                raise
            except ToolchainError:
                is_usable = False
            if is_usable:
                for diagnostic in said:
                    show(diagnostic)
            else:  # It may need an answer to INPUT, or what an earlier phase of a mission wrote.
                session = Session(runner.options(defines, can_ask=True), show)
                session.run_file(Document.from_path(path))
            runner.accept(session, str(path))
            written |= _names(session.interpreter.outputs.paths())


def _start(
    path: Path, defines: dict[str, str], runner: "Runner", workers: "Workers"
) -> "Future[tuple[Session, list[Diagnostic]]]":
    import threading
    from concurrent.futures import Future

    from toolchain.solvers.spreading import spreading_over
    from toolchain.sure.options import Earlier
    from toolchain.sure.reading.document import Document
    from toolchain.sure.session import Session

    outcome: Future[tuple[Session, list[Diagnostic]]] = Future()

    options = replace(runner.options(defines, can_ask=False), earlier=Earlier())

    def run() -> None:
        said: list[Diagnostic] = []
        try:
            with spreading_over(workers, single_points=True):
                session = Session(options, said.append)
                session.run_file(Document.from_path(path))
            outcome.set_result((session, said))
        except Exception as failure:
            outcome.set_exception(failure)

    # An executor's threads would hold up the exit after Ctrl-C.
    threading.Thread(target=run, daemon=True).start()
    return outcome


def _names(paths: Sequence[Path | None]) -> set[str]:
    return {os.path.realpath(path).lower() for path in paths if path is not None}
