"""The command `coincide`, which solves two submodels that also fail when certain states of theirs coincide."""

import re

import click

from toolchain.cli.common import Command, common_options, define_option, output_option
from toolchain.cli.strict import strict_option
from toolchain.core.files import STREAM
from toolchain.pipeline.request import Outputs, Request, Submodels

_EXAMPLES = """\b
Examples:
  coincide nodes.mod network.mod --at 2,2
  coincide nodes network --at 2,2 --at 4,2 -D TIME=100 --format json
"""


def _pairs(_context: click.Context, _parameter: click.Parameter, texts: tuple[str, ...]) -> list[tuple[int, int]]:
    pairs = []
    for text in texts:
        if (match := re.fullmatch(r"\s*([0-9]{1,18})\s*,\s*([0-9]{1,18})\s*", text)) is None:
            raise click.BadParameter(f"{text!r} is not the numbers of two states, such as 2,1")
        pairs.append((int(match[1]), int(match[2])))
    return pairs


@click.command("coincide", cls=Command, epilog=_EXAMPLES)
@click.argument("files", nargs=2, metavar="FIRST SECOND")
@click.option(
    "--at",
    "pairs",
    multiple=True,
    required=True,
    metavar="B,Y",
    callback=_pairs,
    help="The system fails if FIRST is in state B while SECOND is in state Y. Repeat it for several pairs.",
)
@click.option(
    "--method",
    type=click.Choice(("exact", "renewal"), case_sensitive=False),
    default="exact",
    help="exact, the default, is right in every case. renewal: the published equations, which are an approximation "
    "unless B and Y are left after exponential times.",
)
@define_option("Set a constant in whichever submodel has it. A range, such as 'TIME=1 TO 100', sweeps it.")
@click.option(
    "--format",
    type=click.Choice(("text", "json", "csv"), case_sensitive=False),
    default="text",
    help="A listing (the default), or a document for programs.",
)
@output_option("Write the results to this file.")
@strict_option
@common_options
def main(
    files: tuple[str, str],
    pairs: list[tuple[int, int]],
    method: str,
    defines: dict[str, str],
    format: str,
    output: str | None,
    strict: bool,
    quiet: bool,
) -> None:
    """Gives the probability of failure of two SURE models (.mod) that run side by side, as a formula in t.

    The system fails when either submodel does, or when both are in the states of an --at at the same moment.
    """
    if files == (STREAM, STREAM):
        raise click.UsageError("only one submodel can come from standard input")

    from toolchain.cli.printer import FormulaPrinter

    source = Submodels(files, pairs, renewal=method == "renewal")
    FormulaPrinter(Request(source, defines, strict=strict, outputs=Outputs(format, output))).run()
