"""Generates and solves one subsystem, round by round. Each round can be done here, or by a worker."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolchain.analysis.prepared_model import PreparedModel
from toolchain.analysis.subsystem import Subsystem, Unfit, solve_subsystem
from toolchain.assist.api import resolve_program, start_generation
from toolchain.core import progress
from toolchain.core.annotations import Annotation
from toolchain.core.diagnostics import Diagnostic, ToolchainError, code_of
from toolchain.core.measures import PRUNERATE, Measure
from toolchain.core.translation import Translation
from toolchain.pipeline.front_end import StageDefines
from toolchain.pipeline.generation import GeneratedModel, Rules
from toolchain.solvers.chain import Indices
from toolchain.solvers.precision import solve_within
from toolchain.sure.api import ANY_DEATH, EvaluatedModel, Options, load_arrays

if TYPE_CHECKING:
    from toolchain.assist.api import GrownFile, PartialGeneration, Program

# Each round multiplies the states by at least the first, so that all rounds together cost a few times the last.
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 8
_SMALL = 100_000  # transitions, which need no look at the memory
_BYTES, _BYTES_PER_WORD = 260, 25  # for each transition, at the peak of a round
_USABLE = 0.8  # of the free memory

STATES, MEMORY = "states", "memory"


class WholeModelNeededError(Exception):
    """The model asks for something that only NASA's own states can give, such as a list of them."""


class Plan(NamedTuple):
    """All that a worker needs to make a subsystem's model again."""

    translation: Translation
    defines: StageDefines
    events: Sequence[int]  # those that the failure conditions read
    waves: Sequence[NDArray[np.intp]] = ()


class Round(NamedTuple):
    """One step of work on a subsystem."""

    precision: float  # for its method
    most_states: int
    share: float | None = None  # of its frontier's probability that may be left; None if it is not to grow
    point: int = 0  # at which that is measured
    limit: str | None = None  # that has stopped it before
    workers: int = 1  # that share the memory


class Progress(NamedTuple):
    """Where a round has left a subsystem."""

    outcome: Subsystem | Unfit
    waves: Sequence[NDArray[np.intp]]
    precision: float
    states: int
    has_merged: bool
    is_complete: bool
    messages: Sequence[Diagnostic]
    limit: str | None = None  # STATES or MEMORY, once it cannot grow


class _Built(NamedTuple):
    file: "GrownFile"
    prepared: PreparedModel
    model: EvaluatedModel
    messages: list[Diagnostic]


