"""A finished model: the problem at each point of its sweep, and the same problem with a constant changed."""

import math
import re
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from toolchain.core import reals
from toolchain.core.annotations import EVENT
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, error, warning
from toolchain.core.dialect import COMMENT, SPECIALS
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Chain, HoldingTimes, Indices, Kind, Laws, Reals, StateBounds, UnderWay
from toolchain.solvers.solution import Problem, Settings
from toolchain.sure.modelling import clocks
from toolchain.sure.modelling.discontinuities import has_jumped
from toolchain.sure.modelling.events import ANY_DEATH, event_states
from toolchain.sure.modelling.formulas import Change, NoValue, Valuation
from toolchain.sure.modelling.laws import LawTable, holding_times, refusal
from toolchain.sure.modelling.model import BoundLaw, Model, StateEntry
from toolchain.sure.modelling.pruning_advice import PruningAdvisor, declared_prune_states
from toolchain.sure.modelling.start import distribution, start_state
from toolchain.sure.modelling.structure import Structure, build_structure
from toolchain.sure.modelling.trimming import TrimmingCheck
from toolchain.sure.modelling.underflow import UNDERFLOW, any_underflows, can_underflow_matter

if TYPE_CHECKING:
    from toolchain.sure.modelling.service import ServiceTable

_Arrays = TypeVar("_Arrays", Laws, StateBounds, HoldingTimes)

_MIN_STEP = 2.0**-200

_BESIDE = rf"[0-9]+\s*((?:{COMMENT.pattern})?)\s*"
_ENDS = re.compile(rf"{_BESIDE},\s*{_BESIDE}=", re.DOTALL)


