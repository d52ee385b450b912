"""The flag `--max-states`, for the commands that generate a model."""

import click

from toolchain.assist.api import DEFAULT_MAX_STATES, MAX_STATES
from toolchain.cli.common import Callback


def max_states_option(callback: Callback) -> Callback:
    text = f"Stop if the model has more states than this.  [default: {DEFAULT_MAX_STATES}]"
    kind = click.IntRange(1, MAX_STATES)
    return click.option("--max-states", type=kind, default=DEFAULT_MAX_STATES, metavar="N", help=text)(callback)
