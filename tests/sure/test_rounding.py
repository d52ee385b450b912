"""Expressions have the values of their decimals as written, however they cancel."""

import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import flint
import mpmath
import pytest
from mpmath import mpf

from tests.support import close, invoke
from tests.sure.models import failure, points, refusal
from toolchain import solve
from toolchain.core.flint_precision import working_precision
from toolchain.sure.options import Options
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session

METHODS = ["paths", "states", "exact", "closed-form"]
PI = "(4*ARCTAN(1))"


def ignore(diagnostic):
    """A reporter that can be pickled."""


def evaluated(text):
    session = Session(Options(), ignore)
    session.run_file(Document("<text>", text.encode()))
    return session.interpreter.results[0].model


def rates(text):
    return [float(problem.chain.laws.rate[0]) for problem in evaluated(text).problems]


def assert_encloses(point, true, width=1e-9):
    assert point.guaranteed
    assert point.lower <= true <= point.upper
    assert point.upper - point.lower <= width * true


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 - (1 - 1E-12)", 1e-12),
        ("1 - 0.99999999999999999999999", 1e-23),
        ("1 - 0." + "9" * 300, 1e-300),
        ("0." + "3" * 5000, 1 / 3),
        ("1 - (1 - 1E-17)**1.28E14", -math.expm1(-1.28e-3)),
        ("1 - EXP(-1E-200)", 1e-200),
        ("1E300 + SQRT(2)*1E-300 - 1E300", math.sqrt(2) * 1e-300),
        ("1E-200*1E-200*1E300", 1e-100),
        ("1E-320*1E300", 1e-20),
        ("1E-300/(1E-200*1E-200)", 1e100),
        ("-LN(EXP(-1E5))", 1e5),
        ("1 - 0.5**1E300", 1),
        ("FACT(25) - 15511210043330985983999999", 1),
        ("1E40 + 1 - 1E40", 1),
        ("(1E30*SQRT(2)) DIV 1 - 1414213562373095048801688724200", 9),
        ("1.00000000000000000001 MOD 1", 1e-20),
        ("1E300 MOD 3E-300", 1e-300),
        ("0.3 DIV 0.1", 3),
        ("(LN(1000)/LN(10)) DIV 1", 3),
        ("(-2)**(LN(100)/LN(10))", 4),
        ("(-2)**(6*0.3333333333333333)", 4),
        ("COMB(0.7/0.1, 2.9999999999999996)", 35),
        ("ARCSIN(SQRT(2)**2/2)", math.pi / 2),
        ("ARCSIN(1 + 1E-17)", math.pi / 2),
    ],
    ids=lambda value: str(value)[:40],
)
def test_values(expression, value):
    assert close(rates(f"1,2 = {expression};")[0], value, 3e-16)


@pytest.mark.parametrize(
    "zero",
    ["1 - 0.9 - 0.1", "LN(1)", "SQRT(2)**2 - 2", f"SIN({PI})", f"SQRT(COS({PI}/2))", "0.3 MOD 0.1", "0*EXP(-1E9)"],
)
def test_zeros_are_exact_and_need_no_warning(zero):
    results = solve(text=f"1,2 = {zero};", method="paths")
    [point] = results.runs[0].points
    assert (point.upper, point.guaranteed, results.warnings) == (0, True, ())
    assert "division by zero" in refusal(f"1,2 = 1/({zero});")


@pytest.mark.parametrize("method", METHODS)
def test_a_coverage_near_1(method):
    [point] = points("MISS = 1E-12; COVERAGE = 1 - MISS; 1,2 = 1E-2*(1 - COVERAGE);", method)
    assert_encloses(point, -mpmath.expm1(mpf("-1E-13")), width=2.1e-7 if method == "states" else 1e-9)


@pytest.mark.parametrize("coverage", ["1 - 1E-8", "1 - 1E-8 TO 1 - 1E-8", "0.99999999"])
def test_states_also_holds_a_figure_from_doubles_that_is_right_to_seven_digits(coverage):
    point = points(f"C = {coverage}; 1,2 = 1E-4*(1 - C);", "states")[0]
    true, from_doubles = -math.expm1(-1e-11), -math.expm1(-1e-3 * (1 - 0.99999999))
    assert not close(from_doubles, true, 1e-9)
    assert_encloses(point, true, width=2.1e-7)
    assert point.lower < from_doubles < point.upper


def test_states_adds_no_margin_at_the_points_where_nothing_cancels():
    mild, _ = points("POINTS = 2; C = 0.99 TO 1 - 1E-8; 1,2 = 1E-4*(1 - C);", "states")
    assert_encloses(mild, -math.expm1(-1e-5))


