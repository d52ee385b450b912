"""The statements MEASURE, TEST and DOWN of one model, as they are entered."""

from typing import TYPE_CHECKING, NamedTuple

from toolchain.core.diagnostics import did_you_mean, error
from toolchain.core.measures import MEASURES, UNRELIABILITY, Measure, measure_named
from toolchain.core.source import Span
from toolchain.sure.modelling.formulas import Node
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.parser import MAX_STATE_DIGITS

if TYPE_CHECKING:
    from toolchain.sure.reading.state_lists import StateList


class BoundTest(NamedTuple):
    name: Span
    interval: Node
    first: Node
    interval_span: Span
    first_span: Span


class ServiceStatements:
    """Collects what makes a model more than rates and death states."""

    def __init__(self) -> None:
        self.measure = UNRELIABILITY
        self.measure_source: Excerpt | None = None
        self.tests: dict[str, BoundTest] = {}  # in the order written
        self.down: dict[int, list[StateList]] = {}
        self.down_labels: dict[int, str] = {}

    @property
    def are_used(self) -> bool:
        return bool(self.tests or self.down or self.measure.goes_on)

    @property
    def feature(self) -> str:
        """What a message names as the reason why something else cannot be used."""
        return f"MEASURE {self.measure.name.upper()}" if self.measure.goes_on else "TEST" if self.tests else "DOWN"

    def set_measure(self, statement: syntax.Measure, source: Excerpt) -> None:
        word = statement.name
        if (name := measure_named(word.text)) is None:
            names = [known.upper() for known in MEASURES]
            hint = did_you_mean(word.text, names) or f"the measures are {', '.join(names[:-1])} and {names[-1]}"
            raise error(f"{word.text} is not a measure", source.place(word.start, word.end), hint=hint)
        measure = Measure(name, statement.is_long_run)
        if measure.is_long_run and not measure.goes_on:
            hint = "set TIME, or write MEASURE UNAVAILABILITY LONG RUN;"
            raise error("LONG RUN cannot be used with UNRELIABILITY, which only grows", source.whole, hint=hint)
        if self.measure_source is not None and measure != self.measure:
            details = [f"the first is at {self.measure_source.whole}"]
            hint = "remove one of them, or give each measure a run of its own"
            raise error("this model already has another MEASURE", source.whole, hint=hint, details=details)
        self.measure, self.measure_source = measure, source

    def add_test(self, statement: syntax.Test, source: Excerpt, scope: Scope) -> None:
        name, where = statement.name.text, Span(source, statement.name.start, statement.name.end)
        if name in ("ONCE", "UNCOUNTED"):
            message = f"a test cannot be named {name}, since AT {name} means something else"
            raise error(message, where.place, hint="give it another name")
        if name in self.tests:
            details = [f"the first is at {self.tests[name].name.place}"]
            hint = "give each schedule a name of its own"
            raise error(f"the test {name} is already defined", where.place, hint=hint, details=details)
        parts = (statement.interval, statement.first or statement.interval)
        interval, first = (scope.bind(part, source) for part in parts)
        self.tests[name] = BoundTest(where, interval, first, *(Span(source, part.start, part.end) for part in parts))

    def add_down(self, statement: syntax.Down, source: Excerpt) -> None:
        from toolchain.sure.reading.state_lists import read_states

        word, label = statement.number, statement.label
        if not word.text.isdigit() or len(word.text) > MAX_STATE_DIGITS or not (number := int(word.text)):
            message = f"the number of a condition must be whole and at least 1, not {word.text[:40]}"
            hint = 'the states follow the colon, as in DOWN 1 "no pump": 5, 7..9;'
            raise error(message, source.place(word.start, word.end), hint=hint)
        if label is None and statement.states is None and number not in self.down:
            hint = f'if state {number} is down, write DOWN 1 "label": {number};'
            raise error(f"condition {number} has neither a label nor states", source.whole, hint=hint)
        lists = [] if statement.states is None else [read_states(source, *statement.states)]
        if label and (text := label.text.strip()) and self.down_labels.setdefault(number, text) != text:
            message = f'condition {number} already has the label "{self.down_labels[number]}"'
            raise error(message, source.place(label.start, label.end), hint="give each condition a number of its own")
        self.down.setdefault(number, []).extend(lists)
