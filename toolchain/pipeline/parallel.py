"""`--jobs` and `--scheduler`: starts the workers, and spreads whole models over them."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Errors, Reporter, ToolchainError
from toolchain.core.output_set import file_key
from toolchain.pipeline.request import Request
from toolchain.pipeline.sessions import Sessions
from toolchain.solvers.parallel import Workers, using_workers
from toolchain.sure.api import Document, Inherited, Options, Session

if TYPE_CHECKING:
    from concurrent.futures import Future

_FILES_FOR_A_CLUSTER = 8


@contextmanager
def workers_for(request: Request, warn: Reporter) -> Iterator[Workers | None]:
    """In this block, the points of a sweep go to the workers that the request asks for, if it asks for any."""
    if request.jobs == 1 and request.scheduler is None:
        yield None
        return

    from toolchain.core.cluster import cluster
    from toolchain.core.processes import processes

    pool = cluster(request.scheduler, warn) if request.scheduler else processes(request.jobs)
    with pool as workers, using_workers(workers):
        yield workers


def solve_side_by_side(paths: Sequence[Path], sessions: Sessions, workers: Workers, errors: Errors) -> None:
    """Threads read the files ahead, and the workers solve them. The output is that of a serial run."""
    from toolchain.core.cluster import ClusterError

    ahead = sessions.request.jobs if sessions.request.jobs > 1 else _FILES_FOR_A_CLUSTER
    alone = replace(sessions.options(may_ask=False), inherited=Inherited())
    started: deque[Future[tuple[Session, list[Diagnostic]]]] = deque()
    written: set[str] = set()
    for index, path in enumerate(paths):
        started.extend(_start(later, alone, workers) for later in paths[index + len(started) : index + ahead])
        progress.report(f"solving file {index + 1:,} of {len(paths):,}")
        with errors.gather(), sessions.attempt(path):
            try:
                session, messages = started.popleft().result()
                is_usable = (written | sessions.handed_on()).isdisjoint(map(file_key, session.files.names.inputs))
            except ClusterError:
                raise
            except ToolchainError:
                is_usable = False
            if is_usable:
                for diagnostic in messages:
                    sessions.warn(diagnostic)
            else:  # It may need an answer to INPUT, or what an earlier phase of a mission wrote.
                session = Session(sessions.options(), sessions.warn)
                session.run_file(Document.from_path(path))
            sessions.accept(session, str(path))
            written.update(map(file_key, session.files.paths()))


def _start(path: Path, options: Options, workers: Workers) -> "Future[tuple[Session, list[Diagnostic]]]":
    """Runs a file in a thread. Its messages are held back until its turn comes."""
    from concurrent.futures import Future

    future: Future[tuple[Session, list[Diagnostic]]] = Future()

    def run_file() -> None:
        messages: list[Diagnostic] = []
        try:
            with using_workers(workers, single_points=True):
                session = Session(options, messages.append)
                session.run_file(Document.from_path(path))
            future.set_result((session, messages))
        except Exception as failure:
            future.set_exception(failure)

    # An executor's threads would hold up the exit after Ctrl-C.
    threading.Thread(target=run_file, daemon=True).start()
    return future
