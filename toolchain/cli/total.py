"""The command `total` and its subcommands. Each imports what it needs, so that `--help` is quick."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from toolchain.cli.common import CONTEXT, Command, common_options, define_option, show
from toolchain.cli.solver_flags import request_of, solver_options
from toolchain.cli.state_limit import max_states_option
from toolchain.cli.strict import refuse_warnings, strict_option
from toolchain.cli.total_edit import edit
from toolchain.core.diagnostics import note
from toolchain.core.files import STREAM
from toolchain.core.version import VERSION
from toolchain.pipeline.request import described_in

_DATA = Path(__file__).resolve().parent.parent / "total"


@click.group("total", context_settings=CONTEXT)
@click.version_option(VERSION, message="%(prog)s %(version)s")
def main() -> None:
    """Describe a system in tables, and bound the probability that it fails.

    A description is a YAML file, an .xlsx workbook, or a folder of CSV files.

    \b
    Examples:
      total new system.yaml
      total edit system.yaml
      total run system.yaml --require 1e-7
      total convert system.yaml system.xlsx
    """


main.add_command(edit)


@main.command(cls=Command)
@click.argument("file")
@define_option("Replace a constant, a rate such as L_P_cpu, or TIME. A range, such as 'TIME=1 TO 100', sweeps it.")
@solver_options
@click.option(
    "--keep",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Leave the files behind the result in this folder. `sure DIR/system.mod` gives the result again.",
)
@max_states_option
@common_options
def run(file: str, defines: dict[str, str], quiet: bool, **flags: Any) -> None:
    """Bound the probability that the system in FILE fails.

    FILE is a description, '-' for one on standard input, or rules in ASSIST (.ast). This does the work of total2assist,
    assist and sure, and generates only what the precision needs. The description's `measure` may ask for an
    unavailability, PFDavg, a failure frequency or PFH instead.

    \b
    Examples:
      total run system.yaml
      total run system.xlsx --require 1e-9 --report report.html
      total run system.yaml --precision 1e-6 --keep review/
      total run system -D 'L_P_cpu=1e-5 TO* 1e-3 BY 10' --format csv
      total run trip.yaml -D 'TI_valve=1 year TO 5 years BY 1 year' --plot tests.svg
    """
    from toolchain.cli.printer import Printer

    sys.exit(Printer(request_of(described_in(file), defines, flags)).run())


@main.command(cls=Command)
@click.argument("file")
@common_options
def new(file: str, quiet: bool) -> None:
    """Write a small, commented description to start from.

    It never replaces what is there. A name with no suffix gets .yaml.

    \b
    Examples:
      total new system.yaml
      total new system.xlsx    a workbook, with drop-down lists and help on each column
      total new system/        a folder of CSV files
    """
    from toolchain.total.api import write_starter

    if file != STREAM and not Path(file).suffix and not file.endswith(("/", os.sep)):
        file += ".yaml"
    write_starter(file)
    if file != STREAM:
        show(note(f"wrote {file}; `total run` solves it"))


@main.command(cls=Command)
@click.argument("file")
@click.argument("output")
@strict_option
@common_options
def convert(file: str, output: str, strict: bool, quiet: bool) -> None:
    """Write the description in FILE in another form.

    The form follows from the name OUTPUT. Values, remarks and comments are kept. '-' is standard input, or YAML on
    standard output.

    \b
    Examples:
      total convert system.yaml system.xlsx
      total convert system.xlsx tables/       a folder of CSV files
      total convert tables/ system.yaml
    """
    from toolchain.total.api import open_description, write_description

    description, inputs = open_description(file, show)
    refuse_warnings(strict)
    write_description(description, output, inputs=inputs)


@main.command(cls=Command)
def makefile() -> None:
    """Print the path of the pattern rules for GNU Make.

    \b
    Example, in a Makefile:
      include $(shell total makefile)
    """
    click.echo((_DATA / "rules.mk").as_posix().replace(" ", "\\ "))


@main.command(cls=Command)
def schema() -> None:
    """Print the JSON Schema by which editors check the YAML form.

    \b
    Example:
      total schema > total.schema.json
    """
    click.echo((_DATA / "description.schema.json").read_text(encoding="utf-8"), nl=False)
