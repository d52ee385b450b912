"""What each statement means. Most models here have one step, which fails with probability 1 − exp(−rate × time)."""

import math

import pytest

from tests.support import close, invoke
from tests.sure.models import failure, points, refusal
from toolchain import solve


def exposure(probability):
    """Rate × time."""
    return -math.log1p(-probability)


def assert_exposures(found, expected):
    assert len(found) == len(expected)
    assert all(close(exposure(p.upper), e, 1e-9) for p, e in zip(found, expected, strict=True)), found


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("8 - 4 - 2", 2),
        ("8/4/2", 1),
        ("2**3**2", 512),
        ("-2**2", -4),
        ("2**-1", 0.5),
        ("2*[1 + (2 - -1)]", 8),
        (".5 + 5. + 1.e1 + 2E+1 + 007", 42.5),
        ("7 DIV 2 + 7 MOD 4*10", 33),
        ("DIV(7, 2) + MOD(7, 4) + CYC(6, 3) + 4 CYC 3", 10),
        ("EXP(1)*LN(2)", math.e * 0.6931471805599453),
        ("SIN(1)**2 + COS(1)**2 + TAN(ARCTAN(3))", 4),
        ("ARCSIN(1) + ARCCOS(0)", math.pi),
        ("SQRT[ABS(-16)]", 4),
        ("GAM(0.5)**2", math.pi),
        ("FACT(5) + COMB(5, 2) + PERM(5, 2)", 150),
        ("2 (* two *) * { times } 3", 6),
    ],
)
def test_expression(expression, value, tmp_path):
    printed = invoke("sure", "-", folder=tmp_path, stdin=f"CALC {expression};").stdout
    assert close(float(printed.removeprefix("=")), value, 1e-12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1 = 1E-3;", 1e-2),
        ("1,999999999999999999 = 1E-3;", 1e-2),
        ("1,2 = 1E-3; TIME = 2;", 2e-3),
        ("1,2 = 1E-3; 1,2 = 2E-3;", 3e-2),
        ("1,2 = 1E-3; 1,1 = 5;", 1e-2),
        ("IFFY = 1E-3; BY_TWO = 2; FASTER = IFFY*BY_TWO; RUN1 = FASTER; 1,2 = RUN1;", 2e-2),
        ("A_LONG_NAME_1 = 1E-3; A_LONG_NAME_2 = 1; 1,2 = a_long_name_1;", 1e-2),
        ("L = 1E-3; 1,2 = L; L = 2*L; 1,3 = L; L = 1;", 3e-2),
        ("5,6 = 1; CLEAR; 1,2 = 1E-3;", 1e-2),
        ("L = 1E-3; 5,6 = 1; CLEAR* 5; 1,2 = L;", 1e-2),
        ("1,2 = 1E-3; EXIT; 1,3 = 1; anything", 1e-2),
        ("LINEAR; NOTRUNC; TRUNC = -1; ECHO = 0; GREEK = -1;; 1,2 = 1E-3; RUN", 1e-2),
        ("1,2 = 1E-3; IF 1 > 2 THEN 1,3 = UNDEFINED/0;", 1e-2),
        ("3,4 = 1; 1,2 = 1E-3;", 1e-2),
        ("3,4 = 1E-3; 1,2 = 1; START = 3;", 1e-2),
        ("5,2 = 1E-3; 5,4 = 0; 4,5 = 1;", 1e-2),
    ],
)
def test_one_step(text, expected):
    assert_exposures(points(text), [expected])


def test_an_exit_of_rate_0_keeps_a_state_alive():
    assert failure("1,2 = 1; 2,3 = 0;") == 0


@pytest.mark.parametrize(
    ("relation", "holds_at"), [("=", [2]), ("<>", [1, 3]), ("<", [1]), ("<=", [1, 2]), (">", [3]), (">=", [2, 3])]
)
@pytest.mark.parametrize("statement", ["1,3 = 1E-3", "EXTRA = 1E-3"])
def test_if_is_decided_at_each_point(relation, holds_at, statement):
    text = f"X = 1 TO 3 BY 1; EXTRA = 0; IF X {relation} 2 THEN {statement}; 1,2 = 1E-3 + EXTRA;"
    expected = [2e-2 if x in holds_at else 1e-2 for x in (1, 2, 3)]
    assert_exposures(points(text), expected)
    assert_exposures([points(text, X=x)[0] for x in (1, 2, 3)], expected)


def test_if_protects_what_it_guards():
    assert_exposures(points("N = 0 TO 2 BY 1; 1,2 = 1E-3; IF N > 0 THEN 1,3 = 1E-3/N;"), [1e-2, 2e-2, 1.5e-2])


def test_start_must_be_set_at_every_point():
    assert "START is defined only where" in refusal("X = 1 TO 2 BY 1; 1,0 = 1; 0,2 = 1; IF X = 2 THEN START = 1;")


@pytest.mark.parametrize(
    ("definition", "values"),
    [
        ("X = 1 TO* 1000; POINTS = 4;", [1, 10, 100, 1000]),
        ("X = 1 TO+ 1000; POINTS = 4;", [1, 334, 667, 1000]),
        ("X = 1 TO 25;", list(range(1, 26))),
        ("X = 1E-6 TO* 1E-3 BY 10;", [1e-6, 1e-5, 1e-4, 1e-3]),
        ("X = 0 TO 0.3 BY 0.1;", [0, 0.1, 0.2, 0.3]),
        ("X = 5 TO 0 BY -2;", [5, 3, 1]),
        ("POINTS = 2; X = 3 TO 5 BY 1;", [3, 4, 5]),
        ("X = 3 TO 5 BY 1; POINTS = 2;", [3, 5]),
        ("X = 3 TO 5 BY 1; X = 7 TO 8 BY 1;", [7, 8]),
    ],
)
def test_points_of_the_variable(definition, values):
    found = points(f"{definition} Y = X/1E4; 1,2 = Y;")
    assert [point.value for point in found] == values
    assert_exposures(found, [value / 1e3 for value in values])


