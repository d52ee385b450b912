"""Numbers that are unlikely to be meant, and those like them that are."""

from math import expm1

import pytest

from tests.support import ROOT, close
from tests.total.pipeline import point
from tests.total.test_translation import lost_vote
from toolchain.total.api import translate


def system(columns="failure_rate: 1e-4", fails="EXH(c)", rest="time: 1000"):
    return f"components:\n- {{name: c, count: 3, {columns}}}\nfailure_conditions:\n- {fails}\n{rest}\n"


def messages(yaml, **defines):
    found = []
    translate(text=yaml, defines=defines, warn=found.append)
    return [diagnostic.message for diagnostic in found]


def assert_warns(found, words):
    assert len(found) == bool(words) and all(words in message for message in found), found


def test_no_time():
    assert_warns(messages(system(rest="")), "no mission time")
    assert messages(system(rest=""), time=5) == []


SPARE = "spares: 1, spare_rate: 3600"


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("failure_rate: 250", "a part of c is all but sure"),
        ("failure_rate: 0.0201", "a part of c is all but sure"),
        ("failure_rate: 0.1 - 0.08", None),
        ("failure_rate: 2.5, repeat: 4", "a part of c is all but sure"),
        ("failure_rate: 1e-4 TO* 1 BY 10", "a part of c is all but sure"),
        ("failure_rate: 1e308", "a part of c is all but sure"),
        (f"failure_rate: 2.5, {SPARE}", "a part of c is all but sure"),
        ("failure_rate: 0.03, spares: 100, spare_rate: 3600", None),
        (f"failure_rate: 1e-4, {SPARE}, spare_failure_rate: 25, spare_detection: never", "a spare of c is all but"),
        ("intermittent_rate: 5, benign_rate: 1e4, active_rate: 1", "a part of c is all but sure"),
        ("transient_rate: 5, disappearance_rate: 0", "a part of c is all but sure"),
        ("transient_rate: 5, disappearance_rate: 1e4", None),
        *((f"failure_rate: {zero}", "rounded to zero") for zero in ("0.0", "0.00", "'0,00'", "0.00E+00", "0.000%")),
        ("failure_rate: 0.00/8760", "rounded to zero"),
        ("failure_rate: 1e-4, transient_rate: 0.00, disappearance_rate: 1e4", "rounded to zero"),
        (f"failure_rate: 1e-4, {SPARE}, spare_failure_rate: 0.00", "rounded to zero"),
        ("failure_rate: 1e-4, common_cause: 0.00", "rounded to zero"),
        ("failure_rate: 1e-4, coverage: 1.00", "rounded to one"),
        ("failure_rate: 1e-4, coverage: 100.0%", "rounded to one"),
        ("failure_rate: 1e-4, coverage: 1.0, common_cause: 0.0", None),
        ("failure_rate: 1e-4, coverage: 100%", None),
        ("failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: '<0.01, 0.00>'", None),
        ("failure_rate: 0.00 TO 0.01", None),
        ("failure_rate: 0", None),
        ("failure_rate: 1e-4, coverage: 0.99%", "almost every fault"),
        ("failure_rate: 1e-4, coverage: 0 TO 1", None),
    ],
)
def test_rates(columns, words):
    assert_warns(messages(system(columns)), words)


def test_rates_from_pools_constants_and_defines():
    pool = "time: 10\npools: [{name: p, count: 1, failure_rate: 30, detection: full}]"
    assert_warns(messages(system("failure_rate: 1e-4, pools: p, spare_rate: 10", rest=pool)), "a spare of p")
    named = system("failure_rate: 2*L", rest="time: 10\nconstants: {L: M/2, M: 0.00}")
    assert_warns(messages(named), "rounded to zero")
    assert_warns(messages(named, M=0.0), None)
    assert_warns(messages(named, M=3), "all but sure")
    assert_warns(messages(named, M=1e-3, time=1e5), "all but sure")
    assert_warns(messages(system("failure_rate: 1/X", rest="time: X\nconstants: {X: 1 TO 1000}")), None)


def test_the_hint_for_a_figure_in_fit_gives_its_value():
    found = []
    translate(text=system("failure_rate: 250"), warn=found.append)
    rate = found[0].hint.partition("250 FIT is ")[2].split()[0]
    assert close(point(system(f"failure_rate: {rate}")).upper, -(expm1(-250e-9 * 1000) ** 3), 1e-9)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        *((text, "fraction") for text in ("WORKING(c) < 2/3", "2/3 <= FAILED(c)", "NW_c < K/N", "NW_c < 3/3")),
        *((text, "fraction") for text in ("COUNT(EXH(c)) >= 1/2", "NW_c < 3/2", "FAILED(c) = N/2", "NF_c/3 = 1/2")),
        ("WORKING(c) < 100%", "not a share"),
        *((text, None) for text in ("FAILED(c) > N/2", "NW_c/NI_c < 2/3", "NW_c < 2/3*N", "NW_c < ACTIVE(c)/2")),
    ],
)
def test_fractions(condition, words):
    rest = "time: 10\nconstants: {K: 2, N: K + 1}"
    assert_warns(messages(system("failure_rate: 1e-4/N", f"EXH(c) OR {condition}", rest)), words)


def test_a_fraction_in_a_dependency_is_reported_once_for_all_copies():
    rest = "time: 10\ndependencies: ['IF WORKING(c) > 2/3 THEN FAIL(c) -> FAIL(c[*])']"
    assert_warns(messages(system("failure_rate: 1e-4, repeat: 3", rest=rest)), "fraction 2/3")


def test_the_hint_for_a_fraction_gives_two_out_of_three():
    found = []
    translate(text=system(fails="WORKING(c) < 2/3"), warn=found.append)
    assert close(point(system(fails=found[0].hint.partition("when ")[2])).upper, lost_vote(1e-4, 1000), 1e-9)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.stem)
def test_no_example_gets_a_warning(path):
    assert messages(path.read_text()) == []
