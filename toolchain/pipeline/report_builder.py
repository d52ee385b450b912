"""Gathers what `--plot`, `--diagram` and `--report` show, has `analysis` work it out, and has `results` draw it."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from toolchain.analysis.diagram_part import diagram_of_run
from toolchain.analysis.plot_curves import band_of, curve_band, run_band
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, error, note
from toolchain.pipeline.command_line import reproducing_command
from toolchain.pipeline.front_end import FrontEnd
from toolchain.pipeline.request import Outputs, Request
from toolchain.results.explanation import Explanation
from toolchain.results.inputs import Input
from toolchain.results.items import Item, Listing, has_several_files, listings
from toolchain.results.pictures import diagram_bytes, plot_bytes
from toolchain.results.plot.model import Plot
from toolchain.results.run_result import RunResult
from toolchain.results.styles import Scales
from toolchain.sure.api import Transcript

if TYPE_CHECKING:
    from toolchain.results.report.page import Section

_MAX_BANDS = 50
_MAX_NAMES = 3  # of files, in a title


class ReportBuilder:
    """Collects the transcripts of a request, and makes one plot, one diagram or one report of them all."""

    def __init__(self, request: Request, explain: Callable[[RunResult], Explanation]) -> None:
        self._request, self._explain = request, explain
        self._items: list[Item] = []
        self._messages: list[Diagnostic] = []
        self._inputs: list[Input] = []
        self._changes = [f"{name}={value}" for name, value in (request.defines or {}).items()]
        self._given_title: str | None = None
        self._legend = ""
        self._scales = Scales()

    def trace_back(self, front_end: FrontEnd, legend: str, messages: Sequence[Diagnostic]) -> None:
        """Shows a reviewer what a generated model came from, in the place of the model's own text."""
        self._given_title, self._legend = front_end.title, legend
        self._inputs += front_end.inputs
        self._messages += [*messages, *front_end.caveats]

    def add(self, transcript: Transcript) -> None:
        self._items += transcript.items
        self._messages += transcript.messages
        self._inputs += transcript.inputs
        self._changes += transcript.answers
        self._scales = transcript.scales

    def pictures(self, outputs: Outputs, warn: Reporter) -> dict[Path, bytes]:
        """The contents of each of `outputs.pictures`."""
        pictures = {}
        if outputs.plot:
            pictures[outputs.plot] = self._plot(outputs.plot)
        if outputs.diagram:
            pictures[outputs.diagram] = self._diagram(outputs.diagram, warn)
        if outputs.report:
            self._require_runs("--report", outputs.report)
            pictures[outputs.report] = self.report()
        progress.clear()
        return pictures

    def report(self) -> bytes:
        from toolchain.results.report.page import Report, report_html  # Matplotlib is slow to import

        remarks = [diagnostic for run in listings(self._items) for diagnostic in run.result.diagnostics()]
        sections = list(self._sections())
        inputs = list({(given.name, given.checksum): given for given in self._inputs}.values())
        messages, changes = list(dict.fromkeys(self._messages + remarks)), list(dict.fromkeys(self._changes))
        progress.report("writing the report")
        command = reproducing_command(self._request)
        return report_html(Report(self._title(), sections, messages, inputs, changes, self._legend, command)).encode()

    def _plot(self, path: Path) -> bytes:
        """Plots every run and ORPROB or, if there are none, every CALC."""
        drawable = [item for item in self._items if isinstance(item, Listing) or (item.curve and item.curve.can_plot)]
        chosen = [item for item in drawable if item.judged] or drawable
        if not chosen:
            raise error("--plot needs a run, or a CALC over a variable, and there is none", Place(str(path)))
        if len(chosen) > _MAX_BANDS:
            raise error(f"--plot draws up to {_MAX_BANDS} curves, and there are {len(chosen)}", Place(str(path)))
        bands = tuple(filter(None, (band_of(item, with_file=has_several_files(chosen)) for item in chosen)))
        return plot_bytes(Plot(self._title(), bands, self._request.requirement, self._scales), path.suffix.lower())

    def _diagram(self, path: Path, warn: Reporter) -> bytes:
        *earlier, last = self._require_runs("--diagram", path)
        title = self._title()
        if earlier:
            title = last.name(with_file=True)
            message = f"the diagram shows the last of the {len(earlier) + 1} runs; --report draws each"
            warn(note(message, Place(str(path))))
        diagram = diagram_of_run(title, last.result, last.style)
        return diagram_bytes(diagram, path.suffix.lower())

    def _sections(self) -> Iterator["Section"]:
        from toolchain.results.report.sections import orprob_section, run_section, section_name

        with_file = has_several_files(self._items)
        for item in self._items:
            if isinstance(item, Listing):
                result, name = item.result, section_name(item, with_file=with_file)
                explanation = self._explain(result)
                diagram = diagram_of_run(name, result, item.style)
                yield run_section(result, name, explanation, diagram, run_band(result, name))
            elif item.curve and item.judged:
                yield orprob_section(item.judged, item.curve.name, curve_band(item.curve, item.curve.name))

    def _require_runs(self, flag: str, path: Path) -> list[Listing]:
        if not (runs := listings(self._items)):
            raise error(f"{flag} needs a model, and none is run", Place(str(path)))
        return runs

    def _title(self) -> str:
        names = list(dict.fromkeys(run.result.file for run in listings(self._items)))
        more = f" and {len(names) - _MAX_NAMES} more" if len(names) > _MAX_NAMES else ""
        return self._given_title or ", ".join(names[:_MAX_NAMES]) + more
