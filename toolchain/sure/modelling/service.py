"""The `Service` of a model at each point of its sweep: its schedules, and the checks that need numbers."""

import numpy as np

from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error, note
from toolchain.core.measures import MAX_TESTS, PRUNERATE
from toolchain.core.source import Span
from toolchain.solvers.chain import INPUT_ERROR, Chain, Kind, Schedule, Service
from toolchain.sure.modelling.formulas import Node, NoValue, Valuation
from toolchain.sure.modelling.laws import refusal
from toolchain.sure.modelling.model import BoundLaw, Model
from toolchain.sure.modelling.service_checks import check_statements, check_transitions, idle_tests
from toolchain.sure.modelling.service_statements import BoundTest
from toolchain.sure.modelling.structure import Structure

_Details = tuple[str, ...]


class ServiceTable:
    """Evaluates MEASURE, TEST, DOWN and PRUNERATE. Points with equal values get the same `Service`."""

    def __init__(self, model: Model, end: Place) -> None:
        self.is_used = model.service.are_used  # if not, it is there to refuse an AT
        if self.is_used:
            check_statements(model, end)
        if model.service.down:
            model.idle_row()  # before the laws are counted
        self._scope, self._statements, self._end = model.scope, model.service, end
        self._measure = model.service.measure
        self._prune_spans = {entry.state: entry.span for entry in model.prune_states}
        indices = {name: index for index, name in enumerate(model.service.tests)}
        self._test = np.array([indices.get(law.test, -1) for law in model.laws], dtype=np.int32)
        self.is_uncounted = np.array([law.is_uncounted for law in model.laws], dtype=bool) & self._measure.is_frequency
        self._prune_rate: Node | None = None
        if self._measure.is_frequency:
            self._scope.defines.used.add(PRUNERATE)
            self._prune_rate = self._scope.find(PRUNERATE)
        self.remarks = idle_tests(model) + _idle_time(model)
        self._known: dict[object, Service] = {}

    @property
    def nodes(self) -> list[Node]:
        """The formulas that it evaluates."""
        schedules = [node for test in self._statements.tests.values() for node in (test.interval, test.first)]
        return schedules if self._prune_rate is None else [*schedules, self._prune_rate]

    def check(self, model: Model, structure: Structure) -> None:
        check_transitions(model, structure, self._test)

    def at(self, structure: Structure, chain: Chain, values: Valuation, details: _Details) -> Service:
        """The checked service of a chain that has all its other parts."""
        schedules = tuple(_schedule(test, chain.time, values, details) for test in self._statements.tests.values())
        prune_rate = self._checked_prune_rate(values, details)
        _check_choices(structure, chain, details)
        if len(chain.graph.prune_states):
            self._check_pruning(chain, details)
        service = Service(self._measure, schedules, self._test, self.is_uncounted, structure.down, prune_rate)
        return self._known.setdefault((structure, schedules, prune_rate), service)

    def no_list(self, level: int, details: _Details) -> ToolchainError:
        """The refusal of a LIST that asks for the states at the mission's end."""
        message = f"LIST = {level} cannot be used with {self._statements.feature}"
        hint = "use LIST = 2; such a model lists no working states or paths, and hands nothing on to a next phase"
        return error(message, self._scope.place_of("LIST"), hint=hint, details=details)

    def rough_rate(self, law: BoundLaw, values: Valuation, time: float) -> float:
        """The rate that a transition would have if it were exponential. A test comes once in its interval."""
        if (test := self._statements.tests.get(law.test)) is None:
            return law.rough_rate(values, time)
        return 1 / max(_value(test.interval, test.interval_span, values, ()), 1e-100)

    def _checked_prune_rate(self, values: Valuation, details: _Details) -> float | None:
        if self._prune_rate is None:
            return None
        if isinstance(rate := values[self._prune_rate], NoValue):
            raise refusal("", self._prune_rate, values, self._scope.place_of(PRUNERATE) or self._end, details)
        if rate < 0:
            hint = "it bounds the total rate out of a state that was pruned"
            message = f"{PRUNERATE} cannot be negative, but it is {brief(rate)}"
            raise error(message, self._scope.place_of(PRUNERATE), hint=hint, details=details)
        return float(rate)

    def _check_pruning(self, chain: Chain, details: _Details) -> None:
        graph = chain.graph
        if self._measure.is_long_run:
            from toolchain.solvers.reachable import ReachableStates

            reached = np.intersect1d(ReachableStates(chain).as_chain(0).states, graph.prune_states)
            if len(reached):
                number = int(graph.numbers[reached[0]])
                message = f"the prune state {number} can be reached, so the long run has no bound"
                hint = "give the whole model, with nothing pruned, or remove LONG RUN and set TIME"
                raise error(message, self._prune_spans[number].place, hint=hint, details=details)
        elif self._measure.is_frequency and self._prune_rate is None:
            hint = f"set {PRUNERATE} to the greatest total rate out of any state that was pruned"
            place = self._prune_spans[int(graph.numbers[graph.prune_states[0]])].place
            raise error(f"a frequency with prune states has no upper bound without {PRUNERATE}", place, hint=hint)


def _idle_time(model: Model) -> list[Diagnostic]:
    """The note on a TIME that the user has set in vain."""
    scope = model.scope
    is_set = "TIME" in (scope.defines.given if model.annotations.generated else scope.given)
    if not (model.service.measure.is_long_run and is_set) or "TIME" in scope.used:
        return []
    return [note("TIME has no effect in the long run", scope.place_of("TIME"), hint="remove LONG RUN to use it")]


def _value(node: Node, span: Span, values: Valuation, details: _Details) -> float:
    if isinstance(value := values[node], NoValue):
        raise refusal("", node, values, span.place, details)
    return float(value)


def _schedule(test: BoundTest, time: float, values: Valuation, details: _Details) -> Schedule:
    interval = _value(test.interval, test.interval_span, values, details)
    if interval <= 0:
        message = f"the interval of a test must be above 0, but this one is {brief(interval)}"
        raise error(message, test.interval_span.place, hint="EVERY gives the time between two tests", details=details)
    first = _value(test.first, test.first_span, values, details)
    if first < 0:
        message = f"the first test cannot come before the time 0, but this one is at {brief(first)}"
        raise error(message, test.first_span.place, hint="FROM gives the time of the first test", details=details)
    if time - first > interval * (MAX_TESTS + 0.5):
        message = f"this test comes more than {MAX_TESTS:,} times in the mission, which is the limit"
        hint = "check that the interval and TIME have the same unit"
        raise error(message, test.interval_span.place, hint=hint, details=details)
    return Schedule(first + 0.0, interval)


def _check_choices(structure: Structure, chain: Chain, details: _Details) -> None:
    """Checks that each passing state is left for certain."""
    if not structure.passing.any():
        return
    graph, laws = chain.graph, chain.laws
    choices = np.flatnonzero((laws.kind == Kind.AT_ONCE)[graph.law])
    sources = graph.source[choices]
    totals = np.bincount(sources, laws.probability[graph.law[choices]])[sources]
    if (is_wrong := np.abs(totals - 1) > INPUT_ERROR * (1 + np.bincount(sources)[sources])).any():
        found = is_wrong.argmax()
        total = f"{totals[found]:.{12 if abs(totals[found] - 1) > 1e-11 else 17}g}"
        message = f"the probabilities AT ONCE of state {graph.numbers[sources[found]]} add up to {total}, not 1"
        hint = "give every outcome, with exact values such as 1/3 or 1 - P"
        raise error(message, structure.statement(choices[found]).whole, hint=hint, details=details)
