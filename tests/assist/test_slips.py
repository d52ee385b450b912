"""Text that means something other than its writer thinks, and errors that the parser notices late."""

import math

import pytest

from tests.support import close
from toolchain import ToolchainError, generate, solve, translate

_STATES = "SPACE = (W: 0..3, F: 0..3); START = (1, 0); DEATHIF W = 0;\n"


def warnings(text, about, **defines):
    return [found for found in generate(text=text, defines=defines).warnings if about in found.message]


@pytest.mark.parametrize(
    "marked",
    [
        *("TRANTO W = 0@, BY L;", "TRANTO W = 0@, BY <1, 2>;", "TRANTO W = @BY (W)*L;", "TRANTO @BY L;"),
        *("IF W > 0 AND @TRANTO W-- BY L;", "IF W > @TRANTO (1, 0) BY L;", "IF W > @AND F > 0 TRANTO W-- BY L;"),
        *("IF W > F @(1, 0) BY L;", "IF W > 0 @THEN W = 0 BY L; ENDIF;", "@W = 0 BY L;", "TRANTO W = F @(W - 1)*L;"),
        *("TRANTO W = 0 @<1, 2>;", "TRANTO W = 0@; BY 2*L;", "TRANTO W = 0@, L;", "TRANTO W = 0 @FAST L;"),
        *("TRANTO W = 0 BY 2*@FAST L;", "DEATHIF F > 2 OR @DEATHIF F > 1;", "INPUT A@, DEATHIF F > 1;"),
        *("TRANTO W = 0 @AND F = 1 BY L;", "DEATHIF W > 2 AND @OR (F > 0);", "IN = 2; TRANTO W = IN @F++ BY L;"),
    ],
)
def test_one_error_points_at_the_slip(marked):
    with pytest.raises(ToolchainError) as refusal:
        generate(text=_STATES + marked.replace("@", ""))
    assert [(found.place.line, found.place.column) for found in refusal.value.diagnostics] == [
        (2, marked.index("@") + 1)
    ]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("K = EXP(-X**2);", 1),
        ("K = [1, -X**2];", 1),
        ("K = 2**-X**2;", 1),
        ("N = 3; K = -X**N;", 1),  # sure -D N=2 would part the readings
        ("FOR I IN [1..4] DEATHIF -F**I > 5; ENDFOR;", 1),
        ("FUNCTION G(A) = EXP(-A**2); K = G(X); TRANTO W = 0 BY G(1);", 1),
        ("VARIABLE V[W] = EXP(-W**2); TRANTO W = 0 BY V;", 1),
        ("TRANTO W = 0 BY MAX(-X**2, 1);", 1),
        ("FUNCTION G(A) = EXP(-A**2); TRANTO W = 0 BY G(1);", 0),
        ("K = -X**3; J = -(X**2); M = (-X)**2; P = 1 - X**2; Q = X**-2;", 0),
        ("N = 3; DEATHIF -F**N > 5;", 0),
    ],
)
def test_a_sign_before_a_power_is_warned_of_where_the_readings_differ(text, count):
    assert len(warnings(f"X = 2; {_STATES} {text} TRANTO W = 0 BY 1E-3;", "sign binds")) == count


def test_sure_gets_the_value_that_assist_meant():
    text = f"K = 1; {_STATES} TRANTO W = 0 BY K*1E-3;"
    made = generate(text=text, defines={"K": "EXP(-2**2)"})
    assert [found.place.file for found in made.warnings] == ["-D K"]
    point = solve(text=made.text(), method="exact").runs[0].points[0]
    assert close(point.upper, -math.expm1(-math.exp(4) * 1e-2), 1e-9)


def test_the_tables_write_no_sign_before_a_power():
    tables = """
    time: 10
    constants: {X: 2}
    components: [{name: cpu, count: 1, failure_rate: 1e-3*EXP(-X**2)}]
    failure_conditions: [WORKING(cpu) = 0]
    """
    made = generate(text=translate(text=tables.replace("\n    ", "\n")))
    assert not made.warnings
    point = solve(text=made.text(), method="exact").runs[0].points[0]
    assert close(point.upper, -math.expm1(-math.exp(-4) * 1e-2), 1e-9)


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ("IF F = 1 TRANTO F = 1 BY 1;", 1),
        ("IF F = 1 TRANTO (W, F) BY FAST 1E3; IF F = 1 TRANTO W = 1 BY 2;", 1),
        ("ZERO = 0; IF F = 1 TRANTO F = 1 BY ZERO;", 1),
        ("IF F = 1 TRANTO F = 1 BY 0;", 0),
        ("TRANTO F = F BY 1; IF F = 1 TRANTO F = F BY 0.0;", 0),
        ("TRANTO F = F BY 1; IF F = 1 TRANTO W = 0 BY 1E-3;", 0),
    ],
)
def test_a_state_whose_only_exits_are_loops(rules, count):
    found = warnings(f"{_STATES} IF F = 0 TRANTO F = 1 BY 1E-3; {rules}", "loop to itself")
    assert [each.details[0].startswith("such as (W=1, F=1)") for each in found] == [True] * count
