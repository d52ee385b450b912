"""From source text to a resolved program, with all independent errors reported together."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from toolchain.assist.limits import LimitError, deep_recursion
from toolchain.assist.reading import syntax
from toolchain.assist.reading.parser import parse
from toolchain.assist.resolving.ambiguities import ambiguities
from toolchain.assist.resolving.constants import Constants, constants_under
from toolchain.assist.resolving.expressions import Resolver
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.outside_names import check_passed_names, take_remaining_defines
from toolchain.assist.resolving.program import Program, Test
from toolchain.assist.resolving.scope import STATE_VARIABLE, AlreadyReportedError, Scope
from toolchain.assist.resolving.service import Service
from toolchain.assist.resolving.space import StateSpace
from toolchain.assist.resolving.special_comments import resolve_events, with_key
from toolchain.assist.resolving.unrolling import Unroller
from toolchain.assist.settings import Settings
from toolchain.core import annotations
from toolchain.core.annotations import Annotation
from toolchain.core.diagnostics import Errors, Place, Reporter, ToolchainError, error
from toolchain.core.source import Source, Span

_CARRIED = (
    *(annotations.FIXED, annotations.RAISE, annotations.VOID, annotations.CLOCKS),
    *(annotations.UNIT, annotations.REQUIRE, annotations.ASSUME),
)


def resolve(source: Source, settings: Settings, warn: Reporter) -> Program:
    errors = Errors()
    with deep_recursion(), _collector_paused():
        try:
            reading = _Reading(parse(source, errors), settings, errors)
            reading.read(warn)
            for doubt in ambiguities(reading.scope):
                warn(doubt)
        except LimitError as limit:
            errors.add(limit.failure)
    errors.diagnostics.sort(
        key=lambda message: (message.place.line or 0, message.place.column or 0) if message.place else (0, 0)
    )
    errors.raise_any()
    return reading.program()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pauses the garbage collector. Nearly every term stays in use, and it would double the time on a large program."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _Reading:
    """Takes a program's statements in order, hands each to the part that resolves it, and builds the `Program`."""

    def __init__(self, script: syntax.Script, settings: Settings, errors: Errors) -> None:
        self.script, self.errors, self.scope = script, errors, Scope()
        self.resolver = resolver = Resolver(self.scope)
        for note in reversed(with_key(script, annotations.DEFINE)):  # The last one stands.
            settings.add_default(note.subject, note.text)
        with errors.gather():
            settings.take_units(script)
        self.constants, self.space = Constants(resolver, settings), StateSpace(resolver)
        self.unroller = Unroller(self.space, errors, self.constants.quote)
        self.service = Service(resolver)
        self.spans: dict[str, Span] = {}
        self.start: tuple[int, ...] = ()
        self.events: dict[int, Node] = {}

    def read(self, warn: Reporter) -> None:
        for statement in self.script.statements:
            with self.errors.gather():
                self._statement(statement)
        if self.errors.diagnostics:
            return
        for keyword, present in (("SPACE", self.space.variables), ("START", self.start), ("TRANTO", self.script.rules)):
            if not present:
                end = self.script.source.place(len(self.script.source.text.rstrip()))
                self.errors.add(error(f"the model has no {keyword} statement", end))
        with self.errors.gather():
            self.constants.check_quoted_comments()
        take_remaining_defines(self.script, self.constants, self.errors)
        with self.errors.gather():
            self.events = resolve_events(self.script, self.resolver, onedeath=bool(self.constants.options.onedeath))
        self._refuse_built_in_defines()
        self.service.check(self.script, self.constants, self.errors, warn)
        check_passed_names(self.scope, self.errors, warn)

    def program(self) -> Program:
        rules = self.unroller.rules
        return Program(
            self.script,
            self.scope,
            self.constants.options,
            tuple(self.constants.preamble),
            self._carried(),
            tuple(self.space.variables),
            self.start,
            self.spans["START"],
            tuple(sorted((rule for rule in rules if rule.written.is_timed), key=lambda rule: not rule.fast)),
            self._tests("DEATHIF"),
            self._tests("PRUNEIF"),
            self._tests("ASSERT"),
            self.events,
            self._tests("DOWNIF"),
            self.service.proof_tests(rules),
            tuple(rule for rule in rules if rule.written.pace == "once"),
            self.service.measure,
        )

    def _carried(self) -> tuple[Annotation, ...]:
        """The special comments that go on to SURE. A stored file from the tables may lack the one on clocks."""
        notes = [note for note in self.script.annotations if note.key in _CARRIED]
        from_tables = (annotations.GENERATED, "total2assist") in {(n.key, n.subject) for n in self.script.annotations}
        has_clocks = any(rule.written.pace == "general" for rule in self.unroller.rules)
        if from_tables and has_clocks and all(note.key != annotations.CLOCKS for note in notes):
            notes.append(Annotation(annotations.CLOCKS, "", "running"))
        return (*notes, *with_key(self.script, annotations.PRECISION))

    def _statement(self, statement: syntax.Statement) -> None:
        match statement:
            case syntax.Constant() | syntax.Question() | syntax.Function():
                try:
                    self._definition(statement)
                except ToolchainError:
                    self.scope.spoiled.add(statement.name.word)
                    raise
            case syntax.Space():
                self._once("SPACE", statement.span)
                self._space(statement)
            case syntax.Start():
                self._once("START", statement.span)
                self._need_space(statement.span)
                self.start = self.space.start(statement)
            case syntax.Enumeration():
                self._once(statement.keyword, statement.span)
            case syntax.Measure():
                self._once("MEASURE", statement.span)
                self.service.set_measure(statement)
            case syntax.Schedule():
                self.service.add_test(statement)
            case _:
                if isinstance(statement, syntax.Rule | syntax.Test | syntax.If | syntax.For):
                    self._need_space(statement.span)
                self.unroller.unroll(statement)

    def _definition(self, statement: syntax.Constant | syntax.Question | syntax.Function) -> None:
        if isinstance(statement, syntax.Constant):
            self.constants.define(statement)
        elif isinstance(statement, syntax.Question):
            self.constants.ask(statement)
        else:
            self._function(statement)

    def _function(self, function: syntax.Function) -> None:
        for name in function.reads:
            if (role := self.scope.role(name.word)) is None:
                raise self.scope.undefined(name)
            if role not in (STATE_VARIABLE, "IMPLICIT", "VARIABLE"):
                raise error(f"the {role} {name.word} is not a state variable", name.span.place)
        seen = set()
        for name in function.parameters:
            if name.word in seen:
                raise error(f"there are two parameters called {name.word}", name.span.place)
            seen.add(name.word)
        self.scope.define(function.name.word, function.name.span, function.keyword, function)
        self.scope.least_terms[function.name.word] = self._least_terms(function.body)

    def _least_terms(self, body: syntax.Expr) -> int:
        """The fewest terms that a function's body expands to, which shows an exponential expansion before it is done.

        A call with a sum or a product in it is never reused.
        """
        terms, waiting = 0, [body]
        while waiting:
            expr = waiting.pop()
            waiting += expr.operands
            if expr.form in ("sum", "product", "call"):
                terms += len(expr.operands)
            if expr.form == "call" and any(argument.form in ("sum", "product") for argument in expr.operands):
                terms += self.scope.least_terms.get(expr.word, 0)
        return terms

    def _space(self, space: syntax.Space) -> None:
        for declaration in space.declarations:
            try:
                self.space.declare(declaration)
            except ToolchainError as failure:
                self.scope.spoiled.add("SPACE")
                self.errors.add(failure)

    def _once(self, keyword: str, span: Span) -> None:
        if self.spans.setdefault(keyword, span) is not span:
            raise error(f"{keyword} is already given {self.spans[keyword].cite()}", span.place)

    def _need_space(self, span: Span) -> None:
        if "SPACE" in self.scope.spoiled or ("SPACE" not in self.spans and self.errors.diagnostics):
            raise AlreadyReportedError
        if "SPACE" not in self.spans:
            raise error("this needs the state variables, but no SPACE statement comes before it", span.place)

    def _refuse_built_in_defines(self) -> None:
        for note in self.script.annotations:
            if note.key == annotations.GENERATED and "TRIM" in self.constants.settings.defines:
                message = f"-D TRIM: {note.subject} wrote these rules to suit the trimming that the file sets"
                self.errors.add(error(message, Place(self.script.source.name), hint="set trim in the tables"))
            if note.key != annotations.FIXED or note.subject == "assist":
                continue
            listed = note.text.upper().replace(",", " ").split()
            built_in = set().union(*(constants_under(self.scope, name) for name in listed))
            for name, value in self.constants.settings.defines.items():
                if name in built_in:
                    message = f"-D {name}: {note.subject} built the value of {name} into this file"
                    hint = f"run {note.subject} -D {name}={value} instead"
                    self.errors.add(error(message, Place(self.script.source.name), hint=hint))

    def _tests(self, keyword: str) -> tuple[Test, ...]:
        return tuple(test for test in self.unroller.tests if test.written.keyword == keyword)
