"""Finding dependencies that act once, where a repair or an overhaul later undoes their effect or their cause."""

from collections.abc import Iterator

from toolchain.core.diagnostics import Diagnostic, Reporter, warning
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import Dependency, Group, Status


def review_restorations(encoding: StateEncoding, warn: Reporter) -> None:
    rows = (row for row in encoding.system.dependencies if row.condition is not False)
    for diagnostic in dict.fromkeys(found for row in rows for found in _warnings(encoding, row)):
        warn(diagnostic)


def _warnings(encoding: StateEncoding, row: Dependency) -> Iterator[Diagnostic]:
    cause = row.group
    # Neither a repair nor an overhaul ends a transient fault, unless its part has been removed.
    cause_returns = _restorer(cause) and (row.cause != "TRANS" or Status.REMOVED in encoding.possible[cause])
    for effect in row.effects:
        target = effect.target
        if isinstance(target, Group):
            if effect.action != "CLEAR" and (restorer := _restorer(target)):
                message = f"{restorer} brings back {target.stem} after this {effect.action}, even if its cause stands"
                hint = f"if {target.stem} cannot work without {cause.stem}, say that in a failure condition instead"
                yield warning(message, effect.place, hint=hint)
        elif cause_returns:
            message = f"{_restorer(cause)} brings back {cause.stem}, but does not undo this change to {target.name}"
            hint = (
                f"if it should last only while {cause.stem} is out, let the failure condition read {cause.stem} itself"
            )
            yield warning(message, effect.place, hint=hint)


def _restorer(group: Group) -> str | None:
    if group.repair_rate:
        return "a repair" if any(group.repair_rate.values) else None
    return "an overhaul" if group.test_interval else None
