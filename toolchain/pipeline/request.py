"""What a run is asked to do: the source to solve, how to solve it, and the outputs to make."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from toolchain.core.files import STREAM
from toolchain.core.measures import Requirement
from toolchain.core.terminal import Terminal

SYSTEM_FILE = "system.mod"
KEPT_MARK = "Kept by total run."
"""The words with which each file of `--keep` begins, but for those that `assist` writes."""


class DescriptionFile(NamedTuple):
    """Tables in a YAML file, a workbook or a folder of CSV files, or on standard input."""

    name: str


class DescriptionDraft(NamedTuple):
    """Tables from the editor, as the bytes that saving them under `name` would write."""

    name: str
    data: bytes
    is_saved: bool


class DescriptionText(NamedTuple):
    """Tables as YAML in a string."""

    text: str


class RulesFile(NamedTuple):
    """A program in ASSIST."""

    name: str


class ModelFiles(NamedTuple):
    """SURE models that are run in turn. "-", or no name at all, is standard input."""

    names: Sequence[str | Path]


class ModelText(NamedTuple):
    """A SURE model in a string."""

    text: str


class Dialogue(NamedTuple):
    """SURE statements that are typed at a prompt."""

    terminal: Terminal


class Submodels(NamedTuple):
    """Two SURE models that run side by side, and fail together in any of the `pairs` of states."""

    names: tuple[str, str]
    pairs: Sequence[tuple[int, int]]
    renewal: bool  # use the published renewal equations instead of the exact method


ModelSource = (
    DescriptionFile | DescriptionDraft | DescriptionText | RulesFile | ModelFiles | ModelText | Dialogue | Submodels
)


def described_in(name: str) -> DescriptionFile | RulesFile:
    """The source that `total run` takes a name for. Only its suffix marks a program in ASSIST."""
    return RulesFile(name) if name.lower().endswith(".ast") and not Path(name).is_dir() else DescriptionFile(name)


class Outputs(NamedTuple):
    """The files that a run writes, beside those that the model's own statements name."""

    format: str = "text"  # of the document of results: "text", "json" or "csv"
    document: str | None = None  # None and "-" are standard output
    plot: Path | None = None
    diagram: Path | None = None
    report: Path | None = None
    export: Path | None = None
    keep: Path | None = None  # a folder

    @property
    def streams_text(self) -> bool:
        """Whether the results are printed as they come, so that no document is written at the end."""
        return self.format == "text" and self.document in (None, STREAM)

    @property
    def pictures(self) -> list[Path]:
        return [path for path in (self.plot, self.diagram, self.report) if path is not None]

    def paths(self) -> list[Path]:
        labels = self.export.with_suffix(".lab") if self.export and self.export.suffix.lower() == ".tra" else None
        document = None if self.document is None or self.document == STREAM else Path(self.document)
        return [path for path in (document, self.export, labels, *self.pictures) if path is not None]


class Request(NamedTuple):
    """One run. A setting that is None was not stated: it has its default, and a report's command leaves it out."""

    source: ModelSource
    defines: Mapping[str, str | float] | None = None  # as -D gives them
    method: str | None = None
    requirement: Requirement | None = None  # overrides one that the source states
    max_states: int | None = None
    strict: bool = False  # any warning is an error, and nothing is written
    explain: bool = False
    jobs: int = 1
    scheduler: str | None = None  # the address of a Dask cluster
    outputs: Outputs | None = None  # None writes no file at all, and gives the results in the outcome
    returns_report: bool = False  # give the HTML report in the outcome
    precision: float | None = None  # the gap between the bounds, as a share of the upper one

    @property
    def keeps_files(self) -> bool:
        return self.outputs is not None and self.outputs.keep is not None

    @property
    def needs_report(self) -> bool:
        return self.returns_report or (self.outputs is not None and self.outputs.report is not None)
