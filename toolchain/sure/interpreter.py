"""Carries out statements: enters them into a model, and answers commands."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, error, nearest, note, warning
from toolchain.sure import queries
from toolchain.sure.drawing.graphics import Graphics
from toolchain.sure.modelling.defines import Defines, parse_definition
from toolchain.sure.modelling.formulas import Node
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.modelling.specials import SPECIALS
from toolchain.sure.modelling.study import Study
from toolchain.sure.outputs import Answer, Listing, Outputs
from toolchain.sure.printing.listing import listing
from toolchain.sure.printing.phases import initial_probabilities
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.record import Prepared, Record, solve_study
from toolchain.sure.voids import Void, distinct

Asker = Callable[[str], str | None]
"""Gets the value of a name for INPUT, or None if nobody answers."""


@dataclass(frozen=True)
class Options:
    defines: Mapping[str, str | float] = field(default_factory=dict)
    method: str = "auto"
    requirement: float | None = None
    ask: Asker | None = None
    keeps_inputs: bool = False  # for a report


class Interpreter:
    """READ and EXIT, which steer the reading, are left to the session."""

    def __init__(self, options: Options, warn: Reporter) -> None:
        self.options = options
        self.defines = Defines(options.defines)
        self.records: list[Record] = []
        self.outputs = Outputs(given=[] if options.keeps_inputs else None)
        self.said: list[Diagnostic] = []
        self.answers: list[str] = []  # NAME=VALUE, for each INPUT that was asked
        self.graphics = Graphics(self.outputs, options.requirement, self.warn)
        self._warn = warn
        self._contour: str | None = None  # of the model that was prepared last
        self.clear()

    def warn(self, diagnostic: Diagnostic) -> None:
        self.said.append(diagnostic)
        self._warn(diagnostic)

    def clear(self) -> None:
        self.model = Model(Scope(self.defines, partial(queries.earlier_result, self.records, self.warn), self.warn))
        self.voids: list[Void] = []  # those that the comments of the model state

    def unwrap(self, statement: syntax.Statement, source: Excerpt) -> tuple[syntax.Statement | None, Node | None]:
        """Decides the IFs around a statement. Those that depend on the variable become its guard."""
        scope, guard = self.model.scope, None
        while isinstance(statement, syntax.Conditional):
            condition = scope.bind(statement.condition, source, lazy=guard is not None)
            if guard is not None:
                guard = scope.formulas.operation("if", guard, condition, scope.formulas.number(0))
            elif scope.formulas.varies(condition):
                guard = condition
            elif not scope.formulas.values[condition]:
                self.defines.used.update(re.findall(r"[A-Z]\w*", source.text.upper()))
                return None, None
            statement = statement.then
        if guard is not None and not isinstance(statement, _GUARDABLE):
            raise error("this statement cannot stand under an IF that depends on the variable", source.whole)
        return statement, guard

    def execute(self, statement: syntax.Statement, source: Excerpt, guard: Node | None) -> None:
        model = self.model
        match statement:
            case syntax.Constant() | syntax.Variable():
                model.scope.define(statement, source, guard)
                if statement.name.text == "SCREEN":
                    self._skip("SCREEN", source)
            case syntax.Transition():
                model.add_transition(statement, source, guard)
            case syntax.HoldingTime():
                model.add_holding_time(statement, source, guard)
            case syntax.PruneStates():
                model.add_prune_states(statement, source, guard)
            case syntax.InitialProbabilities():
                model.set_initial(statement, source, guard)
            case syntax.Input(names):
                for name in names:
                    self._input(name, source)
            case syntax.Show(items):
                self._answer([line for item in items for line in queries.show(model, item, source, guard)])
            case syntax.Calc():
                self._calculate(statement, source)
            case syntax.Clear(transitions_only=True):
                self.graphics.forget(statement, source)
                model.clear_transitions()
            case syntax.Clear():
                self.graphics.forget(statement, source)
                self.clear()
            case syntax.Command("LEE"):
                model.use_lee(source)
            case syntax.Command("NOTRUNC"):
                model.scope.define(*parse_definition("TRUNC", -1, "NOTRUNC"))
            case syntax.Command("ORPROB"):
                self._combine_runs(source.whole)
            case syntax.Graphics():
                self.graphics.execute(statement, source, has_model=bool(len(model.transitions)))
            case syntax.Command(name) if name != "LINEAR":
                self._skip(name, source)

    def prepare(self, end: Place) -> Prepared:
        """The checked problems of the model as it stands."""
        model = self.model
        for name in self.defines.given.keys() & SPECIALS.keys():
            model.scope.find(name)
        model.markings.check_fixed(model.scope)
        if not len(model.transitions):
            hint = "RUN and CLEAR forget the model" if self.records else None
            raise error("the model has no transitions, and so no states", end, hint=hint)
        self._warn_of_misspelt_specials()
        said: set[Diagnostic] = set()

        def warn_once(diagnostic: Diagnostic) -> None:
            if diagnostic not in said:
                said.add(diagnostic)
                self.warn(diagnostic)

        study = Study(model, end, warn_once)
        greek = model.scope.special("GREEK", model.scope.formulas.at(study.values[0]))
        self.graphics.look = replace(self.graphics.look, greek=int(greek))
        self._contour = self.graphics.contour(model.scope)
        return Prepared(study, distinct([*self.voids, *map(Void, study.markings.void)]))

    def run(self, prepared: Prepared, end: Place, named: Path | None, listing_file: Path | None = None) -> None:
        """`named` is the file that gives the .ini file its name."""
        record = solve_study(prepared, len(self.records) + 1, end, self.options.method, self.options.requirement)
        self.records.append(record)
        self._publish(Listing(record, listing_file is not None, self.graphics.look, self._contour))
        self.clear()
        if listing_file is not None:
            self.outputs.append(listing_file, listing(record), end)
        if record.study.problems[-1].settings.operational:
            self._carry_over(record, end, named and named.with_suffix(".ini"))

    def output_path(self, file: syntax.Word, source: Excerpt) -> Path:
        before = source.text[: file.start].rstrip()
        if "\n" in source.text[len(before) : file.start]:  # RUN without its semicolon, then EXIT;
            raise error("expected ';' at the end of this statement", source.place(len(before)))
        path = source.document.folder / file.text
        self.outputs.check_name(path, source.place(file.start, file.end))
        return path

    def _carry_over(self, record: Record, end: Place, ini: Path | None) -> None:
        if ini is None:
            self.warn(note("no .ini file is written, as the model comes from no file that could give it a name", end))
        elif (text := initial_probabilities(record)) is not None:
            self.outputs.set_ini(ini, text)
            if len(record.solutions) > 1:
                self.warn(note(f"the .ini file holds the last point alone, {record.study.details(-1)[0]}", end))
        elif ini.exists():
            self.warn(warning(f"{ini} is left from an earlier run: --method {record.method} writes no .ini file", end))

    def _input(self, word: syntax.Word, source: Excerpt) -> None:
        scope, name, place = self.model.scope, word.text, source.place(word.start, word.end)
        self.defines.used.add(name)
        if name in self.defines.given:
            scope.find(name)
            return
        if scope.sweep and scope.sweep.name == name:
            raise error(f"{name} is the variable, so it cannot be an INPUT", place)
        answer = self.options.ask(name) if self.options.ask else None
        if answer is None or not answer.strip():
            raise error(f"INPUT {name} has no value", place, hint=f"add -D {name}=VALUE")
        try:
            scope.define(*parse_definition(name, answer, "INPUT"))
        except ToolchainError as failure:
            reason = failure.diagnostics[0].message
            raise error(f"'{answer.strip()[:40]}' is no value for {name}: {reason}", place) from None
        self.answers.append(f"{name}={answer.strip()}")

    def _calculate(self, statement: syntax.Calc, source: Excerpt) -> None:
        scope = self.model.scope
        text = source.text[statement.value.start : statement.value.end]
        curve = queries.calculate(scope, scope.bind(statement.value, source), text, source.whole)
        lines = queries.calculation_lines(curve)
        if statement.file is not None:
            self.outputs.append(self.output_path(statement.file, source), lines, source.whole)
        is_hidden = statement.file is not None or (curve.variable is not None and self._list_level() == 0)
        self._answer([] if is_hidden else lines, curve)

    def _combine_runs(self, place: Place) -> None:
        curve = queries.or_probability(self.records, place)
        self._answer(list(queries.or_probability_lines(curve, self.records, self._list_level())), curve)
        if not all(record.is_guaranteed for record in self.records):
            self.warn(warning("the result of ORPROB is no bound, since that of one of its runs is none", place))
        if self.options.requirement is not None and max(curve.upper) > self.options.requirement:
            self.warn(warning("ORPROB's upper bound is above the requirement, which judges each run alone", place))

    def _list_level(self) -> float:
        scope = self.model.scope
        scope.find("LIST")
        return scope.special("LIST", scope.formulas.at(scope.points()[0]))

    def _answer(self, lines: list[str], curve: queries.Curve | None = None) -> None:
        self._publish(Answer(lines, curve, self.graphics.contour(self.model.scope)))

    def _publish(self, result: Listing | Answer) -> None:
        self.outputs.printed.append(result)
        if isinstance(result, Listing) or result.curve:
            self.graphics.take(result)

    def _skip(self, name: str, source: Excerpt) -> None:
        self.warn(note(f"{name} is skipped: the program that shows the picture does this", source.whole))

    def _warn_of_misspelt_specials(self) -> None:
        scope = self.model.scope
        for name in [name for name in scope.given if name not in scope.used and name not in SPECIALS][:100]:
            if (meant := nearest(name, [*SPECIALS, "PRUNESTATES"], cutoff=0.75)) is not None:
                message = f"{name} is an ordinary constant, which nothing uses"
                self.warn(warning(message, scope.place_of(name), hint=f"did you mean {meant}?"))


_GUARDABLE = (
    syntax.Constant
    | syntax.Transition
    | syntax.HoldingTime
    | syntax.PruneStates
    | syntax.InitialProbabilities
    | syntax.Show
)
