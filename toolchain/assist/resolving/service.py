"""Resolves MEASURE and TEST, and refuses what cannot go with them or with DOWNIF."""

from collections.abc import Iterator, Sequence

from toolchain.assist.reading import syntax
from toolchain.assist.resolving.constants import Constants, sure_text
from toolchain.assist.resolving.expressions import Context, Resolver
from toolchain.assist.resolving.program import ProofTest, Rule
from toolchain.assist.resolving.rates import is_distribution
from toolchain.core.diagnostics import Errors, Reporter, ToolchainError, did_you_mean, error, warning
from toolchain.core.measures import MEASURES, UNRELIABILITY, Measure, measure_named
from toolchain.core.source import Span


class Service:
    """Collects a program's measure and its tests."""

    def __init__(self, resolver: Resolver) -> None:
        self.measure = UNRELIABILITY
        self._resolver, self._scope = resolver, resolver.scope
        self._measure_span: Span | None = None
        self._tests: dict[str, ProofTest] = {}

    def set_measure(self, statement: syntax.Measure) -> None:
        word, known = statement.name.word, [name.upper() for name in MEASURES]
        if (name := measure_named(word)) is None:
            hint = did_you_mean(word, known) or f"the measures are {', '.join(known)}"
            raise error(f"{word} is not a measure", statement.name.span.place, hint=hint)
        self.measure, self._measure_span = Measure(name, statement.is_long_run), statement.span
        if statement.is_long_run and not self.measure.goes_on:
            hint = "set TIME, or write MEASURE UNAVAILABILITY LONG RUN"
            raise error("an unreliability has no long run", statement.span.place, hint=hint)

    def add_test(self, test: syntax.Schedule) -> None:
        name = test.name.word
        if name in self._tests:
            message = f"the test {name} is already defined {self._tests[name].written.span.cite()}"
            raise error(message, test.name.span.place)
        if name == "ONCE":
            hint = "choose another name, since AT ONCE has a meaning of its own"
            raise error("a test cannot be called ONCE", test.name.span.place, hint=hint)
        interval = self._time(test.interval, is_interval=True)
        first = f" FROM {self._time(test.first, is_interval=False)}" if test.first else ""
        self._tests[name] = ProofTest(test, f"TEST {name} EVERY {interval}{first};")

    def proof_tests(self, rules: Sequence[Rule]) -> tuple[ProofTest, ...]:
        own: dict[str, list[Rule]] = {name: [] for name in self._tests}
        for rule in rules:
            if rule.written.test:
                own[rule.written.test.word].append(rule)
        return tuple(test._replace(rules=tuple(own[name])) for name, test in self._tests.items())

    def check(self, script: syntax.Script, constants: Constants, errors: Errors, warn: Reporter) -> None:
        """Checks what shows only once the whole program has been read."""
        named = {rule.test.word: rule.test for rule in reversed(script.rules) if rule.test}
        for word, name in named.items():
            if word not in self._tests:
                hint = did_you_mean(word, [*self._tests, "ONCE"]) or f"add TEST {word} EVERY interval;"
                errors.add(error(f"there is no test called {word}", name.span.place, hint=hint))
        for word, test in self._tests.items():
            if word not in named:
                hint = f"say what it does, as in IF ... TRANTO ... AT {word};"
                warn(warning(f"the test {word} has no rule, so it changes nothing", test.written.span.place, hint=hint))
        for conflict in self._conflicts(script, constants):
            errors.add(conflict)

    def _time(self, expr: syntax.Expr, *, is_interval: bool) -> str:
        term = self._resolver.number(expr, Context(in_rate=True))
        text = sure_text(self._scope, term, expr.span)
        for node in (*text.slots, *term.value.args) if term.unknown else (*text.slots, term.value):
            self._scope.fixed_value(node, expr.span)
        if is_interval and not term.unknown and term.value.high <= 0:
            raise error("the time between tests must be above 0", expr.span.place)
        if not term.unknown and term.value.high < 0:
            raise error("the time of the first test cannot be negative", expr.span.place)
        return text.text

    def _conflicts(self, script: syntax.Script, constants: Constants) -> Iterator[ToolchainError]:
        tests = [("TEST", test.written.span) for test in self._tests.values()][:1]
        downs, prunes = (
            [(keyword, test.span) for test in script.labels if test.keyword == keyword][:1]
            for keyword in ("DOWNIF", "PRUNEIF")
        )
        if self.measure.is_long_run:
            for keyword, span in (*tests, *prunes):
                hint = "remove it, or leave out LONG RUN and set TIME"
                yield error(f"a model of the long run cannot have a {keyword}", span.place, hint=hint)
        for keyword, span in [] if constants.options.onedeath else [*tests, *downs][:1]:
            yield error(f"a {keyword} needs ONEDEATH ON", span.place, hint="remove ONEDEATH OFF")
        measures = [("MEASURE", self._measure_span)] if self._measure_span and self.measure.goes_on else []
        for keyword, span in [*measures, *tests, *downs][:1]:
            if constants.options.trim:
                place = (constants.trim_span or span).place
                yield error(f"trimming gives no bound with the {keyword} {span.cite()}", place, hint="use TRIM OFF")
            general = (rule for rule in script.rules if rule.pace == "general" or is_distribution(self._resolver, rule))
            if rule := next(general, None):
                message = f"with the {keyword} {span.cite()}, every time must be exponential"
                yield error(message, rule.rate[0].span.place, hint="write BY 1/mean, or add a state for each stage")


def refuse_service(script: syntax.Script, flag: str) -> None:
    """Refuses a program that a flag cannot work on, since that knows only of timed rules and of death."""
    kinds = {syntax.Measure: "MEASURE", syntax.Schedule: "TEST"}
    found = [
        *((kinds[type(s)], s.span) for s in script.statements if isinstance(s, syntax.Measure | syntax.Schedule)),
        *(("DOWNIF", test.span) for test in script.labels if test.keyword == "DOWNIF"),
        *(("AT ONCE", rule.span) for rule in script.rules if rule.pace == "once"),
        *(("UNCOUNTED", rule.uncounted) for rule in script.rules if rule.uncounted),
    ]
    for keyword, span in found[:1]:
        raise error(f"{flag} cannot be used on a program with {keyword}", span.place, hint=f"leave out {flag}")
