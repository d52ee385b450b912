"""Finding spares that are never used, and parts that are never removed, because the system fails first."""

from collections.abc import Iterator

from toolchain.core.diagnostics import Diagnostic, Reporter, warning
from toolchain.total.deriving.events import Kind
from toolchain.total.deriving.rules import Rule
from toolchain.total.lint.reachability import Rules, State, Walk, changed_by, rules_of
from toolchain.total.system import FailureCondition, Group, Stock, measures

Recovery = Stock | None
"""The stock that a spare comes from, or None for degradation."""


def review_standby(rules: Rules, warn: Reporter) -> None:
    for copies in rules.layout.system.components:
        found: dict[Group, dict[Recovery, FailureCondition]] = {}
        with rules.within_limits():
            for group in copies:
                found[group] = _too_late(rules, group)
        if first := next((group for group, late in found.items() if late), None):
            warn(_warning(first, first.stem if all(found.values()) else first.name, found[first]))


def _too_late(rules: Rules, group: Group) -> dict[Recovery, FailureCondition]:
    """The recoveries that can never happen, each with a failure condition that comes before it."""
    layout, recoveries = rules.layout, _recoveries(rules, group)
    if not recoveries:
        return {}
    own = layout.variables_of(group)
    spares = {variable for stock in group.stocks for variable in layout.variables_of(stock)}
    # What the group's faults do through dependencies may be what fails the system, but takes longer to follow.
    reached = changed_by(rules.changing(own)) - layout.tallies
    for followed in [own] if reached <= own else [own, own | reached]:
        walk = Walk(rules, followed, rules.failures_reading(followed | spares))
        if late := _never_taken(walk, rules.changing(followed), recoveries):
            return late
    return {}


def _recoveries(rules: Rules, group: Group) -> list[tuple[Recovery, Rule]]:
    found: list[tuple[Recovery, Rule]] = []
    for block in rules.blocks.get(group, ()):
        for rule in rules_of([block]):
            if block.kind is Kind.DEGRADATION:
                found.append((None, rule))
            elif block.kind is Kind.REPLACEMENT:
                changed = changed_by([rule])
                found += [(stock, rule) for stock in group.stocks if changed & rules.layout.variables_of(stock)]
    return found


def _never_taken(
    walk: Walk, changing: list[Rule], recoveries: list[tuple[Recovery, Rule]]
) -> dict[Recovery, FailureCondition]:
    """All that is not followed may have any value, so what this walk never takes, the system never does."""
    untaken = {recovery for recovery, _ in recoveries}
    comes_first: dict[Recovery, FailureCondition] = {}

    def exits(state: State) -> Iterator[Rule]:
        for recovery, rule in recoveries:
            if recovery in untaken and state.allows(rule):
                if failure := state.failure(rule.guard):
                    comes_first.setdefault(recovery, failure)
                else:
                    untaken.remove(recovery)
        if not state.failure():
            yield from (rule for rule in changing if state.allows(rule) and not state.failure(rule.guard))

    for _ in walk.transitions(exits):
        if not untaken:
            break
    return {recovery: failure for recovery, failure in comes_first.items() if recovery in untaken}


def _warning(group: Group, name: str, late: dict[Recovery, FailureCondition]) -> Diagnostic:
    stocks = [stock for stock in late if stock]
    failure = late[stocks[0] if stocks else None]
    direct = any(measure.owner in (group, *group.stocks) for measure in measures(failure.condition))
    if not stocks:
        message = f"{name} can never degrade: the system fails before a failed part is removed"
        hint = f"if it goes on with fewer parts, ask for fewer, as EXH({name}) does; if not, leave out degrade"
        if not direct:
            hint = f"if it goes on with fewer parts, let a dependency wait for the removal, with the cause REM({name})"
    else:
        source = "" if len(stocks) == len(group.stocks) else f" from {stocks[0].name}"
        message = f"{name} can never use a spare{source}: the system fails before one is switched in"
        if not direct:
            remedy = f"let the dependency wait for the last spare: IF SPARES({name}) = 0 THEN ..."
        elif group.count == 1:
            remedy = f"write EXH({name}) AND SPARES({name}) = 0"
        else:
            remedy = f"count the spares too: WORKING({name}) + SPARES({name}) < {group.count}"
        hint = f"if it survives the switch, {remedy}"
    return warning(message, group.origin.place, details=[f"{failure.label} holds first ({failure.origin})"], hint=hint)
