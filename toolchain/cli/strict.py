"""The flag `--strict`, under which a command that has given a warning writes nothing."""

import click

from toolchain.cli.common import Callback, shown_messages


def strict_option(callback: Callback) -> Callback:
    text = "Make any warning an error: the status is 1, and nothing is written."
    return click.option("--strict", is_flag=True, help=text)(callback)


def refuse_warnings(strict: bool) -> None:
    """Raises the error of `--strict` for a command of one stage. A run has `Request.strict` instead."""
    if strict:
        shown_messages().refuse_warnings()
