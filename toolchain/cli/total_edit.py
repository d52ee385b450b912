"""The command `total edit`, which starts the browser editor."""

from contextlib import closing, suppress

import click

from toolchain.cli.common import Command, common_options, show
from toolchain.core.diagnostics import note


@click.command(cls=Command)
@click.argument("file")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Listen here, not on a free port.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@common_options
def edit(file: str, port: int, no_browser: bool, quiet: bool) -> None:
    """Edit and solve the tables of FILE in a browser.

    FILE is YAML or a workbook. The address is printed, and works on this machine alone. Ctrl-C stops the editor.

    \b
    Examples:
      total edit system.yaml
      total edit system.xlsx --port 8000 --no-browser
    """
    from toolchain.editor.launcher import Launcher
    from toolchain.editor.server import listening

    launcher = Launcher()
    with listening(file, port, launcher.close) as (address, server), closing(launcher), suppress(KeyboardInterrupt):
        click.echo(address)
        show(note("the editor is at this address until you press Ctrl-C"))
        if not no_browser and not launcher.open(address):
            show(note("no folder here is private enough to pass the address to a browser, so open it yourself"))
        server.serve_forever()
