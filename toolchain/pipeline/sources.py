"""Chooses the route for each kind of source in a request: which stages it goes through to be solved."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, assert_never

from toolchain.core.diagnostics import Errors, Reporter
from toolchain.core.files import STDIN_NAME, STREAM, find_input
from toolchain.pipeline.front_end import FrontEnd
from toolchain.pipeline.parallel import solve_side_by_side
from toolchain.pipeline.request import (
    DescriptionDraft,
    DescriptionFile,
    DescriptionText,
    Dialogue,
    ModelFiles,
    ModelText,
    Request,
    RulesFile,
    Submodels,
)
from toolchain.pipeline.sessions import Sessions
from toolchain.sure.api import Document, converse, solve_submodels


class OpenedSource(NamedTuple):
    paths: Sequence[Path | None]  # the inputs that are known so far, which no output may replace
    solve: Callable[[Sessions], None]


def open_source(request: Request, warn: Reporter) -> OpenedSource:
    """Finds the files of a request's source, and does none of the long work yet."""
    match source := request.source:
        case DescriptionFile() | DescriptionDraft() | DescriptionText():
            from toolchain.pipeline.total_front_end import open_tables  # `sure` must not pay for the other stages

            return _generated(lambda report: open_tables(source, report), warn)
        case RulesFile(name):
            from toolchain.pipeline.rules_front_end import open_rules

            return _generated(lambda _: open_rules(name), warn)
        case ModelFiles(names):
            paths = _find_models(names or [STREAM])
            return OpenedSource(paths, lambda sessions: _solve_files(paths, sessions))
        case ModelText(text):
            document = Document("<text>", text.encode(errors="replace"))
            return OpenedSource([], lambda sessions: sessions.solve(document, sessions.options()))
        case Dialogue(terminal):
            return OpenedSource(
                [], lambda sessions: converse(sessions.options(), warn, terminal, sessions.delivery.accept)
            )
        case Submodels(names):
            paths = [_find_model(name) for name in names]
            return OpenedSource(paths, lambda sessions: _solve_submodels(source, paths, sessions))
        case _:
            assert_never(source)


def _generated(open_front_end: Callable[[Reporter], FrontEnd], warn: Reporter) -> OpenedSource:
    from toolchain.pipeline.generated_run import GeneratedRun

    run = GeneratedRun(warn)
    front_end = open_front_end(run.report)
    return OpenedSource(front_end.paths, lambda sessions: run.solve(front_end, sessions))


def _find_model(name: str | Path) -> Path | None:
    return None if name == STREAM else find_input(name, [".mod"])


def _find_models(names: Sequence[str | Path]) -> list[Path | None]:
    errors, paths = Errors(), []
    for name in names:
        with errors.gather():
            paths.append(_find_model(name))
    errors.raise_any()
    return paths


def _document(path: Path | None) -> Document:
    return Document.from_path(path) if path else Document.from_pipe(STDIN_NAME, sys.stdin.buffer)


def _solve_files(paths: Sequence[Path | None], sessions: Sessions) -> None:
    """Goes on after a file with an error, and reports the errors of all the files together."""
    errors = Errors()
    regular = [path for path in paths if path is not None and path.is_file()]
    if sessions.workers is not None and len(regular) == len(paths) > 1:
        solve_side_by_side(regular, sessions, sessions.workers, errors)
    else:
        for path in paths:
            with errors.gather(), sessions.attempt(path):
                sessions.solve(_document(path), sessions.options(may_ask=None not in paths))
    errors.raise_any()


def _solve_submodels(source: Submodels, paths: Sequence[Path | None], sessions: Sessions) -> None:
    documents, options = [_document(path) for path in paths], sessions.options(may_ask=None not in paths)
    sessions.delivery.accept(solve_submodels(documents, source.pairs, options, sessions.warn, renewal=source.renewal))
