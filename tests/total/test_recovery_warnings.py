"""Recoveries that never happen, and dependencies that wait for one. Each hint must lead to the textbook's value."""

import re
from math import exp, expm1

import pytest

from tests.support import close
from tests.total.pipeline import point
from tests.total.test_by_hand import chain
from tests.total.test_translation import described, warnings_of
from toolchain.total.api import translate

RATE, TIME = 0.01, 10
UNIT = {"name": "c", "count": 1, "failure_rate": RATE, "spare_rate": 1e7}
OTHER = {"name": "d", "count": 1, "failure_rate": 1e-6}
SHELF = [{"name": "shelf", "count": 2}]
DEGRADING = {"degrade": "3-2-1", "degrade_rate": 1e7}
SUPPLY = {"name": "psu", "count": 2, "failure_rate": RATE} | DEGRADING
CPU = {"name": "cpu", "count": 2}
UNPRUNED = {"prune_after": "none"}


def found(yaml, words):
    given = []
    translate(text=yaml, warn=given.append)
    return [diagnostic for diagnostic in given if words in diagnostic.message]


def erlang(stages, rate):
    """The probability of at least so many faults."""
    return chain(*((n, n + 1 if n + 1 < stages else "dead", rate) for n in range(stages)))


@pytest.mark.parametrize(
    ("columns", "fails", "spares"),
    [
        ({"spares": 1}, ["EXH(c)"], 1),
        ({"spares": 2}, ["FAILED(c) >= 1"], 2),
        ({"pools": "shelf"}, ["NOT WORKING(c[1])"], 2),
        ({"count": 2, "spares": 1}, ["MAJ(c)"], 1),
        ({"count": 2, "spares": 1}, ["FAILED(c[1]) OR FAILED(c[2])"], 1),
        ({"count": 3, "spares": 1}, ["FA_c[1]", "FA_c[2]", "FA_c[3]"], 1),
        ({"count": 4, "spares": 1, "pools": "shelf"}, ["WORKING(c) < 4"], 3),
    ],
)
def test_the_hint_for_an_unusable_spare_gives_the_value_of_cold_standby(columns, fails, spares):
    unit = UNIT | columns
    tables = {"pools": SHELF if "pools" in unit else [], "options": UNPRUNED}
    (warning,) = found(described(unit, fails=fails, **tables), "c can never use a spare")
    mended = described(unit, fails=[re.search(r"(?:write|too:) (.*)", warning.hint)[1]], **tables)
    assert warnings_of(mended) == []
    assert close(point(mended).upper, erlang(spares + 1, unit["count"] * RATE), 1e-6)


@pytest.mark.parametrize(
    ("columns", "fails", "message"),
    [
        ({"repeat": 3}, "EXH(c)", "c can never use a spare:"),
        ({"repeat": 3}, "COUNT(EXH(c)) >= 1", "c can never use a spare:"),
        ({"repeat": 2}, "EXH(c.2)", "c.2 can never use a spare:"),
        ({"spare_rate": "<1e-3, 1e-3>"}, "EXH(c)", "c can never use a spare:"),
        ({"spares": 9000, "spare_failure_rate": 1e-3, "spare_detection": 0.5}, "EXH(c)", "c can never use a spare:"),
        ({"transient_rate": 1e-3, "disappearance_rate": 100}, "EXH(c)", "c can never use a spare:"),
        ({}, "WORKING(c) + WORKING(d) < 2", "c can never use a spare:"),
        ({"pools": "shelf"}, "EXH(c) AND NWS_c = 0", "c can never use a spare from shelf:"),
        ({"count": 2} | DEGRADING, "MAJ(c) AND SPARES(c) = 0", "c can never degrade:"),
        ({"count": 3} | DEGRADING, "SPARES(c) = 0", "c can never degrade:"),
        ({"count": 3} | DEGRADING, "WORKING(c) + SPARES(c) < 3", "c can never degrade:"),
        ({"repeat": 3}, "COUNT(EXH(c)) >= 2", None),
        ({}, "EXH(c) AND EXH(d)", None),
        ({"count": 2}, "EXH(c)", None),
        ({"count": 2}, "FAILED(c[1])", None),
        ({"count": 3, "spares": 9000} | DEGRADING, "MAJ(c)", None),
        ({"transient_rate": 1e-3, "disappearance_rate": 100}, "PERMANENT(c) > 0", None),
    ],
)
def test_which_recoveries_never_happen(columns, fails, message):
    yaml = described(UNIT | {"spares": 1} | columns, OTHER, fails=[fails], pools=SHELF)
    assert [w.message[: len(message or "")] for w in found(yaml, "system fails before")] == (
        [message] if message else []
    )


def test_a_spare_that_a_dependency_forestalls():
    def system(row):
        return described(UNIT | {"spares": 1}, {"name": "d", "count": 1}, fails=["EXH(d)"], dependencies=[row])

    (warning,) = found(system("FAIL(c) -> FAIL(d)"), "can never use a spare")
    mended = system(re.search(r"(IF .*)\.\.\.", warning.hint)[1] + "FAIL(c) -> FAIL(d)")
    assert warnings_of(mended) == []
    assert close(point(mended).upper, erlang(2, RATE), 1e-6)


def test_a_pair_that_loses_its_vote_before_it_degrades():
    (warning,) = found(described(SUPPLY, fails=["MAJ(psu)"]), "psu can never degrade")
    mended = described(SUPPLY, fails=[re.search(r"EXH\(\w+\)", warning.hint)[0]])
    assert warnings_of(mended) == []
    assert close(point(mended).upper, expm1(-RATE * TIME) ** 2, 1e-9)


