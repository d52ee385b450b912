"""The warnings where there are repairs, tests, latent faults, instant spares and other measures."""

import re
from math import exp, expm1

import pytest

from tests.support import close
from tests.total.pipeline import point
from toolchain.total.api import translate

AVAILABILITY = "time: 1000\nmeasure: unavailability"
LONG_RUN = "time: long run\nmeasure: unavailability"
SPARE = "spares: 1, spare_rate: 60"
INSTANT = "spares: 1, spare_rate: instant"
DEGRADING = "degrade: 3-2-1, degrade_rate: 60"
LATENT = "diagnostic_coverage: 0.5, test_interval: 100"


def system(*components, fails="EXH(c)", rest="time: 1000", when=None):
    rows = "".join(f"- {{name: {name}, {columns}}}\n" for name, columns in zip("cd", components, strict=False))
    dependencies = f"dependencies:\n- {when}\n" if when else ""
    return f"components:\n{rows}{dependencies}failure_conditions:\n- {fails}\n{rest}\n"


def warnings_of(yaml):
    found = []
    translate(text=yaml, warn=found.append)
    return [diagnostic for diagnostic in found if diagnostic.severity == "warning"]


def assert_warns(yaml, *words):
    found = [diagnostic.message for diagnostic in warnings_of(yaml)]
    words = list(filter(None, words))
    assert len(found) == len(words) and all(map(str.__contains__, found, words)), found


@pytest.mark.parametrize(
    ("columns", "rest", "words"),
    [
        ("failure_rate: 0.1", "time: 1000", "all but sure to fail"),
        ("failure_rate: 0.1, mttr: 2", "time: 1000", None),
        ("failure_rate: 0.1, repair_rate: 0", "time: 1000", "all but sure to fail"),
        ("failure_rate: 0.1, repair_rate: 0 TO 2", "time: 1000", None),
        ("failure_rate: 0.1, test_interval: 10", "time: 1000", None),
        ("failure_rate: 0.1, pools: p, spare_rate: 60", AVAILABILITY + "\npools: [{name: p, count: 1, mttr: 2}]", None),
        ("failure_rate: 250, mttr: 8", "time: 1000", "failed nearly all the time"),
        ("failure_rate: 250, mttr: 8 h", "time: 1 year", "failed nearly all the time"),
        ("mtbf: 8, mttr: 5e4", "time: 1e5", "failed nearly all the time"),
        ("mtbf: 1e-5", "time: 1 year", "all but sure to fail"),
        ("failure_rate: 1, diagnostic_coverage: 0, mttr: 1, test_interval: 100", "time: 1000", "nearly all the time"),
        ("failure_rate: 1, diagnostic_coverage: 0.99, mttr: 1, test_interval: 100", "time: 1000", None),
        ("intermittent_rate: 0.1, benign_rate: 9, active_rate: 1, mttr: 1, " + DEGRADING, "time: 1000", None),
        ("failure_rate: 1e-4, mttr: 8", LONG_RUN, None),
        ("failure_rate: 250, mttr: 8", LONG_RUN, "failed nearly all the time"),
        ("failure_rate: 1e-4", LONG_RUN, "failed for good in the long run"),
        ("failure_rate: 1e-4, mttr: 8, spare_failure_rate: 0.1, spare_detection: full, " + INSTANT, AVAILABILITY, None),
        ("failure_rate: 1e-4, mttr: 8, spare_failure_rate: 25, spare_detection: full, " + INSTANT, LONG_RUN, "a spare"),
        ("failure_rate: 1e-4, diagnostic_coverage: 0.0, test_interval: 100, first_test: 0.0", "time: 1000", None),
        ("failure_rate: 1e-4, diagnostic_coverage: 1.00", "time: 1000", "rounded to one"),
        ("failure_rate: 1e-4, test_coverage: 1.00, " + LATENT, "time: 1000", "rounded to one"),
        ("failure_rate: 1e-4, repair_rate: 0.00", "time: 1000", "rounded to zero"),
        ("failure_rate: 1e-4, mttr: 8, diagnostic_coverage: 0", LONG_RUN, "never revealed"),
        ("failure_rate: 1.5%, mttr: 1 day", "time: 5 years", "1.5% per hour"),
        ("failure_rate: AFR, mttr: 1 day", "time: 5 years\nconstants: {AFR: 1.5%}", "1.5% per hour"),
        ("failure_rate: AFR/year, mttr: 1 day", "time: 5 years\nconstants: {AFR: 1.5%}", None),
        ("failure_rate: 1.5%/h, mttr: 1 day", "time: 5 years", None),
        ("failure_rate: 1.5%", "time: 5", None),
        ("failure_rate: 1e-6, test_interval: 1", "time: 15 years", "tested every 1 h"),
        ("failure_rate: 1e-6, test_interval: T", "time: 15 years\nconstants: {T: 6}", "tested every 6 h"),
        ("failure_rate: 1e-6, test_interval: T * 1 month", "time: 15 years\nconstants: {T: 6}", None),
        ("failure_rate: 1e-6, test_interval: 1, diagnostic_coverage: 0, mttr: 8", "time: 8760 h", "tested every 1 h"),
        ("failure_rate: 1e-6, test_interval: 1 h", "time: 15 years", None),
        ("failure_rate: 1e-6, test_interval: 10", "time: 60000 h", None),
        ("failure_rate: 1e-6, test_interval: 730", "time: 100 years", None),
        ("failure_rate: 1e-6, test_interval: 1", "time: 1e5", None),
        ("failure_rate: 0.00 FIT", "time: 1 year", "rounded to zero"),
    ],
)
def test_magnitudes(columns, rest, words):
    assert_warns(system(f"count: 2, {columns}", rest=rest), words)