class EvaluatedModel(ParametricModel):
    """A finished model, evaluated and checked at each point of its sweep.

    It keeps the formulas and the graphs, but neither the text nor the transitions as they were entered.
    """

    def __init__(self, model: Model, end: Place, warn: Reporter) -> None:
        self._scope = model.scope
        self._service = _service_table(model, end)
        self._laws = LawTable(model.laws, model.scope.formulas)
        self._holding = [entry for entries in model.holding_times.values() for entry in entries] if model.lee else None
        self._initial = model.initial
        self._end = end
        self._clocks_run_on = clocks.clocks_run_on(model.annotations)
        self._under_way: dict[Structure, UnderWay | None] = {}
        self._prune_states = declared_prune_states(model)
        self.annotations = model.annotations
        self.state_variables = model.annotations.variables
        self.law_texts = self._laws.texts
        self.measure = model.service.measure
        self.down_labels = {n: model.service.down_labels.get(n, f"DOWN {n}") for n in sorted(model.service.down)}
        self.units, self.assumptions = model.annotations.units, model.annotations.assumptions
        self.requirement = model.annotations.requirement(self.measure)
        self._points = self._scope.points()  # with their true values
        self.values = [None if value is None else float(value) for value in self._points]
        self.variable = self._scope.sweep.name if self._scope.sweep else None
        self.structures: list[Structure] = []
        self.problems: list[Problem] = []
        self.list_level = 0
        known: dict[object, Structure] = {}
        trimming, flaw = TrimmingCheck(self._scope, self.annotations), None
        for point, value in enumerate(self._points):
            values = self._scope.formulas.at(value)
            self.structures.append(self._structure(model, point, values, known, warn))
            self.problems.append(self._problem(point, values, warn if self._is_new(point) else None))
            self.list_level = max(self.list_level, int(self._scope.special("LIST", values)))
            chain = self.problems[-1].chain
            if flaw is None and (flaw := trimming.flaw(chain, values) or self._underflow_flaw(chain, values)):
                self.annotations.void.append(" ".join((flaw, *self.details(point))))
        self.has_one_graph = len(set(self.structures)) == 1
        if self._service is not None:
            is_uncounted = self._service.is_uncounted
            self.counts_every_failure = not any(is_uncounted[each.laws_in_use].any() for each in known.values())
        for diagnostic in (*self._laws.warnings.values(), *(self._service.remarks if self._service else ())):
            warn(diagnostic)

    def numbers(self, point: int, states: Indices) -> list[int]:
        numbers: list[int] = self.problems[point].chain.graph.numbers[states].tolist()
        return numbers

    def labels(self, point: int, states: Indices) -> list[str | None]:
        return self.annotations.labels(self.problems[point].chain.graph.numbers[states])

    def state_values(self, comment: str) -> dict[str, str]:
        return self.annotations.state_values(comment)

    def place_of(self, point: int, transition: int) -> Place:
        return self.structures[point].statement(transition).whole

    def advice_on_pruning(self, point: int, state: int, upper: float) -> str:
        advisor = PruningAdvisor(self.problems[point].chain, self.law_texts, self.annotations, self._prune_states)
        return advisor.advice(state, upper)

    def sets(self, name: str) -> bool:
        """Whether a special constant was given a value."""
        return name in self._scope.given

    def is_subsystem(self) -> bool:
        """Whether it has one graph and one live start state at all points, and no holding times."""
        first = self.problems[0].chain
        is_alike = self.has_one_graph and all(problem.chain.initial is first.initial for problem in self.problems)
        starts_alive = not self._initial and not first.graph.absorbing[first.initial.states].any()
        return is_alike and starts_alive and first.holding is None

    def event_warnings(self) -> list[Diagnostic]:
        """The warning for a model with events that is solved by itself."""
        message = "the events of this model count only in COMBINE, so this run leaves them out"
        return [warning(message, self._end)] if EVENT in self.annotations.others else []

    def event_states(self, event: int) -> Indices | None:
        """The states of a DOWN or another event. `ANY_DEATH` holds wherever the model has failed, if only for now."""
        structure = self.structures[0]
        if event in structure.down:
            return structure.down[event]
        states = event_states(self.annotations, structure.graph, self._prune_states, event)
        if states is not None and event == ANY_DEATH and structure.down:
            return np.union1d(states, np.flatnonzero(structure.is_down)).astype(np.int32)
        return None if states is None else states[~structure.passing[states]]

    def rough_rates(self, point: int, texts: Sequence[str]) -> Reals:
        """A rate for each of some right sides that the model need not have, as if each were exponential."""
        laws = list(map(Model(self._scope).law_of, texts))
        values, time = self._scope.formulas.at(self._points[point]), self.problems[point].chain.time
        rough_rate = BoundLaw.rough_rate if self._service is None else self._service.rough_rate
        return np.array([rough_rate(law, values, time) if law else 0.0 for law in laws])

    def unrounded_problems(self) -> list[Problem]:
        from toolchain.solvers.reachable import ReachableStates
        from toolchain.solvers.symbolic.phase_system import MAX_PHASES

        if ReachableStates(self.problems[0].chain).live > MAX_PHASES:  # it will be refused
            return self.problems
        laws: dict[Laws, Laws] = {}
        for value, problem in zip(self._points, self.problems, strict=True):
            if problem.chain.laws not in laws:
                laws[problem.chain.laws] = self._laws.unrounded(problem.chain.laws, self._scope.formulas.at(value))
        return [replace(p, chain=replace(p.chain, laws=laws[p.chain.laws])) for p in self.problems]

    def constants(self, point: int) -> dict[str, float]:
        scope, values = self._scope, self._scope.formulas.at(self._points[point])
        names = [name for name in scope.names if name == "TIME" or (name in scope.used and name not in SPECIALS)]
        if self.measure.is_long_run and "TIME" not in scope.used:
            names.remove("TIME")
        return {name: float(value) for name in names if not isinstance(value := values[scope.names[name]], NoValue)}

    def scaled(self, point: int, name: str, step: float) -> Chain | None:
        values = self._scaled_values(point, name, step)
        try:
            return None if values is None else self._problem(point, values, None, self.problems[point]).chain
        except ToolchainError:
            return None

    def jumps(self, point: int, name: str) -> bool:
        return any(self._scaled_values(point, name, step) is None for step in (_MIN_STEP, -_MIN_STEP))

    def comments(self, point: int, transition: int) -> tuple[str, str]:
        match = _ENDS.search(self.structures[point].statement(transition).text)
        source, dest = (" ".join(text.strip("(*){}").split()) for text in match.groups()) if match else ("", "")
        return source if transition < self.structures[point].written else dest, dest

    def built_in(self) -> set[str]:
        formulas, names = self._scope.formulas, self._scope.names
        roots = [names[name] for name in self.annotations.fixed if name in names]
        return {formulas.definitions[node].name for root in roots for node in formulas.definitions_behind(root)}

    def _scaled_values(self, point: int, name: str, step: float) -> Valuation | None:
        formulas, value = self._scope.formulas, self._points[point]
        values = formulas.at(value, Change(name, reals.apply("+", reals.ONE, step.as_integer_ratio())))
        return None if has_jumped(formulas, formulas.at(value), values) else values

    def _underflow_flaw(self, chain: Chain, values: Valuation) -> str | None:
        if any_underflows([self._scope.names["TIME"], *(self._service.nodes if self._service else ())], values):
            return UNDERFLOW
        nodes = (node for entries in (self._holding or [], *self._initial) for entry in entries for node in entry.nodes)
        has_underflow = self._laws.underflows(values) or any_underflows(nodes, values)
        return UNDERFLOW if has_underflow and can_underflow_matter(chain) else None

    def _is_new(self, point: int) -> bool:
        return point == 0 or self.structures[point] is not self.structures[point - 1]

    def _structure(
        self, model: Model, point: int, values: Valuation, known: dict[object, Structure], warn: Reporter
    ) -> Structure:
        origins = model.transitions.origins
        absent = []
        for transition, guard in origins.guarded.items():
            if isinstance(values[guard], NoValue):
                raise refusal("", guard, values, origins.statement(transition).whole, self.details(point))
            if not values[guard]:
                absent.append(transition)
        prunes = [entry for entry in model.prune_states if self._holds(entry, point, values)]
        initial = self._initial_entries(point, values)
        key = (tuple(absent), tuple(entry.state for entry in prunes), id(initial[0]) if initial else None)
        if len(absent) == origins.count:
            raise error("the model has no transitions", self._end, details=self.details(point))
        if key not in known:
            known[key] = build_structure(model, absent, prunes, initial, warn)
            if self._service is not None:
                self._service.check(model, known[key])
        return known[key]

    def _holds(self, entry: StateEntry, point: int, values: Valuation) -> bool:
        if entry.guard is not None and isinstance(values[entry.guard], NoValue):
            raise refusal("", entry.guard, values, entry.span.place, self.details(point))
        return entry.guard is None or bool(values[entry.guard])

    def _initial_entries(self, point: int, values: Valuation) -> list[StateEntry]:
        return next((entries for entries in reversed(self._initial) if self._holds(entries[0], point, values)), [])

    def _problem(self, point: int, values: Valuation, warn: Reporter | None, like: Problem | None = None) -> Problem:
        """The problem at one point. It shares whatever has not changed with `like`, or else with the point before."""
        structure, details = self.structures[point], self.details(point)
        time = float(self._scope.special("TIME", values, details))
        autofast = self._scope.special("AUTOFAST", values, details)
        if self.measure.is_long_run:
            time, autofast = math.inf, 0
        if autofast and self._holding is not None:
            raise error("AUTOFAST cannot be used with LEE", self._scope.place_of("AUTOFAST"))
        laws = self._laws.at(structure, values, details, time, autofast=bool(autofast))
        initial = self._start(point, values, warn)
        holding = None
        if self._holding is not None:
            entries = [entry for entry in self._holding if self._holds(entry, point, values)]
            holding = holding_times(entries, structure, values, details)
        if (other := like or next(reversed(self.problems), None)) is not None:
            laws, initial = _shared(laws, other.chain.laws), _shared(initial, other.chain.initial)
            holding = holding and other.chain.holding and _shared(holding, other.chain.holding)
        if structure not in self._under_way:
            entries = self._initial_entries(point, values)
            self._under_way[structure] = clocks.under_way(self.annotations, entries, structure.graph)
        cancels = like.chain.cancels if like else self._scope.formulas.cancels(values)
        under_way = self._under_way[structure]
        chain = Chain(structure.graph, laws, initial, time, holding, self._clocks_run_on, under_way, cancels)
        if self._service is not None and self._service.is_used:
            chain = replace(chain, service=self._service.at(structure, chain, values, details))
        return replace(like, chain=chain) if like else Problem(chain, self._settings(values, details))

    def _settings(self, values: Valuation, details: tuple[str, ...]) -> Settings:
        given = list(self._scope.given)
        level, qtcalc, trunc, prune, autoprune, warndig = (
            self._scope.special(name, values, details)
            for name in ("LIST", "QTCALC", "TRUNC", "PRUNE", "AUTOPRUNE", "WARNDIG")
        )
        if level >= 3 and self._service is not None and self._service.is_used:
            raise self._service.no_list(int(level), details)
        forced = [name for name in ("AUTOPRUNE", "PRUNE") if name in self._scope.defines.given]
        latest = [name for name in given if name in ("PRUNE", "AUTOPRUNE")] + forced
        return Settings(
            operational=level >= 3,
            list_paths=level == 4,
            qtcalc=int(qtcalc) if "QTCALC" in given else None,
            trunc=None if trunc < 0 else int(min(trunc, 2**31 - 1)),
            prune=None if autoprune and latest[-1:] != ["PRUNE"] else float(prune),
            warndig=int(warndig),
        )

    def _start(self, point: int, values: Valuation, warn: Reporter | None) -> StateBounds:
        structure, details = self.structures[point], self.details(point)
        entries = self._initial_entries(point, values)
        if entries:
            return distribution(self._scope, entries, structure, values, details, warn)
        return start_state(self._scope, structure, values, details, warn, generated=self.annotations.generated)


def _service_table(model: Model, end: Place) -> "ServiceTable | None":
    if not model.service.are_used and not any(law.kind >= Kind.TEST for law in model.laws):
        return None
    from toolchain.sure.modelling.service import ServiceTable

    return ServiceTable(model, end)


def _shared(new: _Arrays, old: _Arrays) -> _Arrays:
    same = all(np.array_equal(getattr(new, field.name), getattr(old, field.name)) for field in fields(new))
    return old if same else new
