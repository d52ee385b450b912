"""The forms that --max-failures takes and refuses, and what sure may change afterwards."""

import math
import re

import pytest

from tests.assist.listing import Listing
from tests.support import close
from toolchain import ToolchainError, generate, solve

RULES = """IF A < 3 TRANTO A++ BY (3 - A)*L; IF B < 3 TRANTO B++ BY L; IF C < 3 TRANTO C++ BY L;
    IF NOT F TRANTO F = TRUE BY L;"""


def program(death="A >= 3", rules=RULES, head=""):
    return f"""L = 1E-3; NU = 0.5; R = [1, 4, 2];
        SPACE = (A: 0..3, B: 0..3, C: 0..3, F: BOOLEAN, V: ARRAY[1..2] OF 0..3, MODE: 1..2);
        FAILED (A, B, C, F, V); START = (0, 0, 0, FALSE, 0, 0, 1); {head}
        DEATHIF {death}; {rules}"""


def listed(text, k=0, distance="bound"):
    return Listing(generate(text=text, max_failures=k, distance=distance).text())


def depth(death, distance="bound"):
    """State 1 is the death state, 2 is u_0, and the start state follows the last u_d."""
    return listed(program(death), distance=distance).transitions[0][0] - 3


def f_i(listing, **changed):
    return [rate for source, _, _, [rate] in listing.valued(**changed) if source == 3]


@pytest.mark.parametrize(
    ("death", "bound", "exact"),
    [
        ("A > 1 AND 1 <= B AND C = 3 AND F", 7, 7),
        ("A >= 1.5 AND B <> 0 AND F = TRUE", 4, 4),
        ("A >= 1 AND A >= 3 AND A >= 3", 3, 3),
        ("A >= 2 OR A >= 3", 2, 2),
        ("ALL(A >= 2, ANY(B >= 3, C >= 2))", 4, 4),
        ("A >= 2 AND B >= 0 OR C >= 4", 2, 2),
        ("COUNT(A >= 3, B >= 2, C >= 3, F) >= 3", 6, 6),
        ("COUNT(A >= 2, A >= 3, B >= 3) > 1", 3, 3),
        ("COUNT(F, F, A >= 2, TRUE) >= 3", 1, 1),
        # Gates that share an input are in the set C of equation 8, which takes the largest.
        ("(A >= 2 OR C >= 3) AND (B >= 2 OR C >= 3)", 2, 3),
        ("(A >= 2 OR C >= 3) AND (B >= 2 OR C >= 2) AND F", 3, 4),
        # Equal gates are one, in any order, so this one stays a module.
        ("(A >= 2 OR B >= 2) AND C >= 2 OR (B > 1 OR A > 1) AND C >= 3", 4, 4),
        # Parentheses end a chain.
        ("(A >= 1 AND B >= 1) AND (A >= 1 AND C >= 1)", 2, 3),
        ("A >= 1 AND B >= 1 AND (A >= 1) AND C >= 1", 3, 3),
    ],
)
def test_distance_from_the_start(death, bound, exact):
    assert (depth(death), depth(death, "exact")) == (bound, exact)


