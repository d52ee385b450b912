"""The commands of the 1988 graphics terminal, which now draw into files. A picture never stops a run."""

from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Place, Reporter, ToolchainError, did_you_mean, note, warning
from toolchain.core.files import find_input, read_bytes
from toolchain.core.measures import Requirement
from toolchain.results.items import Answer, Item, Listing
from toolchain.results.styles import DiagramStyle, Scales
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.solution import Solution
from toolchain.sure.modelling.formulas import NoValue
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.parser import state_number
from toolchain.sure.transcript import InputLog

_MEG = ".MEG"
_MAX_BANDS = 20
_SCALES = {
    "XLOG": Scales(True, False),
    "YLOG": Scales(False, True),
    "XYLOG": Scales(True, True),
    "NOLO": Scales(False, False),
}


class _Subject(NamedTuple):
    """A model that can be drawn."""

    title: str
    model: ParametricModel
    solutions: list[Solution]
    greek: int


class Graphics:
    """Carries out PLOT, DISP, GET and SAVE, and keeps the results and the requests that they still need."""

    def __init__(
        self, files: PendingFiles, input_log: InputLog, requirement: Requirement | None, warn: Reporter
    ) -> None:
        self.home = Path("sure")  # the pictures are named after this file
        self.scales = Scales()  # those of the last PLOT
        self.style = DiagramStyle()
        self._files, self._input_log = files, input_log
        self._requirement, self._warn = requirement, warn
        self._counts: Counter[Path] = Counter()
        self._last: Item | None = None
        self._last_model: _Subject | None = None
        self._contour: str | None = None  # the constant that PLOTINIT names
        self._gathered: list[Item] = []
        self._gathering_file: Path | None = None
        self._display: Place | None = None  # the DISP in force
        self._is_display_due = False
        self._saves: list[tuple[Path, Place]] = []

    @property
    def is_waiting(self) -> bool:
        """Whether a DISP or SAVE has had no model yet."""
        return self._is_display_due or bool(self._saves)

    def execute(self, statement: syntax.Graphics, source: Excerpt, *, has_model: bool) -> None:
        if statement.file is not None:
            path = source.document.folder / statement.file.text
            if statement.name == "GET":
                self.get(path, source.whole)
                return
            self._saves.append((path if path.suffix or not path.name else path.with_suffix(_MEG), source.whole))
            if not has_model and self._last_model:
                self._save(self._last_model)
        elif statement.name == "PLOTINIT":
            self._contour = statement.options[0][0].text if statement.options else None
            self._gathered, self._gathering_file = [], None
        elif statement.name.startswith("PLOT"):
            self._plot(statement, source)
        elif any(word.text == "COPY" for word, _ in statement.options):
            self._warn(note("DISP COPY is skipped: each picture is a file already", source.whole))
        else:
            self.display(source.whole)

    def display(self, place: Place) -> None:
        self._display, self._is_display_due = place, True

    def get(self, name: Path, place: Place) -> None:
        from toolchain.results.diagram.meg_file import read_positions

        path = name if name.suffix or not name.name else name.with_suffix(_MEG)
        data: str | bytes | None = self._files.pending(path)
        if data is None:
            try:
                path = find_input(path, [_MEG.lower()])
                data = read_bytes(path) if path.is_file() else b""
            except ToolchainError as failure:
                [reason] = failure.diagnostics
                message = f"cannot GET {path}: {reason.message}; the states are placed automatically"
                self._warn(warning(message, place, hint=reason.hint))
                return
            self._input_log.add_file(path, data)
        positions = read_positions(program_source(data, str(path)))
        if not positions:
            self._warn(warning(f"{path} holds no positions; the states are placed automatically", place))
        self.style = replace(self.style, positions={**self.style.positions, **positions})

    def forget(self, statement: syntax.Clear, source: Excerpt) -> None:
        states = {state_number(word, source) for word in statement.positions}
        kept = {state: at for state, at in self.style.positions.items() if state not in states}
        self.style = replace(self.style, positions=kept if statement.transitions_only else {})

    def contour(self, scope: Scope) -> str | None:
        """The label of a curve, such as "BETA = 0.1", from the constant that PLOTINIT names."""
        node = scope.find(self._contour) if self._contour else None
        if node is None or scope.formulas.varies(node) or isinstance(value := scope.formulas.values[node], NoValue):
            return None
        return f"{self._contour} = {value:.12g}"

    def take(self, item: Item) -> None:
        """Takes note of a run, a CALC or an ORPROB, which a later PLOT or DISP may draw."""
        self._last = item
        if isinstance(item, Listing) and isinstance(item.result.model, ParametricModel):
            result = item.result
            title = result.file + (f", run {result.number}" if result.number > 1 else "")
            self._last_model = _Subject(title, result.parametric_model, result.solutions, item.style.greek)
            self._is_display_due = self._display is not None
            self.settle()

    def settle(self, unrun: ParametricModel | None = None) -> None:
        """Carries out a waiting DISP or SAVE, on a model that is not run yet or else on the last one."""
        subject = self._last_model if unrun is None else _Subject(self.home.name, unrun, [], self.style.greek)
        if subject is None:
            for _, place in self._saves:
                self._warn(warning("SAVE is skipped: there is no model", place))
            self._saves = []
            return
        if self._is_display_due and self._display:
            from toolchain.analysis.diagram_part import diagram_of
            from toolchain.results.pictures import diagram_bytes

            draw = partial(diagram_of, subject.title, subject.model, subject.solutions, self._style_of(subject))
            self._files.set_picture(self._next_file("diagram"), lambda: diagram_bytes(draw(), ".svg"), self._display)
        self._is_display_due = False
        if self._saves:
            self._save(subject)

    def _style_of(self, subject: _Subject) -> DiagramStyle:
        return DiagramStyle(subject.greek, self.style.positions)

    def _save(self, subject: _Subject) -> None:
        from toolchain.analysis.diagram_part import diagram_of
        from toolchain.results.diagram.meg_file import positions_text

        saves, self._saves = self._saves, []
        for path, place in saves:
            diagram = diagram_of(subject.title, subject.model, subject.solutions, self._style_of(subject))
            self._files.set_picture(path, positions_text(diagram), place)

    def _plot(self, statement: syntax.Graphics, source: Excerpt) -> None:
        from toolchain.analysis.plot_curves import band_of
        from toolchain.results.pictures import plot_bytes
        from toolchain.results.plot.model import Plot

        place, last = source.whole, self._last
        if last is None:
            self._warn(warning(f"{statement.name} is skipped: no RUN, CALC or ORPROB comes before it", place))
            return
        if isinstance(last, Answer) and last.curve and not last.curve.can_plot:
            self._warn(warning(f"{statement.name} is skipped: the last result depends on no variable", place))
            return
        self.scales = self._scales(statement, source)
        if statement.name == "PLOT":
            items, path = [last], self._next_file("plot")
        else:
            if len(self._gathered) == _MAX_BANDS:
                self._warn(note(f"a plot holds {_MAX_BANDS} curves, so this one starts another", place))
                self._gathered, self._gathering_file = [], None
            items = self._gathered = [*(other for other in self._gathered if other is not last), last]
            path = self._gathering_file = self._gathering_file or self._next_file("plot")
        empty = Plot(self.home.name, (), self._requirement, self.scales)
        self._files.set_picture(
            path, lambda: plot_bytes(replace(empty, bands=tuple(filter(None, map(band_of, items)))), ".svg"), place
        )

    def _scales(self, statement: syntax.Graphics, source: Excerpt) -> Scales:
        given = []
        for word, _ in statement.options:
            if word.text in _SCALES:
                given.append(_SCALES[word.text])
            else:
                place, hint = source.place(word.start, word.end), did_you_mean(word.text, _SCALES)
                self._warn(note(f"the option {word.text[:40]} is skipped", place, hint=hint))
        return Scales(any(s.x for s in given), any(s.y for s in given)) if given else Scales()

    def _next_file(self, kind: str) -> Path:
        first = self.home.with_name(f"{self.home.stem}-{kind}")
        self._counts[first] += 1
        return first.with_name(first.name + (f"-{self._counts[first]}" if self._counts[first] > 1 else "") + ".svg")
