"""The parts of the language that the random programs leave out. Expected values are worked out from the manual."""

import math

import pytest

from tests.assist.listing import listed
from tests.support import ROOT, close
from toolchain.assist.api import generate
from toolchain.core.diagnostics import ToolchainError

ONE_STEP = "SPACE = (A: 0..1); START = (0); DEATHIF A = 1;"
COUNTER = "SPACE = (A: 0..3); START = (0); DEATHIF A = 3;"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-X**2", 49),
        ("2**3**(X - 5)", 512),
        ("1 + X*2 MOD 4", 3),
        ("-X DIV 2", -3),
        ("-X MOD 2", -1),
        ("X MOD -2", 1),
        ("X CYC 7", 7),
        ("(X + 1) CYC 7", 1),
        ("X/2*4", 14),
        ("X - -1 - 2", 6),
        ("[X + 1]*2", 16),
        ("FACT(X) DIV 10", 504),
        ("GAM(X)", 720),
        ("COMB(X, 2) + PERM(X, 2)", 63),
        ("SQRT(X + 9) + ABS(-X)", 11),
        ("EXP(X - 7) + LN(X - 6) + COS(X - 7) + SIN(X - 7) + TAN(X - 7)", 2),
        ("COUNT(ARCSIN(X/7) = 2*ARCTAN(X/7), ARCCOS(X/7) = 0)", 2),
        ("MIN(T[*, X - 5]) + 10*MAX(T[*, X - 6])", 42),
        ("SUM(T[X - 5, *], 1) + SIZE(T)", 22),
        ("COUNT(X = 7 OR X = 1 AND FALSE, TRUE XOR X > 1, ~(X < 7) & TRUE, FALSE | X = 1, X > 1 == X > 9)", 2),
    ],
)
@pytest.mark.parametrize(("constant", "variable"), [("X = 7;", "Y"), ("", "X")], ids=["constant", "state"])
def test_operators_and_functions(expression, expected, constant, variable):
    listing = listed(f"""{constant} T = [[1, 2, 3], [4, 5, 6]];
        SPACE = ({variable}: 0..9, RESULT: -999..999, DONE: BOOLEAN); START = (7, 0, FALSE); DEATHIF DONE;
        TRANTO RESULT = {expression}, DONE = TRUE BY 1;""")
    assert listing.steps == [("7,0,F", f"7,{expected},T DEATH")]


@pytest.mark.parametrize(
    ("rate", "text"),
    [
        ("(A + 2)*L", "(0+2)*L"),
        ("2*-3", "2*(-3)"),
        ("-2**2", "-2**2"),
        ("(A - 2)**2", "(0-2)**2"),
        ("L*(7 DIV 2)*((A + 7) MOD 5)", "L*3*2"),
        ("R[A + 2]*T[2, 1]", "R_2*T_2_1"),
        ("FAST DELTA^(A + 3)", "FAST DELTA3"),
        ("<L, L/2, 0.5>", "<L,L/2,0.5>"),
        ("HALF(L + 1)", "((L+1)/2)"),
        ("I*V", "(0+L)*0.5"),
        ("SUM(R)", "3"),
        ("FROM_SURE MOD 2", "MOD(FROM_SURE,2)"),
    ],
)
def test_a_rate_is_text_for_sure(rate, text):
    listing = listed(f"""L = 0.5; R = [1, 2]; T = [2 OF [1, 2]]; {ONE_STEP}
        FUNCTION HALF(X) = X/2; IMPLICIT I[A] = A + L; VARIABLE V[A] = A + L; TRANTO A++ BY {rate};""")
    assert listing.rates == [text]


def test_a_copied_constant_keeps_its_value():
    listing = listed(f"X = -2**2; Y = -7 DIV 2; Z = 2 - Y; {ONE_STEP} TRANTO A++ BY <X, Y, Z>;")
    assert listing.valued() == [(2, 1, "general", [4, -3, 5])]


