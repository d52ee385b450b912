"""What `assist` turns into a number keeps its true value, and conditions are decided by true values."""

import re
from random import Random

import mpmath
import pytest

from tests.assist.listing import Listing, listed
from tests.support import close
from toolchain import ToolchainError, generate, solve

_NUMBER = re.compile(r"(?<![\w.])(\d+\.?\d*(?:E[-+]?\d+)?)")
_FUNCTIONS = {"EXP": mpmath.exp, "LN": mpmath.log, "SQRT": mpmath.sqrt, "SIN": mpmath.sin, "ABS": abs}
_FUNCTIONS |= {"MIN": min, "MAX": max, "SUM": lambda *terms: sum(terms), "NUMBER": mpmath.mpf}
_CHAIN = "SPACE = (X: 0..4); START = (1); DEATHIF X = 4;"


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(500):
        yield


def true(text, **names):
    return eval(_NUMBER.sub(r'NUMBER("\1")', text), _FUNCTIONS | names)


def rates(text, **defines):
    """By mpmath, from the model's text alone."""
    listing, names = listed(text, **defines), {}
    for name, value in re.findall(r"^([A-Z]\w*) = (.*);$", listing.text, re.MULTILINE):
        names[name] = true(value, **names)
    return [true(rate, **names) for rate in listing.rates]


@pytest.mark.parametrize(
    ("head", "rate", "meant"),
    [
        ("C = 1 - 1E-20; VARIABLE V[X] = X*(1 - C);", "V", "X*1E-20"),
        ("C = 1 - 1E-20; VARIABLE V[X] = C**X;", "1 - V", "1 - (1 - 1E-20)**X"),
        ("C = [1 - 1E-12, 1 - 1E-19, 0.5];", "1 - MAX(C)", "1E-19"),
        ("C = [3 OF 1 - 1E-18]; VARIABLE V[X] = C[X];", "1 - V", "1E-18"),
        ("C = [0.1, 0.2, 0.7 - 1E-25]; MISS = 1 - SUM(C);", "MISS", "1E-25"),
        ("VARIABLE V[X] = (1 - 1E-17)**(X*8E12);", "1 - V", "1 - (1 - 1E-17)**(X*8E12)"),
        ("VARIABLE V[X] = 1 - EXP(-1E-30*X);", "V*2", "2 - 2*EXP(-1E-30*X)"),
        ("VARIABLE V[X] = X/3;", "V - 0.33333333333333333333", "X/3 - 0.33333333333333333333"),
        ("", "1 - MIN(1, 0.99999999999999999999999999)", "1E-26"),
        ("", "(1 + X*1E-20) MOD 1", "X*1E-20"),
        ("", "1/(1 + X*1E-20 - 1)", "1E20/X"),
        ("C = 1 - 1E-20; K = 1/(1 - C);", "MAX(K, X)", "1E20"),
        ("", "MIN(1E-200*1E-200, X)*1E300", "1E-100"),
        (f"K = SUM({', '.join(['EXP(-1E-40)'] * 60)});", "60 - K", "60 - 60*EXP(-1E-40)"),
    ],
)
def test_a_rate_keeps_its_true_value(head, rate, meant):
    found = rates(f"{_CHAIN} {head} TRANTO X++ BY {rate};")
    assert [abs(value / true(meant, X=x) - 1) < 2**-52 for x, value in enumerate(found, 1)] == [True] * 3


@pytest.mark.parametrize("head", ["INPUT C;", "C = 0.5;"])
def test_so_does_a_value_from_outside(head):
    text = f"{head} {_CHAIN} TRANTO X++ BY 1 - MIN(C, 1);"
    assert close(float(rates(text, C="0.999999999999999999999")[0]), 1e-21, 1e-15)


def test_a_constant_that_is_built_in_cannot_change_by_less_than_a_double_shows():
    model = generate(text=f"C = 1 - 1E-20; {_CHAIN} TRANTO X++ BY 1 - MIN(C, 1);").text()
    assert solve(text=model + "C = 0.99999999999999999999;").runs[0].points[0].guaranteed
    with pytest.raises(ToolchainError, match="C cannot be changed"):
        solve(text=model + "C = 1 - 1E-18;")


def test_a_plain_factor_is_written_briefly():
    text = f"{_CHAIN} VARIABLE V[X] = 0.999**(100*X); TRANTO X++ BY V*L;"
    assert max(map(len, listed(text).rates)) < 24