@pytest.mark.parametrize(
    ("columns", "fails", "rest", "words"),
    [
        (f"count: 1, {SPARE}, mttr: 8", "EXH(c)", "time: 1000", "can never use a spare"),
        (f"count: 1, {SPARE}, {LATENT}", "EXH(c)", "time: 1000", "can never use a spare"),
        (f"count: 1, {SPARE}, mttr: 8", "EXH(c)", AVAILABILITY, None),
        (f"count: 1, {INSTANT}", "EXH(c)", "time: 1000", None),
        (f"count: 2, {INSTANT}, {DEGRADING}", "FAILED(c) > 0", "time: 1000", "can never degrade"),
        (f"count: 2, {DEGRADING}", "WORKING(c) < 2", AVAILABILITY, None),
        (f"count: 1, {SPARE}, {LATENT}", "EXH(c) AND SPARES(c) = 0", "time: 1000", "a latent fault gets none"),
        (f"count: 1, {SPARE}, diagnostic_coverage: 1", "EXH(c) AND SPARES(c) = 0", "time: 1000", None),
        (f"count: 1, {SPARE}, {LATENT}", "EXH(c) AND SPARES(c) = 0 OR LATENT(c) > 0", "time: 1000", None),
        ("count: 2", "FAILED(c) = 1", "time: 1000", None),
        ("count: 2", "FAILED(c) = 1", AVAILABILITY, "can lose every part"),
        ("count: 2, common_cause_detected: 0.1", "FAILED(c) = 1", "time: 1000", "can lose every part"),
        (f"count: 2, {LATENT}", "EXH(c) OR LATENT(c) > 0", "time: 1000", None),
        ("count: 2", "EXH(c) OR LATENT(c) > 0", "time: 1000", "can never hold"),
    ],
)
def test_spares_and_conditions(columns, fails, rest, words):
    assert_warns(system(f"failure_rate: 1e-4, {columns}", fails=fails, rest=rest), words)


@pytest.mark.parametrize("more", ["", f", {LATENT}, mttr: 8"])
def test_a_spare_is_used_if_an_instant_one_keeps_the_system_up(more):
    target = f"count: 1, failure_rate: 1e-4, {INSTANT}{more}"
    yaml = system(f"count: 1, failure_rate: 1e-4, {SPARE}", target, fails="EXH(d)", when="FAIL(c) -> FAIL(d)")
    assert_warns(yaml, more and "a repair brings back d", "a spare will cure")


def test_the_offer_of_an_instant_spare_gives_the_value_of_cold_standby():
    yaml = system(f"count: 1, failure_rate: 1e-4, {SPARE}")
    (warning,) = warnings_of(yaml)
    mended = yaml.replace("spare_rate: 60", re.search(r"spare_rate: \w+", warning.hint)[0])
    assert warnings_of(mended) == []
    assert close(point(mended).upper, -expm1(-0.1) - 0.1 * exp(-0.1), 1e-6)


def test_no_instant_spare_is_offered_where_a_dependency_waits_for_it():
    yaml = system(
        f"count: 1, failure_rate: 1e-4, {SPARE}", "count: 1", fails="EXH(c) OR EXH(d)", when="REC(c) -> REM(d)"
    )
    (warning,) = warnings_of(yaml)
    assert "can never use a spare" in warning.message and "instant" not in warning.hint


def test_a_last_part_is_missed_behind_instant_spares():
    supply = f"count: 2, failure_rate: 1e-4, {INSTANT}, {DEGRADING}"
    assert_warns(system(supply, "count: 2", fails="EXH(d)", when="REM(c) -> REM(d[=])"), "misses the last active part")


@pytest.mark.parametrize(
    ("cause", "target", "when", "words"),
    [
        ("", ", mttr: 8", "FAIL(c) -> FAIL(d)", "a repair brings back d after this FAIL"),
        ("", ", test_interval: 100", "FAIL(c) -> REM(d)", "an overhaul brings back d after this REM"),
        (", repeat: 3", ", mttr: 8, repeat: 3", "FAIL(c) -> FAIL(d)", "a repair brings back d"),
        (", mttr: 8", "", "FAIL(c) -> FAIL(d)", None),
        ("", ", mttr: 8", "TRANS(c) -> CLEAR(d)", None),
        (", mttr: 8", "", "PERM(c) -> v++", "a repair brings back c, but does not undo"),
        (", test_interval: 100", "", "FAIL(c) -> v = 1", "an overhaul brings back c, but does not undo"),
        (", mttr: 8", "", "TRANS(c) -> v++", None),
        ("", ", mttr: 8", "FAIL(c) -> v++", None),
    ],
)
def test_what_a_repair_undoes(cause, target, when, words):
    unit = "count: 1, failure_rate: 1e-4, transient_rate: 1e-4, disappearance_rate: 60"
    rest = "time: 1000\nvariables: [{name: v, max: 1}]"
    fails = "EXH(d) OR v > 0" if "v" in when else "EXH(d)"
    assert_warns(system(unit + cause, unit + target, fails=fails, rest=rest, when=when), words)


@pytest.mark.parametrize(("crew", "words"), [(1, None), (4, "d appears in no failure condition")])
def test_a_component_matters_if_it_keeps_a_shared_crew_busy(crew, words):
    unit = "count: 2, failure_rate: 1e-4, mttr: 8, repairers: shift"
    assert_warns(system(unit, unit, rest=f"time: 1000\ncrews: [{{name: shift, count: {crew}}}]"), words)