@pytest.mark.parametrize(
    ("statements", "fixed"),
    [
        ("TRANTO A++ BY N*M*R[A + 1];", None),
        ("IF A < M + 9 TRANTO A++ BY 1;", "N, M"),
        ("IF MANY TRANTO A++ BY 1;", "N, MANY"),
        ("TRANTO A++ BY R[N];", "N"),
        ("TRANTO A++ BY D^N;", "N"),
        ("TRANTO A++ BY MAX(R);", "R_1, R_2, R_3"),
        ("TRANTO A++ BY 9 DIV N;", "N"),
        ("VARIABLE V[A] = A + N; TRANTO A++ BY V;", "N"),
        ("FOR I = 1, N; TRANTO A++ BY 1; ENDFOR;", "N"),
        ("S = ARRAY(N OF 1); TRANTO A++ BY SIZE(S);", "N"),
        ("ONEDEATH = N - 1; TRANTO A++ BY 1;", "N"),
    ],
)
def test_constants_that_are_built_in_are_listed(statements, fixed):
    listing = listed(f"N = 2; M = N + 1; MANY = N > 1; R = [1, 2, 3]; {COUNTER} {statements}")
    assert listing.note("fixed assist") == fixed


def test_a_state_by_position_keeps_its_blanks_and_reads_the_state_being_left():
    listing = listed("""SPACE = (A, (B, D: ARRAY[0..2] OF 0..9), E: ARRAY[1..2, 1..2] OF BOOLEAN);
        START = (1, (2, 3 OF 4), 4 OF FALSE); DEATHIF A = 2;
        TRANTO (B, (A, , 2 OF 7), , TRUE, , ) BY 1;""")
    assert listing.steps == [("1,2,4,4,4,F,F,F,F", "2,1,4,7,7,F,T,F,F DEATH")]
    assert listing.note("variables") == "A, B, D[0], D[1], D[2], E[1,1], E[1,2], E[2,1], E[2,2]"


@pytest.mark.parametrize(
    ("head", "rates"),
    [("FOR I IN [1..2, 7]", "1 2 7"), ("FOR I = 2, 3;", "2 3"), ("FOR I = 2, 3", "2 3"), ("FOR I IN [3..1, 5]", "5")],
)
def test_forms_of_for(head, rates):
    assert listed(f"{ONE_STEP} {head} TRANTO A++ BY I; ENDFOR;").rates == rates.split()


def test_a_name_may_begin_with_a_keyword():
    assert listed(f"iffy = 2; by_two = 3; {ONE_STEP} if iffy > 0 tranto a++ by by_two;").rates == ["BY_TWO"]


def test_defines_replace_constants_elements_and_options():
    text = f"N = 1; R = [1, 2]; COMMENT OFF; INPUT BOOLEAN B; {ONE_STEP} IF B TRANTO A++ BY N*R[2]*OPEN;"
    listing = listed(text, n=3, R_2=5, B=True, COMMENT="ON", OPEN="1/2", TIME=7)
    assert listing.valued() == [(2, 1, "slow", [7.5])]
    assert listing.steps == [("0", "1 DEATH")]
    assert "\nTIME = 7;\n" in listing.text


@pytest.mark.parametrize("name", ["SPARES", "BASE"])
def test_what_an_earlier_stage_built_in_cannot_be_replaced(name):
    text = f"(*@ fixed total2assist: SPARES *) BASE = 1; SPARES = BASE + 1; L = 1; {ONE_STEP} TRANTO A++ BY L;"
    assert listed(text, L=2).note("fixed total2assist") == "SPARES"
    with pytest.raises(ToolchainError, match=f"run total2assist -D {name}=3"):
        listed(text, **{name: 3})


def test_a_label_stays_inside_its_comment():
    listing = listed(f"(*@ label: a }} b {{ (* c *) {ONE_STEP} DEATHIF A > {{ two }} 2; TRANTO A++ BY 1;")
    assert (listing.note("label 1"), listing.note("label 2")) == ("a ] b [ ( * c", "A > 2")


def test_a_comment_may_run_from_one_quoted_text_to_the_next():
    assert "(* one\ntwo *)\n" in listed(f'"(* one" "two *)" {ONE_STEP} TRANTO A++ BY 1;').text


