"""`toolchain.solve`: the run as a Python function."""

import os
from collections.abc import Mapping
from pathlib import Path

from toolchain.core.diagnostics import Reporter
from toolchain.pipeline.request import ModelFiles, ModelText, Request
from toolchain.results.public import DeathState, Point, Results, Run
from toolchain.solvers import METHODS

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
    from toolchain.pipeline.outcome import Listener
    from toolchain.pipeline.run import run
    from toolchain.results.documents import as_run

    if (path is None) == (text is None):
        raise TypeError("give either a path or text")
    if method not in METHODS:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    source = ModelText(text or "") if path is None else ModelFiles([Path(path)])  # as a path, "-" is just a file
    outcome = run(Request(source, defines, method), Listener(warn))
    return Results(tuple(map(as_run, outcome.results)), tuple(outcome.warnings))