class SubsystemBuilder:
    """Holds a subsystem's states between rounds. What a worker has generated is generated again if it is needed."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._rules = plan, Rules.of(plan.translation)
        self._most_states = 0
        self._resolved: list[Diagnostic] = []

    @property
    def model(self) -> EvaluatedModel:
        return self._built.model

    @property
    def file(self) -> "GrownFile":
        return self._built.file

    @property
    def prepared(self) -> PreparedModel:
        return self._built.prepared

    @property
    def messages(self) -> list[Diagnostic]:
        return self._built.messages

    @property
    def size(self) -> int:
        """The number of states that have been expanded."""
        return self._generation.model.size

    @property
    def transitions(self) -> int:
        return self._generation.model.graph.transitions.count

    @property
    def measure(self) -> Measure:
        return self._program.measure

    @property
    def is_complete(self) -> bool:
        return self._generation.model.is_complete

    @property
    def has_merged(self) -> bool:
        return bool(self._generation.model.families)

    @property
    def has_conditions(self) -> bool:
        """Whether it can be down and work again, so that it is solved together with the other subsystems."""
        return self.measure.goes_on or bool(self._program.downs)

    @property
    def must_be_whole(self) -> bool:
        """Whether its measure has no bound while any state is missing."""
        measure, is_defined = self.measure, re.compile(rf"\b{PRUNERATE}\s*=", re.IGNORECASE).search
        return measure.is_long_run or (measure.is_frequency and not any(map(is_defined, self._program.preamble)))

    def events(self) -> dict[int, Indices]:
        """The states in which each event holds that the failure conditions read."""
        events = {event: states for event in self.plan.events if (states := self.model.event_states(event)) is not None}
        assert len(events) == len(self.plan.events)
        return events

    def start(self, most_states: int) -> None:
        self._most_states = most_states

    def grow_nearest(self, factor: float, most_states: int, workers: int = 1) -> str | None:
        """Multiplies its states, in the order in which they are found. Gives the limit that forbids it, if one does."""
        size, transitions = self.size, self.transitions
        if transitions * factor > _SMALL and (factor := min(factor, self._affordable(workers) / transitions)) < 1.1:
            return MEMORY
        if size >= (most_states := most_states - self._generation.model.graph.start):
            return STATES
        vars(self).pop("_built", None)
        with self._rules.tracing_errors():
            self._generation.grow_nearest(min(int(factor * size) + 1, most_states))
        return None

    def comments(self) -> list[Annotation]:
        return self._generation.comments()

    def too_large(self, limit: int) -> ToolchainError:
        return ToolchainError(*map(self._rules.traced_back, self._generation.too_large(limit).diagnostics))

    def go_back_to(self, waves: Sequence[NDArray[np.intp]]) -> None:
        """Forgets the states, and stands for the model of these waves from now on."""
        self.plan = self.plan._replace(waves=waves)
        for name in ("_program", "_generation", "_built"):
            vars(self).pop(name, None)

    def advance(self, step: Round) -> Progress | None:
        """Grows the model if the round asks for that, and solves it. Gives None if the memory has run out."""
        self._most_states, before = step.most_states, self.plan.waves
        try:
            limit = step.limit if step.share is None else self._grow(step.share, step)
            return self._solved(step.precision)._replace(limit=limit)
        except MemoryError:
            if not before:
                raise
        self.go_back_to(before)
        return None

    @cached_property
    def _program(self) -> "Program":
        self._resolved = []
        with self._rules.tracing_errors():
            program = resolve_program(self._rules, self.plan.defines.assist, self._resolved.append)
        if not program.options.onedeath:
            raise WholeModelNeededError
        return program

    @cached_property
    def _generation(self) -> "PartialGeneration":
        program = self._program
        with self._rules.tracing_errors():
            return start_generation(program, self.plan.waves, self._most_states)

    @cached_property
    def _built(self) -> _Built:
        generation, defines = self._generation, self.plan.defines.sure
        with self._rules.tracing_errors():
            file, warnings = generation.file()
        messages = [self._rules.traced_back(message) for message in (*self._resolved, *warnings)]
        if "START" in defines or not file.transitions:
            raise WholeModelNeededError
        document_of = partial(GeneratedModel, self.plan.translation, file.graph.program.places)
        prepared = load_arrays(
            file.arrays(), document_of, Options(defines), messages.append, is_whole=generation.model.is_complete
        )
        assert isinstance(prepared.model, EvaluatedModel)
        if prepared.model.list_level > 2:
            raise WholeModelNeededError
        model = prepared.model
        if ANY_DEATH in self.plan.events:
            messages += model.event_warnings()
        else:  # That one of several subsystems cannot fail says nothing of the system.
            messages = [message for message in messages if code_of(message) != "no-death-state"]
        return _Built(file, prepared._replace(warnings=()), model, messages)

    def _grow(self, share: float, step: Round) -> str | None:
        """Expands the likeliest states. Gives the limit that has stopped it, if one has."""
        if self._program.is_serviced:  # The estimates below know nothing of tests.
            return self.grow_nearest(_MOST_GROWTH / 2, step.most_states, step.workers)
        from toolchain.solvers.frontier import arrivals

        generation, (file, _, model, _) = self._generation, self._built
        size, transitions = generation.model.size, generation.model.graph.transitions.count
        most_transitions = self._affordable(step.workers) if transitions * _MOST_GROWTH > _SMALL else np.inf
        most_states = step.most_states - (file.states - size)
        if size >= most_states or transitions * 1.1 > most_transitions:
            return STATES if size >= most_states else MEMORY
        progress.report(f"ranking the frontier of {size:,} states")
        chain = model.problems[step.point].chain
        estimates = arrivals(chain, file.into_frontier.astype(np.int32), *file.frontier_targets())
        rates, sizes = (
            partial(model.rough_rates, step.point),
            (int(_LEAST_GROWTH * size), min(_MOST_GROWTH * size, most_states)),
        )
        time = chain.time
        del self._built, file, chain
        with self._rules.tracing_errors():
            generation.grow(estimates, time, rates, share, sizes, most_transitions)
        return MEMORY if generation.model.graph.transitions.count >= most_transitions else None

    def _affordable(self, workers: int) -> float:
        """The number of transitions that a round has memory for."""
        from toolchain.core.memory import free_bytes

        each = _BYTES + _BYTES_PER_WORD * self._generation.model.graph.packing.width
        return _USABLE * free_bytes() / workers / each

    def _solved(self, precision: float) -> Progress:
        (file, prepared, _, messages), grown, events = self._built, self._generation.model, self.events()
        place = self.plan.translation.source_map.whole
        outcome = solve_subsystem(prepared, events, place, lambda passage: solve_within(passage.problems, precision))
        self.plan = self.plan._replace(waves=list(grown.waves))
        return Progress(
            outcome, self.plan.waves, precision, file.states, bool(grown.families), grown.is_complete, messages
        )


def limit_words(limits: Iterable[str | None], max_states: int) -> str | None:
    """What has stopped the generation of some subsystems, if anything has."""
    if not (reached := set(filter(None, limits))):
        return None
    return "the limit of this machine's memory" if MEMORY in reached else f"the limit of {max_states:,} states"


def advance_elsewhere(_: None, task: tuple[Plan, Round]) -> Progress | ToolchainError | WholeModelNeededError | None:
    """One round in a worker. A failure comes back as a value, so that it is the same as that of a serial run."""
    try:
        return SubsystemBuilder(task[0]).advance(task[1])
    except (ToolchainError, WholeModelNeededError) as failure:
        return failure
