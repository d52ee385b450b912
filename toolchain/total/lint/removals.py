"""Finding failure conditions that count on a spare for a part that a dependency removes, which gets none."""

from toolchain.core.diagnostics import Reporter, warning
from toolchain.core.intervals import ALWAYS, NEVER
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.state_encoding import Layout
from toolchain.total.system import Group, measures, wrapped

_MOST_REMOVED = 100  # more are not looked at


def review_removals(layout: Layout, warn: Reporter) -> None:
    for copies in layout.system.components:
        group = next((group for group in copies if group.stocks and (group, "REM") in layout.actions), None)
        if group and (left := _left_unnoticed(layout, group)) is not None:
            warn(
                warning(
                    f"a failure condition counts on the spares of {group.stem}, but a part that REM removes gets none",
                    group.origin.place,
                    details=[f"the system lives on with {left} of its parts, as long as its spares are unused"],
                    hint=f"add the failure condition ACTIVE({group.stem}) < {left + 1}",
                )
            )


def _left_unnoticed(layout: Layout, group: Group) -> int | None:
    """The most parts that removals can leave, so that only unused spares keep a failure condition from holding."""
    parts = (part for row in layout.system.failure_conditions for part in terms.alternatives(row.condition))
    read = {part: {measure.owner for measure in measures(part)} for part in parts}
    watching = [part for part, owners in read.items() if group in owners]
    counting = [part for part in watching if not read[part].isdisjoint(group.stocks)]
    for removed in range(1, min(_removable(layout, group), _MOST_REMOVED) + 1):
        census = {group: (group.count - removed, 0)}
        if any(holds(part, layout, census, untouched=group.stocks) == ALWAYS for part in watching):
            break
        for part in counting:
            if holds(part, layout, census, untouched=group.stocks) == NEVER != holds(part, layout, census):
                return group.count - removed
    return None


def _removable(layout: Layout, group: Group) -> int:
    """How many of its parts dependencies may remove while it has spares."""
    indices: set[int] = set()
    for row in layout.system.dependencies:
        if (row.cause, row.group) == ("REM", group) or any(m.owner in group.stocks for m in measures(row.condition)):
            continue
        causes = [row.index] if row.index else range(1, row.group.count + 1)
        for effect in row.effects:
            if (effect.action, effect.target) == ("REM", group):
                if effect.index is None or effect.index == "*":
                    return group.count
                indices |= {wrapped(cause, group.count) for cause in causes} if effect.index == "=" else {effect.index}
    return len(indices)
