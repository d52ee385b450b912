"""Solving SURE models from Python."""

import os
from collections.abc import Mapping

from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.core.files import find_input
from toolchain.solvers import METHODS
from toolchain.sure.results import DeathState, Point, Results, Run

__all__ = ["DeathState", "Point", "Results", "Run", "solve"]


def solve(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    defines: Mapping[str, str | float] | None = None,
    method: str = "auto",
    warn: Reporter | None = None,
) -> Results:
    """Bounds on the probability of failure for each run of a SURE model, given as a file or as text.

    `defines` and `method` are the command's `-D` and `--method`. `warn` gets each warning and note as it arises.
    Nothing is printed, asked for or written. Raises `ToolchainError` if the model is wrong.
    """
    # Imported here so that importing the package loads no NumPy.
    from toolchain.sure.options import Options
    from toolchain.sure.printing.formats import as_run
    from toolchain.sure.reading.document import Document
    from toolchain.sure.session import Session

    if (path is None) == (text is None):
        raise TypeError("give either a path or text")
    if method not in METHODS:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    warnings: list[Diagnostic] = []

    def report(diagnostic: Diagnostic) -> None:
        if diagnostic.severity == "warning":
            warnings.append(diagnostic)
        if warn is not None:
            warn(diagnostic)

    session = Session(Options(defines or {}, method), report)
    if path is None:
        session.run_file(Document("<text>", (text or "").encode(errors="replace")))
    else:
        session.run_file(Document.from_path(find_input(path, [".mod"])))
    for record in session.interpreter.records:
        for diagnostic in record.diagnostics():
            report(diagnostic)
    for diagnostic in session.interpreter.handover.left_stale():
        report(diagnostic)
    return Results(tuple(map(as_run, session.interpreter.records)), tuple(warnings))
