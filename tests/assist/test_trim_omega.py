"""TRIMOMEGA must bound the slow rates, and a trimmed state must need one of them to fail."""

import pytest

from toolchain import generate


def model(omega, rate):
    return generate(
        text=f"""L = 1E-4; TRIM ON WITH {omega}; SPACE = (NW: 0..6, NF: 0..6); START = (6, 0);
        DEATHIF NF >= 3 OR NW <= 1; TRANTO NW--, NF++ BY {rate}; IF NF > 0 TRANTO NF-- BY FAST 1E3;"""
    )


@pytest.mark.parametrize(
    ("omega", "rate", "is_void"),
    [
        ("6*L", "NW*L", False),
        ("6E-4", "NW*L", False),
        ("5.999*L", "NW*L", True),
        ("2*L", "(1 + NF)*L", True),  # only a trimmed state has two faults
        ("3*L", "(1 + NF)*L", False),  # a dead one has three
        ("L", "NW*UNKNOWN", False),
        ("UNKNOWN", "NW*L", False),
    ],
)
def test_too_small_a_value_voids_the_bound(omega, rate, is_void):
    made = model(omega, rate)
    assert ["TRIMOMEGA is" in warning.message for warning in made.warnings] == [True] * is_void
    assert ("(*@ void:" in made.text()) == is_void


@pytest.mark.parametrize(
    ("level", "rules", "is_void"),
    [
        ("ON", "", True),
        ("ON", "IF A = 2 TRANTO A = 3 BY FAST 1E3;", True),
        ("ON", "IF A = 2 TRANTO A = 3 BY FAST 1E3; IF A = 3 TRANTO A = 4 BY 1E-3;", False),
        ("FULL", "PRUNEIF A = 2;", True),
        ("FULL", "PRUNEIF A = 2; IF A = 2 TRANTO A = 4 BY 1E-3;", False),
        ("ON", "PRUNEIF A = 2;", False),
    ],
)
def test_a_state_left_out_that_has_no_exit_voids_the_bound(level, rules, is_void):
    """Untrimmed, it fails the system after two slow transitions. Trimmed, it would take three."""
    made = generate(
        text=f"""TRIM {level} WITH 1E-3; SPACE = (A: 0..4); START = (0); DEATHIF A = 4;
        IF A < 2 TRANTO A++ BY 1E-3; IF A = 1 TRANTO A-- BY FAST 1E3; {rules}"""
    )
    assert any("leaves out has no exit" in warning.message for warning in made.warnings) == is_void
    assert ("(*@ void:" in made.text()) == is_void
