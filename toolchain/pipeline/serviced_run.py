"""A run to a precision of a system that can be down and work again. Its subsystems are solved together."""

from collections.abc import Sequence

from toolchain.analysis.requirement import in_force
from toolchain.analysis.serviced_result import serviced_result
from toolchain.analysis.serviced_system import ServicedSubsystem, ServicedSystem, on_its_own
from toolchain.assist.api import DEFAULT_MAX_STATES
from toolchain.core import progress
from toolchain.core.annotations import NOT_GENERATED
from toolchain.core.diagnostics import Diagnostic, ToolchainError, error
from toolchain.core.measures import PRUNERATE
from toolchain.core.translation import Split
from toolchain.pipeline.request import Request
from toolchain.pipeline.subsystem_builder import STATES, SubsystemBuilder, limit_words
from toolchain.results import rounding
from toolchain.results.run_result import Route, RunResult
from toolchain.solvers import DEFAULT_PRECISION
from toolchain.solvers.service.system import room_for

_GROWTH = 4
_AT_FIRST = 1_000_000  # transitions


class ServicedRun:
    """Every round gives true bounds. A subsystem grows for as long as the states that it lacks keep them wide."""

    def __init__(self, split: Split, builders: Sequence[SubsystemBuilder], request: Request) -> None:
        self.split, self.builders, self._request = split, builders, request
        self.distinct = list(dict.fromkeys(builders))
        self.precision = request.precision or DEFAULT_PRECISION
        self._max_states = request.max_states or DEFAULT_MAX_STATES
        self._limits: dict[SubsystemBuilder, str] = {}
        self._at_least = dict.fromkeys(builders, 0)

    @property
    def messages(self) -> list[Diagnostic]:
        """What ASSIST and SURE have said of the final models."""
        return list(dict.fromkeys(message for builder in self.distinct for message in builder.messages))

    def precision_of(self, builder: SubsystemBuilder) -> float:
        return self.precision

    def solve(self) -> ServicedSystem:
        for builder in self.distinct:
            builder.start(self._max_states)
        for builder in self.distinct:
            while builder.must_be_whole and not builder.is_complete:
                if self._grow(builder):
                    raise self._never_whole(builder)
            # Generating these costs less than solving too few, and the solver then chooses among them.
            while not builder.is_complete and builder.transitions * _GROWTH < _AT_FIRST and not self._grow(builder):
                continue
        self._limits.clear()  # A limit counts only if it keeps the bounds wide.
        so_far = ""
        while True:
            with progress.headed(so_far):
                system = self._system()
                self._requirement = in_force(self._request.requirement, system, system.place)
                limits = None if self._requirement is None else system.limits(self._requirement)
                system.solve(self.precision, limits)
                if not (wanting := self._wanting(system, limits)):
                    return system
                for first, count in system.bounded[0].followed.items():
                    self._at_least[self.builders[first]] = count
                for builder in wanting:
                    if self._grow(builder) == STATES and self._request.max_states:
                        raise self._too_large(builder)
            solution = system.bounded[0].solution
            so_far = f"{rounding.down(solution.lower, 4)} to {rounding.up(solution.upper, 4)} so far; "

    def result(self, system: ServicedSystem, messages: Sequence[Diagnostic]) -> RunResult:
        each = self.distinct
        has_merged, is_partial = any(b.has_merged for b in each), not all(b.is_complete for b in each)
        route = Route(self.precision, len(self.builders), len(each), self._states(), has_merged, is_partial)
        warnings = [message for message in messages if message.severity == "warning"]
        limit = limit_words(self._limits.values(), self._max_states)
        return serviced_result(system, 1, self._requirement, self.precision, warnings, route, limit)

    def _system(self) -> ServicedSystem:
        split, place = self.split, self.split.translations[0].source_map.whole
        if self._request.max_states and self._states() > self._max_states:
            raise self._too_large(max(self.distinct, key=lambda builder: builder.file.states))
        if not split.conditions:
            return on_its_own(self.builders[0].prepared, split.names[0], place, self._at_least[self.builders[0]])
        subsystems = {builder: _subsystem(builder, self._at_least[builder]) for builder in self.distinct}
        return ServicedSystem([subsystems[builder] for builder in self.builders], split.conditions, split.names, place)

    def _wanting(self, system: ServicedSystem, limits: Sequence[float] | None) -> list[SubsystemBuilder]:
        """The subsystems whose missing states take too much of the width at some point, and which can grow."""
        wanting: dict[SubsystemBuilder, None] = {}
        for point, bounded in enumerate(system.bounded):
            solution = bounded.solution
            if (room := room_for(solution, self.precision, limits[point] if limits else None)) is None:
                continue
            shares = {}
            for first, pruned in bounded.pruned.items():
                model = system.model_of(first)
                labels = model.labels(point, model.problems[point].chain.graph.prune_states)
                if NOT_GENERATED in labels and self.builders[first] not in self._limits:
                    shares[self.builders[first]] = float(pruned[labels.index(NOT_GENERATED)])
            # What no growth can remove sets a floor, below a tenth of which a gain is not worth its work.
            floor = solution.upper - solution.lower - sum(shares.values())
            least = max(room - floor, room / 8, floor / 10) / max(len(shares), 1)
            wanting |= {builder: None for builder, share in shares.items() if share > least}
        return list(wanting)

    def _grow(self, builder: SubsystemBuilder) -> str | None:
        others = sum(other.size for other in self.distinct if other is not builder)
        if limit := builder.grow_nearest(_GROWTH, self._max_states - others):
            self._limits[builder] = limit
        return limit

    def _states(self) -> int:
        return sum(builder.file.states for builder in self.distinct)

    def _too_large(self, builder: SubsystemBuilder) -> ToolchainError:
        return builder.too_large(self._max_states)

    def _never_whole(self, builder: SubsystemBuilder) -> ToolchainError:
        is_long_run, limit = builder.measure.is_long_run, limit_words([self._limits[builder]], self._max_states)
        what = "the long run" if is_long_run else f"a frequency without {PRUNERATE}"
        hint = "give a mission time" if is_long_run else f"define {PRUNERATE}, the greatest total rate of any state"
        return error(
            f"{what} needs every state, and generation has stopped at {limit}",
            builder.plan.translation.source_map.whole,
            hint=f"{hint}; then the likeliest states are enough",
        )


def _subsystem(builder: SubsystemBuilder, at_least: int) -> ServicedSubsystem:
    events = builder.events()
    return ServicedSubsystem(builder.prepared, lambda _: events, at_least)
