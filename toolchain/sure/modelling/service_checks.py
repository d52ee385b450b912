"""Refuses a model with tests, DOWN states or another measure that breaks a promise of `Service`."""

import numpy as np
from numpy.typing import NDArray

from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, did_you_mean, error, warning
from toolchain.core.dialect import TRIMOMEGA
from toolchain.solvers.chain import Flags, Indices, Kind
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.structure import Structure

_AS_RATE = "give it as a rate, such as 1/mean, or as several in a row"


def check_statements(model: Model, end: Place) -> None:
    """Refuses the statements that cannot stand beside those of the service."""
    service, scope = model.service, model.scope
    if model.lee is not None:
        raise error(f"LEE cannot be used with {service.feature}", model.lee.whole, hint="give each recovery as a rate")
    if model.initial:
        message = f"INITIAL_PROBS cannot be used with {service.feature}"
        raise error(message, model.initial[0][0].span.place, hint="name one start state with START")
    if model.annotations.is_trimmed or TRIMOMEGA in scope.used:
        place = scope.place_of(TRIMOMEGA) if TRIMOMEGA in scope.names else None
        message = f"a trimmed model cannot be used with {service.feature}"
        raise error(message, place or end, hint="generate it again with trimming off")
    if service.measure.is_long_run and service.tests:
        hint = "remove LONG RUN, and take AVERAGE_UNAVAILABILITY or FAILURE_FREQUENCY over a TIME of many intervals"
        raise error("TEST cannot be used with LONG RUN", next(iter(service.tests.values())).name.place, hint=hint)


def check_transitions(model: Model, structure: Structure, test: Indices) -> None:
    """Refuses the first wrong transition. `test` is the index of each law's test, or -1."""
    kinds = np.array([Kind.DISTRIBUTION if law.is_distribution else law.kind for law in model.laws], dtype=np.uint8)
    if (found := _first_with(structure, (kinds == Kind.TEST) & (test < 0))) is not None:
        name = model.laws[structure.graph.law[found]].test
        hint = did_you_mean(name, model.service.tests) or f"define it, as in TEST {name} EVERY 8760;"
        raise _refusal(f"there is no test {name}", structure, found, hint)
    if structure.passing.any():
        _check_passing_states(structure, kinds, has_tests=bool(model.service.tests))
    if not model.service.are_used:
        return
    for kind, form in ((Kind.GENERAL, "<mean, sd>"), (Kind.DISTRIBUTION, "CDF or ERLANG")):
        if (found := _first_with(structure, kinds == kind)) is not None:
            message = f"a transition with {form} cannot be used with {model.service.feature}"
            raise _refusal(message, structure, found, _AS_RATE)
    if model.service.tests:
        _check_tests_are_maps(structure, test, list(model.service.tests))


def idle_tests(model: Model) -> list[Diagnostic]:
    """The warning for each test that no transition names. A program may well write such a test."""
    named = {law.test for law in model.laws}
    return [
        warning(f"the test {name} changes nothing", test.name.place, hint=f"say what it does, as in 2,1 = AT {name};")
        for name, test in model.service.tests.items()
        if name not in named and not model.annotations.generated
    ]


def _first_with(structure: Structure, laws: Flags) -> int | None:
    """The first transition that has one of these laws."""
    return int(laws[structure.graph.law].argmax()) if (laws & structure.laws_in_use).any() else None


def _refusal(message: str, structure: Structure, transition: int | np.integer, hint: str) -> ToolchainError:
    return error(message, structure.statement(transition).whole, hint=hint)


def _check_passing_states(structure: Structure, kinds: NDArray[np.uint8], *, has_tests: bool) -> None:
    graph, passing = structure.graph, structure.passing
    is_timed, is_at_once = (kinds < Kind.TEST)[graph.law], (kinds == Kind.AT_ONCE)[graph.law]
    into = passing[graph.dest]
    faults = (
        (is_timed & passing[graph.source], graph.source, "it cannot have a rate", "no time passes in such a state"),
        (is_timed & into, graph.dest, "only a test may lead to it", "split this rate among the states that follow"),
        (is_at_once & into, graph.dest, "no AT ONCE may lead to it", "lead straight to the states that follow it"),
    )
    for is_wrong, ends, rule, hint in faults:
        if is_wrong.any():
            found = is_wrong.argmax()
            raise _refusal(f"state {graph.numbers[ends[found]]} is left AT ONCE, so {rule}", structure, found, hint)
    if not has_tests:
        hint = "define a test that leads to this state, or remove the state"
        raise _refusal("AT ONCE follows a test, and this model has none", structure, is_at_once.argmax(), hint)


def _check_tests_are_maps(structure: Structure, test: Indices, names: list[str]) -> None:
    graph = structure.graph
    transitions = np.flatnonzero((test >= 0)[graph.law])
    keys = graph.source[transitions].astype(np.int64) * len(names) + test[graph.law[transitions]]
    ordered = np.sort(keys)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        first, second = transitions[keys == repeated[0]][:2]
        state, name = graph.numbers[graph.source[first]], names[test[graph.law[first]]]
        raise error(
            f"state {state} already has a transition AT {name}",
            structure.statement(second).whole,
            hint="for an outcome by chance, lead to a state of its own, and leave that AT ONCE with probabilities",
            details=[f"the first is at {structure.statement(first).whole}"],
        )