@pytest.mark.parametrize("method", METHODS)
def test_read_errors_during_a_rebuild(method):
    text = """L = 2E-6;  MU = 1/24;  TIME = 8760;  CLEAN = (1 - 1E-17)**(4*8*4E12);
        1,2 = 5*L;  2,1 = FAST MU*CLEAN;  2,3 = FAST MU*(1 - CLEAN);  2,3 = 4*L;"""
    with mpmath.workdps(60):
        fault, repair, clean = mpf("2E-6"), mpf(1) / 24, (1 - mpf("1E-17")) ** (128 * 10**12)
        rows = [[-5 * fault, 5 * fault, 0], [repair * clean, -repair - 4 * fault, repair * (1 - clean) + 4 * fault]]
        true = mpmath.expm(mpmath.matrix([*rows, [0, 0, 0]]) * 8760)[0, 2]
    [point] = points(text, method)
    if method == "closed-form":
        assert close(point.upper, true, 1e-12)
    else:
        assert_encloses(point, true, width=0.5)


@pytest.mark.parametrize(
    ("sweep", "misses"),
    [
        ("1 - 1E-12 TO 1 - 4E-12", [1e-12, 2e-12, 3e-12, 4e-12]),
        ("1 - 3E-20 TO 1 BY 1E-20", [3e-20, 2e-20, 1e-20, 0]),
        ("1 - 1E-40 TO* 1 - 4E-40", [1e-40, 2e-40, 3e-40, 4e-40]),
        ("1 - 1E-20 TO* 1 - 3E-20 BY 1 - 1E-20", [1e-20, 2e-20, 3e-20]),
        ("EXP(-1E-30) TO EXP(-4E-30)", [1e-30, 2e-30, 3e-30, 4e-30]),
    ],
)
def test_a_sweep_near_1(sweep, misses):
    found = rates(f"POINTS = 4; C = {sweep}; 1,2 = 1 - C;")
    assert all(
        close(rate, miss, 1e-11 if "BY 1 -" in sweep else 3e-16) for rate, miss in zip(found, misses, strict=True)
    )


def test_a_sweep_meets_its_round_points_and_its_ends_exactly():
    assert rates("POINTS = 4; X = 1 TO* 1000; 1,2 = ABS(X - 100);") == [99, 90, 0, 900]
    assert rates("POINTS = 4; X = 0 TO 1; 1,2 = ABS(3*X - 1);") == [1, 0, 1, 2]
    assert rates("POINTS = 2; X = SQRT(2) TO 2; 1,2 = X**2 - 2;") == [0, 2]


@pytest.mark.parametrize("given", [0.999999999999, "0.999999999999", "1 - 1E-12"])
def test_a_define_is_its_decimal(given):
    assert close(failure("C = 0; 1,2 = 1 - C;", C=given), 1e-11, 1e-10)


def test_input_calc_and_show(tmp_path):
    (tmp_path / "m.mod").write_text("INPUT C; MISS = 1 - C; SHOW MISS; X = 1E-20 TO 2E-20 BY 1E-20; CALC 1 - EXP(-X);")
    printed = invoke("sure", "m.mod", folder=tmp_path, stdin="0.99999999999999999\n").stdout
    assert "MISS = 1.00000E-17" in printed
    assert "2.000000000000E-20" in printed


@pytest.mark.parametrize(
    "condition",
    [
        "0.1 + 0.2 = 0.3",
        "1 - 1E-20 < 1",
        "1E-200*1E-200 > 0",
        "EXP(-1E5) > EXP(-2E5)",
        "COS(1E-100) <> 1",
        "LN(2)/LN(4) = 0.5",
        "SQRT(2)*SQRT(3) >= SQRT(6)",
        "0.9**2000 = 0.81**1000",
        "1E308*SQRT(2) > -1E308",
    ],
)
def test_conditions_that_hold(condition):
    assert rates(f"R = 1; IF {condition} THEN R = 2; 1,2 = R;") == [2]


@pytest.mark.parametrize("text", ["IF 1 + EXP(-1E5) > 1 THEN 1,2 = 1;", f"1,2 = ABS(TAN({PI}/2));"])
def test_what_no_precision_settles_is_refused(text):
    assert "do not settle" in refusal(text)


def test_means_probabilities_and_the_time():
    text = "C = 1 - 1E-20; TIME = 1E21*(1 - C); 1,2 = <1E16*(1 - C), 1E17*(1 - C), 1 - C>; 1,3 = <1E-4, 1E-3, C>;"
    chain = evaluated(text + "INITIAL_PROBS(1: 1E19*(1 - C), 3: 0.9);").problems[0].chain
    assert (chain.time, chain.initial.upper[0]) == (10, 0.1)
    assert (set(chain.laws.mean), set(chain.laws.deviation)) == ({1e-4}, {1e-3})
    assert sorted(chain.laws.probability) == [1e-20, 1 - 2**-53]