@pytest.mark.parametrize(
    ("condition", "holds_for"),
    [
        ("X*0.1 = 0.3", [3]),
        ("X*0.1 + 0.2 > 0.3", [2, 3]),
        ("X/3 <= 0.33333333333333333333", []),
        ("1 - X*1E-20 < 1", [1, 2, 3]),
        ("SQRT(X)**2 = X", [1, 2, 3]),
        ("1 - EXP(-1E-30*X) > 1.5E-30", [2, 3]),
        ("X*1E-200*1E-200 > 0", [1, 2, 3]),
        ("0.1 + 0.2 = 0.3 AND X = 1", [1]),
        ("X*0.1 DIV 0.1 = X", [1, 2, 3]),
        ("X*0.3 MOD 0.1 = 0", [1, 2, 3]),
        ("COMB(0.1*30, X*0.1*10) = 3", [1, 2]),
        ("1/(1 + X*1E-20 - 1) > 4E19", [1, 2]),
    ],
)
def test_a_condition_compares_true_values(condition, holds_for):
    text = f"{_CHAIN} TRANTO X++ BY 1; IF {condition} TRANTO X = 4 BY FAST X;"
    assert [int(rate[5:]) for rate in listed(text).rates if rate != "1"] == holds_for


def test_a_divisor_that_is_truly_0_is_refused():
    with pytest.raises(ToolchainError, match=r"division by zero(?s:.*)X=3"):
        generate(text=f"{_CHAIN} IF 1/(X*0.1 - 0.3) < 1E30 TRANTO X++ BY 1;")


_WHOLE = """N = {three}; R = [N OF 2, 5]; COMMENT = N - 2; SPACE = (X: 0..N, A: ARRAY[1..N] OF 0..N);
START = (N - 2, N OF N); DEATHIF X = 3;
FOR I IN [N..N] IF A[N] > 2 TRANTO X = X*N/3 + 1, A[X*N/3] = N BY R[I]*D^N*FACT(N)*(N DIV 3 + 6 MOD N); ENDFOR;"""


@pytest.mark.parametrize("three", ["0.1*30", "(0.1 + 0.2)*10", "SQRT(3)**2", "LN(1000)/LN(10)", 3 + 5e-16, 3 - 5e-16])
def test_a_value_that_is_whole_but_for_rounding_is_whole(three):
    assert listed(_WHOLE.format(three=three)).transitions == listed(_WHOLE.format(three=3)).transitions


def test_a_value_that_is_not_whole_is_refused():
    with pytest.raises(ToolchainError, match=r"whole number, but it is 2\.000000001"):
        generate(text=f"{_CHAIN} TRANTO X = X + 1.000000001 BY 1;")


def test_a_failure_distance_bound_keeps_a_rate_that_cancels():
    text = """SPACE = (X: 0..2); FAILED (X); START = (0); DEATHIF X = 2; TIME = 1E6; BER = 1E-20;
    TRANTO X++ BY 1 - (1 - BER)**(1000*(X + 1));"""
    model = generate(text=text, max_failures=0).text()
    assert close(float(true(Listing(model).rates[-1])), 2e-17, 1e-12)
    assert solve(text=model, method="exact").runs[0].points[0].upper >= 0.999e-22  # 1E-17 * 2E-17 * TIME**2 / 2


def _expression(random, depth):
    if not depth:
        return random.choice(["X", "X", "0.1", "0.3", "3", "1", "1E-18", "0.99999999999999999", "(X/7)", "1E17"])
    a, b = _expression(random, depth - 1), _expression(random, random.randrange(depth))
    forms = ["({} + {})", "({} - {})", "({} - {})", "({}*{})", "({}/(1 + ABS({})))", "MIN({}, {})", "MAX({}, {})"]
    forms += ["SQRT(ABS({0}))", "LN(1 + ABS({0}))", "(({0} + {1}) - {0})", "(ABS({0}) + 0.5)**(X/2)", "SIN({0})"]
    return f"({random.choice(forms).format(a, b)})"


def test_random_expressions_against_mpmath():
    for seed in range(60):
        random = Random(seed)
        left, right = _expression(random, 3), _expression(random, 2)
        text = f"{_CHAIN} VARIABLE V[X] = {left}; TRANTO X++ BY 0 + V; IF V > {right} TRANTO X = 4 BY 7;"
        found = iter(rates(text))
        for x in map(mpmath.mpf, (1, 2, 3)):
            value = true(left, X=x)
            assert abs(next(found) - value) <= abs(value) * 1e-100 + 1e-200, seed
            if value - true(right, X=x) > 1e-200:
                assert next(found) == 7, seed
        assert next(found, None) is None, seed
