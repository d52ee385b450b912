"""The command `total2assist`, which translates a description into a .ast file."""

import sys

import click

from toolchain.cli import common
from toolchain.cli.strict import refuse_warnings, strict_option
from toolchain.core import files
from toolchain.core.diagnostics import note


@click.command(cls=common.Command)
@click.argument("file")
@common.output_option("Where to write the rules, instead of FILE with the suffix .ast.")
@common.define_option("Replace a constant, a rate (L_P_cpu) or TIME. One value may be a range.")
@strict_option
@common.common_options
def main(file: str, output: str | None, defines: dict[str, str], strict: bool, quiet: bool) -> None:
    """Translate the tables in FILE (YAML, .xlsx or a folder of CSV files) into rules for assist.

    \b
    Examples:
      total2assist system.yaml                        write system.ast
      total2assist system -D N=5 -o five.ast          the same tables with another constant
      total2assist system -o - | assist - | sure -    solve it without a file

    FILE may be '-' for standard input.
    """
    from toolchain.total.api import find_description, open_description, translate_description

    description, inputs = open_description(file, common.show)
    text = translate_description(description, defines, common.show).text
    target = files.output_name(output, None if file == files.STREAM else find_description(file), ".ast")
    refuse_warnings(strict)
    files.write_output(target, text, inputs=inputs)
    if target != files.STREAM and sys.stderr.isatty():
        common.show(note(f"wrote {target}"))
