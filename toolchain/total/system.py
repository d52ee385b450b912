"""The checked system: components, spares, dependencies and failure conditions, with repeats written out."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from itertools import groupby
from typing import Literal, NamedTuple

from toolchain.core.arithmetic import Number
from toolchain.core.diagnostics import Place
from toolchain.core.dialect import FAST_PRODUCT
from toolchain.core.measures import UNRELIABILITY, Measure, Requirement
from toolchain.total.exact_arithmetic import nearest
from toolchain.total.syntax import Node
from toolchain.total.terms import Leaf, Term, leaves


class Status(Enum):
    """The condition that a part can be in."""

    GOOD = auto()
    PERMANENT = auto()  # and noticed
    LATENT = auto()  # a permanent fault that a test can reveal
    UNTESTABLE = auto()  # a latent fault that no test reveals
    TRANSIENT = auto()
    INTERMITTENT = auto()
    BENIGN = auto()
    REMOVED = auto()


Statuses = frozenset[Status]

ACTIVE = frozenset(Status) - {Status.REMOVED}
WORKING = frozenset({Status.GOOD, Status.BENIGN})
FAILED = ACTIVE - WORKING
LATENT = frozenset({Status.LATENT, Status.UNTESTABLE})
PERMANENT = LATENT | {Status.PERMANENT}
NOTICED = FAILED - LATENT  # what starts a recovery
REPAIRABLE = frozenset({Status.PERMANENT, Status.REMOVED})  # what is a job for a repairer
CAN_FAIL = ACTIVE - PERMANENT  # what a permanent fault can still strike
COUNTED: dict[str, Statuses] = {
    "WORKING": WORKING,
    "FAILED": FAILED,
    "ACTIVE": ACTIVE,
    "PERMANENT": PERMANENT,
    **{status.name: frozenset({status}) for status in (Status.TRANSIENT, Status.REMOVED)},
    "LATENT": LATENT,
}
"""What each function of a condition counts."""
PART_COUNTS = COUNTED | {"CAN_FAIL": CAN_FAIL}
"""And what only the TOTAL manual has a name for."""


class Origin(NamedTuple):
    """The row that something comes from."""

    table: str
    number: int  # from 1
    place: Place

    def __str__(self) -> str:
        return f"{self.table} row {self.number}"


@dataclass(frozen=True, eq=False)
class Constant:
    """A value that stays a name in the generated file: one of the user's constants, or a rate."""

    name: str
    expression: Node
    exact: tuple[Fraction, ...]  # one, or several across the range that it depends on
    place: Place
    defined: bool  # by -D
    unit: str = ""  # "h" or "/h", if the description has units and this is a time or a rate

    @property
    def values(self) -> tuple[Number, ...]:
        return tuple(map(nearest, self.exact))

    @property
    def swept(self) -> bool:
        return len(self.exact) > 1


@dataclass(frozen=True)
class GeneralRecovery:
    mean: Constant
    deviation: Constant


@dataclass(frozen=True, eq=False)
class Crew:
    """Repairers: a row of crews, which all who name it share, or those of one copy of a component or of one pool."""

    name: str
    count: int
    origin: Origin


@dataclass(frozen=True, eq=False)
class SparePool:
    """A pool, or the dedicated spares of one group."""

    name: str
    count: int
    failure_rate: Constant | None
    detection: Constant | bool
    origin: Origin
    repair_rate: Constant | None = None  # of a pool. Dedicated spares are jobs of their group
    repairers: Crew | None = None  # None is as many as there are jobs

    @property
    def hides_failures(self) -> bool:
        return self.failure_rate is not None and self.detection is not True

    @property
    def shows_failures(self) -> bool:
        return self.failure_rate is not None and self.detection is not False

    @property
    def most_jobs(self) -> int:
        return self.count


