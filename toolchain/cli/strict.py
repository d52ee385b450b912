"""`--strict`, under which a command that has given a warning writes nothing."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from toolchain.cli.common import Callback, show, shown_warnings
from toolchain.core.diagnostics import Diagnostic, ToolchainError, error

if TYPE_CHECKING:
    from toolchain.sure.record import Record


def strict_option(callback: Callback) -> Callback:
    text = "Make any warning an error: the status is 1, and nothing is written."
    return click.option("--strict", is_flag=True, help=text)(callback)


def refuse_warnings(strict: bool) -> None:
    """Comes after the work and before the first output, so that one run shows all the warnings."""
    if strict and (count := len(shown_warnings())):
        raise error(f"--strict allows no warning, and there {'is 1' if count == 1 else f'are {count:,}'}")


def show_if_warning(diagnostic: Diagnostic) -> None:
    if diagnostic.severity == "warning":
        show(diagnostic)


def rehearse_export(records: Sequence["Record"], path: Path) -> None:
    """Shows the warnings that `--export` would give. Its errors are left for the export itself."""
    import tempfile

    from toolchain.sure.printing.exporting import export

    with tempfile.TemporaryDirectory() as folder, suppress(ToolchainError):
        export(records, Path(folder, path.name), [], show_if_warning)
