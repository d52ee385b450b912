"""The command `total edit`."""

import threading
import webbrowser
from contextlib import suppress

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
    from toolchain.editor.server import listening

    with listening(file, port) as (address, server), suppress(KeyboardInterrupt):
        click.echo(address)
        show(note("the editor is at this address until you press Ctrl-C"))
        if not no_browser:  # a browser that runs in the terminal would not return
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
