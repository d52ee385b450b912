"""Looking over a sound description for what its author is unlikely to mean."""

from collections.abc import Sequence

from toolchain.core.diagnostics import Errors, Reporter, error, warning
from toolchain.core.graphs import reachable
from toolchain.core.intervals import ALWAYS, NEVER
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.rules import Section
from toolchain.total.deriving.state_encoding import Layout
from toolchain.total.lint.last_part import review_last_parts
from toolchain.total.lint.losses import review_losses
from toolchain.total.lint.magnitudes import review_magnitudes
from toolchain.total.lint.reachability import Rules
from toolchain.total.lint.removals import review_removals
from toolchain.total.lint.standby import review_standby
from toolchain.total.system import Group, Origin, System, measures


def review(layout: Layout, warn: Reporter) -> None:
    system, errors = layout.system, Errors()
    start = {group: (group.count, 0) for group in system.groups}
    for failure in system.failure_conditions:
        if holds(failure.condition, layout, start, at_start=True) == ALWAYS:
            errors.add(error(f"the system has failed before it starts: {failure.label} holds", failure.origin.place))
    errors.raise_any()
    review_magnitudes(system, warn)
    _review_conditions(layout, warn)
    _review_uses(layout, warn)
    review_removals(layout, warn)
    cures = {
        effect.place: effect.target.stem
        for row in system.dependencies
        for effect in row.effects
        if effect.action == "FAIL" and isinstance(effect.target, Group) and effect.target.stocks
    }
    for place, name in cures.items():
        hint = "the effect happens once; if its cause lasts, write REM"
        warn(warning(f"{name} has spares, so a spare will cure this failure", place, hint=hint))


def review_rules(layout: Layout, sections: Sequence[Section], warn: Reporter) -> None:
    """Looks for what shows only when the rules are followed."""
    rules = Rules(layout, sections)
    review_last_parts(rules, warn)
    review_standby(rules, warn)
    review_losses(rules, warn)


def _review_conditions(layout: Layout, warn: Reporter) -> None:
    idle: dict[Origin, str] = {}
    for failure in layout.system.failure_conditions:
        never = [holds(part, layout, {}) == NEVER for part in terms.alternatives(failure.condition)]
        if any(never):
            idle[failure.origin] = "this failure condition" if all(never) else "one side of this condition's OR"
    for origin, subject in idle.items():
        warn(warning(f"{subject} can never hold", origin.place))


def _review_uses(layout: Layout, warn: Reporter) -> None:
    system = layout.system
    named: set[object] = {m.owner for failure in system.failure_conditions for m in measures(failure.condition)}
    decisive = _bearing_on(system, named)
    for row in system.dependencies:
        named |= {row.group, *(e.target for e in row.effects), *(m.owner for m in measures(row.condition))}
    drawn_on = named | {stock for group in system.groups for stock in group.stocks}
    for pool in system.pools:
        if pool.count and pool not in drawn_on:
            hint = "list it in a component's pools"
            warn(warning(f"nothing uses the pool {pool.name}", pool.origin.place, hint=hint))
    idle = [(variable.name, variable.origin) for variable in system.variables if variable in layout.targets - decisive]
    for copies in system.components:
        name, origin = copies[0].stem, copies[0].origin
        if all(len(layout.possible[group]) == 1 for group in copies):
            warn(warning(f"nothing makes {name} fail", origin.place, hint="give it a failure_rate"))
        if unnamed := [group for group in copies if named.isdisjoint((group, *group.stocks))]:
            shown = name if len(unnamed) == len(copies) else unnamed[0].name
            warn(warning(f"{shown} appears in no failure condition and no dependency", origin.place))
        elif decisive.isdisjoint(copies) and not layout.targets.isdisjoint(copies):
            idle.append((name, origin))
    for name, origin in idle:
        message = f"a dependency acts on {name}, but no failure condition depends on {name}"
        warn(warning(message, origin.place, hint="say under failure_conditions when it fails the system"))


def _bearing_on(system: System, owners: set[object]) -> set[object]:
    """The groups, spares and variables that can change one of `owners`, or bring an uncovered fault."""
    sources: dict[object, list[object]] = {}
    for group in system.groups:
        for stock in group.stocks:
            sources.setdefault(group, []).append(stock)
            sources.setdefault(stock, []).append(group)
    for row in system.dependencies:
        for effect in row.effects:
            sources.setdefault(effect.target, []).extend([row.group, *(m.owner for m in measures(row.condition))])
    if system.faults:
        sources[system.faults] = [*system.groups]
    with_coverage = {group for group in system.groups if group.coverage}
    return reachable(owners | with_coverage, lambda owner: sources.get(owner, ()))
