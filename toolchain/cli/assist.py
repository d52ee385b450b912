"""The command `assist`, which generates a .mod file from a .ast file."""

import re
import sys
from itertools import chain
from pathlib import Path

import click

from toolchain.assist.api import DISTANCES, generate_mod_file, list_cuts, list_names, resolve_program
from toolchain.cli import common
from toolchain.cli.state_limit import max_states_option
from toolchain.cli.strict import refuse_warnings, strict_option
from toolchain.core import files, progress
from toolchain.core.decoding import decode, program_source
from toolchain.core.diagnostics import note, printable, warning

_NASA_FLAG = re.compile(r"-([A-Za-z][A-Za-z_]*)([=:]\d+)?")
_NASA_MEANINGS = {"pipe": "-pipe", "auto": "-auto", "nostats": "-nostats", "xref": "-xref", "map": "-xref"}
# These begin like -o or -D with a value attached.
_NASA_LOOKALIKES = re.compile(r"-o=\d+|-debug\w*", re.IGNORECASE)
_TAKE_VALUES = ("-o", "--output", "-D", "--define", "--max-states", "--max-failures", "--distance")


class _AssistCommand(common.Command):
    """Takes NASA's flags in any letter case, and drops those that have no meaning here."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        kept: list[str] = []
        for argument in args:
            is_value = "--" in kept or (kept and kept[-1] in _TAKE_VALUES)
            flag = None if is_value else _NASA_FLAG.fullmatch(argument)
            ours = re.fullmatch(r"-(h|q|q?[oD].*)", argument) and not _NASA_LOOKALIKES.fullmatch(argument)
            if flag is None or ours:
                kept.append(argument)
            elif flag[1].lower() in _NASA_MEANINGS:
                kept.append(_NASA_MEANINGS[flag[1].lower()])
            elif flag[1].startswith("d") and flag[2]:
                common.show(warning(f"{argument} is ignored", hint=f"to set a constant, write -D {argument[2:]}"))
        return super().parse_args(ctx, kept)


@click.command(cls=_AssistCommand)
@click.argument("file")
@common.output_option("Where to write the model, instead of FILE with the suffix .mod.")
@common.define_option("Answer an INPUT, or replace a constant or an option.")
@max_states_option
@click.option(
    "--max-failures",
    type=click.IntRange(0),
    metavar="K",
    help="Generate only the states with at most K failed components, and bound the rest. Needs FAILED.",
)
@click.option(
    "--distance",
    type=click.Choice(DISTANCES, case_sensitive=False),
    help="How --max-failures finds the further failures that a state needs.  [default: bound]",
)
@click.option("--cuts", is_flag=True, help="List the minimal cuts, smallest first. Alone, it writes no model.")
@click.option("-pipe", "pipe", is_flag=True, help="Write to standard output, and end with RUN; EXIT;")
@click.option("-auto", "auto", is_flag=True, help="End the file with RUN name.dat; EXIT;")
@click.option("-nostats", "nostats", is_flag=True, help="Leave out the closing comments.")
@click.option("-xref", "xref", is_flag=True, help="List where each name is defined and used (also -map).")
@strict_option
@common.common_options
def main(
    file: str,
    output: str | None,
    defines: dict[str, str],
    max_states: int,
    max_failures: int | None,
    distance: str | None,
    cuts: bool,
    pipe: bool,
    auto: bool,
    nostats: bool,
    xref: bool,
    strict: bool,
    quiet: bool,
) -> None:
    """Generate the states and transitions that the rules in FILE (.ast) describe, as a model for sure.

    \b
    Examples:
      assist triad.ast                  write triad.mod
      assist triad -D N=5 -o five.mod   the same rules with another constant
      assist triad -o - | sure -        solve it without a file
      assist ring --max-failures 3      bound a system too large to generate

    FILE may be '-' for standard input. NASA's other flags, such as -bat and -wid=132, are accepted and ignored.
    """
    if distance and max_failures is None:
        raise click.UsageError("--distance needs --max-failures")
    only_cuts = cuts and max_failures is None
    path, data = files.read_input(file, [".ast"])
    target = files.output_name(output or (files.STREAM if pipe or only_cuts else None), path, ".mod")
    if target != files.STREAM:
        files.refuse_overwrite(Path(target), [path])
    source = program_source(data, files.display_name(path))
    if only_cuts:
        listed = list_cuts(resolve_program(source, defines, common.show, ask=ask))
        progress.clear()
        refuse_warnings(strict)
        files.write_output(target, [listed.encode()], inputs=[path])
        return
    model = generate_mod_file(
        source,
        defines,
        common.show,
        ask=ask,
        max_states=max_states,
        max_failures=max_failures,
        distance=distance or "bound",
    )
    listed = list_cuts(model.graph.program) if cuts else ""
    refuse_warnings(strict)
    files.write_output(target, chain(model.blocks(stats=not nostats), [_ending(path, pipe, auto)]), inputs=[path])
    progress.clear()
    click.echo(listed, nl=False, err=target == files.STREAM)
    if xref:
        click.echo(list_names(model.graph.program), err=target == files.STREAM)
    if target != files.STREAM and sys.stderr.isatty():
        common.show(note(f"wrote {target}: {model.states:,} states, {model.transitions:,} transitions"))


def ask(prompt: str) -> str | None:
    """Prompts on a terminal, and reads a line from a pipe."""
    if sys.stdin is None or sys.stdin.closed:
        return None
    if sys.stdin.isatty():
        progress.clear()
        click.echo(f"{printable(prompt)} ", nl=False, err=True)
    return decode(sys.stdin.buffer.readline(), files.STDIN_NAME).strip() or None


def _ending(path: Path | None, pipe: bool, auto: bool) -> bytes:
    if auto and not pipe:
        name = re.sub(r"[^\w-]", "_", path.stem if path else "model", flags=re.ASCII)
        return f"RUN {name}.dat; EXIT;\n".encode()
    return b"RUN; EXIT;\n" if pipe else b""
