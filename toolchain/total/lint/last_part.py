"""Finding dependencies that wait for the removal of a last active part, which never comes."""

from collections.abc import Iterator
from itertools import groupby

from toolchain.core.diagnostics import Diagnostic, Reporter, warning
from toolchain.core.intervals import ALWAYS
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.events import Kind, can_replace
from toolchain.total.deriving.rules import Rule
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.lint.reachability import Rules, State, Walk, changed_by, rules_of, takes_no_time
from toolchain.total.system import ACTIVE, FAILED, WORKING, Dependency, Effect, Group, wrapped

_RECOVERIES = (Kind.REPLACEMENT, Kind.INSTANT, Kind.DEGRADATION)


def review_last_parts(rules: Rules, warn: Reporter) -> None:
    for _, copies in groupby(rules.encoding.system.dependencies, lambda row: row.origin):
        missing: dict[Group, Dependency] = {}
        with rules.within_limits():
            for row in copies:
                if row.cause in ("REM", "REC") and row.group.degrades and len(missing) < 2 and _misses(rules, row):
                    missing.setdefault(row.group, row)
        if first := next(iter(missing.values()), None):
            warn(_warning(first, first.group.stem if len(missing) > 1 else first.group.name))


def _misses(rules: Rules, row: Dependency) -> bool:
    """Whether the system can live on with the last part failed. Parts that have no bearing on it stay as they start."""
    encoding, group = rules.encoding, row.group
    own = encoding.variables_of(group)
    if any(holds(failure.condition, encoding, {group: (0, 1)}) == ALWAYS for failure, _ in rules.failures_reading(own)):
        return False
    pending, recoveries, faults = _rules_to_follow(rules, row)
    followed = changed_by([*pending, *recoveries, *faults]) - ({encoding.faults.variable} if encoding.faults else set())
    alone = Walk(rules, own.union(*map(encoding.variables_of, group.spare_pools)))
    is_last = terms.all_of(
        [
            *(terms.compare(encoding.count(group, statuses), "=", 1) for statuses in (FAILED, ACTIVE)),
            terms.negation(can_replace(encoding, group)),
        ]
    )

    def exits(state: State) -> Iterator[Rule]:
        if instant := [rule for rule in pending + recoveries if takes_no_time(rule) and state.allows(rule)]:
            yield from instant
        elif encoding.system.measure.goes_on or not state.failure():
            # A fault during a recovery leads to no last part that faults one at a time do not.
            yield from [rule for rule in pending if state.allows(rule)] or filter(state.allows, recoveries + faults)

    for rule, state in Walk(rules, followed, rules.failures_reading(followed), rest_at_start=True).transitions(exits):
        if state.read(is_last) and not state.failure():
            index = next(i + 1 for i in range(group.count) if state.read(encoding.part_is(group, i + 1, FAILED)))
            if (
                row.index in (None, index)
                and State(alone, state.values).read(encoding.condition(row.condition, index)) is not False
                and not all(_is_done(encoding, effect, index, rule, state) for effect in row.effects)
            ):
                return True
    return False


def _rules_to_follow(rules: Rules, row: Dependency) -> tuple[list[Rule], list[Rule], list[Rule]]:
    """The group's recoveries, those of the groups that it meets, and the faults that can reach it."""
    encoding, group = rules.encoding, row.group
    own = rules.blocks.get(group, [])
    pending = list(rules_of(block for block in own if block.kind in _RECOVERIES))
    # The part that the row names is to be the last one left, so it fails last.
    parts = [pair for block in own if block.kind is Kind.ARRIVAL for pair in block.rules.items()]
    faults = [rule for _, listed in sorted(parts, key=lambda pair: pair[0] == row.index) for rule in listed]
    for other in _upstream(encoding, group):
        faults += rules_of(block for block in rules.blocks.get(other, ()) if block.kind is Kind.ARRIVAL)
    met = rules.groups_changing(changed_by(pending + faults) - encoding.tallies)
    blocks = (block for other in met if other is not group for block in rules.blocks[other])
    return pending, list(rules_of(block for block in blocks if block.kind in _RECOVERIES)), faults


def _upstream(encoding: StateEncoding, group: Group) -> list[Group]:
    """The other groups whose events can reach this one through dependencies."""
    upstream = [group]
    for target in upstream:
        for row in encoding.system.dependencies:
            if row.group not in upstream and any(effect.target is target for effect in row.effects):
                upstream.append(row.group)
    return upstream[1:]


def _is_done(encoding: StateEncoding, effect: Effect, cause: int, rule: Rule, state: State) -> bool:
    """Whether another row acted on the effect's target as the last part failed, or the target is lost already."""
    target = effect.target
    fired = (row for row in encoding.system.dependencies if row.origin in rule.rows and row.cause not in ("REM", "REC"))
    if any(other.target is target for row in fired for other in row.effects):
        return True
    if not isinstance(target, Group) or effect.action == "CLEAR":
        return False
    index = wrapped(cause, target.count) if effect.index == "=" else effect.index
    return not state.read(
        encoding.part_is(target, index, WORKING) if isinstance(index, int) else encoding.count(target, WORKING)
    )


def _warning(row: Dependency, name: str) -> Diagnostic:
    lost, cause = f"EXH({name})", f"FAIL({name}[{row.index}])" if row.index else f"FAIL({name})"
    if row.group.spare_pools:
        lost += f" AND SPARES({name}) = 0"
        if row.cause == "REM":
            cause = f"IF SPARES({name}) = 0 THEN {cause}"
    return warning(
        f"this dependency misses the last active part of {name}, which is never "
        + ("removed" if row.cause == "REM" else "recovered"),
        row.origin.place,
        details=["the system lives on with that part failed, and without these effects"],
        hint=f"if the system fails with it, add the failure condition {lost}; if not, act on the fault itself: {cause}",
    )
