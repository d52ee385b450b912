"""FAILURE_RATES must hold in the states that --max-failures leaves out too."""

from collections import Counter
from random import Random

import pytest

from tests.assist.random_systems import CONSTANTS, System
from toolchain import ToolchainError, generate, solve
from toolchain.assist.distance import failure_rates

_MANY = """L = 1E-4; SPACE = (X: ARRAY[1..40] OF 0..1, MODE: 0..1); FAILED (X); START = (41 OF 0);
FAILURE_RATES ({stated}); DEATHIF X[1] > 0 AND X[2] > 0 AND X[3] > 0; TRANTO MODE = 1 - MODE BY 1;
FOR I IN [1..40] IF X[I] = 0 THEN {rules} ENDIF; ENDFOR;"""


@pytest.mark.parametrize(
    ("rules", "stated", "reason"),
    [
        ("TRANTO X[I]++ BY L;", "40*L", None),
        ("IF MODE = 0 TRANTO X[I]++ BY L; IF MODE = 1 TRANTO X[I]++ BY L/2;", "40*L", None),
        ("IF MODE = I MOD 2 TRANTO X[I]++ BY L;", "20*L", None),
        ("TRANTO X[I]++ BY L*(1 + 9*X[1]*X[2]);", "40*L", "add up to 0.038"),
        ("TRANTO X[I]++ BY L*(1 + 9*COUNT(SUM(X) > 20));", "40*L", "cannot be shown"),
    ],
)
def test_a_model_too_large_to_search(rules, stated, reason, monkeypatch):
    monkeypatch.setattr(failure_rates, "_MAX_SEARCHED", 3000)
    made = generate(text=_MANY.format(rules=rules, stated=stated), max_failures=1)
    assert [reason in found.message for found in made.warnings] == ([True] if reason else [])
    assert solve(text=made.text()).runs[0].points[0].guaranteed == (reason is None)
    assert not generate(text=_MANY.format(rules=rules, stated=stated), max_failures=1, distance="none").warnings


def test_stated_rates_are_guaranteed_just_where_they_hold():
    outcomes = Counter()
    for seed in range(6):
        system, totals = System(Random(seed)), Counter()
        for state, _, size, rate in system.moves(CONSTANTS):
            totals[size, state] += rate
        largest = [max((rate for (i, _), rate in totals.items() if i == size), default=0) for size in (1, 2, 3)]
        for share in (1, 0.8):
            stated = f"FAILURE_RATES ({', '.join(repr(share * rate) for rate in largest)});"
            try:
                made = generate(text=system.text + stated, max_failures=0)
            except ToolchainError as refusal:
                assert share < 1 and "FAILURE_RATES gives" in str(refusal)
                continue
            [point] = solve(text=made.text(), method="exact").runs[0].points
            assert point.guaranteed or share < 1
            assert not point.guaranteed or system.unreliability(CONSTANTS) <= point.upper * (1 + 1e-9)
            outcomes[share, point.guaranteed] += 1
    assert outcomes[1, True] == 6 and outcomes[0.8, False] > 0, outcomes
