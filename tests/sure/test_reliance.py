"""A run that rests on the result of a run that is not guaranteed."""

import json

import pytest

from tests.support import invoke
from toolchain import solve

VOID = "(*@ void: by hand *) 1,2 = 1E-3; RUN;\n"
PLAIN = "1,2 = 1E-4;"


@pytest.mark.parametrize(
    "model",
    [
        "1,2 = #U1;",
        "1,2 = (* as a rate *) #l1/10;",
        f"{PLAIN} 2,3 = <#1, 1E-3>;",
        "A = #U1; B = 2*A; A = 1; 1,2 = B;",
        f"TIME = #U1; {PLAIN}",
        f"{PLAIN} INITIAL_PROBS(1: 1 - #U1, 2: #U1);",
        "X = #L1 TO 1 BY 0.5; 1,2 = X;",
        "X = 1 TO 2 BY 1; 1,2 = X; X = #L1 TO 1 BY 0.5;",
        f"{PLAIN} IF #U1 < 1 THEN 1,3 = 1E-4;",
        f"{PLAIN} IF #U1 > 1 THEN 1,3 = 1E-4;",
        "A = 1E-4; IF #U1 > 1 THEN A = 1; 1,2 = A;",
        "A = 1E-4; IF #U1 < 1 THEN IF 1 < 2 THEN A = 1E-3; 1,2 = A;",
        "X = 1 TO 2 BY 1; A = #U1; IF X > 1 THEN A = 1E-3; 1,2 = A;",
        f"{PLAIN} IF #U1 < 1 THEN EXIT; 1,3 = 1;",
        f"{PLAIN} IF #U1 > 1 THEN READ more;",
        "1,2 = #U1; RUN; 1,2 = #L2;",
    ],
)
def test_it_is_not_guaranteed(model):
    assert not any(point.guaranteed for point in solve(text=VOID + model).runs[-1].points)
    assert all(point.guaranteed for point in solve(text=VOID.partition("*)")[2] + model).runs[-1].points)


@pytest.mark.parametrize(
    "model",
    [
        f"CALC #U1; {PLAIN}",
        f"A = #U1; SHOW A; {PLAIN} IF A < 1 THEN CALC A;",
        "A = #U1; A = 1E-4; 1,2 = A;",
        "A = 1E-4; 1,2 = A; A = #U1;",
        f"PRUNE = #U1/1E9; {PLAIN}",
        f"1,2 = #U1; CLEAR; {PLAIN}",
        f"1,2 = #U1; CLEAR*; {PLAIN}",
        f"1,2 = #U1; RUN; {PLAIN}",
        f"{PLAIN} RUN; 1,2 = #U2;",
        f"IF #U1 > 1 THEN EXIT; {PLAIN}",
    ],
)
def test_one_that_only_looks_at_it_stays_guaranteed(model):
    assert solve(text=VOID + model).runs[-1].points[0].guaranteed


def test_through_a_define_and_an_input(tmp_path):
    for value, is_guaranteed in (("#U1", False), ("1E-4", True)):
        assert (
            solve(text=VOID + "A = #U1; 1,2 = A;", defines={"A": value}).runs[1].points[0].guaranteed is is_guaranteed
        )
        (tmp_path / "a.mod").write_text(VOID + "INPUT A; 1,2 = A;")
        outcome = invoke("sure", "a", "--format=json", folder=tmp_path, stdin=value)
        assert json.loads(outcome.stdout)["runs"][1]["points"][0]["guaranteed"] is is_guaranteed


@pytest.mark.parametrize("limit", ["1e-9", "1"])
def test_it_has_no_verdict_either_way_and_nor_has_the_next_phase(limit, tmp_path):
    (tmp_path / "a.mod").write_text(VOID + "1,2 = #U1; LIST = 3;")
    (tmp_path / "b.mod").write_text(PLAIN + "READ a.ini;")
    outcome = invoke("sure", "a", "--require", limit, "--format=json", folder=tmp_path)
    assert json.loads(outcome.stdout)["runs"][1]["points"][0]["verdict"] == "undecided"
    assert invoke("sure", "b", "--require", limit, folder=tmp_path).status == 4


def test_the_report_claims_no_lower_bound(tmp_path):
    invoke("sure", "-", "--report=r.html", folder=tmp_path, stdin=VOID + "1,2 = #U1;")
    page = (tmp_path / "r.html").read_text()
    assert page.count("≤ P(failure)") == 1 and page.count("Both bounds") == 1
