"""Finding failure conditions that count on a spare for a part that a dependency removes, which gets none."""

from toolchain.core.diagnostics import Reporter, warning
from toolchain.core.intervals import ALWAYS, NEVER
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import Group, observables, wrapped

_MAX_REMOVED = 100  # more are not looked at


def review_removals(encoding: StateEncoding, warn: Reporter) -> None:
    for copies in encoding.system.components:
        group = next((group for group in copies if group.spare_pools and (group, "REM") in encoding.actions), None)
        if group and (left := _left_unnoticed(encoding, group)) is not None:
            warn(
                warning(
                    f"a failure condition counts on the spares of {group.stem}, but a part that REM removes gets none",
                    group.origin.place,
                    details=[f"the system lives on with {left} of its parts, as long as its spares are unused"],
                    hint=f"add the failure condition ACTIVE({group.stem}) < {left + 1}",
                )
            )


def _left_unnoticed(encoding: StateEncoding, group: Group) -> int | None:
    """The most parts that removals can leave, so that only unused spares keep a failure condition from holding."""
    parts = (part for row in encoding.system.failure_conditions for part in terms.alternatives(row.condition))
    read = {part: {observable.owner for observable in observables(part)} for part in parts}
    watching = [part for part, owners in read.items() if group in owners]
    counting = [part for part in watching if not read[part].isdisjoint(group.spare_pools)]
    for removed in range(1, min(_removable(encoding, group), _MAX_REMOVED) + 1):
        census = {group: (group.count - removed, 0)}
        if any(holds(part, encoding, census, untouched=group.spare_pools) == ALWAYS for part in watching):
            break
        for part in counting:
            if holds(part, encoding, census, untouched=group.spare_pools) == NEVER != holds(part, encoding, census):
                return group.count - removed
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
