"""The state variables of a system: counts of parts, or single parts where an index tells them apart."""

from collections.abc import Iterator
from functools import cached_property

from toolchain.core.diagnostics import error
from toolchain.total import terms
from toolchain.total.deriving.names import Names
from toolchain.total.deriving.state_variables import CODES, Is, Slot, StateVariable, StatusCode, Total, in_order
from toolchain.total.limits import MAX_SIZE
from toolchain.total.system import (
    ACTIVE,
    CAN_FAIL,
    FAILED,
    LATENT,
    NOTICED,
    PART_COUNTS,
    PERMANENT,
    WORKING,
    Dependency,
    Effect,
    Group,
    Observable,
    Origin,
    SparePool,
    Status,
    Statuses,
    System,
    Variable,
    observables,
    size_of,
    wrapped,
)
from toolchain.total.terms import Leaf, Term

# The manual's prefixes, where it has one. Of two sets that are the same for a component, the first gives the name.
_COUNTS: dict[Statuses, tuple[str, str]] = {
    frozenset({Status.GOOD}): ("NW", "parts with no fault"),
    frozenset({Status.PERMANENT}): ("NFP", "permanently failed parts"),
    frozenset({Status.TRANSIENT}): ("NFT", "transiently failed parts"),
    frozenset({Status.INTERMITTENT}): ("NFI", "parts with an active intermittent fault"),
    frozenset({Status.BENIGN}): ("NB", "parts with a benign fault"),
    frozenset({Status.REMOVED}): ("NR", "removed parts"),
    WORKING: ("TWA", "working parts"),
    FAILED: ("TFA", "failed parts"),
    ACTIVE: ("TA", "active parts"),
    CAN_FAIL: ("TM", "active parts with no permanent fault"),
    frozenset({Status.LATENT}): ("NL", "parts with a latent fault"),
    frozenset({Status.UNTESTABLE}): ("NU", "latent, and no test reveals it"),
    LATENT: ("TL", "parts with any latent fault"),
    PERMANENT: ("TP", "parts with any permanent fault"),
    NOTICED: ("TN", "parts known to have failed"),
}