@dataclass(frozen=True, eq=False)
class Group:
    """A component, or one copy of a repeated one."""

    name: str
    count: int
    spare_pools: tuple[SparePool, ...]  # in the order of use
    degrade: str  # none, 3-2-1, 3-1 or 2-0
    origin: Origin
    failure_rate: Constant | None = None
    transient_rate: Constant | None = None
    disappearance_rate: Constant | None = None
    intermittent_rate: Constant | None = None
    benign_rate: Constant | None = None
    active_rate: Constant | None = None
    spare_rate: Constant | GeneralRecovery | None = None
    degrade_rate: Constant | GeneralRecovery | None = None
    coverage: Constant | None = None
    common_cause: Constant | None = None
    is_instant: bool = False  # its spares are put in at once, and it has no `spare_rate`
    diagnostic_coverage: Constant | None = None
    common_cause_detected: Constant | None = None
    test_interval: Constant | None = None
    first_test: Constant | None = None
    test_coverage: Constant | None = None
    repair_rate: Constant | None = None
    repairers: Crew | None = None  # None is as many as there are jobs

    @property
    def stem(self) -> str:
        """The component's name, without the number of the copy."""
        return self.name.partition(".")[0]

    @property
    def arrivals(self) -> list[Constant]:
        """The rates at which its faults arrive."""
        return [rate for rate in (self.failure_rate, self.transient_rate, self.intermittent_rate) if rate]

    @property
    def own_spares(self) -> SparePool | None:
        return next((pool for pool in self.spare_pools if pool.origin == self.origin), None)

    @property
    def most_jobs(self) -> int:
        return self.count + (self.own_spares.count if self.own_spares else 0)

    @property
    def has_latent_faults(self) -> bool:
        """Whether it has rules for them, which stay even where their rate is 0."""
        return bool(self.failure_rate and self.diagnostic_coverage)

    @property
    def degrades(self) -> bool:
        return self.degrade != "none" and self.count > 1

    @property
    def general_recovery(self) -> GeneralRecovery | None:
        rates = (self.spare_rate if self.spare_pools else None, self.degrade_rate if self.degrades else None)
        return next((rate for rate in rates if isinstance(rate, GeneralRecovery)), None)


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    low: int
    high: int
    start: int  # a bool, if the variable is Boolean
    size: int | None
    origin: Origin

    @property
    def boolean(self) -> bool:
        return isinstance(self.start, bool)


Index = int | Literal["=", "*"] | None
"""A part's number, the cause's, all of them, or none given."""


@dataclass(frozen=True)
class Observable(Leaf):
    """What a condition reads: a key of `PART_COUNTS` or MAJ of a group, or the VALUE of a variable.

    Of a pool it is the available SPARES, the GOOD ones, or the failed ones that are NOTICED or UNNOTICED.
    """

    function: str
    owner: Group | SparePool | Variable
    index: Index = None


@dataclass(frozen=True)
class Effect:
    action: str  # FAIL, REM or CLEAR on a group; ++, -- or = on a variable
    target: Group | Variable
    index: Index
    place: Place
    value: int = 0

    @property
    def random(self) -> bool:
        return isinstance(self.target, Group) and self.index is None


RAISED = {"FAIL": ("FAIL", "PERM"), "REM": ("REM",), "CLEAR": ()}
"""The causes that each effect on a part raises."""


@dataclass(frozen=True, eq=False)
class Dependency:
    condition: Term
    cause: str
    group: Group
    index: int | None
    effects: tuple[Effect, ...]
    origin: Origin


class FailureCondition(NamedTuple):
    label: str
    condition: Term
    origin: Origin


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


def observables(condition: Term) -> Iterator[Observable]:
    return (leaf for leaf in leaves(condition) if isinstance(leaf, Observable))


def size_of(owner: Group | Variable) -> int:
    return owner.count if isinstance(owner, Group) else owner.size or 1


def wrapped(index: int, size: int) -> int:
    """The index that `[=]` means in something that has `size` parts."""
    return 1 + (index - 1) % size
