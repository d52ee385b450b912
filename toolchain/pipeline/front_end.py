"""The interface of an input notation: what a run needs from it. `total_front_end.py` implements it for tables."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.core.translation import Translation
from toolchain.results.inputs import Input


class FrontEnd(NamedTuple):
    """An input that has been read, and can be translated."""

    translate: Callable[[Mapping[str, str], Reporter], Translation]  # given its share of the defines
    # What it defines, in upper case. -D gives these to it, whatever they mean to a later stage.
    own_names: Collection[str]
    paths: Sequence[Path]  # the files that were read
    # The rest is for pictures and reports.
    title: str | None
    inputs: Sequence[Input]
    caveats: Sequence[Diagnostic] = ()  # what a reviewer must be told about the inputs