def test_run_takes_points_list_and_a_file(tmp_path):
    (tmp_path / "a.mod").write_text("TIME = 1 TO 9; 1,2 = 1E-4; RUN(3, 2) out.dat; CALC #U1[2] TO out.dat;")
    assert invoke("sure", "a", folder=tmp_path).stdout == ""
    written = (tmp_path / "out.dat").read_text()
    assert written.count("DEATHSTATE") == 3
    assert close(float(written.rpartition("=")[2]), 5e-4, 1e-9)


def test_run_forgets_special_constants_but_keeps_results():
    assert_exposures(points("TIME = 1; 1,2 = 1E-3; RUN; 1,2 = -LN(1 - #1);"), [1e-2])


def test_read_is_relative_to_the_file_that_holds_it(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "main.mod").write_text("READ parts/outer; 1,3 = L;")
    (tmp_path / "parts" / "outer.mod").write_text('READ0 "the rates.txt"; 1,2 = L;')
    (tmp_path / "parts" / "the rates.txt").write_text("L = 1E-3;")
    assert_exposures(solve(tmp_path / "main", method="exact").runs[0].points, [2e-2])


@pytest.mark.parametrize(("marked", "meant"), [("1E4", "FAST 1E4"), ("FAST 1", "1")])
def test_autofast_sorts_rates_whatever_they_were_marked(marked, meant):
    model = "1,2 = 1E-4; 2,3 = 1E-4; 2,4 = {}; 4,5 = 1E-4;"
    found = points("AUTOFAST = 1;" + model.format(marked), "paths")
    assert found == points(model.format(meant), "paths") != points(model.format(marked), "paths")


@pytest.mark.parametrize("method", ["paths", "states", "exact"])
def test_prune_states_count_in_the_upper_bound_only(method):
    [point] = points("1,2 = 1E-9; 1,3 = 2E-9; PRUNESTATES = (3);", method)
    assert close(point.lower, 1e-8, 1e-4) and close(point.upper, 3e-8, 1e-4)
    assert close(point.pruned, 0 if method == "paths" else 2e-8, 1e-4)


@pytest.mark.parametrize("method", ["paths", "states", "exact"])
def test_a_prune_state_with_exits_is_an_ordinary_state(method):
    model = "1,2 = 1E-4; 2,3 = 1E-4;"
    assert points(model + "PRUNESTATES = 2;", method) == points(model, method)


@pytest.mark.parametrize("method", ["auto", "paths", "states"])
def test_a_very_high_slow_rate_costs_no_digits(method):
    [point] = points("1,2 = 1E-4; 1,3 = 1E12; 3,4 = 1E-4; TIME = 1E4;", method)
    assert point.lower <= 1 - math.exp(-1) <= point.upper
    assert close(point.lower, point.upper, 1e-4 if method == "states" else 1e-8)


@pytest.mark.parametrize(
    ("text", "defines", "expected"),
    [
        ("L = 1; M = 2*L; 1,2 = M;", {"L": 1e-3}, [2e-2]),
        ("1,2 = L;", {"l": "1/1000"}, [1e-2]),
        ("INPUT L; 1,2 = L;", {"L": 1e-3}, [1e-2]),
        ("L = 1 TO 5; 1,2 = L;", {"L": 1e-3}, [1e-2]),
        ("L = 1; M = 2*L; 1,2 = M;", {"L": "1E-4 TO* 1E-3 BY 10"}, [2e-3, 2e-2]),
        ("1,2 = 1E-3; TIME = 7;", {"TIME": "1 TO 3", "POINTS": 2}, [1e-3, 3e-3]),
        ("L = 1; 1,2 = L; RUN; L = 2; 1,2 = L;", {"L": 1e-3}, [1e-2]),
    ],
)
def test_defines(text, defines, expected):
    assert_exposures(points(text, **defines), expected)


@pytest.mark.parametrize(
    ("text", "defines"),
    [
        ("L = L; 1,2 = 1E-9; 1,3 = L;", {}),
        ("L = L TO 2; 1,2 = 1E-9; 1,3 = L;", {}),
        ("L = 1; 1,2 = 1E-9; 1,3 = L;", {"L": "2*L"}),
        ("INPUT L; 1,2 = 1E-9; 1,3 = L;", {"L": "2*L"}),
    ],
)
def test_a_constant_defined_from_itself_is_refused(text, defines):
    assert refusal(text, **defines).count("L is not defined") == 1


def test_under_a_named_paths_method_pruned_is_for_what_was_cut_short():
    model = "1,2 = 1E-9; 1,3 = 2E-9; 1,4 = 1E-13; 4,5 = 1; PRUNESTATES = 3; PRUNE = 1E-11;"
    [chosen], [named] = (solve(text=model, method=method).runs[0].points for method in ("auto", "paths"))
    assert close(chosen.upper, 3.0001e-8, 1e-5) and close(named.upper, 3.0001e-8, 1e-5)
    assert close(chosen.pruned, 2e-8, 1e-4) and close(named.pruned, 1e-12, 1e-6)