@pytest.mark.parametrize("method", ["exact", "closed-form"])
@pytest.mark.parametrize(
    "law", ["CDF(T: 1 - EXP(-R*T))", "ERLANG(3*0.3333333333333333, R)", "CDF(T: 1 - EXP(2 - R*T)/EXP(2))"]
)
def test_distributions_take_true_values(law, method):
    assert close(failure(f"R = 1 - (1 - 1E-60)**1E50; 1,2 = {law};", method), -math.expm1(-1e-9 + 5e-20), 1e-12)


def test_an_irrational_rate_is_one_pole_however_it_is_written():
    [point] = points("R = SQRT(2); 1,2 = 3*R; 2,3 = R + 2*R;", "closed-form")
    assert sorted(term["power"] for term in point.terms) == [0, 0, 1]


@pytest.mark.parametrize("text", ["1,2 = 1E-200*1E-200;", "1,2 = 1E-300; 1,3 = EXP(-750); TIME = 1E200;"])
def test_an_underflow_that_may_matter_is_not_guaranteed(text):
    assert not points(text, "paths")[0].guaranteed


def test_an_underflow_beside_other_faults_is_harmless():
    start, end = points("1,2 = 1E-3; 1,3 = EXP(-1000); TIME = 0 TO 10 BY 10;")
    assert start.guaranteed
    assert_encloses(end, -mpmath.expm1(mpf("-0.01")))


def test_a_rate_that_is_negative_by_its_last_digit_is_0():
    results = solve(text="1,2 = 1 - 0.7 - 0.30000000000000004; 1,3 = 1E-3;", method="closed-form")
    assert "taken as 0" in results.warnings[0].message
    assert close(results.runs[0].points[0].upper, -math.expm1(-0.01), 1e-12)
    assert "cannot be negative" in refusal("1,2 = 1 - 0.7 - 0.3000001;")


@pytest.mark.parametrize("three", ["(0.1 + 0.2)*10", "LN(1000)/LN(10)", "2.9999999999999996", "3.0000000000000004"])
def test_whole_but_for_rounding(three):
    first = f"POINTS = {three}; L = 1 TO 3; 1,2 = L*1E-3; RUN;"
    found = evaluated(f"N = {three}; TRUNC = N; LIST = N - 1; WARNDIG = N; START = N; 2,3 = 1; 3,4 = 1;")
    problem = found.problems[0]
    assert (problem.settings.trunc, problem.settings.warndig, found.list_level) == (3, 3, 2)
    assert problem.chain.graph.numbers[problem.chain.initial.states].tolist() == [3]
    assert close(failure(f"{first} TIME = 1; 1,2 = -LN(1 - #L1[{three}]);"), -math.expm1(-0.03), 1e-9)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("TRUNC = 13.0000001;", "not 13.0000001"),
        ("PRUNE = 1.0000001;", "not 1.0000001"),
        ("1,2 = ERLANG(3.0000001, 1);", "not 3.0000001"),
        ("1,2 = <1, 1, 1.000000000002>;", "is 1.000000000002"),
        ("C = 0.9999999 TO 1.0000001 BY 1E-7; 1,2 = 1 - C;", "where C = 1.0000001"),
    ],
)
def test_a_refused_value_does_not_look_right(text, shown):
    assert shown in refusal(text)


def test_a_long_chain_of_irrational_constants_needs_no_recursion():
    text = "X = SQRT(2);" + "X = X + 1;" * 1500 + "1,2 = X - 1500 - SQRT(2) + 1E-100;"
    assert rates(text) == [1e-100]


def test_a_study_can_be_pickled():
    copy = pickle.loads(pickle.dumps(evaluated("B = 1E-17; X = SQRT(2) TO 2; 1,2 = X*(1 - (1 - B)**1E14);")))
    assert close(copy.scaled(0, "B", 1.0).laws.rate[0], -math.sqrt(2) * math.expm1(-2e-3), 1e-15)


def test_balls_wait_for_another_thread_and_leave_its_precision_alone():
    before = flint.ctx.prec
    with ThreadPoolExecutor(1) as pool:
        with working_precision(77):
            found = pool.submit(rates, "1,2 = 1 - EXP(-1E-100);")
            assert wait([found], timeout=0.2).not_done
            assert flint.ctx.prec == 77
        assert found.result() == [1e-100]
    assert flint.ctx.prec == before


def test_an_ordinary_model_needs_no_balls():
    text = "L = 1E-6 TO* 1E-3; C = 1 - 1E-12; 1,2 = 2*L*(1 - C)/3; 1,3 = COMB(5, 2)*L**2*SQRT(0.25);"
    script = f"import sys, toolchain; toolchain.solve(text='{text}'); print('flint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
