"""No cell loses digits on its way to the solver, and no check of one is misled by rounding."""

import re
from fractions import Fraction
from math import expm1

import pytest

from tests.support import close
from tests.total.pipeline import point, points
from tests.total.test_translation import code_of, described, lost_vote
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.api import translate

CPU = {"name": "cpu", "count": 3, "failure_rate": 1e-2}


@pytest.mark.parametrize(
    "three",
    ["(0.1 + 0.2)*10", "2.9999999999999996", "SQRT(3)**2", "0.3 DIV 0.1", "COMB(0.3/0.1, 1)", "1e20 + 3 - 1e20"],
)
def test_a_value_that_is_whole_but_for_rounding_is_whole(three):
    yaml = described(
        CPU | {"count": "N"},
        fails=["COUNT(FAILED(cpu[1]), FAILED(cpu[2]), FAILED(cpu[N])) >= N - 1", "v[N] = N"],
        constants={"N": three},
        variables=[{"name": "v", "max": three, "size": three}],
        options={"prune_after": three},
    )
    assert close(point(yaml).upper, lost_vote(1e-2), 1e-9)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"count": "3.0000001"}, "this is 3.0000001"),
        ({"coverage": "1.0000001"}, "cannot be 1.0000001"),
        ({"coverage": "1 + 1e-20"}, "cannot be 1 + 1e-20"),
        ({"failure_rate": "1 - EXP(1e-20)"}, "it is -1e-20"),
        ({"failure_rate": "1/(0.1 + 0.2 - 0.3)"}, "division by zero"),
        ({"spares": 1, "spare_rate": 1, "spare_failure_rate": "1 - (1 - 1e-20)"}, "needs spare_detection"),
    ],
)
def test_what_doubles_would_hide_is_refused(columns, message):
    with pytest.raises(ToolchainError, match=re.escape(message)):
        translate(text=described(CPU | columns))


@pytest.mark.parametrize(
    ("columns", "fast"),
    [
        ({"coverage": "0.1*3/0.3", "common_cause": "0.3 - 0.1 - 0.2"}, False),
        ({"coverage": "SQRT(2)**2/2", "common_cause": "2 - SQRT(2)**2"}, False),
        ({"degrade": "3-2-1", "degrade_rate": "<1 - (1 - 1e-20), 0>"}, False),
        ({"degrade": "3-2-1", "degrade_rate": "1/(1 - EXP(-1e-20))"}, True),
        ({"degrade": "3-2-1", "degrade_rate": "(1 - (1 - 1e-17)**1e3)*1e18"}, True),
        ({"degrade": "3-2-1", "degrade_rate": "(0.1 + 0.2)/0.03"}, False),
    ],
)
def test_what_doubles_would_refuse_or_misjudge(columns, fast):
    assert ("FAST" in code_of(translate(text=described(CPU | columns)))) == fast


def test_a_range_is_checked_at_its_own_steps():
    found = points(described(CPU | {"failure_rate": "1e-3*COMB(N, 2)"}, constants={"N": "2 TO 5 BY 1"}))
    assert all(close(p.upper, lost_vote(1e-3 * pairs), 1e-9) for p, pairs in zip(found, (1, 3, 6, 10), strict=True))


@pytest.mark.parametrize(
    "number",
    ["0.99999999999999999", "0." + "9" * 100, "99." + "9" * 40 + "%", "12345678901234567891", "0." + "0" * 50 + "7"],
)
def test_every_digit_reaches_the_generated_file(number):
    for rules in (
        translate(text=described(CPU | {"failure_rate": number})),
        translate(text=described(CPU), defines={"L_P_cpu": number}),
    ):
        written = re.search(r"L_P_cpu = ([^;]*);", code_of(rules))[1]
        exact = Fraction(number.rstrip("%")) / (100 if "%" in number else 1)
        assert sum(map(Fraction, re.findall(r"[\d.E-]+", written))) == exact
        assert max(map(len, rules.splitlines())) <= 80


@pytest.mark.parametrize(
    ("coverage", "miss"),
    [
        ("1 - 1e-12", 1e-12),
        ("1 - MISS", 1e-20),
        ("EXP(-MISS)", 1e-20),
        ("0.99999999999999999", 1e-17),
        ("99.9999999999999999%", 1e-18),
        ("0." + "9" * 40, 1e-40),
    ],
)
def test_a_coverage_near_one_keeps_its_complement(coverage, miss):
    yaml = described(CPU | {"count": 1, "coverage": coverage}, fails=[], constants={"MISS": 1e-20})
    found, value = point(yaml), miss * -expm1(-0.1)
    assert close(found.lower, value, 1e-9) and close(found.upper, value, 1e-9)


def test_the_complements_of_a_detection_and_of_a_common_cause():
    nearly_all = "1 - 1e-20"
    stocked = CPU | {"failure_rate": 0, "spares": 1, "spare_rate": 1, "spare_failure_rate": 0.01}
    unnoticed = point(described(stocked | {"spare_detection": nearly_all}, fails=["NFU_cpu = 1"]))
    assert close(unnoticed.upper, 1e-20 * -expm1(-0.1), 1e-9)
    alone = point(described(CPU | {"common_cause": nearly_all}, fails=["FAILED(cpu) = 1"]))
    assert close(alone.upper, 3e-20 * -expm1(-0.1), 1e-9)


def test_a_swept_complement():
    yaml = described(CPU | {"count": 1, "coverage": "1 - MISS"}, fails=[], constants={"MISS": "1e-20 TO* 1e-12 BY 1e4"})
    for found, miss in zip(points(yaml), (1e-20, 1e-16, 1e-12), strict=True):
        assert close(found.upper, miss * -expm1(-0.1), 1e-9)
