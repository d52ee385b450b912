"""The flags that `sure` and `total run` share, and the request that they make."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from toolchain.cli.common import Callback, output_option
from toolchain.cli.strict import strict_option
from toolchain.core.measures import Requirement
from toolchain.pipeline.request import ModelSource, Outputs, Request
from toolchain.solvers import METHODS


def request_of(source: ModelSource, defines: Mapping[str, str], flags: Mapping[str, Any]) -> Request:
    """The request that the parameters of `solver_options` make, with `--max-states` and `--keep` if it has them."""
    if flags["scheduler"] is not None and not flags["scheduler"].strip():
        raise click.UsageError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    context = click.get_current_context()

    def stated(name: str) -> Any:
        return flags[name] if context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE else None

    return Request(
        source,
        defines,
        method=stated("method"),
        requirement=flags["require"],
        max_states=stated("max_states"),
        strict=flags["strict"],
        explain=flags["explain"],
        jobs=flags["jobs"],
        scheduler=flags["scheduler"],
        outputs=Outputs(
            flags["format"],
            flags["output"],
            *(flags.get(name) for name in ("plot", "diagram", "report", "export", "keep")),
        ),
        precision=flags["precision"],
    )


def no_probability(value: float) -> click.BadParameter:
    """The complaint about a bare figure. Whether one above 1 deserves it is known only once the measure is."""
    message = f"{value:g} is not a probability, such as 1e-9"
    return click.BadParameter(message, click.get_current_context(), param_hint="'--require'")


def _requirement(_context: click.Context, _parameter: Any, text: str | None) -> Requirement | None:
    if text is None:
        return None
    try:
        value = float(text)
    except ValueError:
        if not any(map(str.isdigit, text)):
            raise click.BadParameter(f"{text!r} is not a valid float.") from None
        return _with_unit(text)
    if not 0 <= value < float("inf"):
        raise no_probability(value)
    return Requirement(value)


def _with_unit(text: str) -> Requirement:
    from toolchain.core.units import read_requirement

    try:
        return read_requirement(text)
    except ValueError as failure:
        raise click.BadParameter(str(failure)) from None


def _precision(_context: click.Context, _parameter: Any, text: str | None) -> float | None:
    if text is None:
        return None
    with suppress(ValueError):
        if 0 < (precision := float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)) < 1:
            return precision
    raise click.BadParameter(f"{text!r} is no number between 0 and 1, such as 1e-6 or 0.1%")


def _file_option(flag: str, suffixes: tuple[str, ...], text: str) -> Callable[[Callback], Callback]:
    """A flag that names an output file, whose suffix chooses its format."""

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
        "--precision",
        metavar="R",
        callback=_precision,
        help="Work until the bounds differ by at most this share of the upper one, such as 1e-6. "
        "For total run the default is 0.1%.",
    ),
    click.option(
        "--format",
        type=click.Choice(("text", "json", "csv"), case_sensitive=False),
        default="text",
        help="A listing (the default), or a document for programs.",
    ),
    click.option(
        "--require",
        metavar="P",
        callback=_requirement,
        help="Say whether the probability of failure, or the model's measure, is at most P, such as 1e-3, 1e-9/h or "
        "'10 FIT'. The status is 3 if not, and 4 if undecided. This overrides a requirement in the input.",
    ),
    strict_option,
    click.option(
        "--explain",
        is_flag=True,
        help="Add the likeliest ways to fail, the sensitivity to each constant, and the mean time to failure.",
    ),
    _file_option(
        "--plot",
        (".svg", ".png", ".pdf"),
        "Draw the bounds over the sweep, or else over time, with any requirement and SIL bands.",
    ),
    _file_option("--diagram", (".svg", ".dot"), "Draw the model; of a large one, the likeliest ways to fail."),
    _file_option("--report", (".html",), "Write one page for review, with results, pictures, inputs and warnings."),
    _file_option("--export", (".drn", ".tra"), "Write the Markov chain for Storm (.drn) or PRISM (.tra and .lab)."),
    click.option(
        "--jobs",
        type=click.IntRange(1, 1024),
        default=1,
        metavar="N",
        help="Spread the points of a sweep, the subsystems or the files over N processes.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Spread them over the Dask cluster at this address."),
    output_option("Write the results to this file."),
)


def solver_options(callback: Callback) -> Callback:
    """Adds the flags that `request_of` reads. `-D` is each command's own."""
    for option in reversed(_OPTIONS):
        callback = option(callback)
    return callback
