"""Finding spares that are never used, and parts that are never removed, because the system fails first."""

from collections.abc import Iterator
from itertools import filterfalse

from toolchain.core.diagnostics import Diagnostic, Reporter, warning
from toolchain.total.deriving.events import Kind
from toolchain.total.deriving.rules import Rule
from toolchain.total.lint.reachability import Rules, State, Walk, changed_by, rules_of, takes_no_time
from toolchain.total.system import FailureCondition, Group, SparePool, observables

Recovery = SparePool | None
"""The pool that a spare comes from, or None for degradation."""


def review_standby(rules: Rules, warn: Reporter) -> None:
    if rules.encoding.system.measure.goes_on:
        return
    for copies in rules.encoding.system.components:
        too_late: dict[Group, dict[Recovery, FailureCondition]] = {}
        with rules.within_limits():
            for group in copies:
                too_late[group] = _too_late(rules, group)
        if first := next((group for group, late in too_late.items() if late), None):
            name = first.stem if all(too_late.values()) else first.name
            is_awaited = any(row.cause == "REC" and row.group in copies for row in rules.encoding.system.dependencies)
            is_noticed = not first.diagnostic_coverage or any(first.diagnostic_coverage.values)
            warn(_warning(first, name, too_late[first], may_be_instant=is_noticed and not is_awaited))


def _too_late(rules: Rules, group: Group) -> dict[Recovery, FailureCondition]:
    """The recoveries that can never happen, each with a failure condition that comes before it."""
    encoding, recoveries = rules.encoding, _recoveries(rules, group)
    if not recoveries:
        return {}
    own = encoding.variables_of(group)
    spares = {variable for pool in group.spare_pools for variable in encoding.variables_of(pool)}
    # What the group's faults do through dependencies may be what fails the system, but takes longer to follow.
    reached = changed_by(rules.changing(own)) - encoding.tallies
    # A test works out each count of a group from its others.
    tested = (encoding.variables_of(other) for other in rules.groups_changing(reached) if other.test_interval)
    reached = reached.union(*(variables for variables in tested if variables & reached))
    for followed in [own] if reached <= own else [own, own | reached]:
        walk = Walk(rules, followed, rules.failures_reading(followed | spares))
        if late := _never_taken(walk, rules.changing(followed), recoveries):
            return late
    return {}


def _recoveries(rules: Rules, group: Group) -> list[tuple[Recovery, Rule]]:
    recoveries: list[tuple[Recovery, Rule]] = []
    for block in rules.blocks.get(group, ()):
        for rule in rules_of([block]):
            if block.kind is Kind.DEGRADATION:
                recoveries.append((None, rule))
            elif block.kind is Kind.REPLACEMENT:
                changed = changed_by([rule])
                recoveries += [
                    (pool, rule) for pool in group.spare_pools if changed & rules.encoding.variables_of(pool)
                ]
    return recoveries


def _never_taken(
    walk: Walk, changing: list[Rule], recoveries: list[tuple[Recovery, Rule]]
) -> dict[Recovery, FailureCondition]:
    """The recoveries that the walk never takes.

    The variables that it does not follow may have any value, so the system never takes them either.
    """
    untaken = {recovery for recovery, _ in recoveries}
    comes_first: dict[Recovery, FailureCondition] = {}
    timeless, timed = list(filter(takes_no_time, changing)), list(filterfalse(takes_no_time, changing))

    def exits(state: State) -> Iterator[Rule]:
        for recovery, rule in recoveries:
            if recovery in untaken and state.allows(rule):
                if failure := state.failure(rule.guard):
                    comes_first.setdefault(recovery, failure)
                else:
                    untaken.remove(recovery)
        yield from filter(state.allows, timeless)
        if not state.failure():
            yield from (rule for rule in timed if state.allows(rule) and not state.failure(rule.guard))

    for _ in walk.transitions(exits):
        if not untaken:
            break
    return {recovery: failure for recovery, failure in comes_first.items() if recovery in untaken}


def _warning(group: Group, name: str, late: dict[Recovery, FailureCondition], may_be_instant: bool) -> Diagnostic:
    spare_pools = [pool for pool in late if pool]
    failure = late[spare_pools[0] if spare_pools else None]
    direct = any(observable.owner in (group, *group.spare_pools) for observable in observables(failure.condition))
    if not spare_pools:
        message = f"{name} can never degrade: the system fails before a failed part is removed"
        hint = f"if it goes on with fewer parts, ask for fewer, as EXH({name}) does; if not, leave out degrade"
        if not direct:
            hint = f"if it goes on with fewer parts, let a dependency wait for the removal, with the cause REM({name})"
    else:
        source = "" if len(spare_pools) == len(group.spare_pools) else f" from {spare_pools[0].name}"
        message = f"{name} can never use a spare{source}: the system fails before one is switched in"
        if not direct:
            remedy = f"let the dependency wait for the last spare: IF SPARES({name}) = 0 THEN ..."
        elif group.count == 1:
            remedy = f"write EXH({name}) AND SPARES({name}) = 0"
        else:
            remedy = f"count the spares too: WORKING({name}) + SPARES({name}) < {group.count}"
        hint = f"if it survives the switch, {remedy}"
        if direct and may_be_instant:
            hint = f"if the switch takes no time, use spare_rate: instant; or, {hint}"
    return warning(message, group.origin.place, details=[f"{failure.label} holds first ({failure.origin})"], hint=hint)
