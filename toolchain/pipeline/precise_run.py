"""A run to a precision: splits the system, and refines its subsystems until the bounds are close enough."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from toolchain.analysis.requirement import in_force
from toolchain.analysis.subsystem import Subsystem, Unfit
from toolchain.analysis.system_model import SystemModel
from toolchain.analysis.system_result import system_result
from toolchain.assist.api import DEFAULT_MAX_STATES
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, ToolchainError, warning
from toolchain.core.structure_function import Condition, Event, events_in
from toolchain.core.translation import Split, Splitter
from toolchain.core.wording import counted
from toolchain.pipeline.front_end import StageDefines
from toolchain.pipeline.request import Request
from toolchain.pipeline.subsystem_builder import (
    MEMORY,
    STATES,
    Plan,
    Progress,
    Round,
    SubsystemBuilder,
    advance_elsewhere,
    limit_words,
)
from toolchain.results import rounding
from toolchain.results.run_result import Route, RunResult
from toolchain.solvers import DEFAULT_PRECISION
from toolchain.solvers.parallel import Workers
from toolchain.sure.api import ANY_DEATH


class PreciseRun:
    """Every round gives true bounds, so the run may stop after any of them."""

    def __init__(self, splitter: Splitter, defines: StageDefines, request: Request, workers: Workers | None) -> None:
        self._splitter, self._defines, self._request, self._workers = splitter, defines, request, workers
        self.precision = request.precision or DEFAULT_PRECISION
        self._max_states = request.max_states or DEFAULT_MAX_STATES
        self._known: dict[int, SubsystemBuilder] = {}  # by the id of the translation, which the splitter keeps
        self.progress: dict[SubsystemBuilder, Progress] = {}
        self._exhausted: set[SubsystemBuilder] = set()  # a round of theirs has run out of memory
        self._so_far = ""
        self._take(splitter.split())

    def solve(self) -> SystemModel:
        rounds: dict[SubsystemBuilder, Round] = {}
        while True:
            first = Round(self.precision, self._max_states)
            with progress.headed(self._so_far):
                self._advance(rounds | {builder: first for builder in self.distinct if builder not in self.progress})
            if unfit := list(self._unfit_events()):
                self._splitter.rejoin(unfit)
                self._take(self._splitter.split())
                rounds = {}
            elif not (rounds := self._next_rounds(system := self._system())):
                return system

    @property
    def distinct(self) -> list[SubsystemBuilder]:
        return list(dict.fromkeys(self.builders))

    @property
    def messages(self) -> list[Diagnostic]:
        """What ASSIST and SURE have said of the final models."""
        each = [self.progress[builder] for builder in self.distinct]
        messages = list(dict.fromkeys(message for own in each for message in own.messages))
        outcomes = [own.outcome for own in each if isinstance(own.outcome, Subsystem)]
        if self.split.conditions and all(len(own.statuses.sets) == 1 and not own.prune_labels for own in outcomes):
            place = self.split.translations[0].source_map.whole
            messages.append(
                warning("no state of any subsystem makes a condition hold, so the system cannot fail", place)
            )
        return messages

    def precision_of(self, builder: SubsystemBuilder) -> float:
        return self.progress[builder].precision

    def result(self, system: SystemModel, messages: Sequence[Diagnostic]) -> RunResult:
        each = [self.progress[builder] for builder in self.distinct]
        route = Route(
            self.precision,
            len(self.builders),
            len(each),
            sum(own.states for own in each),
            any(own.has_merged for own in each),
            not all(own.is_complete for own in each),
        )
        limit = limit_words((own.limit for own in each), self._max_states)
        warnings = [message for message in messages if message.severity == "warning"]
        requirement, is_one = self._request.requirement, len(self.builders) == 1
        return system_result(system, 1, route, requirement, warnings, limit, as_one_model=is_one)

    def _take(self, split: Split) -> None:
        self.split = split
        self._conditions = split.conditions or [Condition("", Event(0, ANY_DEATH))]
        events: list[set[int]] = [set() for _ in split.names]
        for event in (event for condition in self._conditions for event in events_in(condition.formula)):
            events[event.subsystem].add(event.number)
        known = {
            id(translation): self._known.get(id(translation))
            or SubsystemBuilder(Plan(translation, self._defines, sorted(own)))
            for translation, own in zip(split.translations, events, strict=True)
        }
        self._known, self.builders = known, [known[id(translation)] for translation in split.translations]
        self.progress = {builder: self.progress[builder] for builder in known.values() if builder in self.progress}

    def _advance(self, rounds: Mapping[SubsystemBuilder, Round]) -> None:
        is_spread = self._workers is not None and len(rounds) > 1
        if self._workers is not None and is_spread:
            tasks = [(builder.plan, step._replace(workers=self._request.jobs)) for builder, step in rounds.items()]
            answers = self._workers.map(advance_elsewhere, None, tasks)
        else:
            answers = (builder.advance(step) for builder, step in rounds.items())
        for done, (builder, answer) in enumerate(zip(rounds, answers, strict=True), 1):
            if isinstance(answer, Exception):
                raise answer
            if answer is None:
                self._exhausted.add(builder)
            self.progress[builder] = answer or self.progress[builder]._replace(limit=MEMORY)
            if is_spread:
                builder.go_back_to(self.progress[builder].waves)
            progress.report(f"solved {done:,} of {counted(len(rounds), 'subsystem')}")
        if self._request.max_states and self._states() > self._max_states:
            raise self._too_large()

    def _states(self) -> int:
        return sum(own.states for own in self.progress.values())

    def _too_large(self) -> ToolchainError:
        return max(self.distinct, key=lambda builder: self.progress[builder].states).too_large(self._max_states)

    def _unfit_events(self) -> Iterator[Event]:
        for index, builder in enumerate(self.builders):
            if isinstance(outcome := self.progress[builder].outcome, Unfit):
                yield from (Event(index, number) for number in outcome.events)

    def _system(self) -> SystemModel:
        builders = self.builders
        subsystems = [each for builder in builders if isinstance(each := self.progress[builder].outcome, Subsystem)]
        place = self.split.translations[0].source_map.whole
        return SystemModel(subsystems, self._conditions, self.split.names, lambda index: builders[index].model, place)

    def _next_rounds(self, system: SystemModel) -> dict[SubsystemBuilder, Round]:
        lower, upper = system.combined.total()
        requirement = in_force(self._request.requirement, system, system.place)
        if requirement is None and (upper - lower <= self.precision * upper).all():
            return {}
        from toolchain.analysis.refinement import refinements

        point = int(((upper - lower) / np.maximum(upper, 1e-300)).argmax())
        self._so_far = f"{rounding.down(lower[point], 4)} to {rounding.up(upper[point], 4)} so far; "
        own = {first: self.progress[self.builders[first]] for first in system.copies}
        asked = {first: each.precision * (self.builders[first] not in self._exhausted) for first, each in own.items()}
        stopped = {first for first, each in own.items() if each.limit}
        steps = refinements(system, self.precision, requirement, asked, stopped)
        if self._request.max_states and any(each.limit == STATES for each in own.values()):
            raise self._too_large()
        room = (self._max_states - self._states()) // max(sum(step.share is not None for step in steps.values()), 1)
        return {
            self.builders[first]: Round(
                step.precision, own[first].states + room, step.share, step.point, own[first].limit
            )
            for first, step in steps.items()
        }
