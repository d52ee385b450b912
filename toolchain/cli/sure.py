"""The command `sure`, which solves .mod files, or takes statements at a prompt."""

import sys
from typing import Any

import click

from toolchain.cli.common import Command, common_options, define_option
from toolchain.cli.solver_flags import request_of, solver_options
from toolchain.pipeline.request import Dialogue, ModelFiles

_EXAMPLES = """\b
Examples:
  sure triad.mod
  sure triad --require 1e-9
  sure triad -D 'LAMBDA=1E-5 TO* 1E-3 BY 10' --format csv
  assist triad.ast -o - | sure - --method exact
"""


@click.command("sure", cls=Command, epilog=_EXAMPLES)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@define_option("Set a constant or answer an INPUT. A range, such as 'TIME=1 TO 100', sweeps it.")
@solver_options
@common_options
def main(files: tuple[str, ...], defines: dict[str, str], quiet: bool, **flags: Any) -> None:
    """Bounds the probability that the system in a SURE model (.mod) fails within its mission time.

    FILE may be '-' for standard input. With no FILE on a terminal, sure takes statements at a prompt. A model's
    MEASURE may ask for an unavailability, PFDavg, a failure frequency or PFH instead.
    """
    from toolchain.cli.printer import Console, Printer

    is_dialogue = not files and sys.stdin.isatty()
    if is_dialogue and flags["strict"]:
        raise click.UsageError("--strict needs a FILE, since the prompt answers each line at once")
    source = Dialogue(Console()) if is_dialogue else ModelFiles(files)
    sys.exit(Printer(request_of(source, defines, flags)).run())
