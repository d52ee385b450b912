"""Looking over a sound description for what its author is unlikely to mean."""

from collections.abc import Iterator, Mapping, Sequence

from toolchain.core.diagnostics import Errors, Reporter, error, warning
from toolchain.total import terms
from toolchain.total.deriving.events import TAKES_ANOTHER
from toolchain.total.deriving.intervals import ALWAYS, NEVER, Interval, bounds, combine, overlap
from toolchain.total.deriving.layout import Layout
from toolchain.total.system import FAILED, Group, Measure, Origin, Status, Stock, Variable, measures
from toolchain.total.terms import Leaf, Term

Census = Mapping[Group, tuple[int, int | None]]
"""How many parts of some groups are working, and how many failed, if that is known."""

# The search for an unnoticed loss gives up after reading this many terms for one component.
_MOST_READ = 50_000


def review(layout: Layout, warn: Reporter) -> None:
    system, errors = layout.system, Errors()
    start = {group: (group.count, 0) for group in system.groups}
    for failure in system.failure_conditions:
        if _holds(failure.condition, layout, start, at_start=True) == ALWAYS:
            errors.add(error(f"the system has failed before it starts: {failure.label} holds", failure.origin.place))
    errors.raise_any()
    if not system.time_given:
        message = f"the description gives no mission time, so {system.time.values[0]} is assumed"
        warn(warning(message, system.time.place, hint="add time, in the unit of the rates: 8760 hours are a year"))
    idle = (f.origin for f in system.failure_conditions if _holds(f.condition, layout, {}) == NEVER)
    for origin in dict.fromkeys(idle):
        warn(warning("this failure condition can never hold", origin.place))
    _review_components(layout, warn)
    cures = {
        effect.place: effect.target.name.partition(".")[0]
        for row in system.dependencies
        for effect in row.effects
        if effect.action == "FAIL" and isinstance(effect.target, Group) and effect.target.stocks
    }
    for place, name in cures.items():
        hint = "the effect happens once; if its cause lasts, write REM"
        warn(warning(f"{name} has spares, so a spare will cure this failure", place, hint=hint))


def may_come_to_rest(layout: Layout) -> bool:
    """Whether a state in which no fault can arrive might not be a failure."""
    census = {group: (0, None) for group in layout.system.groups if group.arrivals}
    return not any(_holds(f.condition, layout, census) == ALWAYS for f in layout.system.failure_conditions)


def _review_components(layout: Layout, warn: Reporter) -> None:
    system = layout.system
    components: dict[Origin, list[Group]] = {}
    for group in system.groups:
        components.setdefault(group.origin, []).append(group)
    watching: dict[object, dict[Term, None]] = {}
    for failure in system.failure_conditions:
        for alternative in terms.alternatives(failure.condition):
            for measure in measures(alternative):
                watching.setdefault(measure.owner, {})[alternative] = None
    named: set[object] = set(watching)
    for row in system.dependencies:
        named |= {row.group, *(e.target for e in row.effects), *(m.owner for m in measures(row.condition))}
    drawn_on = named | {stock for group in system.groups for stock in group.stocks}
    for pool in system.pools:
        if pool.count and pool not in drawn_on:
            warn(
                warning(f"nothing uses the pool {pool.name}", pool.origin.place, hint="list it in a component's pools")
            )
    for origin, copies in components.items():
        name = copies[0].name.partition(".")[0]
        if all(len(layout.possible[group]) == 1 for group in copies):
            warn(warning(f"nothing makes {name} fail", origin.place, hint="give it a failure_rate"))
        if unnamed := [group for group in copies if named.isdisjoint((group, *group.stocks))]:
            shown = name if len(unnamed) == len(copies) else unnamed[0].name
            warn(warning(f"{shown} appears in no failure condition and no dependency", origin.place))
        conditions = list(dict.fromkeys(term for group in copies for term in watching.get(group, ())))
        if conditions and (failed := _unnoticed_loss(layout, copies, conditions)) is not None:
            warn(
                warning(
                    f"{name} can lose every part with no failure condition holding",
                    origin.place,
                    details=[f"such as with {failed} failed and {copies[0].count - failed} removed"],
                    hint=f"if the system needs it, add EXH({name})",
                )
            )


def _unnoticed_loss(layout: Layout, copies: Sequence[Group], conditions: list[Term]) -> int | None:
    """The number of failed parts in a state with none working, reached while no condition on them can hold."""
    size = len(copies) + sum(1 for condition in conditions for _ in measures(condition))
    pending = [(copies[0].count, 0)]
    seen = set(pending)
    for _ in range(max(20, _MOST_READ // size)):
        if not pending:
            break
        working, failed = state = pending.pop()
        census = dict.fromkeys(copies, state)
        if working == copies[0].count or all(_holds(term, layout, census) == NEVER for term in conditions):
            if not working:
                return failed
            pending += (new := sorted(set(_losses(layout, copies[0], working, failed)) - seen))
            seen.update(new)
    return None


def _losses(layout: Layout, group: Group, working: int, failed: int) -> Iterator[tuple[int, int]]:
    if layout.possible[group] & FAILED:
        yield working - 1, failed + 1
    if group.common_cause:
        yield 0, working + failed
    if (group, "REM") in layout.actions:
        yield working - 1, failed
    if group.degrades and failed:
        yield working - (TAKES_ANOTHER.get(group.degrade) == working + failed), failed - 1


def _holds(condition: Term, layout: Layout, census: Census, *, at_start: bool = False) -> Interval:
    def value(measure: Leaf) -> Interval:
        assert isinstance(measure, Measure)
        owner = measure.owner
        if isinstance(owner, Variable):
            return (owner.start, owner.start) if at_start else (owner.low, owner.high)
        if isinstance(owner, Stock):
            return owner.count * at_start, owner.count
        low, high = _counts(layout, owner, *census.get(owner, (None, None)))[measure.function]
        return (low, high) if measure.index is None else (low == owner.count, high > 0)

    return bounds(condition, value)


def _counts(layout: Layout, group: Group, working: int | None, failed: int | None) -> dict[str, Interval]:
    possible, count = layout.possible[group], group.count
    up = (0 if len(possible) > 1 else count, count) if working is None else (working, working)
    removable = Status.REMOVED in possible
    down = (0 if removable else count - up[1], count - up[0] if possible & FAILED else 0)
    down = down if failed is None else (failed, failed)
    active = overlap(combine("+", [up, down]), (0 if removable else count, count))

    def of_kind(status: Status) -> Interval:
        return NEVER if status not in possible else down if possible & FAILED == {status} else (0, down[1])

    return {
        "WORKING": up,
        "FAILED": down,
        "ACTIVE": active,
        "REMOVED": (count - active[1], count - active[0]),
        "PERMANENT": of_kind(Status.PERMANENT),
        "TRANSIENT": of_kind(Status.TRANSIENT),
        "MAJ": combine(">=", [down, up]),
    }
