"""The events that can befall a component's parts (faults, recoveries, repairs), and the change that each makes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from toolchain.total import terms
from toolchain.total.deriving.cascade import Cascade
from toolchain.total.deriving.group_update import GroupUpdate, Part
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import (
    ACTIVE,
    CAN_FAIL,
    NOTICED,
    REPAIRABLE,
    Constant,
    GeneralRecovery,
    Group,
    Status,
    Statuses,
)
from toolchain.total.terms import Term

# The number of active parts at which a second one goes with the failed one.
TAKES_ANOTHER = {"3-1": 3, "2-0": 2}


@dataclass(frozen=True)
class Complement:
    """1 minus a probability."""

    of: Constant


Factors = tuple[Constant | Complement, ...]


class Kind(Enum):
    ARRIVAL = auto()
    PASSING = auto()  # a fault disappears, or turns benign or active
    REPLACEMENT = auto()
    DEGRADATION = auto()
    REPAIR = auto()
    INSTANT = auto()  # a replacement that takes no time
    TEST = auto()


class Event(NamedTuple):
    title: str
    rate: Factors | GeneralRecovery
    statuses: Statuses  # of the parts that it can befall
    change: Callable[[Cascade, GroupUpdate, Part], None] | None  # None for a common cause, which strikes them all
    kind: Kind = Kind.ARRIVAL
    fault: Status | None = None  # which permanent fault arrives

    @property
    def arrival(self) -> bool:
        return self.kind is Kind.ARRIVAL


def events_of(group: Group) -> Iterator[Event]:
    good = frozenset({Status.GOOD})
    for fault, remark, factors, beta in _permanent_faults(group):
        alone = (Complement(beta), *factors) if beta else factors
        yield Event(f"a part fails permanently{remark}", alone, CAN_FAIL, _to(fault, "FAIL", "PERM"), fault=fault)
        if beta:
            yield Event(f"all parts fail from a common cause{remark}", (beta, *factors), CAN_FAIL, None, fault=fault)
    if rate := group.transient_rate:
        yield Event("a part fails transiently", (rate,), good, _to(Status.TRANSIENT, "FAIL", "TRANS"))
    if rate := group.intermittent_rate:
        yield Event("a part gets an intermittent fault", (rate,), good, _to(Status.INTERMITTENT, "FAIL"))
    for title, rate, start, end in (
        ("a transient fault disappears", group.disappearance_rate, Status.TRANSIENT, Status.GOOD),
        ("an intermittent fault turns benign", group.benign_rate, Status.INTERMITTENT, Status.BENIGN),
        ("a benign fault turns active", group.active_rate, Status.BENIGN, Status.INTERMITTENT),
    ):
        if rate:
            yield Event(title, (rate,), frozenset({start}), _to(end), Kind.PASSING)
    if group.spare_pools and group.spare_rate:
        yield Event("a spare replaces a failed part", _recovery(group.spare_rate), NOTICED, _replace, Kind.REPLACEMENT)
    if group.degrades and group.degrade_rate:
        title = f"a failed part is removed ({group.degrade})"
        yield Event(title, _recovery(group.degrade_rate), NOTICED, _degrade, Kind.DEGRADATION)
    if rate := group.repair_rate:
        yield Event("a part is repaired", (rate,), REPAIRABLE, _to(Status.GOOD), Kind.REPAIR)


def _permanent_faults(group: Group) -> Iterator[tuple[Status, str, Factors, Constant | None]]:
    """Each kind of permanent fault, with what its titles add, its rate for one part, and its beta."""
    if not (rate := group.failure_rate):
        return
    noticed, testable, beta = group.diagnostic_coverage, group.test_coverage, group.common_cause
    if not noticed:
        yield Status.PERMANENT, "", (rate,), group.common_cause_detected or beta
        return
    yield Status.PERMANENT, ", and that is noticed", (noticed, rate), group.common_cause_detected or beta
    latent = Complement(noticed), rate
    if testable:
        yield Status.LATENT, ", unnoticed until a test", (testable, *latent), beta
        yield Status.UNTESTABLE, ", unnoticed even by a test", (Complement(testable), *latent), beta
    else:
        yield Status.LATENT, ", unnoticed", latent, beta


def start(event: Event, cascade: Cascade, group: Group, index: int | None) -> None:
    """Makes the event's own change. `index` names its part, where parts are told apart."""
    group_update, encoding = cascade.group_update(group), cascade.encoding
    if event.change:
        event.change(
            cascade,
            group_update,
            group_update.subject(index, event.statuses, alone=isinstance(event.rate, GeneralRecovery)),
        )
    else:
        cascade.branch.path_condition.add(group_update.any_has(event.statuses))
        cascade.raise_for_all(group_update, ("FAIL", "PERM"), event.statuses)
        group_update.common_cause = event.fault
    if event.arrival and encoding.faults:
        cascade.own_updates.append((encoding.faults, terms.plus(encoding.faults, 1)))


def can_replace(encoding: StateEncoding, group: Group) -> Term:
    return terms.any_of(terms.compare(encoding.available[pool], ">", 0) for pool in group.spare_pools)


def can_degrade(encoding: StateEncoding, group: Group) -> Term:
    no_spare = (terms.compare(encoding.available[pool], "=", 0) for pool in group.spare_pools)
    return terms.all_of([group.degrades, *no_spare, terms.compare(encoding.count(group, ACTIVE), ">", 1)])


def _recovery(rate: Constant | GeneralRecovery) -> Factors | GeneralRecovery:
    return rate if isinstance(rate, GeneralRecovery) else (rate,)


def _to(status: Status, *causes: str) -> Callable[[Cascade, GroupUpdate, Part], None]:
    return partial(_become, status, causes)


def _become(status: Status, causes: tuple[str, ...], cascade: Cascade, group_update: GroupUpdate, part: Part) -> None:
    part.changed = status
    cascade.raise_for(group_update, part, causes)


def _replace(cascade: Cascade, group_update: GroupUpdate, part: Part) -> None:
    encoding, branch = cascade.encoding, cascade.branch
    *earlier, last = group_update.group.spare_pools
    pool = next((pool for pool in earlier if branch.ask(terms.compare(encoding.available[pool], ">", 0))), last)
    kinds = ((Status.GOOD, encoding.good_spares[pool]), (Status.PERMANENT, encoding.bad_spares.get(pool)))
    status, spares = branch.draw([((s, slot), slot) for s, slot in kinds if slot], encoding.available[pool])
    cascade.own_updates.append((spares, terms.minus(spares, 1)))
    _become(status, ("REC",), cascade, group_update, part)


def _degrade(cascade: Cascade, group_update: GroupUpdate, part: Part) -> None:
    encoding, group = cascade.encoding, group_update.group
    cascade.branch.path_condition.add(can_degrade(encoding, group))
    _become(Status.REMOVED, ("REM", "REC"), cascade, group_update, part)
    size = TAKES_ANOTHER.get(group.degrade)
    if (
        size
        and cascade.branch.ask(terms.compare(encoding.count(group, ACTIVE), "=", size))
        and (other := group_update.draw())
    ):
        _become(Status.REMOVED, ("REM",), cascade, group_update, other)
