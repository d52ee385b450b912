"""The transition rules of a system, each with the rows that it comes from."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from toolchain.core.diagnostics import Diagnostic, Reporter, error, warning
from toolchain.total import terms
from toolchain.total.deriving.cascade import Cascade
from toolchain.total.deriving.count_bounds import may_come_to_rest
from toolchain.total.deriving.events import Complement, Event, Factors, Kind, events_of, start
from toolchain.total.deriving.group_update import Assignment
from toolchain.total.deriving.proof_tests import blocks_of_test
from toolchain.total.deriving.repairs import Repairs
from toolchain.total.deriving.rule_blocks import Block, Rule, Section
from toolchain.total.deriving.standby import instant_blocks
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Slot
from toolchain.total.deriving.symbolic_execution import Branch, Budget, Share, TooManyCasesError, every_branch
from toolchain.total.system import WORKING, Constant, Dependency, GeneralRecovery, Group, Origin, SparePool, Status

__all__ = ["Block", "Rule", "Section", "make_sections"]


def make_sections(encoding: StateEncoding, warn: Reporter) -> list[Section]:
    system, builder = encoding.system, _RuleBuilder(encoding)
    sections = [Section(group.name, group.origin, list(builder.blocks(group)), group) for group in system.groups]
    users = {group.own_spares: group for group in system.groups}
    for pool in system.spare_pools:
        blocks = [*_spare_failures(encoding, pool), *builder.repairs.of_spares(pool, users.get(pool) or pool)]
        sections.append(Section(f"spares of {pool.name}", pool.origin, blocks))
    sections = [section for section in sections if section.blocks]
    if may_come_to_rest(encoding):
        sections.append(Section("states with no exit", None, [_rest(encoding)]))
    for conflict in builder.conflicts:
        warn(conflict)
    # A condition that is false whatever the state is a switch that the user has turned off.
    for origin in dict.fromkeys(row.origin for row in system.dependencies if row.condition is not False):
        if origin not in builder.fired:
            hint = "nothing raises its cause, or its IF never holds then"
            warn(warning("this dependency can never fire", origin.place, hint=hint))
    return sections


class _RuleBuilder:
    """Executes each event symbolically, and makes a rule of each way in which it can turn out."""

    def __init__(self, encoding: StateEncoding) -> None:
        self.encoding, self.budget, self.repairs = encoding, Budget(), Repairs(encoding)
        self.conflicts: dict[Diagnostic, None] = {}
        self.fired: set[Origin] = set()
        self.listeners: dict[tuple[Group, str], list[Dependency]] = {}
        for row in encoding.system.dependencies:
            self.listeners.setdefault((row.group, row.cause), []).append(row)

    def blocks(self, group: Group) -> Iterator[Block]:
        for event in events_of(group):
            if not event.statuses & self.encoding.possible[group]:
                continue
            indices = range(1, group.count + 1) if group in self.encoding.parts and event.change else [None]
            try:
                rules = {index: self._rules(group, event, index) for index in indices}
            except TooManyCasesError as failure:
                hint = "random targets multiply the ways, and so do rows with [=] that many parts fire at once"
                details = [f"reached at {group.name}: {event.title}"]
                raise error(f"{failure}, which is the limit", group.origin.place, details=details, hint=hint) from None
            if any(rules.values()):
                yield Block(event.title, rules, event.kind)
            if event.arrival and group.coverage:
                yield self._uncovered(group, event, group.coverage)
        yield from blocks_of_test(self.encoding, group)
        yield from instant_blocks(self.encoding, group)

    def _rules(self, group: Group, event: Event, index: int | None) -> list[Rule]:
        merged: dict[object, Rule] = {}
        for rule in every_branch(lambda branch: self._rule(branch, group, event, index), self.budget):
            key = frozenset(terms.conjuncts(rule.guard)), frozenset(rule.updates)
            if other := merged.get(key):
                rows = tuple(dict.fromkeys(other.rows + rule.rows))
                rule = other._replace(shares=_added(other.shares, rule.shares[0]), rows=rows)
            merged[key] = rule
        return list(merged.values())

    def _rule(self, branch: Branch, group: Group, event: Event, index: int | None) -> Rule:
        cascade = Cascade(self.encoding, self.listeners, branch)
        start(event, cascade, group, index)
        updates = cascade.finish()
        guard, share = branch.path_condition.guard(), branch.share()
        rows = tuple(dict.fromkeys(row.origin for row in cascade.fired))
        self.fired.update(rows)
        _refuse_race(cascade, group, event, rows)
        for first, second in cascade.conflicts:
            message = f"one event can have two different effects on {first.target.name}, and then this one is dropped"
            self.conflicts[warning(message, second.place, details=[f"the one at {first.place} stands"])] = None
        system, rate, fast = self.encoding.system, event.rate, False
        if not isinstance(rate, GeneralRecovery):
            if event.arrival:
                rate = (group.coverage, *rate) if group.coverage else rate
            else:
                assert isinstance(rate[0], Constant)
                fast = system.writes_fast(rate[0])
        if event.kind is Kind.REPAIR:
            share = self.repairs.slowed(share, group.repairers)
        trips = event.fault is Status.PERMANENT and system.options.trip_on_detection and system.measure.is_frequency
        return Rule(guard, tuple(updates) or _no_change(self.encoding), rate, (share,), fast, rows, trips)

    def _uncovered(self, group: Group, event: Event, coverage: Constant) -> Block:
        assert self.encoding.uncovered and not isinstance(event.rate, GeneralRecovery)
        parts = self.encoding.count(group, event.statuses)
        rule = Rule(
            terms.compare(parts, ">", 0),
            ((self.encoding.uncovered, True),),
            (Complement(coverage), *event.rate),
            (Share(above=(parts,) if event.change else ()),),
        )
        return Block(f"{event.title}, and the fault is not covered", {None: [rule]})


def _added(shares: tuple[Share, ...], new: Share) -> tuple[Share, ...]:
    for number, old in enumerate(shares):
        if (Counter(old.above), Counter(old.below)) == (Counter(new.above), Counter(new.below)):
            return *shares[:number], old._replace(coefficient=old.coefficient + new.coefficient), *shares[number + 1 :]
    return *shares, new


def _refuse_race(cascade: Cascade, group: Group, event: Event, rows: tuple[Origin, ...]) -> None:
    if not any(other.general_recovery for other in cascade.group_updates):
        return
    started = [
        other
        for other, group_update in cascade.group_updates.items()
        for status in group_update.newly_failed()
        if (other.spare_pools and not other.is_instant) or other.degrades or status is not Status.PERMANENT
    ]
    if len(started) > 1 and (first := next((other for other in started if other.general_recovery), None)):
        assert first.general_recovery
        started.remove(first)
        raise error(
            f"one event can start this <mean, sd> recovery of {first.name} and another of {started[0].name} at once",
            first.general_recovery.mean.place,
            details=[
                f"the event: {event.title}, in {group.name} ({group.origin})",
                *(f"through {row}, at {row.place}" for row in rows),
            ],
            hint="such a recovery cannot race another: give it as a rate, 1/mean",
        )


def _spare_failures(encoding: StateEncoding, pool: SparePool) -> Iterator[Block]:
    if not (rate := pool.failure_rate):
        return
    good, detection = encoding.good_spares[pool], pool.detection
    counters = [encoding.faults] if encoding.faults and encoding.system.options.count_spare_failures else []

    def block(title: str, factors: Factors, raised: list[Slot]) -> Block:
        updates = ((good, terms.minus(good, 1)), *((slot, terms.plus(slot, 1)) for slot in raised))
        return Block(title, {None: [Rule(terms.compare(good, ">", 0), updates, factors, (Share(above=(good,)),))]})

    noticed: Factors = () if isinstance(detection, bool) else (detection,)
    missed: Factors = () if isinstance(detection, bool) else (Complement(detection),)
    if detection is not False:
        lost = [encoding.lost_spares[pool]] if pool in encoding.lost_spares else []
        yield block("a spare fails, and that is noticed", (*noticed, rate), [*lost, *counters])
    if detection is not True:
        yield block("a spare fails unnoticed", (*missed, rate), [encoding.bad_spares[pool], *counters])


def _no_change(encoding: StateEncoding) -> tuple[Assignment, ...]:
    variable = encoding.variables[0]
    slot = Slot(variable, 1 if variable.size else None)
    return ((slot, slot),)


def _rest(encoding: StateEncoding) -> Block:
    groups = (group for group in encoding.system.groups if group.arrivals)
    guard = terms.all_of(terms.compare(encoding.count(group, WORKING), "=", 0) for group in groups)
    title = "SURE takes a state with no exit for a failure, so where nothing is left to fail, there is one of rate 0"
    return Block(title, {None: [Rule(guard, _no_change(encoding), (), (Share(Fraction(0)),))]})