@pytest.mark.parametrize(
    ("options", "recovery", "reason"),
    [
        ("TRIM ON", "NF = 0", None),
        ("TRIM ON", "LOST = NF = 2, NF = 0", "from a trimmed state to the DEATHIF"),
        ("TRIM ON; ONEDEATH OFF", "LOST = NF = 2, NF = 0", "from a trimmed state to the DEATHIF"),
        ("TRIM ON", "NF = 3*(NF DIV 2)", "from a trimmed state to the PRUNEIF"),
        ("TRIM ON", "NF = NF - NF**2", "has no value in a state that follows"),
    ],
)
def test_trimming_is_checked(options, recovery, reason):
    model = generate(
        text=f"""TRIMOMEGA = 1; {options}; SPACE = (NF: 0..3, LOST: BOOLEAN); START = (0, FALSE);
        DEATHIF LOST; PRUNEIF NF = 3; IF NF < 2 TRANTO NF++ BY 1; IF NF > 0 TRANTO {recovery} BY FAST 9;"""
    )
    assert [reason in warning.message for warning in model.warnings] == ([True] if reason else [])
    assert ("(*@ void:" in model.text()) == bool(reason)


def test_five_groups_has_the_states_and_transitions_that_counting_gives():
    # A live group has 0 to N good parts and no bad one, or fewer than N and one bad. Not all may be without good ones.
    n, model = 4, generate(ROOT / "examples" / "five-groups.ast")
    group = 2 * n + 1
    assert model.states == group**5 - 2**5 + 6 == 59_023
    assert model.transitions == 5 * ((3 * n - 1) * group**4 - 2**4) == 360_775


def test_a_deep_chain_is_numbered_in_order():
    listing = listed("SPACE = (A: 0..3000); START = (0); DEATHIF A = 3000; TRANTO A++ BY SQRT(A + 1);")
    transitions = listing.valued()
    assert [transition[:2] for transition in transitions] == [*((n, n + 1) for n in range(2, 3001)), (3001, 1)]
    assert close(transitions[-1][3][0], math.sqrt(3000), 1e-15)


FLAGS = "SPACE = (A: 0..1, P: BOOLEAN, Q: ARRAY[1..1] OF BOOLEAN); START = (0, FALSE, FALSE); DEATHIF A = 1;"


@pytest.mark.parametrize("state", ["(A = 1)", "(1, P = TRUE, )", "(1, , Q[1] = FALSE)", "(1, (P = Q[1], Q[1] = P))"])
def test_assignments_in_parentheses_are_not_taken_for_comparisons(state):
    with pytest.raises(ToolchainError, match="lists values, not assignments"):
        generate(text=f"{FLAGS} TRANTO {state} BY 1;")


@pytest.mark.parametrize("state", ["(1, A = 0, A = 1)", "(1, (P = FALSE), P == TRUE)"])
def test_a_comparison_may_be_a_value_in_a_destination(state):
    assert listed(f"{FLAGS} TRANTO {state} BY 1;").steps == [("0,F,F", "1,T,F DEATH")]


@pytest.mark.parametrize(
    ("head", "defines", "warns"),
    [("D = 2;", {}, True), ('"D = 2;"', {}, True), ("D = 2; D0 = 1;", {}, False), ("D = 2;", {"D0": 1}, False)],
)
def test_a_join_of_the_state_that_looks_like_a_power(head, defines, warns):
    made = generate(text=f"{head} {ONE_STEP} TRANTO A++ BY D^A;", defines=defines)
    assert ["write **" in warning.hint for warning in made.warnings] == [True] * warns
    assert ("D0 = 1;" in made.text()) != warns


@pytest.mark.parametrize("value", ["6/A DIV 2", "6/A MOD 3", "6/A CYC 3", "COMB(6/A, 1)", "A/A DIV 1"])
def test_a_guarded_division_by_zero_may_feed_any_function(value):
    assert listed(f"{COUNTER} TRANTO A++ BY 1; IF A = 2 AND {value} >= 0 TRANTO A++ BY 2;").rates == [*"1112"]
    with pytest.raises(ToolchainError, match="division by zero"):
        generate(text=f"{COUNTER} IF {value} >= 0 TRANTO A++ BY 2;")
