"""The interface of an input notation: what a run needs from it. There is one for tables, and one for ASSIST itself."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.core.translation import Splitter, Translation
from toolchain.results.inputs import Input


class StageDefines(NamedTuple):
    """What `-D` gives, by the stage that it is for."""

    front_end: dict[str, str]
    assist: dict[str, str]
    sure: dict[str, str]


class FrontEnd(NamedTuple):
    """An input that has been read, and can be translated, given its own share of the defines."""

    translate: Callable[[Mapping[str, str], Reporter], Translation]  # the whole, as one model
    split: Callable[[Mapping[str, str], Reporter], Splitter | Translation]  # the latter if the input asks for one model
    share_out: Callable[[Mapping[str, str]], StageDefines]  # takes names in upper case
    paths: Sequence[Path]  # the files that were read
    # The rest is for pictures and reports.
    title: str | None
    inputs: Sequence[Input]
    caveats: Sequence[Diagnostic] = ()  # what a reviewer must be told about the inputs