class StateEncoding:
    """Chooses the state variables of a system, and writes counts and conditions in terms of them."""

    def __init__(self, system: System, names: Names) -> None:
        self.system, self.names = system, names
        self.variables: list[StateVariable] = []
        self.actions = {(effect.target, effect.action) for row in system.dependencies for effect in row.effects}
        self.targets: set[Group | Variable] = {target for target, _ in self.actions}
        self.possible = {group: self._possible(group) for group in system.groups}
        self.parts: dict[Group, StateVariable] = {}
        self.counters: dict[tuple[Group, Status], Slot] = {}
        self.good_spares: dict[SparePool, Slot] = {}
        self.bad_spares: dict[SparePool, Slot] = {}
        self.lost_spares: dict[SparePool, Slot] = {}  # known to have failed; kept only where something reads them
        self._totals: dict[tuple[Group, Statuses], Term] = {}
        told_apart = set(_told_apart(system))
        for group in system.groups:
            self._add_parts(group) if group in told_apart else self._add_counters(group)
        self.available = {pool: self._add_pool(pool) for pool in system.spare_pools}
        for pool in dict.fromkeys(_noticed(system)):
            lost = self._add(f"NFD_{pool.name}", 0, pool.count, 0, "spares known to have failed", pool.origin)
            self.lost_spares[pool] = Slot(lost)
        self.of_users = {
            v: self._add(v.name, v.low, v.high, v.start, str(v.origin), v.origin, v.size) for v in system.variables
        }
        self.uncovered = self.faults = None
        if any(group.coverage and group.arrivals for group in system.groups):
            self.uncovered = Slot(self._add("UNCOVERED", 0, 1, False, "a fault was not covered"))
        if faults := system.faults:
            self.of_users[faults] = self._add(faults.name, 0, faults.high, 0, "faults so far")
            self.faults = Slot(self.of_users[faults])
        highest = max((variable.high for variable in self.parts.values()), default=-1)
        self.codes = {status: names.claim(status.name, reaches_sure=True) for status in CODES[: highest + 1]}

    def variables_of(self, owner: Group | SparePool) -> set[StateVariable]:
        if isinstance(owner, SparePool):
            kinds = (self.good_spares, self.bad_spares, self.lost_spares)
            return {slots[owner].variable for slots in kinds if owner in slots}
        if owner in self.parts:
            return {self.parts[owner]}
        return {self.counters[owner, status].variable for status in self.possible[owner] & ACTIVE}

    @cached_property
    def tallies(self) -> set[StateVariable]:
        """The variables that count spares or faults."""
        faults = [self.faults.variable] if self.faults else []
        return set(faults).union(*map(self.variables_of, self.available))

    def count(self, group: Group, statuses: Statuses) -> Term:
        """A formula for the number of parts that have one of the statuses."""
        possible = self.possible[group]
        statuses &= possible
        if statuses in (possible, frozenset()):
            return group.count if statuses else 0
        if (group, statuses) not in self._totals:
            term = self._sum(group, statuses)
            if not isinstance(term, Slot):
                prefix, meaning = next((_COUNTS[s] for s in _COUNTS if s & possible == statuses), ("", ""))
                if prefix:
                    term = Total(self.names.claim(f"{prefix}_{group.name}"), term, group.count, meaning)
            self._totals[group, statuses] = term
        return self._totals[group, statuses]

    def part_is(self, group: Group, index: int, statuses: Statuses) -> Term:
        if group not in self.parts:  # it has only one
            return terms.compare(self.count(group, statuses), ">", 0)
        possible = self.possible[group]
        if not statuses & possible or possible <= statuses:
            return possible <= statuses
        return Is(Slot(self.parts[group], index), statuses & possible, possible)

    def condition(self, condition: Term, cause: int = 1) -> Term:
        """A condition of the tables, over the state variables. `cause` is the index that `[=]` stands for."""

        def value(observable: Leaf) -> Term:
            assert isinstance(observable, Observable)
            owner = observable.owner
            if isinstance(owner, SparePool):
                kinds = {"GOOD": self.good_spares, "UNNOTICED": self.bad_spares, "NOTICED": self.lost_spares}
                return self.available[owner] if observable.function == "SPARES" else kinds[observable.function][owner]
            index = wrapped(cause, size_of(owner)) if isinstance(observable.index, str) else observable.index
            if isinstance(owner, Variable):
                return Slot(self.of_users[owner], index)
            if observable.function == "MAJ":
                return terms.compare(self.count(owner, FAILED), ">=", self.count(owner, WORKING))
            statuses = PART_COUNTS[observable.function]
            return self.count(owner, statuses) if index is None else self.part_is(owner, index, statuses)

        return terms.substitute(condition, value)

    def _sum(self, group: Group, statuses: Statuses) -> Term:
        if group in self.parts:
            return terms.count_of(self.part_is(group, index + 1, statuses) for index in range(group.count))
        if Status.REMOVED in statuses:
            return terms.minus(group.count, self._sum(group, self.possible[group] - statuses))
        return terms.plus(*(self.counters[group, status] for status in in_order(statuses)))

    def _possible(self, group: Group) -> Statuses:
        bad_spares = any(pool.hides_failures for pool in group.spare_pools)
        strikes = group.arrivals or (group, "FAIL") in self.actions
        reasons = {
            Status.GOOD: True,
            Status.PERMANENT: group.failure_rate or (group, "FAIL") in self.actions or (strikes and bad_spares),
            Status.LATENT: group.has_latent_faults,
            Status.UNTESTABLE: group.has_latent_faults and group.test_coverage,
            Status.TRANSIENT: group.transient_rate,
            Status.INTERMITTENT: group.intermittent_rate,
            Status.BENIGN: group.intermittent_rate,
            Status.REMOVED: (strikes and group.degrades) or (group, "REM") in self.actions,
        }
        return frozenset(status for status, reason in reasons.items() if reason)

    def _add_parts(self, group: Group) -> None:
        if group.count > MAX_SIZE:
            message = f"an index tells the {group.count:,} parts of {group.name} apart, and the limit is {MAX_SIZE:,}"
            raise error(message, group.origin.place)
        high, meaning = max(map(CODES.index, self.possible[group])), f"each part of {group.name}"
        self.parts[group] = self._add(
            f"P_{group.name}", 0, high, StatusCode(Status.GOOD), meaning, group.origin, group.count
        )

    def _add_counters(self, group: Group) -> None:
        for status in in_order(self.possible[group] & ACTIVE):
            prefix, meaning = _COUNTS[frozenset({status})]
            if status is Status.PERMANENT and group.has_latent_faults:
                meaning = "noticed permanent faults"
            start = group.count if status is Status.GOOD else 0
            variable = self._add(f"{prefix}_{group.name}", 0, group.count, start, meaning, group.origin)
            self.counters[group, status] = Slot(variable)

    def _add_pool(self, pool: SparePool) -> Term:
        name, count, origin = pool.name, pool.count, pool.origin
        self.good_spares[pool] = good = Slot(self._add(f"NWS_{name}", 0, count, count, "working spares", origin))
        if not pool.hides_failures:
            return good
        self.bad_spares[pool] = bad = Slot(self._add(f"NFS_{name}", 0, count, 0, "spares failed unnoticed", origin))
        return Total(self.names.claim(f"NS_{name}"), terms.plus(good, bad), count, "available spares")

    def _add(
        self,
        name: str,
        low: int,
        high: int,
        start: int | StatusCode,
        meaning: str,
        origin: Origin | None = None,
        size: int | None = None,
    ) -> StateVariable:
        self.variables.append(StateVariable(self.names.claim(name), low, high, start, size, meaning, origin))
        return self.variables[-1]


