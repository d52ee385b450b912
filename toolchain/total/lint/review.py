"""Runs all the checks for what the author of a valid description is unlikely to mean."""

from collections.abc import Sequence

from toolchain.core.diagnostics import Errors, Reporter, error, warning
from toolchain.core.graphs import reachable
from toolchain.core.intervals import ALWAYS, NEVER
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.rules import Section
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.lint.last_part import review_last_parts
from toolchain.total.lint.losses import review_losses
from toolchain.total.lint.magnitudes import review_magnitudes
from toolchain.total.lint.reachability import Rules
from toolchain.total.lint.removals import review_latent_faults, review_removals
from toolchain.total.lint.restoration import review_restorations
from toolchain.total.lint.standby import review_standby
from toolchain.total.system import Group, Origin, System, observables


def review(encoding: StateEncoding, warn: Reporter) -> None:
    system, errors = encoding.system, Errors()
    start = {group: (group.count, 0) for group in system.groups}
    for failure in system.failure_conditions:
        if holds(failure.condition, encoding, start, at_start=True) == ALWAYS:
            errors.add(error(f"the system has failed before it starts: {failure.label} holds", failure.origin.place))
    errors.raise_any()
    review_magnitudes(system, warn)
    _review_conditions(encoding, warn)
    _review_uses(encoding, warn)
    review_removals(encoding, warn)
    review_latent_faults(encoding, warn)
    review_restorations(encoding, warn)
    cures = {
        effect.place: effect.target.stem
        for row in system.dependencies
        for effect in row.effects
        if effect.action == "FAIL" and isinstance(effect.target, Group) and effect.target.spare_pools
    }
    for place, name in cures.items():
        hint = "the effect happens once; if its cause lasts, write REM"
        warn(warning(f"{name} has spares, so a spare will cure this failure", place, hint=hint))


def review_rules(encoding: StateEncoding, sections: Sequence[Section], warn: Reporter) -> None:
    """Looks for what shows only when the rules are followed."""
    rules = Rules(encoding, sections)
    review_last_parts(rules, warn)
    review_standby(rules, warn)
    review_losses(rules, warn)


def _review_conditions(encoding: StateEncoding, warn: Reporter) -> None:
    idle: dict[Origin, str] = {}
    for failure in encoding.system.failure_conditions:
        never = [holds(part, encoding, {}) == NEVER for part in terms.alternatives(failure.condition)]
        if any(never):
            idle[failure.origin] = "this failure condition" if all(never) else "one side of this condition's OR"
    for origin, subject in idle.items():
        warn(warning(f"{subject} can never hold", origin.place))


def _review_uses(encoding: StateEncoding, warn: Reporter) -> None:
    system = encoding.system
    named: set[object] = {m.owner for failure in system.failure_conditions for m in observables(failure.condition)}
    decisive = _bearing_on(system, named)
    for row in system.dependencies:
        named |= {row.group, *(e.target for e in row.effects), *(m.owner for m in observables(row.condition))}
    # The jobs of one that no condition names still hold up those of the others.
    named |= {user for users in system.busy_crews.values() if len(users) > 1 for user in users if user in decisive}
    drawn_on = named | {pool for group in system.groups for pool in group.spare_pools}
    for pool in system.pools:
        if pool.count and pool not in drawn_on:
            hint = "list it in a component's pools"
            warn(warning(f"nothing uses the pool {pool.name}", pool.origin.place, hint=hint))
    idle = [
        (variable.name, variable.origin) for variable in system.variables if variable in encoding.targets - decisive
    ]
    for copies in system.components:
        name, origin = copies[0].stem, copies[0].origin
        if all(len(encoding.possible[group]) == 1 for group in copies):
            warn(warning(f"nothing makes {name} fail", origin.place, hint="give it a failure_rate"))
        if unnamed := [group for group in copies if named.isdisjoint((group, *group.spare_pools))]:
            shown = name if len(unnamed) == len(copies) else unnamed[0].name
            warn(warning(f"{shown} appears in no failure condition and no dependency", origin.place))
        elif decisive.isdisjoint(copies) and not encoding.targets.isdisjoint(copies):
            idle.append((name, origin))
    for name, origin in idle:
        message = f"a dependency acts on {name}, but no failure condition depends on {name}"
        warn(warning(message, origin.place, hint="say under failure_conditions when it fails the system"))


def _bearing_on(system: System, owners: set[object]) -> set[object]:
    """The groups, spares and variables that can change one of `owners`, or bring an uncovered fault."""
    sources: dict[object, list[object]] = {}
    for group in system.groups:
        for pool in group.spare_pools:
            sources.setdefault(group, []).append(pool)
            sources.setdefault(pool, []).append(group)
    for row in system.dependencies:
        for effect in row.effects:
            sources.setdefault(effect.target, []).extend([row.group, *(m.owner for m in observables(row.condition))])
    for crew, users in system.busy_crews.items():
        sources[crew] = [*users]
        for user in users:
            sources.setdefault(user, []).append(crew)
    if system.faults:
        sources[system.faults] = [*system.groups]
    with_coverage = {group for group in system.groups if group.coverage}
    return reachable(owners | with_coverage, lambda owner: sources.get(owner, ()))
