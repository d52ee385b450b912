"""The verdict and the bounds of ORPROB."""

import json
import random
from fractions import Fraction
from math import expm1, prod

import pytest

from tests.support import close, invoke
from toolchain.solvers.combining.series import rounded_outwards

PAIR = "1,2 = 6E-10; RUN; 1,2 = 6E-10; RUN; ORPROB;"


def sure(folder, model, *flags):
    return invoke("sure", "-", *flags, folder=folder, stdin=model)


@pytest.mark.parametrize("flags", [(), ("-D", "LIST=0"), ("--format", "csv"), ("-o", "a.txt"), ("--method", "exact")])
@pytest.mark.parametrize(("limit", "status", "word"), [("1e-8", 3, "NOT MET"), ("2e-8", 0, "MET")])
def test_it_counts_in_the_status_though_each_run_is_met(flags, limit, status, word, tmp_path):
    outcome = sure(tmp_path, PAIR, "--require", limit, *flags)
    assert outcome.status == status and f"E-08 {word} for ORPROB" in outcome.stdout + outcome.stderr


def test_the_json_and_the_report_have_it(tmp_path):
    model = "L = 4E-10 TO 6E-10 BY 2E-10; 1,2 = L; RUN;" * 2 + "ORPROB;"
    outcome = sure(tmp_path, model, "--require=1e-8", "--format=json", "--report=r.html")
    [found] = json.loads(outcome.stdout)["orprob"]
    assert (found["runs"], found["variable"], found["requirement"]) == ([1, 2], "L", 1e-8)
    assert [point["verdict"] for point in found["points"]] == ["met", "not met"]
    for point in found["points"]:
        assert point["guaranteed"] and point["lower"] <= -expm1(-20 * point["value"]) <= point["upper"]
        assert close(point["lower"], point["upper"], 1e-6)
    assert (tmp_path / "r.html").read_text().count("Requirement not met") == 1


def test_other_methods_decide_where_the_listed_bounds_do_not(tmp_path):
    """The truth is 1 - exp(-0.1) = 0.09516, and paths gives 0.0951 to 0.0975."""
    model = "QTCALC = 0; 1,2 = 5E-3; RUN;" * 2 + "ORPROB;"
    assert [sure(tmp_path, model, "--require", limit).status for limit in ("0.0952", "0.0951")] == [0, 3]


@pytest.mark.parametrize("limit", ["1e-8", "1"])
def test_it_is_undecided_if_a_run_is_not_guaranteed(limit, tmp_path):
    outcome = sure(tmp_path, "(*@ void: by hand *)" + PAIR, "--require", limit, "--format=json")
    [point] = json.loads(outcome.stdout)["orprob"][0]["points"]
    assert (outcome.status, point["verdict"], point["guaranteed"]) == (4, "undecided", False)


def test_the_bounds_enclose_the_product_in_fractions():
    draw = random.Random(1)
    for _ in range(500):
        scale = draw.choice([0, 1, 9, 17, 320])
        chances = [draw.choice([0.0, 1.0, *[draw.random() * 10.0**-scale] * 20]) for _ in range(draw.randint(1, 9))]
        lower, upper = rounded_outwards(chances, chances)
        assert 0 <= lower <= 1 - prod(1 - Fraction(chance) for chance in chances) <= upper <= 1
        assert scale == 320 or close(lower, upper, 1e-13)
