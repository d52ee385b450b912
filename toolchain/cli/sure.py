"""The command `sure`."""

import sys
from pathlib import Path
from typing import Any

import click

from toolchain.cli.common import Command, Status, common_options, define_option, show
from toolchain.cli.running import Runner
from toolchain.cli.solver_flags import SolverFlags, solver_options
from toolchain.cli.spreading import solve_side_by_side, spreading
from toolchain.core.diagnostics import Errors
from toolchain.core.files import STDIN_NAME, STREAM, find_input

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

    FILE may be '-' for standard input. With no FILE on a terminal, sure takes statements at a prompt.
    """
    if not files and sys.stdin.isatty():
        sys.exit(_converse(defines, SolverFlags(**flags)))
    errors = Errors()
    paths: list[Path | None] = []
    for name in files or (STREAM,):
        with errors.gather():
            paths.append(None if name == STREAM else find_input(name, [".mod"]))
    errors.raise_any()

    from toolchain.sure.reading.document import Document

    runner = Runner(SolverFlags(**flags), paths)
    named = [path for path in paths if path is not None and path.is_file()]
    with spreading(runner.flags) as workers:
        if workers is not None and len(named) == len(paths) > 1:
            solve_side_by_side(named, defines, runner, workers, errors)
        else:
            for path in paths:
                with errors.gather(), runner.attempt(path):
                    document = Document.from_path(path) if path else Document.from_pipe(STDIN_NAME, sys.stdin.buffer)
                    runner.solve(document, defines, can_ask=None not in paths)
        errors.raise_any()
        sys.exit(runner.finish())


def _converse(defines: dict[str, str], flags: SolverFlags) -> Status:
    from toolchain.sure.prompt import Prompt

    if flags.strict:
        raise click.UsageError("--strict needs a FILE, since the prompt answers each line at once")
    runner = Runner(flags)
    with spreading(flags):
        Prompt(runner.options(defines, can_ask=True), show).converse(runner.printer.deliver)
        return runner.finish()