@pytest.mark.parametrize(
    ("rule", "rate", "fixed"),
    [
        ("IF B < 3 TRANTO B++ BY B*L", 2e-3, None),
        ("IF B > 0 AND B < 3 TRANTO B++ BY L*(3 - B)", 2e-3, None),
        ("IF B + C < 3 TRANTO B++ BY L/(3 - B)", 1e-3, None),
        ("IF NOT (B > 1 OR C <> 2) TRANTO B = 1 + B BY L*B*C", 2e-3, None),
        ("IF B < 3 TRANTO B++ BY L*A", 2e-3, None),  # the system is down at A = 3
        ("IF B < 3 TRANTO B++ BY L*(1 - NU*COUNT(F))", 1e-3, None),
        ("IF B < 3 TRANTO B++ BY L*NU**B", 1e-3, "NU"),
        ("IF B < 3 TRANTO B++ BY L*R[B + 1]", 4e-3, "R_1, R_2, R_3"),
        ("IF B < 3 TRANTO B++ BY L*COMB(4, B)", 6e-3, None),
        ("IF V[MODE] < 3 TRANTO V[MODE] = V[MODE] + 1 BY MODE*L", 2e-3, None),
        ("IF MODE = 1 TRANTO MODE++ BY 9*L", 0, None),
        ("IF B > 1 AND B < 2 TRANTO B++ BY L", 0, None),
    ],
)
def test_derived_rate(rule, rate, fixed):
    listing = listed(program(rules=f"TRANTO A++ BY 1E-2; {rule};"))
    [f_1] = f_i(listing)
    assert close(f_1, 1e-2 + rate, 1e-12)
    assert listing.note("fixed assist") == fixed


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (program("NOT F AND A > 1"), 4, "NOT"),
        (program("A = 2"), 4, "false again"),
        (program("A > 1 AND B < 2"), 4, "false again"),
        (program("A + B > 2"), 4, "other than one variable"),
        (program("A > B"), 4, "other than one variable"),
        (program("A > 1 XOR F"), 4, "other than one variable"),
        (program("V[MODE] > 1"), 4, "other than one variable"),
        (program("MODE > 1"), 4, "MODE is not listed"),
        (program("A > 3"), 4, "no DEATHIF can hold"),
        (program(head="IF F THEN ELSE DEATHIF B > 1; ENDIF;"), 3, "ELSE"),
        (program(rules="\nTRANTO A++ BY FAST 1E3;"), 5, "fast rule"),
        (program(rules="\nTRANTO A++ BY <1, 1>;"), 5, "fast rule"),
        (program(rules="\nTRANTO A++ BY ERLANG(2, 1E3);"), 5, "fast rule"),
        (program(rules="\nIF A > 0 TRANTO A-- BY L;"), 5, "repairs A"),
        (program(rules="\nIF F TRANTO F = FALSE BY L;"), 5, "repairs F"),
        (program(rules="\nTRANTO V[MODE]-- BY L;"), 5, "repairs an element of V"),
        (program(rules="\nTRANTO F = TRUE BY L;"), 5, "TRUE already"),
        (program(rules="\nTRANTO A = 2 BY L;"), 5, "only add a constant"),
        (program(rules="\nTRANTO A = B + 1 BY L;"), 5, "only add a constant"),
        (program(rules="\nTRANTO A = A + MODE BY L;"), 5, "only add a constant"),
        (program(rules="\nTRANTO V[MODE] = V[3 - MODE] + 1 BY L;"), 5, "only add a constant"),
        (program(rules="\nTRANTO A++ BY L/(3 - B);"), 5, "no bound can be found"),
        (program(rules="\nTRANTO A++ BY Q**A;"), 5, "value of Q is needed"),
        (program(rules="IF A = 0 TRANTO A++ BY L; IF A = 0 TRANTO B = B + 2, A++ BY L;"), 3, "no exit"),
        (program(head="TRIM ON WITH 1;"), 3, "trimming"),
        (program(head="FAILED (A);"), 3, "already given"),
        (program(head="IF F THEN FAILURE_RATES (1); ENDIF;"), 3, "inside an IF"),
        (program().replace("F, V)", "F, V, MODE)"), 3, "must start at 0"),
        (program().replace("F, V)", "F, V, L)"), 3, "this is not one"),
        (program().replace("FAILED (A, B, C, F, V);", ""), 3, "need a FAILED"),
        (program(head="FAILURE_RATES (5.99*L);"), 3, "add up to 0.006"),
        (program(head="FAILURE_RATES (L);", rules="TRANTO A++ BY (1 + A)*L;"), 3, "add up to 0.002"),
        (program(head="FAILURE_RATES (1, -1);"), 3, "negative"),
        (program(head="FAILURE_RATES (A*L);"), 3, "reads a state variable"),
        (program(head="FAILURE_RATES (Q);"), 3, "without the value of Q"),
        (program(head="FAILURE_RATES (1);", rules="\nTRANTO A++ BY Q;"), 5, "without the value of Q"),
        (program(head="FAILURE_RATES (1);", rules="\nTRANTO A++, B++ BY L;"), 5, "only 1 rate"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusal(text, line, reason):
    with pytest.raises(ToolchainError) as failure:
        listed(text, 1)
    [found] = failure.value.diagnostics
    assert (found.place.line, reason in found.message) == (line, True), found


def test_without_the_flag_the_statements_have_no_effect_and_take_no_name():
    text = program(head="FAILURE_RATES (* too low *) (NU*L);")
    assert generate(text=text).text() == generate(text=re.sub(r"FAIL\w+ [^;]*;", "", text)).text()
    older = """FAILURE_RATES (* per hour *) = 2; SPACE = (FAILED: 0..2); START = (0); DEATHIF FAILED = 2;
        TRANTO FAILED++ BY FAILURE_RATES;"""
    assert generate(text=older).transitions == 2
    assert generate(text=program(head="FUNCTION FAILED(X) = X > 2;", death="FAILED(A)")).transitions


def test_dead_states_of_their_own_and_prune_states_keep_their_meaning():
    def upper(head):
        return solve(text=listed(program(head=head), 2).text, method="exact").runs[0].points[0]

    plain, separate, pruned = upper(""), upper("ONEDEATH OFF;"), upper("PRUNEIF F;")
    assert close(separate.lower, plain.lower, 1e-9) and close(separate.upper, plain.upper, 1e-9)
    assert close(pruned.lower, plain.lower, 1e-9) and pruned.upper > 0.99 * -math.expm1(-1e-2)


@pytest.mark.parametrize("head", ["L = 1E-3;", '"L = 1E-3;"', ""])
def test_derived_rates_follow_a_sweep(head):
    text = listed(head + program().replace("L = 1E-3;", ""), 1).text
    points = solve(text=text, method="exact", defines={"L": "1E-5 TO* 1E-1 BY 10"}).runs[0].points
    assert len(points) == 5
    assert all(point.lower <= (-math.expm1(-10 * point.value)) ** 3 <= point.upper for point in points)


@pytest.mark.parametrize("change", [{"L": 1}, {"NU": "0.1 TO 9"}, {"MOST": 0}, {"BASE": 0}])
def test_stated_rates_cannot_be_voided_afterwards(change):
    text = program(rules="TRANTO A++ BY NU*L;", head="BASE = 1E-3; MOST = 2*BASE; FAILURE_RATES (MOST);")
    with pytest.raises(ToolchainError, match="cannot be changed or swept"):
        solve(text=listed(text, 1).text, defines=change)
    assert listed(text, 1, "none").note("fixed assist") is None


def test_stated_rates_cannot_be_voided_by_quoted_text():
    with pytest.raises(ToolchainError, match="cannot be changed or swept"):
        solve(text=listed(program(head='FAILURE_RATES (0.006); "L = 1;"'), 1).text)


def test_the_number_of_cuts_is_limited():
    text = """SPACE = (X: ARRAY[1..60] OF BOOLEAN); FAILED (X); START = (60 OF FALSE); DEATHIF COUNT(X) >= 30;
        FOR I IN [1..60] IF NOT X[I] TRANTO X[I] = TRUE BY 1E-3; ENDFOR;"""
    assert listed(text).transitions[0][0] - 3 == 30
    with pytest.raises(ToolchainError, match="which is the limit"):
        listed(text, distance="exact")


@pytest.mark.parametrize("wrong", [{"max_failures": -1}, {"max_failures": 1, "distance": "far"}, {"distance": "none"}])
def test_wrong_arguments(wrong):
    with pytest.raises(ValueError, match=r"max_failures|distance"):
        generate(text=program(), **wrong)
