"""`toolchain.run` and `toolchain.solve`: the run as Python functions."""

import os
from collections.abc import Mapping
from pathlib import Path

from toolchain.core.diagnostics import Reporter, ToolchainError, code_of
from toolchain.core.measures import Requirement
from toolchain.pipeline.request import DescriptionText, ModelFiles, ModelText, Request, described_in
from toolchain.results.public import DeathState, Point, Results, Run
from toolchain.solvers import DEFAULT_PRECISION, METHODS

__all__ = ["DeathState", "Point", "Results", "Run", "run", "solve"]


def run(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    defines: Mapping[str, str | float] | None = None,
    precision: float = DEFAULT_PRECISION,
    require: float | str | None = None,
    explain: bool = False,
    warn: Reporter | None = None,
) -> Results:
    """Bounds on the probability that a system fails, or on the measure that it names, as `total run` gives them.

    `path` is a description in any form, or an .ast file, and `text` is YAML. The other arguments are the command's
    `-D`, `--precision`, `--require` and `--explain`. `warn` gets each warning and note. Nothing is printed, asked for
    or written. Raises `ToolchainError` if the input is wrong.
    """
    if (path is None) == (text is None):
        raise TypeError("give either a path or text")
    name = os.fspath(path or "")
    source = DescriptionText(text or "") if path is None else described_in("./-" if name == "-" else name)
    request = Request(source, defines, requirement=_requirement(require), explain=explain, precision=precision)
    try:
        return _results(request, warn)
    except ToolchainError as failure:
        if require is not None and "no-probability" in map(code_of, failure.diagnostics):
            raise _no_probability(require) from None
        raise


def _requirement(given: float | str | None) -> Requirement | None:
    if isinstance(given, str):
        from toolchain.core.units import read_requirement

        return read_requirement(given)
    if given is not None and not 0 <= given < float("inf"):
        raise _no_probability(given)
    return None if given is None else Requirement(float(given))


def _no_probability(given: float | str) -> ValueError:
    return ValueError(f"the requirement must be a probability, not {given}")


def solve(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    defines: Mapping[str, str | float] | None = None,
    method: str = "auto",
    precision: float | None = None,
    warn: Reporter | None = None,
) -> Results:
    """Bounds on the probability of failure for each run of a SURE model, given as a file or as text.

    `defines`, `method` and `precision` are the command's `-D`, `--method` and `--precision`. `warn` gets each warning
    and note as it arises. Nothing is printed, asked for or written. Raises `ToolchainError` if the model is wrong.
    """
    if (path is None) == (text is None):
        raise TypeError("give either a path or text")
    if method not in METHODS:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    source = ModelText(text or "") if path is None else ModelFiles([Path(path)])  # as a path, "-" is just a file
    return _results(Request(source, defines, method, precision=precision), warn)


def _results(request: Request, warn: Reporter | None) -> Results:
    # Imported here so that importing the package loads no NumPy.
    from toolchain.pipeline.outcome import Listener
    from toolchain.pipeline.run import run as carry_out
    from toolchain.results.documents import as_run

    if request.precision is not None and not 0 < request.precision < 1:
        raise ValueError(f"the precision must lie between 0 and 1, not {request.precision}")
    outcome = carry_out(request, Listener(warn))
    runs = (as_run(result, outcome.explanations.get(result)) for result in outcome.results)
    return Results(tuple(runs), tuple(outcome.warnings))
