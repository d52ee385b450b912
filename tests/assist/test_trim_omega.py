"""TRIMOMEGA must bound the slow rates."""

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
