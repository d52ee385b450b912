"""Keeping a <mean, sd> recovery from racing another: by trimming where that is shown to hold, else by pruning."""

from collections.abc import Iterator
from typing import NamedTuple

from toolchain.core.diagnostics import Reporter, error, warning
from toolchain.total import terms
from toolchain.total.deriving.events import TAKES_ANOTHER, can_degrade, can_replace, events_of
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import NOTICED, Constant, GeneralRecovery, Group, Observable, SparePool, Status, System
from toolchain.total.terms import Op, Term

Trend = frozenset[int]
"""The signs of the changes that recoveries can make to a value."""

_STEADY, _UP, _DOWN = frozenset[int](), frozenset({1}), frozenset({-1})
_EITHER = _UP | _DOWN


class Trimming(NamedTuple):
    omega: list[tuple[int, Constant]] | None = None  # with TRIM on: the most parts that each rate of faults applies to
    race: Term = False  # the states to prune instead


def plan_trimming(encoding: StateEncoding, warn: Reporter) -> Trimming:
    system, options = encoding.system, encoding.system.options
    general_recovery = any(group.general_recovery for group in system.groups)
    if options.trim == "on" or (options.trim == "auto" and general_recovery):
        if (doubt := next(_doubts(system), None)) is None:
            return Trimming(omega=_fault_rates(system))
        if options.trim == "on":
            hint = "trimming holds only if the system cannot fail without one more fault"
            warn(warning(f"trimming stays off, since {doubt}", options.trim_place, hint=hint))
    return Trimming(race=_race(encoding)) if general_recovery else Trimming()


def refuse_general_recovery(system: System) -> None:
    """Refuses a <mean, sd> recovery in one model with repair or tests, which would race it or cut it short."""
    timed = next((group for group in system.groups if group.general_recovery), None)
    if timed is None or not (serviced := system.serviced):
        return
    assert timed.general_recovery
    other = timed if timed in serviced else serviced[0]
    hint = "give it as a rate, 1/mean"
    if other is not timed:
        hint += "; total run keeps the two apart unless prune_after, a pool, a dependency or a condition joins them"
    raise error(
        f"a <mean, sd> recovery of {timed.stem} cannot be in one model with repair or tests",
        timed.general_recovery.mean.place,
        details=[f"{other.name} is {'repaired' if other.repair_rate else 'tested'} ({other.origin})"],
        hint=hint,
    )


def _fault_rates(system: System) -> list[tuple[int, Constant]]:
    parts: dict[Constant, int] = {}
    pairs = [(group.count, rate) for group in system.groups for rate in group.arrivals]
    for count, rate in [*pairs, *((s.count, s.failure_rate) for s in system.spare_pools if s.failure_rate)]:
        parts[rate] = parts.get(rate, 0) + count
    return [(count, rate) for rate, count in parts.items()]


def _race(encoding: StateEncoding) -> Term:
    general_recovery, pending = [], []
    for group in encoding.system.groups:
        failed = encoding.count(group, NOTICED)
        ways = ((group.spare_rate, can_replace(encoding, group)), (group.degrade_rate, can_degrade(encoding, group)))
        timed = terms.any_of(condition for rate, condition in ways if isinstance(rate, GeneralRecovery))
        general_recovery.append(terms.all_of([terms.compare(failed, ">", 0), timed]))
        pending.append(terms.times(failed, terms.count_of(condition for _, condition in ways if condition)))
        passing = {
            Status.TRANSIENT: group.disappearance_rate,
            Status.INTERMITTENT: group.benign_rate,
            Status.BENIGN: group.active_rate,
        }
        racing = frozenset(status for status, rate in passing.items() if rate and encoding.system.is_fast(rate))
        pending.append(encoding.count(group, racing))
    return terms.all_of([terms.any_of(general_recovery), terms.compare(terms.plus(*pending), ">", 1)])


def _doubts(system: System) -> Iterator[str]:
    """Gives the reasons why the system might fail, or a race begin, without a further fault."""
    if system.measure.goes_on:
        yield f"the measure is {system.measure.name}"
    if system.serviced:
        yield f"{system.serviced[0].name} is repaired or tested"
    for group in system.groups:
        if group.is_instant and group.spare_pools:
            yield f"the spares of {group.name} are put in at once"
        if group.intermittent_rate:
            yield f"a benign fault of {group.name} can turn active"
        for event in events_of(group):
            rate = event.rate if isinstance(event.rate, GeneralRecovery) else event.rate[0]
            if not event.arrival and isinstance(rate, Constant) and not system.is_fast(rate):
                yield f"{rate.name} is too slow to count as a fast transition"
    for row in system.dependencies:
        if row.cause in ("REM", "REC") and (row.group.degrades or (row.cause == "REC" and row.group.spare_pools)):
            yield f"a recovery can fire {row.origin}"
    decisive = {part for failure in system.failure_conditions for part in terms.alternatives(failure.condition)}
    for failure in system.failure_conditions:
        if _UP & _trend(failure.condition, decisive):
            yield f"recoveries alone might bring about {failure.label}"


def _trend(term: Term, decisive: set[Term]) -> Trend:
    if isinstance(term, Observable):
        if isinstance(term.owner, Group):
            return _group_trend(term, term.owner, term in decisive)
        return _DOWN if isinstance(term.owner, SparePool) else _STEADY
    if not isinstance(term, Op):
        return _STEADY
    trends = [_trend(part, decisive) for part in term.parts]
    match term:
        case Op("+" | "AND" | "OR" | "COUNT"):
            return _STEADY.union(*trends)
        case Op("-" | "NOT"):
            return _reversed(trends[0])
        case Op(">" | ">="):
            return trends[0] | _reversed(trends[1])
        case Op("<" | "<=") | Op("=", (Observable(), 0)):
            return _reversed(trends[0]) | trends[1]
        case Op("*", (int(factor), _)):
            return trends[1] if factor > 0 else _reversed(trends[1])
    return _EITHER if any(trends) else _STEADY


def _group_trend(observable: Observable, group: Group, decisive: bool) -> Trend:
    loses_working = group.degrades and group.degrade in TAKES_ANOTHER
    match observable.function:
        case "ACTIVE" | "REMOVED":
            return _STEADY if not group.degrades else _DOWN if observable.function == "ACTIVE" else _UP
        case "CAN_FAIL" if group.transient_rate:
            return _EITHER
        case "WORKING" | "CAN_FAIL":
            return _EITHER if loses_working else _UP
        case "MAJ":
            # If a lost vote is a failure, a live triad has one failed part at most, and 3-1 leaves a working one.
            return _EITHER if loses_working and not (decisive and group.degrade == "3-1") else _DOWN
        case "PERMANENT" if group.transient_rate and any(pool.hides_failures for pool in group.spare_pools):
            return _EITHER
    return _DOWN


def _reversed(trend: Trend) -> Trend:
    return frozenset(-sign for sign in trend)
