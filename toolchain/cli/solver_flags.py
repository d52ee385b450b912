"""The flags that `sure` and `total run` share."""

import os
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from toolchain.cli.common import Callback, output_option
from toolchain.cli.strict import strict_option
from toolchain.core.diagnostics import Place, error
from toolchain.core.files import STREAM
from toolchain.solvers import METHODS


@dataclass(frozen=True)
class SolverFlags:
    """The parameters that `solver_options` adds."""

    method: str = "auto"
    format: str = "text"
    require: float | None = None
    strict: bool = False
    explain: bool = False
    plot: Path | None = None
    diagram: Path | None = None
    report: Path | None = None
    export: Path | None = None
    jobs: int = 1
    scheduler: str | None = None
    output: str | None = None

    def files(self) -> list[Path]:
        """All that these flags would write. Raises ToolchainError if two are the same."""
        labels = self.export.with_suffix(".lab") if self.export and self.export.suffix.lower() == ".tra" else None
        output = None if self.output in (None, STREAM) else Path(self.output or "")
        paths: dict[str, Path] = {}
        for path in filter(None, (output, self.export, labels, self.plot, self.diagram, self.report)):
            # Some file systems know no letter case.
            if paths.setdefault(os.path.realpath(path).lower(), path) is not path:
                raise error("two outputs have this name", Place(str(path)), hint="give one of them another")
        return list(paths.values())


def reproducing_command() -> str:
    """The running command, less the flags that change nothing in a report. Its own name is one such."""
    context = click.get_current_context()
    given = context.params
    words = ["total", "run", given["file"]] if "file" in given else ["sure", *given["files"]]
    for name, value in given["defines"].items():
        words += ["-D", f"{name}={value}"]
    for name in ("method", "require", "max_states"):
        if context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE:
            words += [f"--{name.replace('_', '-')}", str(given[name])]
    return shlex.join([*words, "--report", "report.html"])


def _probability(_context: click.Context, _parameter: Any, value: float | None) -> float | None:
    if value is not None and not 0 <= value <= 1:
        raise click.BadParameter(f"{value:g} is not a probability, such as 1e-9")
    return value


def _file_option(flag: str, suffixes: tuple[str, ...], text: str) -> Callable[[Callback], Callback]:
    """A file whose suffix chooses its format."""

    def checked(_context: click.Context, _parameter: Any, value: str | None) -> Path | None:
        if value is not None and Path(value).suffix.lower() not in suffixes:
            raise click.BadParameter(f"the name must end in {' or '.join(suffixes)}")
        return None if value is None else Path(value)

    return click.option(flag, metavar=f"F{'|'.join(suffixes)}", callback=checked, help=text)


_OPTIONS: tuple[Callable[[Callback], Callback], ...] = (
    click.option(
        "--method",
        type=click.Choice(METHODS, case_sensitive=False),
        default="auto",
        help="paths: the published bounds. states: tight bounds at any size. exact: the value of a Markov model. "
        "closed-form: a formula in t, for a small model. auto, the default, chooses.",
    ),
    click.option(
        "--format",
        type=click.Choice(("text", "json", "csv"), case_sensitive=False),
        default="text",
        help="A listing (the default), or a document for programs.",
    ),
    click.option(
        "--require",
        type=float,
        metavar="P",
        callback=_probability,
        help="Say whether the probability of failure is at most P. The status is 3 if not, and 4 if undecided.",
    ),
    strict_option,
    click.option(
        "--explain",
        is_flag=True,
        help="Add the likeliest ways to fail, the sensitivity to each constant, and the mean time to failure.",
    ),
    _file_option("--plot", (".svg", ".png", ".pdf"), "Draw the bounds over the sweep, or over time if there is none."),
    _file_option("--diagram", (".svg", ".dot"), "Draw the model; of a large one, the likeliest ways to fail."),
    _file_option("--report", (".html",), "Write one page for review, with results, pictures, inputs and warnings."),
    _file_option("--export", (".drn", ".tra"), "Write the Markov chain for Storm (.drn) or PRISM (.tra and .lab)."),
    click.option(
        "--jobs",
        type=click.IntRange(1, 1024),
        default=1,
        metavar="N",
        help="Spread the points of a sweep, or the files, over N processes.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Spread them over the Dask cluster at this address."),
    output_option("Write the results to this file."),
)


def solver_options(callback: Callback) -> Callback:
    """Adds the parameters of `SolverFlags`. `-D` is each command's own."""
    for option in reversed(_OPTIONS):
        callback = option(callback)
    return callback
