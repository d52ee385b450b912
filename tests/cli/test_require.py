import json

import pytest

from tests.support import invoke

# Its probability of failure is 1.55728700791e-9. The bounds by paths are too wide to decide 1.558e-9.
TRIAD = "L = 1E-4; 1,2 = 3*L; 2,3 = 2*L; 2,4 = FAST 1E4; 4,5 = 3*L; 5,6 = 2*L; 5,7 = FAST 1E4; 7,8 = L;"


def sure(folder, model, *flags):
    return invoke("sure", "-", *flags, folder=folder, stdin=model)


@pytest.mark.parametrize(
    ("requirement", "status", "words"),
    [
        ("2e-9", 0, "2E-09 MET"),
        ("1.558e-9", 0, "1.558E-09 MET"),
        ("1.55728701e-9", 0, "--method exact"),
        ("1.557287e-9", 3, "NOT MET"),
        ("1e-9", 3, "1E-09 NOT MET"),
    ],
)
def test_the_verdict_is_in_words_and_in_the_status(tmp_path, requirement, status, words):
    outcome = sure(tmp_path, TRIAD, "--require", requirement)
    assert outcome.status == status
    assert words in outcome.stdout


def test_each_point_of_a_sweep_has_a_verdict(tmp_path):
    outcome = sure(tmp_path, TRIAD, "-D", "L=1E-5 TO* 1E-3 BY 10", "--require", "2e-9", "--format", "json")
    assert outcome.status == 3
    assert [point["verdict"] for point in json.loads(outcome.stdout)["runs"][0]["points"]] == ["met", "met", "not met"]


def test_a_prune_state_can_leave_it_undecided(tmp_path):
    outcome = sure(tmp_path, "1,2 = 1E-10; 1,3 = 1E-8; PRUNESTATES = 3;", "--require", "1e-8")
    assert outcome.status == 4
    assert "what was pruned stands in the way" in outcome.stdout


def test_an_estimate_carries_no_verdict(tmp_path):
    """As a rate, the recovery gives 1/2. Any distribution with its moments gives 1 - E exp(-X), over 0.57."""
    model = "1,2 = 1; 1,3 = <1, 0.5>; 3,4 = 0; TIME = 1E3;"
    outcome = sure(tmp_path, model, "--method", "exact", "--require", "0.55", "--format", "json")
    [point] = json.loads(outcome.stdout)["runs"][0]["points"]
    assert point["upper"] < 0.55
    assert (point["guaranteed"], outcome.status) == (False, 3)


def test_a_void_upper_bound_meets_no_requirement(tmp_path):
    assert sure(tmp_path, "(*@ void: a test *) 1,2 = 1E-12;", "--require", "1e-3").status == 4


@pytest.mark.parametrize("requirement", ["2", "-1", "nan", "often"])
def test_a_requirement_is_a_probability(tmp_path, requirement):
    assert sure(tmp_path, TRIAD, "--require", requirement).status == 2


def test_impossible_holding_times_carry_no_verdict(tmp_path):
    """The mean of the times below a quantile cannot lie above it."""
    model = "LEE; 1,2 = 1E-4; 2,3 = 1E-4; 2,4 = <1>; 4,5 = 1E-4; @2 = <1E-2, 1E-3, 0.99>;"
    outcome = sure(tmp_path, model, "--require", "0.5", "--format", "json")
    [point] = json.loads(outcome.stdout)["runs"][0]["points"]
    assert (point["guaranteed"], outcome.status) == (False, 4)
    assert "no method gives bounds" in outcome.stderr


@pytest.mark.parametrize("method", ["auto", "exact", "closed-form"])
@pytest.mark.parametrize(("change", "status"), [("L=1E-120", 4), ("L=0", 0), ("TIME=0", 0)])
def test_underflow_is_not_taken_for_a_system_that_cannot_fail(tmp_path, method, change, status):
    """(L·T)³/6 is 1.7e-358, which no double holds."""
    model = "L = 1; 1,2 = L; 2,3 = L; 3,4 = L;"
    assert sure(tmp_path, model, "-D", change, "--method", method, "--require", "0").status == status


@pytest.mark.parametrize(("method", "is_warned"), [("exact", True), ("states", False)])
def test_a_rate_taken_from_an_estimate_gets_a_warning(tmp_path, method, is_warned):
    outcome = sure(tmp_path, "1,2 = 1E-3; 2,3 = 1E-3; 2,1 = <1, 0.5>; RUN; 1,2 = #U1/10;", "--method", method)
    assert ("nor does what rests on #U1" in outcome.stderr) is is_warned
