"""The system as a whole, with its options and what follows from all its rows together."""

from dataclasses import dataclass
from itertools import groupby

from toolchain.core.arithmetic import Number
from toolchain.core.diagnostics import Place
from toolchain.core.dialect import FAST_PRODUCT
from toolchain.core.measures import UNRELIABILITY, Measure, Requirement
from toolchain.total.system.hardware import Crew, Group, SparePool
from toolchain.total.system.logic import Dependency, FailureCondition, Variable
from toolchain.total.system.values import Constant
from toolchain.total.terms import Term


@dataclass(frozen=True)
class Options:
    prune_after: int | None
    count_spare_failures: bool
    trim: str
    trim_place: Place
    assertions: bool
    state_comments: bool
    sure_prune: Number | None  # None leaves it to SURE
    trip_on_detection: bool = False


@dataclass(frozen=True)
class System:
    """Everything that a description says, checked and resolved. The rules are derived from this alone."""

    name: str
    remarks: str
    time: Constant
    time_given: bool
    constants: tuple[Constant, ...]  # the user's and the time, each after those that it uses
    rates: tuple[Constant, ...]
    fixed: tuple[Constant, ...]  # those whose values shape the model
    pools: tuple[SparePool, ...]
    groups: tuple[Group, ...]
    variables: tuple[Variable, ...]
    faults: Variable | None  # their number so far, where it is pruned
    dependencies: tuple[Dependency, ...]
    failure_conditions: tuple[FailureCondition, ...]
    options: Options
    reads_faults: bool = False  # a condition names the count of faults, or its limit
    events: tuple[Term, ...] = ()  # of a subsystem: what the conditions that span several read of it
    measure: Measure = UNRELIABILITY  # In the long run, `time` means nothing.
    requirement: Requirement | None = None

    @property
    def components(self) -> list[list[Group]]:
        """The groups of each component: one for each of its copies."""
        return [list(copies) for _, copies in groupby(self.groups, lambda group: group.origin)]

    @property
    def spare_pools(self) -> tuple[SparePool, ...]:
        own = (pool for group in self.groups for pool in group.spare_pools)
        return tuple(dict.fromkeys([*own, *(pool for pool in self.pools if pool.count)]))

    @property
    def repaired(self) -> list[Group | SparePool]:
        owners: tuple[Group | SparePool, ...] = (*self.groups, *(pool for pool in self.pools if pool.count))
        return [owner for owner in owners if owner.repair_rate]

    @property
    def busy_crews(self) -> dict[Crew, list[Group | SparePool]]:
        """The users of each crew that may have more jobs than repairers."""
        users: dict[Crew, list[Group | SparePool]] = {}
        for user in self.repaired:
            if user.repairers:
                users.setdefault(user.repairers, []).append(user)
        return {crew: own for crew, own in users.items() if sum(user.most_jobs for user in own) > crew.count}

    @property
    def serviced(self) -> list[Group | SparePool]:
        """What is repaired or tested."""
        return [*self.repaired, *(group for group in self.groups if group.test_interval and not group.repair_rate)]

    @property
    def runs_on(self) -> bool:
        """Whether it has repair, tests, or a measure under which a failed system goes on."""
        return self.measure.goes_on or bool(self.serviced)

    def is_fast(self, rate: Constant) -> bool:
        return max(rate.exact) * max(self.time.exact) > FAST_PRODUCT

    def writes_fast(self, rate: Constant) -> bool:
        """Only the bounds on unreliability tell fast transitions from slow ones."""
        return not self.measure.goes_on and self.is_fast(rate)
