"""Whether a condition can hold, from the numbers of working and failed parts alone."""

from collections.abc import Container, Mapping

from toolchain.core.intervals import ALWAYS, NEVER, intersection
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.term_bounds import WholeInterval, bounds, combine
from toolchain.total.system import FAILED, LATENT, PERMANENT, Group, Observable, SparePool, Status, Statuses, Variable
from toolchain.total.terms import Leaf, Term

Census = Mapping[Group, tuple[int, int | None]]
"""How many parts of some groups are working, and how many failed, if that is known."""


def may_come_to_rest(encoding: StateEncoding) -> bool:
    """Whether a state in which no fault can arrive might not be a failure."""
    census = {group: (0, None) for group in encoding.system.groups if group.arrivals}
    return not any(holds(f.condition, encoding, census) == ALWAYS for f in encoding.system.failure_conditions)


def holds(
    condition: Term,
    encoding: StateEncoding,
    census: Census,
    *,
    untouched: Container[SparePool] = (),
    at_start: bool = False,
) -> WholeInterval:
    def value(observable: Leaf) -> WholeInterval:
        assert isinstance(observable, Observable)
        owner = observable.owner
        if isinstance(owner, Variable):
            changes = not at_start and (owner in encoding.targets or owner is encoding.system.faults)
            return (owner.low, owner.high) if changes else (owner.start, owner.start)
        if isinstance(owner, SparePool):
            first = owner.count if observable.function in ("SPARES", "GOOD") else 0
            return (first, first) if at_start or owner in untouched else (0, owner.count)
        low, high = _counts(encoding, owner, *census.get(owner, (None, None)))[observable.function]
        return (low, high) if observable.index is None else (low == owner.count, high > 0)

    return bounds(condition, value)


def _counts(encoding: StateEncoding, group: Group, working: int | None, failed: int | None) -> dict[str, WholeInterval]:
    possible, count = encoding.possible[group], group.count
    up = (0 if len(possible) > 1 else count, count) if working is None else (working, working)
    removable = Status.REMOVED in possible
    down = (0 if removable else count - up[1], count - up[0] if possible & FAILED else 0)
    down = down if failed is None else (failed, failed)
    active = intersection(combine("+", [up, down]), (0 if removable else count, count))

    def of_kind(statuses: Statuses) -> WholeInterval:
        return NEVER if not statuses & possible else down if possible & FAILED <= statuses else (0, down[1])

    return {
        "WORKING": up,
        "FAILED": down,
        "ACTIVE": active,
        "REMOVED": (count - active[1], count - active[0]),
        "PERMANENT": of_kind(PERMANENT),
        "LATENT": of_kind(LATENT),
        "CAN_FAIL": up if possible & FAILED <= PERMANENT else (up[0], min(count, up[1] + down[1])),
        "TRANSIENT": of_kind(frozenset({Status.TRANSIENT})),
        "MAJ": combine(">=", [down, up]),
    }
