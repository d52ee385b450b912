"""Finding failure conditions that count on a spare for a removed part or a latent fault, which get none."""

from toolchain.core.diagnostics import Reporter, warning
from toolchain.core.intervals import ALWAYS, NEVER
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import Group, observables, wrapped

_MAX_LOST = 100  # more are not looked at


def review_removals(encoding: StateEncoding, warn: Reporter) -> None:
    for copies in encoding.system.components:
        group = next((group for group in copies if group.spare_pools and (group, "REM") in encoding.actions), None)
        if group and (left := _left_unnoticed(encoding, group, _removable(encoding, group))) is not None:
            warn(
                warning(
                    f"a failure condition counts on the spares of {group.stem}, but a part that REM removes gets none",
                    group.origin.place,
                    details=[f"the system lives on with {left} of its parts, as long as its spares are unused"],
                    hint=f"add the failure condition ACTIVE({group.stem}) < {left + 1}",
                )
            )


def review_latent_faults(encoding: StateEncoding, warn: Reporter) -> None:
    for copies in encoding.system.components:
        group, noticed = copies[0], copies[0].diagnostic_coverage
        if not (group.spare_pools and group.failure_rate and noticed and min(noticed.exact) < 1):
            continue
        if (left := _left_unnoticed(encoding, group, group.count, are_latent=True)) is not None:
            remedy = f"add the failure condition LATENT({group.stem}) >= {group.count - left}"
            warn(
                warning(
                    f"a failure condition counts on the spares of {group.stem}, but a latent fault gets none",
                    group.origin.place,
                    details=[f"the system lives on with {left} of its parts working, until the fault is revealed"],
                    hint=remedy if group.is_instant else f"{remedy}, or use spare_rate: instant and count no spares",
                )
            )


def _left_unnoticed(encoding: StateEncoding, group: Group, most_lost: int, *, are_latent: bool = False) -> int | None:
    """The most parts that losses can leave, so that only unused spares keep a failure condition from holding."""
    parts = (part for row in encoding.system.failure_conditions for part in terms.alternatives(row.condition))
    read = {part: {observable.owner for observable in observables(part)} for part in parts}
    watching = [part for part, owners in read.items() if group in owners]
    counting = [part for part in watching if not read[part].isdisjoint(group.spare_pools)]
    if are_latent and any(m.function == "LATENT" and m.owner is group for part in watching for m in observables(part)):
        return None  # The author has thought of them.
    for lost in range(1, min(most_lost, _MAX_LOST) + 1):
        census = {group: (group.count - lost, lost if are_latent else 0)}
        if any(holds(part, encoding, census, untouched=group.spare_pools) == ALWAYS for part in watching):
            break
        for part in counting:
            if holds(part, encoding, census, untouched=group.spare_pools) == NEVER != holds(part, encoding, census):
                return group.count - lost
    return None


def _removable(encoding: StateEncoding, group: Group) -> int:
    """How many of its parts dependencies may remove while it has spares."""
    indices: set[int] = set()
    for row in encoding.system.dependencies:
        if (row.cause, row.group) == ("REM", group) or any(
            m.owner in group.spare_pools for m in observables(row.condition)
        ):
            continue
        causes = [row.index] if row.index else range(1, row.group.count + 1)
        for effect in row.effects:
            if (effect.action, effect.target) == ("REM", group):
                if effect.index is None or effect.index == "*":
                    return group.count
                indices |= {wrapped(cause, group.count) for cause in causes} if effect.index == "=" else {effect.index}
    return len(indices)
