"""What a system is made of: groups of parts, spares and repairers, each with the row that it comes from."""

from dataclasses import dataclass
from typing import NamedTuple

from toolchain.core.diagnostics import Place
from toolchain.total.system.values import Constant, GeneralRecovery


class Origin(NamedTuple):
    """The row that something comes from."""

    table: str
    number: int  # from 1
    place: Place

    def __str__(self) -> str:
        return f"{self.table} row {self.number}"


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
