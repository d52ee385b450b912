"""Carries out statements: enters them into a model, and answers commands."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from toolchain.analysis.orprob import combine
from toolchain.analysis.prepared_model import PreparedModel
from toolchain.analysis.solve import Aim, solve_model
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, error, nearest, note, warning
from toolchain.core.dialect import SPECIALS
from toolchain.core.measures import PRUNERATE
from toolchain.results.items import Answer, Curve, Item, Listing
from toolchain.results.run_result import RunResult
from toolchain.results.text.curves import calculation_lines, or_probability_lines
from toolchain.results.text.listing import listing
from toolchain.results.voids import Void, distinct
from toolchain.sure import queries
from toolchain.sure.caveats import Caveats
from toolchain.sure.conditions import Conditions
from toolchain.sure.graphics import Graphics
from toolchain.sure.ini_file import initial_probabilities
from toolchain.sure.ini_provenance import PhaseTable, RunNames, stale_files
from toolchain.sure.modelling.dead_ends import dead_ends
from toolchain.sure.modelling.defines import Defines, parse_definition
from toolchain.sure.modelling.evaluated_model import EvaluatedModel
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.options import Options
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.reader import TransitionBatch
from toolchain.sure.run_dependencies import RunDependencies
from toolchain.sure.transcript import InputLog


class Interpreter:
    """Holds the state of a SURE session, and carries out one statement at a time on it.

    That state is the model being entered, the results of earlier runs, and what is yet to be printed or written. READ,
    RUN and EXIT steer the reading, so `Session` handles them.
    """

    def __init__(self, options: Options, warn: Reporter) -> None:
        self.options = options
        self.defines = Defines(options.defines)
        self.results: list[RunResult] = []
        self.items: list[Item] = []  # what is yet to be printed
        self.files = PendingFiles(options.inherited.unwritten)
        self.input_log = InputLog(self.files.names, for_report=options.keeps_inputs)
        self.messages: list[Diagnostic] = []
        self.answers: list[str] = []  # NAME=VALUE, for each INPUT that was asked
        self.phase_table = PhaseTable(self.files, options.inherited.phases)
        self.graphics = Graphics(self.files, self.input_log, options.requirement, self.tell)
        self._warn = warn
        self._contour: str | None = None  # of the model that was prepared last
        self._precision: float | None = None  # likewise
        self.clear()

    def tell(self, diagnostic: Diagnostic) -> None:
        """Gives a message that says nothing against the model that is being entered."""
        self.messages.append(diagnostic)
        self._warn(diagnostic)

    def warn(self, diagnostic: Diagnostic) -> None:
        """Gives a message about the model. If it is a warning, it will stand behind the model's result."""
        if diagnostic.severity == "warning":
            self.caveats.warnings.append(diagnostic)
        self.tell(diagnostic)

    def clear(self) -> None:
        self.caveats = Caveats(self.results, self.options.inherited.messages, self.tell)
        self.model = Model(Scope(self.defines, self.caveats.bound, self.warn))
        self.dependencies = RunDependencies(self.model)

    def add_batch(self, batch: TransitionBatch) -> Iterator[Excerpt]:
        if self.results:
            self.dependencies.enter_batch(batch)
        return self.model.add_batch(batch)

    def execute(self, statement: syntax.Statement, source: Excerpt, conditions: Conditions) -> None:
        model, guard = self.model, conditions.guard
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
            case syntax.Measure():
                model.service.set_measure(statement, source)
            case syntax.Test():
                model.service.add_test(statement, source, model.scope)
            case syntax.Down():
                model.service.add_down(statement, source)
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
            case syntax.Combine():
                self._combine_subsystems(statement, source)
            case syntax.Graphics():
                self.graphics.execute(statement, source, has_model=bool(len(model.transitions)))
            case syntax.Command(name) if name != "LINEAR":
                self._skip(name, source)
        if self.results:
            self.dependencies.enter(statement, is_guarded=guard is not None)
            self.dependencies.decide(statement, conditions.runs)

    def prepare(self, end: Place) -> PreparedModel:
        """Evaluates and checks the model as it stands."""
        model = self.model
        for name in self.defines.given.keys() & SPECIALS.keys():
            model.scope.find(name)
        self.defines.check_units(end)
        model.annotations.check_fixed(model.scope)
        if not len(model.transitions):
            hint = "RUN and CLEAR forget the model" if self.results else None
            raise error("the model has no transitions, and so no states", end, hint=hint)
        self._warn_of_misspelt_specials()
        said: set[Diagnostic] = set()

        def warn_once(diagnostic: Diagnostic) -> None:
            if diagnostic not in said:
                said.add(diagnostic)
                self.warn(diagnostic)

        evaluated = EvaluatedModel(model, end, warn_once)
        for diagnostic in dead_ends(evaluated):
            self.warn(diagnostic)
        greek = model.scope.special("GREEK", model.scope.formulas.at(evaluated.values[0]))
        self.graphics.style = replace(self.graphics.style, greek=int(greek))
        self._contour, self._precision = self.graphics.contour(model.scope), model.annotations.precision
        runs = self.dependencies.runs
        voids = distinct([*self.caveats.all_voids(runs), *map(Void, evaluated.annotations.void)])
        return PreparedModel(evaluated, voids, self.caveats.all_warnings(runs))

    def run(self, prepared: PreparedModel, end: Place, names: RunNames, listing_file: Path | None = None) -> None:
        is_listed = prepared.model.list_level > 0
        for doubt in (
            prepared.model.event_warnings() if isinstance(prepared.model, EvaluatedModel) and is_listed else ()
        ):
            self.tell(doubt)
            prepared = prepared._replace(warnings=(*prepared.warnings, doubt))
        aim = Aim(self.options.method, self.options.requirement, self.options.precision, self._precision)
        result = solve_model(prepared, len(self.results) + 1, end, aim)
        self.results.append(result)
        self._publish(Listing(result, listing_file is not None, self.graphics.style, self._contour))
        self.clear()
        if listing_file is not None:
            self.files.append(listing_file, listing(result), end)
        self._carry_over(result, end, names)

    def output_path(self, file: syntax.Word, source: Excerpt) -> Path:
        before = source.text[: file.start].rstrip()
        if "\n" in source.text[len(before) : file.start]:  # RUN without its semicolon, then EXIT;
            raise error("expected ';' at the end of this statement", source.place(len(before)))
        path = source.document.folder / file.text
        self.files.check_name(path, source.place(file.start, file.end))
        return path

    def _carry_over(self, result: RunResult, end: Place, names: RunNames) -> None:
        is_wanted, ini = result.model.problems[-1].settings.operational, names.own and names.own.with_suffix(".ini")
        text = initial_probabilities(result) if is_wanted and ini else None
        self.phase_table.add(result, text, names)
        if is_wanted and ini is None:
            self.tell(note("no .ini file is written, as the model comes from no file that could give it a name", end))
        elif text is not None and len(result.solutions) > 1:
            self.tell(note(f"the .ini file holds the last point alone, {result.model.details(-1)[0]}", end))
        for stale in stale_files(ini, is_written=text is not None) if is_wanted and ini else ():
            reason = f"this run writes {ini}" if text else f"--method {result.method} writes no .ini file"
            self.tell(warning(f"{stale} is left from an earlier run: {reason}", end))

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
            definition, text = parse_definition(name, answer, "INPUT")
            scope.define(definition, text)
        except ToolchainError as failure:
            reason = failure.diagnostics[0].message
            raise error(f"'{answer.strip()[:40]}' is no value for {name}: {reason}", place) from None
        self.dependencies.enter(definition)
        self.answers.append(f"{name}={answer.strip()}")

    def _calculate(self, statement: syntax.Calc, source: Excerpt) -> None:
        scope = self.model.scope
        text = source.text[statement.value.start : statement.value.end]
        curve = queries.calculate(scope, scope.bind(statement.value, source), text, source.whole)
        lines = calculation_lines(curve)
        if statement.file is not None:
            self.files.append(self.output_path(statement.file, source), lines, source.whole)
        is_hidden = statement.file is not None or (curve.variable is not None and self._list_level() == 0)
        self._answer([] if is_hidden else lines, curve)

    def _combine_runs(self, place: Place) -> None:
        curve = Curve.of(combination := combine(self.results, place))
        self._answer(list(or_probability_lines(curve, self._list_level())), curve)
        if combination.doubt is not None:
            self.tell(combination.doubt)

    def _combine_subsystems(self, statement: syntax.Combine, source: Excerpt) -> None:
        from toolchain.sure.combine_statement import Combiner

        combiner, level = Combiner(statement, source, self.results, self.options), min(int(self._list_level()), 2)
        self.results.append(combiner.result(self.model.annotations.precision, level, self.caveats.warnings, self.tell))
        self._publish(Listing(self.results[-1], style=self.graphics.style))

    def _list_level(self) -> float:
        scope = self.model.scope
        scope.find("LIST")
        return scope.special("LIST", scope.formulas.at(scope.points()[0]))

    def _answer(self, lines: list[str], curve: Curve | None = None) -> None:
        self._publish(Answer(lines, curve, self.graphics.contour(self.model.scope)))

    def _publish(self, item: Item) -> None:
        self.items.append(item)
        if isinstance(item, Listing) or item.curve:
            self.graphics.take(item)

    def _skip(self, name: str, source: Excerpt) -> None:
        self.warn(note(f"{name} is skipped: the program that shows the picture does this", source.whole))

    def _warn_of_misspelt_specials(self) -> None:
        scope = self.model.scope
        meaningful = {*SPECIALS, PRUNERATE} if self.model.service.are_used else SPECIALS
        for name in [name for name in scope.given if name not in scope.used and name not in meaningful][:100]:
            if (meant := nearest(name, [*SPECIALS, "PRUNESTATES"], cutoff=0.75)) is not None:
                message = f"{name} is an ordinary constant, which nothing uses"
                self.warn(warning(message, scope.place_of(name), hint=f"did you mean {meant}?"))
