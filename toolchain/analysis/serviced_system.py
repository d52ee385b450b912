"""A system that can be down and work again, as a model that results can show. Its rows are its conditions."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from toolchain.analysis.prepared_model import PreparedModel, refusal_at
from toolchain.core import progress
from toolchain.core.diagnostics import Place
from toolchain.core.structure_function import Condition, Event, events_in
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import ParametricModel, SweptModel
from toolchain.solvers.chain import Chain, ChainError, Graph, Indices
from toolchain.solvers.combining.statuses import Statuses, statuses_of
from toolchain.solvers.parallel import each_point
from toolchain.solvers.service.system import Bounded, Part, SystemSolver

_MAX_DEATH_ROWS = 100


class ServicedSubsystem(NamedTuple):
    prepared: PreparedModel
    events: Callable[[Chain], Mapping[int, Indices]]  # the states in which each holds, at a point
    at_least: int = 0  # the number of states that the solution of a smaller model has needed


class ServicedSystem(SweptModel):
    """Its `problems` are those of one subsystem, and tell only the time of each point."""

    def __init__(
        self,
        subsystems: Sequence[ServicedSubsystem],
        conditions: Sequence[Condition],
        names: Sequence[str],
        place: Place,
        numbers: Sequence[int] | None = None,
    ) -> None:
        """Equal subsystems may be one object. The conditions have these `numbers`, or else count from 1."""
        self.subsystems, self.conditions, self.names, self.place = subsystems, conditions, names, place
        self._numbers = numbers or range(1, len(conditions) + 1)
        firsts: dict[int, int] = {}
        self.first_of = [firsts.setdefault(id(subsystem), index) for index, subsystem in enumerate(subsystems)]
        self.firsts = list(firsts.values())
        first = self.model_of(0)
        self.variable, self.values, self.problems = first.variable, first.values, first.problems
        self.list_level = first.list_level
        self.take_over([self.model_of(index).stated for index in self.firsts])
        self._statuses: dict[tuple[int, Graph], Statuses] = {}
        self.bounded: list[Bounded] = []  # at each point, once it is solved

    def model_of(self, index: int) -> ParametricModel:
        return self.subsystems[index].prepared.model

    def numbers(self, point: int, states: Indices) -> list[int]:
        return [self._numbers[row] for row in states.tolist()]

    def labels(self, point: int, states: Indices) -> list[str | None]:
        return [self.conditions[row].label or None for row in states.tolist()]

    def advice_on_pruning(self, point: int, state: int, upper: float) -> str:
        raise TypeError("only the subsystems have prune states")

    def parts(self, point: int) -> list[Part]:
        """The subsystems at a point."""

        @cache
        def part(first: int) -> Part:
            chain = self.model_of(first).problems[point].chain
            if (first, chain.graph) not in self._statuses:
                self._statuses[first, chain.graph] = statuses_of(chain, self.subsystems[first].events(chain))
            return Part(chain, *self._statuses[first, chain.graph], self.subsystems[first].at_least)

        return [part(first) for first in self.first_of]

    def solve(self, precision: float, limits: Sequence[float] | None) -> None:
        """Solves every point. Where there is a limit, the work goes on for as long as it can decide the verdict."""
        count, self.bounded = len(self.values), []
        work = _Work([self.parts(point) for point in range(count)], self.conditions, precision, limits)
        for point, answer in enumerate(each_point(_solve_point, work, count)):
            if isinstance(answer, ChainError):
                raise refusal_at(answer, self.model_of(0), point, self.place, is_own=len(self.firsts) == 1)
            self.bounded.append(answer)
            progress.report(f"solved {point + 1:,} of {count:,} points")

    def foremost(self, point: int) -> int:
        """The first subsystem that the likeliest condition reads."""
        rows = self.bounded[point].solution.deaths.upper
        events = events_in(self.conditions[int(rows.argmax())].formula) if len(rows) else ()
        return next((event.subsystem for event in events), 0)


class _Work(NamedTuple):
    parts: Sequence[Sequence[Part]]  # at each point
    conditions: Sequence[Condition]
    precision: float
    limits: Sequence[float] | None


def _solve_point(work: _Work, point: int) -> Bounded | ChainError:
    """A refusal comes back as a value, so that it is the same from a worker as in a serial run."""
    try:
        solver = SystemSolver(work.parts[point], work.conditions, work.precision)
        return solver.solve(work.limits[point] if work.limits else None)
    except ChainError as failure:
        return failure


def as_system(result: RunResult) -> ServicedSystem:
    """The system behind a result whose chains have a service, be it one model with death states."""
    if isinstance(result.model, ServicedSystem):
        return result.model
    return on_its_own(PreparedModel(result.parametric_model, (), ()), result.file, Place(result.file))


def on_its_own(prepared: PreparedModel, name: str, place: Place, at_least: int = 0) -> ServicedSystem:
    """One model as a system. It has a row for each death state, and then one for each DOWN."""
    model = prepared.model
    deaths: dict[int, str | None] = {}
    for point in range(1 if model.has_one_graph else len(model.problems)):
        states = model.problems[point].chain.graph.death_states
        deaths.update(zip(model.numbers(point, states), model.labels(point, states), strict=True))
    rows: dict[object, list[int]] = {}
    for number in sorted(deaths):
        rows.setdefault(number if len(deaths) <= _MAX_DEATH_ROWS else deaths[number], []).append(number)
    dead = {-1 - row: numbers for row, numbers in enumerate(rows.values())}

    def events(chain: Chain) -> dict[int, Indices]:
        assert chain.service is not None
        states, numbers = chain.graph.death_states, chain.graph.numbers[chain.graph.death_states]
        return {event: states[np.isin(numbers, own)] for event, own in dead.items()} | dict(chain.service.down)

    labels = {event: deaths[own[0]] or "and the other death states" * (len(own) > 1) for event, own in dead.items()}
    conditions = [Condition(label, Event(0, event)) for event, label in (labels | dict(model.down_labels)).items()]
    numbers = [*(own[0] for own in dead.values()), *model.down_labels]
    return ServicedSystem([ServicedSubsystem(prepared, events, at_least)], conditions, [name], place, numbers)
