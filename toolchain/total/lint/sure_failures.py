"""Finding rates so high that a part or a spare is all but sure to be failed, whatever repairs and tests there are."""

import math
import sys
from collections.abc import Iterator
from fractions import Fraction

from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.total.system import Constant, Group, SparePool, System

_SURE_ABOVE = 20  # rate × time, at which a part survives with probability 2e-9


def sure_failures(system: System) -> Iterator[Diagnostic]:
    for group, *_ in system.components:
        subject, spares = f"a part of {group.stem}", sum(pool.count for pool in group.spare_pools)
        lasting = [(group.failure_rate, _permanent_outage(group)), (group.intermittent_rate, _other_outage(group))]
        if group.disappearance_rate and not any(group.disappearance_rate.values):
            lasting.append((group.transient_rate, _other_outage(group)))
        for rate, outage in lasting:
            # In the long run every fault comes, so only a missing repair is worth a word.
            lacks_repair = rate is group.failure_rate and not group.repair_rate
            if rate and (lacks_repair or not system.measure.is_long_run or outage < math.inf):
                yield from _warnings(system, subject, rate, outage, group.count, spares)
    owners = {group.own_spares: group for group in system.groups}
    for pool in system.spare_pools:
        if pool.failure_rate:
            subject = f"a spare of {pool.name.partition('.')[0]}"
            yield from _warnings(system, subject, pool.failure_rate, _spare_outage(pool, owners.get(pool)), 1, 0)


def _permanent_outage(group: Group) -> float:
    """Roughly how long a permanent fault keeps a part out of use. It is infinite if nothing brings the part back."""
    noticed = max(group.diagnostic_coverage.values) if group.diagnostic_coverage else 1
    test, repair = _until_test(group), min([_until_mended(group), *map(_until_restocked, group.spare_pools)])
    if noticed == 0:
        return test + (repair if group.repair_rate else 0)
    # Latent faults that no test reveals have a warning or a note of their own.
    return repair + ((1 - noticed) * test if group.repair_rate and group.test_interval else 0)


def _other_outage(group: Group) -> float:
    """The same for a fault that is not repaired itself, but whose part may be replaced or removed."""
    mended = _until_mended(group) if group.spare_pools or group.degrades else math.inf
    return min([mended, *map(_until_restocked, group.spare_pools)])


def _spare_outage(pool: SparePool, owner: Group | None) -> float:
    if owner is None:
        return _until_restocked(pool)
    return _until_test(owner) if owner.test_interval and not pool.shows_failures else _until_mended(owner)


def _until_mended(group: Group) -> float:
    return _mean(group.repair_rate) if group.repair_rate else _until_test(group)


def _until_restocked(pool: SparePool) -> float:
    return _mean(pool.repair_rate) if pool.repair_rate else math.inf


def _until_test(group: Group) -> float:
    return min(group.test_interval.values) / 2 if group.test_interval else math.inf


def _mean(rate: Constant) -> float:
    """At the best point of a range, since one may well start at no repair at all."""
    return 1 / most if (most := max(rate.values)) else math.inf


def _warnings(
    system: System, subject: str, rate: Constant, outage: float, parts: int, spares: int
) -> Iterator[Diagnostic]:
    if not any(rate.values):
        return
    is_long_run = system.measure.is_long_run
    faults, value = (math.inf, max(rate.values)) if is_long_run else _most_faults(rate, system.time)
    hint = _hint(rate, value)
    if is_long_run and math.isinf(outage):
        message = f"{subject} is failed for good in the long run, since nothing brings it back"
        hint = "give it an mttr, or give a mission time"
    elif value * outage < faults:
        faults = value * outage
        message = (
            f"{subject} is failed nearly all the time: an outage lasts {faults:.3g} times as long as its mean life"
        )
        hint += "; or check the times of its repair and tests"
    else:
        message = f"{subject} is all but sure to fail: this rate times the mission time is {faults:g}"
    if faults > _SURE_ABOVE and _outnumber(faults * parts, spares):
        yield warning(message, rate.place, hint=hint)


def _most_faults(rate: Constant, time: Constant) -> tuple[float, float]:
    """The largest rate × time in a range, and the rate there."""
    pairs = zip(rate.exact * len(time.exact), time.exact * len(rate.exact), strict=True)
    faults, value = max((value * span, value) for value, span in pairs)
    return float(min(faults, Fraction(sys.float_info.max))), float(value)


def _outnumber(faults: float, spares: int) -> bool:
    """Whether so many faults on average are all but sure to use up the spares, by Chernoff's bound."""
    if not spares or math.isinf(faults):
        return True
    return faults > spares and faults - spares - spares * math.log(faults / spares) > _SURE_ABOVE


def _hint(rate: Constant, value: float) -> str:
    if any(node.kind == "name" and node.word.startswith(("MTBF", "MTTF")) for node in rate.expression.walk()):
        return f"this is a mean life of {1 / value:.3g}{' h' * bool(rate.unit)}: a rate belongs under failure_rate"
    if rate.unit:
        return f"this makes the mean life {1 / value:.3g} h: give the rate its unit, as in 250 FIT"
    hint = "give the rate in the unit of the time, with its exponent"
    if value >= 1:
        hint += f": {value:g} FIT is {value * 1e-9:g} per hour, and a mean life of {value:g} is the rate 1/{value:g}"
    return hint
