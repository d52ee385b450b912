"""Checking the rows of pools and components."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from toolchain.core.diagnostics import Reporter, error, warning
from toolchain.total.checking.quantities import Quantities
from toolchain.total.checking.rows import RowReader
from toolchain.total.checking.service import Mission, check_repairers, check_service
from toolchain.total.columns import COMPONENTS, DEGRADE_WORDS, MEANS
from toolchain.total.limits import MAX_COUNT, MAX_GROUPS
from toolchain.total.system import Constant, GeneralRecovery, Group, SparePool
from toolchain.total.tables import already_reported, unknown

_DIGITS = {word: digits for digits, word in DEGRADE_WORDS.items()}
_SPARES_OWN = ("spare_failure_rate", "spare_detection")
_BETAS = ("common_cause", "common_cause_detected")
_READ_APART = (*_SPARES_OWN, *(mean for means in MEANS.values() for mean in means))
_RATES = [column for column in COMPONENTS.columns if column.prefix and column.name not in _READ_APART]


def check_pool(row: RowReader, mission: Mission, quantities: Quantities, warn: Reporter) -> SparePool:
    pool = _spare_pool(row, row.count("count", MAX_COUNT) or 0, ("failure_rate", "detection"), quantities, warn)
    repair_rate, repairers = row.rate("repair_rate"), check_repairers(row, mission, quantities.declared, warn)
    pool = replace(pool, repair_rate=repair_rate, repairers=repairers)
    row.finish()
    return pool


def check_component(
    row: RowReader,
    pools: Mapping[str, SparePool | None],
    mission: Mission,
    quantities: Quantities,
    warn: Reporter,
) -> tuple[Group, ...]:
    """Checks a row of components, and gives a group for each of its copies."""
    name = row.text("name")
    count, repeat = row.count("count", MAX_COUNT, 1), row.count("repeat", MAX_GROUPS, 1)
    degrade = row.choice("degrade")
    is_instant = row.says_instant("spare_rate")
    repairers = check_repairers(row, mission, quantities.declared, warn)
    rates: dict[str, Any] = {
        column.name: row.recovery(column.name) if column.kind == "recovery" else row.rate(column.name)
        for column in _RATES
        if not (is_instant and column.name == "spare_rate")
    }
    spares = row.count("spares", MAX_COUNT)
    own = _spare_pool(row, spares or 0, _SPARES_OWN, quantities, warn)
    shared = _pools(row, pools)
    features = {
        "degrade_rate": ("degrade", row.word("degrade") != "none"),
        "spare_rate": ("pools" if "pools" in row else "spares", spares != 0 or "pools" in row),
        "disappearance_rate": ("transient_rate", "transient_rate" in row),
        "benign_rate": ("intermittent_rate", "intermittent_rate" in row),
        "active_rate": ("intermittent_rate", "intermittent_rate" in row),
    }
    fails = bool(row.gives("failure_rate"))
    for rate, (feature, chosen) in features.items():
        if chosen and rate not in row and (rate, spares) != ("spare_rate", None):
            hint = COMPONENTS.column(rate).help
            row.reject(error(f"{name} has {feature} but no {rate}", row.row.place_of(feature), hint=hint))
        elif not chosen and rate in row:
            warn(warning(f"nothing uses this {rate}: {name} has no {feature}", row.row.place_of(rate)))
            rates[rate] = None
    for column in _BETAS:
        if column in row and not fails:
            row.reject(error(f"{name} has {column} but no failure_rate", row.row.place_of(column)))
    if "diagnostic_coverage" in row and not fails:
        message = f"nothing uses this diagnostic_coverage: {name} has no failure_rate"
        warn(warning(message, row.row.place_of("diagnostic_coverage"), hint="a dependency's FAIL is always noticed"))
        rates["diagnostic_coverage"] = None
    if "test_coverage" in row and "test_interval" not in row:
        message = f"nothing uses this test_coverage: {name} has no test_interval, so it is never tested"
        warn(warning(message, row.row.place_of("test_coverage")))
        rates["test_coverage"] = None
    if "coverage" in row and not (fails or "transient_rate" in row or "intermittent_rate" in row):
        message = f"nothing uses this coverage: {name} has no faults of its own"
        warn(warning(message, row.row.place_of("coverage"), hint="a dependency's effect is always covered"))
    if spares == 0 and "spare_failure_rate" in row:
        message = f"nothing uses this spare_failure_rate: {name} has no spares of its own"
        warn(warning(message, row.row.place_of("spare_failure_rate")))
    _refuse_races(row, rates)
    row.finish()
    assert count is not None and repeat is not None
    if count == 1 and rates["degrade_rate"]:
        warn(warning("nothing uses this degrade_rate: a last part always stays", row.row.place_of("degrade_rate")))
    for column in _BETAS:
        if count == 1 and (beta := rates[column]) and any(beta.values):
            message = f"this {column} changes nothing: {name} has one part, and it reaches no spare and no other copy"
            hint = "give the parts that share the cause one row, with their number as count"
            warn(warning(message, row.row.place_of(column), hint=hint))
    is_instant = is_instant and features["spare_rate"][1]

    def copy(name: str) -> Group:
        spare_pools = tuple(pool for pool in (replace(own, name=name), *shared) if pool.count)
        crew = replace(repairers, name=name) if repairers and repairers.origin == row.origin else repairers
        kind = _DIGITS.get(degrade, degrade)
        return Group(name, count, spare_pools, kind, row.origin, is_instant=is_instant, repairers=crew, **rates)

    copies = (copy(name),) if repeat == 1 else tuple(copy(f"{name}.{number + 1}") for number in range(repeat))
    check_service(row, copies[0], mission, warn)
    return copies


def _spare_pool(
    row: RowReader, count: int, columns: tuple[str, str], quantities: Quantities, warn: Reporter
) -> SparePool:
    rate_column, detection_column = columns
    rate = row.rate(rate_column)
    word = row.word(detection_column)
    detection: Constant | bool | None = word == "full" if word in ("full", "never") else row.rate(detection_column)
    if detection_column in row and not row.gives(rate_column):
        message = f"nothing uses this {detection_column}: without {rate_column}, the spares never fail"
        warn(warning(message, row.row.place_of(detection_column)))
    elif rate is not None and detection_column not in row and count:
        if rate.values == (0,):
            # No rule can be written without the detection, so the rate has to stay 0.
            quantities.fixed[rate] = None
            rate = None
        else:
            message = f"these spares can fail, so {row.text('name')} needs {detection_column}"
            hint = "write full, never, or the probability that a spare's failure is noticed"
            row.reject(error(message, row.row.place_of(row.gives(rate_column)[0]), hint=hint))
    return SparePool(row.text("name"), count, rate, True if detection is None else detection, row.origin)


def _pools(row: RowReader, pools: Mapping[str, SparePool | None]) -> list[SparePool]:
    named_pools: list[SparePool] = []
    for match in re.finditer(r"[^\s,;\[\]]+", row.text("pools")):
        place = row.row.cells["pools"].place_of(*match.span())
        if match[0].upper() not in pools:
            row.reject(unknown("pool", match[0], (pool.name for pool in pools.values() if pool), place))
        elif (pool := pools[match[0].upper()]) is None:
            row.reject(already_reported())
        elif pool in named_pools:
            row.reject(error(f"the pool {pool.name} is listed twice", place))
        else:
            named_pools.append(pool)
    return named_pools


def _refuse_races(row: RowReader, rates: Mapping[str, object]) -> None:
    passing = next((column for column in ("transient_rate", "intermittent_rate") if column in row), None)
    for column, rate in rates.items():
        if passing and isinstance(rate, GeneralRecovery):
            message = f"a <mean, sd> recovery cannot race a fault that passes, and {row.text('name')} has {passing}"
            row.reject(error(message, row.row.place_of(column), hint=f"give {column} as a rate, 1/mean"))