@pytest.mark.parametrize("spares", [0, 1])
def test_both_hints_for_a_last_part_give_the_probability_that_no_supply_is_left(spares):
    supply = SUPPLY | ({"spares": 1, "spare_rate": 1e7} if spares else {})

    def system(cause="REM(psu)", *more):
        return described(supply, CPU, fails=["EXH(cpu)", *more], dependencies=[f"{cause} -> REM(cpu[=])"])

    (warning,) = found(system(), "misses the last active part of psu")
    condition, cause = re.search(r"condition (.*); .*: (.*)", warning.hint).groups()
    value = chain(*[(3, 2, 2 * RATE)][:spares], (2, 1, 2 * RATE), (1, "dead", RATE))
    for mended in (system("REM(psu)", condition), system(cause)):
        assert warnings_of(mended) == []
        assert close(point(mended).upper, value, 1e-6)


@pytest.mark.parametrize(
    ("columns", "rows", "fails", "misses"),
    [
        ({}, ["REC(psu) -> FAIL(cpu)"], "EXH(cpu)", True),
        ({}, ["REM(psu[1]) -> REM(cpu[*])"], "EXH(cpu)", True),
        ({"count": 12}, ["REM(psu[1]) -> REM(cpu[*])"], "EXH(cpu)", True),
        ({"count": 500}, ["REM(psu) -> n++"], "n >= 500", True),
        ({"count": 3, "degrade": "3-1"}, ["REC(psu) -> n++"], "n >= 2", True),
        ({"spares": 2, "spare_rate": 10}, ["REC(psu) -> n++"], "n >= 4", True),
        ({"pools": "shelf", "spare_rate": 10}, ["REM(psu) -> REM(cpu[=])"], "EXH(cpu)", True),
        ({"repeat": 2}, ["REM(psu) -> n++"], "n >= 4", True),
        ({"degrade_rate": "<1e-3, 1e-3>"}, ["REM(psu) -> REM(cpu[=])"], "EXH(cpu)", True),
        ({"failure_rate": None}, ["FAIL(d) -> FAIL(psu[*])", "REM(psu) -> REM(cpu[=])"], "EXH(cpu)", True),
        ({"degrade": "2-0"}, ["FAIL(d) -> REM(psu)", "REM(psu) -> REM(cpu[=])"], "EXH(cpu)", True),
        ({}, ["IF FAILED(d) > 0 THEN REM(psu) -> REM(cpu[=])"], "EXH(cpu)", True),
        ({}, ["REM(psu) -> REM(cpu[=])"], "EXH(cpu) OR EXH(psu) AND EXH(d)", True),
        ({"degrade": "2-0"}, ["REM(psu) -> REM(cpu[=])"], "EXH(cpu)", False),
        ({}, ["REM(psu) -> REM(cpu[=])"], "MAJ(psu) OR EXH(cpu)", False),
        ({}, ["REM(psu) -> REM(cpu[=])"], "WORKING(cpu) < 2", False),
        ({}, ["REM(psu) -> REM(cpu[*])"], "EXH(cpu) AND EXH(d)", False),
        ({}, ["REM(psu) -> REM(cpu[=])", "FAIL(psu) -> FAIL(cpu[=])"], "EXH(cpu) AND EXH(d)", False),
        ({}, ["IF ACTIVE(psu) > 1 THEN REM(psu) -> REM(cpu[=])"], "EXH(cpu)", False),
        ({"spares": 2, "spare_rate": 10}, ["REC(psu) -> n++"], "n >= 3", False),
        ({"degrade": None, "degrade_rate": None, "spares": 1, "spare_rate": 10}, ["REC(psu) -> n++"], "n > 0", False),
    ],
)
def test_which_dependencies_miss_a_last_part(columns, rows, fails, misses):
    tables = {"dependencies": rows, "pools": SHELF, "variables": [{"name": "n", "max": 500}]}
    assert len(found(described(SUPPLY | columns, CPU, OTHER, fails=[fails], **tables), "misses the last")) == misses


@pytest.mark.parametrize("fails", ["FAILED(psu[1]) AND FAILED(psu[2])", "REMOVED(psu[1]) AND REMOVED(psu[2])"])
def test_a_loss_that_conditions_on_single_parts_do_not_see(fails):
    assert found(described(SUPPLY, fails=[fails]), "can lose every part")
    mended = described(SUPPLY, fails=["NOT WORKING(psu[1]) AND NOT WORKING(psu[2])"])
    assert warnings_of(mended) == []
    assert close(point(mended).upper, (1 - exp(-RATE * TIME)) ** 2, 1e-9)


@pytest.mark.parametrize(("count", "fails"), [(1, "EXH(c) AND SPARES(c) = 0"), (3, "WORKING(c) + SPARES(c) < 3")])
def test_a_condition_that_counts_on_a_spare_for_a_removed_part(count, fails):
    def system(*more):
        unit = UNIT | {"count": count, "spares": 1}
        return described(unit, OTHER | {"failure_rate": RATE}, fails=[fails, *more], dependencies=["FAIL(d) -> REM(c)"])

    (warning,) = found(system(), "a part that REM removes gets none")
    mended = system(warning.hint.partition("condition ")[2])
    assert warnings_of(mended) == []
    assert close(point(mended).upper, 1 - exp(-RATE * TIME) * (1 - erlang(2, count * RATE)), 1e-6)
