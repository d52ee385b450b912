"""The choice that `auto` makes, and verdicts."""

import pytest

from tests.solvers.chains import chain, fast, general
from tests.solvers.test_states import TRIAD
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Problem, Settings, Verdict
from toolchain.solvers.verdict import decide

MANY = [(1, 9, 1e-15)] * 100
MEASURED = [(a, b, general(1e-4, 0) if law == fast(1e4) else law) for a, b, law in TRIAD]
REPAIRED = [(1, 2, 1e3), (2, 1, fast(1e6)), (2, 3, 1e-6)]


@pytest.mark.parametrize(
    ("transitions", "settings", "method"),
    [
        (TRIAD, Settings(), "paths"),
        (TRIAD + MANY, Settings(), "states"),
        (TRIAD + MANY, Settings(qtcalc=2), "paths"),
        (TRIAD + MANY, Settings(list_paths=True), "paths"),
        (TRIAD + MANY, Settings(operational=True), "exact"),
        (MEASURED + MANY, Settings(operational=True), "paths"),
        (REPAIRED, Settings(), "exact"),
        ([(1, 2, 1e-3), (2, 3, 1e-3), (2, 1, general(2, 2))], Settings(), "states"),
    ],
)
def test_auto(transitions, settings, method):
    [solution] = solve_run([Problem(chain(transitions), settings)], "auto")
    assert solution.method == method
    assert solution.lower < solution.upper
    assert not solution.is_estimate


@pytest.mark.parametrize(("transitions", "better"), [(TRIAD, "exact"), (MEASURED, "states")])
def test_wide_default_bounds_name_the_method_that_narrows_them(transitions, better):
    problems = [Problem(chain(transitions, time=0.1))]
    [wide], [narrow] = solve_run(problems, "auto"), solve_run(problems, better)
    assert f"--method {better}" in wide.remarks[-1].message
    assert narrow.upper - narrow.lower < (wide.upper - wide.lower) / 10


@pytest.mark.parametrize(
    ("requirement", "verdict", "method"),
    [
        (2e-9, Verdict.MET, "paths"),
        (1e-9, Verdict.NOT_MET, "paths"),
        (1.558e-9, Verdict.MET, "states"),
        (1.557287009e-9, Verdict.MET, "exact"),
        (1.557287007e-9, Verdict.NOT_MET, "exact"),
        (1.5572870079132366e-9, Verdict.UNDECIDED, "exact"),
    ],
)
def test_tighter_methods_are_tried_before_a_verdict_is_left_open(requirement, verdict, method):
    problems = [Problem(chain(TRIAD))]
    [decision] = decide(problems, solve_run(problems, "auto"), requirement)
    assert (decision.verdict, decision.solution.method) == (verdict, method)


def test_an_estimate_gives_no_verdict():
    problems = [Problem(chain(MEASURED))]
    [estimate] = solve_run(problems, "exact")
    # Fixed recoveries fail 2e-7 more often than the exponential ones that the estimate assumes.
    [decision] = decide(problems, [estimate], estimate.upper * (1 + 1e-7))
    assert (decision.verdict, decision.solution.method) == (Verdict.NOT_MET, "states")