def reads_index(row: Dependency) -> bool:
    """Whether what the row does depends on which part is its cause."""
    return any(index == "=" and size_of(owner) > 1 for owner, index in _mentions(row.condition, row.effects))


def _mentions(condition: Term, effects: tuple[Effect, ...] = ()) -> Iterator[tuple[Group | Variable, object]]:
    yield from ((m.owner, m.index) for m in observables(condition) if not isinstance(m.owner, SparePool))
    yield from ((effect.target, effect.index) for effect in effects)


def _read_for_failure(system: System) -> list[Term]:
    return [*(failure.condition for failure in system.failure_conditions), *system.events]


def _noticed(system: System) -> Iterator[SparePool]:
    conditions = [*_read_for_failure(system), *(row.condition for row in system.dependencies)]
    read = (observable for condition in conditions for observable in observables(condition))
    yield from (m.owner for m in read if isinstance(m.owner, SparePool) and m.function == "NOTICED")
    if system.options.prune_after is not None and not system.faults and not system.options.count_spare_failures:
        yield from (pool for pool in system.spare_pools if pool.failure_rate)  # to tell them from the used ones


def _is_replaced_by_index(group: Group) -> bool:
    """Whether a spare that comes back can find two kinds of passing fault waiting, of which the index picks one."""
    restocked = group.own_spares and (group.repair_rate or group.test_interval)
    returning = restocked or any(pool.repair_rate for pool in group.spare_pools)
    return bool(group.is_instant and group.transient_rate and group.intermittent_rate and returning)


def _told_apart(system: System) -> Iterator[Group]:
    mentions = [mention for condition in _read_for_failure(system) for mention in _mentions(condition)]
    mentions += [(group, "=") for group in system.groups if _is_replaced_by_index(group)]
    for row in system.dependencies:
        mentions += [*_mentions(row.condition, row.effects), (row.group, "=" if reads_index(row) else row.index)]
    return (o for o, index in mentions if isinstance(o, Group) and o.count > 1 and index not in (None, "*"))
