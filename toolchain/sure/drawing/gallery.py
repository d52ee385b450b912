"""Gathers what `--plot`, `--diagram` and `--report` show, from any number of files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, error, note
from toolchain.sure.drawing.pictures import band_of, diagram_bytes, diagram_of, has_several_files, plot_bytes, run_name
from toolchain.sure.drawing.plotting import can_plot
from toolchain.sure.interpreter import Interpreter
from toolchain.sure.outputs import Answer, Listing
from toolchain.sure.record import Record
from toolchain.views.explanation import Explanation
from toolchain.views.inputs import Input
from toolchain.views.plot import Plot
from toolchain.views.settings import Scales

_MOST_BANDS = 50
_MOST_NAMES = 3


@dataclass
class Gallery:
    requirement: float | None
    title: str | None = None  # the files' names stand in for it
    results: list[Listing | Answer] = field(default_factory=list)
    messages: list[Diagnostic] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    legend: str = ""
    scales: Scales = field(default_factory=Scales)

    def take(self, results: list[Listing | Answer], interpreter: Interpreter) -> None:
        self.results += results
        self.scales = interpreter.graphics.scales
        self.messages += interpreter.said
        self.inputs += interpreter.outputs.given or []
        self.changes += [f"{name}={value}" for name, value in interpreter.options.defines.items()] + interpreter.answers

    def trace_back(
        self, title: str | None, inputs: list[Input], said: list[Diagnostic], defines: Mapping[str, str], legend: str
    ) -> None:
        """The model was generated: a reviewer is shown what it came from, and what the earlier stages said."""
        self.title, self.inputs, self.messages, self.legend = title, inputs, said + self.messages, legend
        self.changes = [f"{name}={value}" for name, value in defines.items()]

    def plot(self, path: Path) -> bytes:
        """Every run and ORPROB; if there are none, every CALC."""
        drawable = [r for r in self.results if isinstance(r, Listing) or (r.curve and can_plot(r.curve))]
        chosen = [r for r in drawable if isinstance(r, Listing) or (r.curve and r.curve.runs)] or drawable
        if not chosen:
            raise error("--plot needs a run, or a CALC over a variable, and there is none", Place(str(path)))
        if len(chosen) > _MOST_BANDS:
            raise error(f"--plot draws up to {_MOST_BANDS} curves, and there are {len(chosen)}", Place(str(path)))
        bands = tuple(filter(None, (band_of(result, with_file=has_several_files(chosen)) for result in chosen)))
        return plot_bytes(Plot(self._title(), bands, self.requirement, self.scales), path.suffix.lower())

    def diagram(self, path: Path, warn: Reporter) -> bytes:
        *earlier, last = self._runs("--diagram", path)
        title = run_name(last, with_file=True) if earlier else self._title()
        if earlier:
            warn(
                note(
                    f"the diagram shows the last of the {len(earlier) + 1} runs; --report draws each", Place(str(path))
                )
            )
        diagram = diagram_of(title, last.record.study, last.record.solutions, last.look)
        return diagram_bytes(diagram, path.suffix.lower())

    def report(self, path: Path, command: str, explain: Callable[[Record], Explanation]) -> bytes:
        from toolchain.sure.drawing.reporting import results_of
        from toolchain.views.report import Report, report_html

        remarks = [diagnostic for run in self._runs("--report", path) for diagnostic in run.record.diagnostics()]
        results = list(results_of(self.results, explain))
        inputs = list({(given.name, given.checksum): given for given in self.inputs}.values())
        messages, changes = list(dict.fromkeys(self.messages + remarks)), list(dict.fromkeys(self.changes))
        progress.report("writing the report")
        return report_html(Report(self._title(), results, messages, inputs, changes, self.legend, command)).encode()

    def _runs(self, flag: str, path: Path) -> list[Listing]:
        runs = [result for result in self.results if isinstance(result, Listing)]
        if not runs:
            raise error(f"{flag} needs a model, and none is run", Place(str(path)))
        return runs

    def _title(self) -> str:
        names = list(dict.fromkeys(result.record.file for result in self.results if isinstance(result, Listing)))
        more = f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
        return self.title or ", ".join(names[:_MOST_NAMES]) + more
