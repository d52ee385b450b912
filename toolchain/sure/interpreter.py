"""Carries out statements: enters them into a model, and answers commands."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, error, nearest, note, warning
from toolchain.sure import queries
from toolchain.sure.combination import combine
from toolchain.sure.conditions import Conditions
from toolchain.sure.drawing.graphics import Graphics
from toolchain.sure.footing import Footing
from toolchain.sure.handover import Handover, Names, stale_files
from toolchain.sure.modelling.dead_ends import dead_ends
from toolchain.sure.modelling.defines import Defines, parse_definition
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.modelling.specials import SPECIALS
from toolchain.sure.modelling.study import Study
from toolchain.sure.options import Options
from toolchain.sure.outputs import Answer, Listing, Outputs
from toolchain.sure.printing.listing import listing
from toolchain.sure.printing.phases import initial_probabilities
from toolchain.sure.pruning import Pruning
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.reader import Stretch
from toolchain.sure.record import Prepared, Record, solve_study
from toolchain.sure.reliance import Reliance
from toolchain.sure.voids import Void, distinct


class Interpreter:
    """READ and EXIT, which steer the reading, are left to the session."""

    def __init__(self, options: Options, warn: Reporter) -> None:
        self.options = options
        self.defines = Defines(options.defines)
        self.records: list[Record] = []
        self.outputs = Outputs(given=[] if options.keeps_inputs else None, earlier=options.earlier.unwritten)
        self.said: list[Diagnostic] = []
        self.answers: list[str] = []  # NAME=VALUE, for each INPUT that was asked
        self.handover = Handover(self.outputs, options.earlier.phases)
        self.graphics = Graphics(self.outputs, options.requirement, self.tell)
        self._warn = warn
        self._contour: str | None = None  # of the model that was prepared last
        self.clear()

    def tell(self, diagnostic: Diagnostic) -> None:
        """For what says nothing against the model that is being entered."""
        self.said.append(diagnostic)
        self._warn(diagnostic)

    def warn(self, diagnostic: Diagnostic) -> None:
        if diagnostic.severity == "warning":
            self.footing.warnings.append(diagnostic)
        self.tell(diagnostic)

    def clear(self) -> None:
        self.footing = Footing(self.records, self.options.earlier.messages, self.tell)
        self.model = Model(Scope(self.defines, self.footing.result, self.warn))
        self.reliance = Reliance(self.model)

    def add_stretch(self, stretch: Stretch) -> Iterator[Excerpt]:
        if self.records:
            self.reliance.enter_stretch(stretch)
        return self.model.add_stretch(stretch)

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
        if self.records:
            self.reliance.enter(statement, is_guarded=guard is not None)
            self.reliance.decide(statement, conditions.runs)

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
        for diagnostic in dead_ends(study):
            self.warn(diagnostic)
        greek = model.scope.special("GREEK", model.scope.formulas.at(study.values[0]))
        self.graphics.look = replace(self.graphics.look, greek=int(greek))
        self._contour = self.graphics.contour(model.scope)
        runs = self.reliance.runs
        voids = distinct([*self.footing.all_voids(runs), *map(Void, study.markings.void)])
        return Prepared(study, voids, self.footing.all_warnings(runs), Pruning.of(model))

    def run(self, prepared: Prepared, end: Place, names: Names, listing_file: Path | None = None) -> None:
        record = solve_study(prepared, len(self.records) + 1, end, self.options.method, self.options.requirement)
        self.records.append(record)
        self._publish(Listing(record, listing_file is not None, self.graphics.look, self._contour))
        self.clear()
        if listing_file is not None:
            self.outputs.append(listing_file, listing(record), end)
        self._carry_over(record, end, names)

    def output_path(self, file: syntax.Word, source: Excerpt) -> Path:
        before = source.text[: file.start].rstrip()
        if "\n" in source.text[len(before) : file.start]:  # RUN without its semicolon, then EXIT;
            raise error("expected ';' at the end of this statement", source.place(len(before)))
        path = source.document.folder / file.text
        self.outputs.check_name(path, source.place(file.start, file.end))
        return path

    def _carry_over(self, record: Record, end: Place, names: Names) -> None:
        is_wanted, ini = record.study.problems[-1].settings.operational, names.own and names.own.with_suffix(".ini")
        text = initial_probabilities(record) if is_wanted and ini else None
        self.handover.add(record, text, names)
        if is_wanted and ini is None:
            self.tell(note("no .ini file is written, as the model comes from no file that could give it a name", end))
        elif text is not None and len(record.solutions) > 1:
            self.tell(note(f"the .ini file holds the last point alone, {record.study.details(-1)[0]}", end))
        for stale in stale_files(ini, is_written=text is not None) if is_wanted and ini else ():
            reason = f"this run writes {ini}" if text else f"--method {record.method} writes no .ini file"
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
        self.reliance.enter(definition)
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
        curve = queries.Curve.of(found := combine(self.records, place))
        self._answer(list(queries.or_probability_lines(curve, self._list_level())), curve)
        if found.doubt is not None:
            self.tell(found.doubt)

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
