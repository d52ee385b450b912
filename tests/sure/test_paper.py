"""The examples of Butler and White's 1988 paper against its tables, to 1 in the last printed digit.

The misprints that are put right here are listed in docs/bounds.md.
"""

import json
import math

import pytest

from tests.support import ROOT, invoke

PAPER = ROOT / "golden" / "sure" / "paper"

TRIAD_ROWS = [
    (9.40296e-15, 1.00441e-14),
    (7.71327e-14, 8.22407e-14),
    (6.90469e-13, 7.33127e-13),
    (7.35487e-12, 7.75250e-12),
    (1.00201e-10, 1.04754e-10),
    (1.70631e-9, 1.77475e-9),
    (3.31737e-8, 3.45029e-8),
    (6.81859e-7, 7.14440e-7),
    (1.41321e-5, 1.51683e-5),
    (2.83744e-4, 2.92932e-4),
]
NINE_LOWER = [1.01365e-10, 1.14931e-9, 1.19341e-8]
NINE_UPPER = [1.21527e-10, 1.21774e-9, 1.24261e-8]
LOOP_LOWER = [1.77763e-4, 1.76971e-4, 1.69461e-4, 1.20686e-4, 4.12797e-5, 1.92296e-5, 1.66248e-5, 1.63596e-5]
LOOP_UPPER = [1.81450e-4, 1.80639e-4, 1.72945e-4, 1.23038e-4, 4.20342e-5, 1.96140e-5, 1.69692e-5, 1.66999e-5]

# For each example, the lower and the upper bounds of each run.
TABLES = {
    1: [([5.96202e-10], [6.00300e-10])],
    2: [tuple(zip(*TRIAD_ROWS, strict=True))],
    4: [
        ([*NINE_LOWER, 1.20763e-7, 0], [*NINE_UPPER, 1.59925e-7, 5.00002e-1]),
        ([*NINE_LOWER, 1.25980e-7, 7.68092e-3], [*NINE_UPPER, 1.26748e-7, 7.69898e-3]),
    ],
    5: [(LOOP_LOWER, LOOP_UPPER), ([*LOOP_LOWER[:6], 1.66249e-5, 1.63596e-5], LOOP_UPPER)],
    6: [
        (
            [1.78430e-4, 1.77632e-4, 1.70066e-4, 1.20986e-4, 4.13316e-5, 1.92859e-5, 1.66853e-5, 1.64206e-5],
            [1.81450e-4, 1.80639e-4, 1.72945e-4, 1.23038e-4, 4.20343e-5, 1.96141e-5, 1.69692e-5, 1.67000e-5],
        )
    ],
    7: [([1.37653e-7], [1.37850e-7])],
    8: [([9.99500e-4], [1e-3]), ([9.99950e-5], [1e-4]), ([2.49687e-3], [2.5e-3])],
    9: [([1.55410e-9, 1.59876e-9, 2.04524e-9], [1.56509e-9, 1.61010e-9, 2.06016e-9])],
    11: [
        (
            [2.99500e-6, 9.97000e-9, 3.48460e-11, 1.25265e-13, 4.58634e-16, 1.70098e-18, 6.36922e-21],
            [3e-6, 1e-8, 3.5e-11, 1.26e-13, 4.62e-16, 1.716e-18, 6.435e-21],
        )
    ],
    12: [([9.5e-7, 9.5e-7, 9.50868e-7, 9.50906e-7, 9.50906e-7], [1e-6, 1e-6, 1.00100e-6, 1.00104e-6, 1.00104e-6])],
}
DEATH_STATES = {
    1: {3: (2.93992e-13, 3e-13), 5: (5.95908e-10, 6e-10)},
    7: {3: (1.19815e-10, 1.2e-10), 6: (2.72421e-9, 2.73e-9), 8: (1.34809e-7, 1.35e-7)},
}


def run(example, *options):
    outcome = invoke("sure", f"example-{example:02}.mod", *options, folder=PAPER)
    assert outcome.status == 0, outcome.stderr
    return outcome.stdout


def runs(example):
    return json.loads(run(example, "--method", "paths", "--format", "json"))["runs"]


def assert_printed(found, printed):
    unit = 10.0 ** (math.floor(math.log10(printed)) - 5) if printed else 0
    assert abs(float(f"{found:.5e}") - printed) <= 1.001 * unit, (found, printed)


@pytest.mark.parametrize("example", TABLES)
def test_totals(example):
    for found, (lower, upper) in zip(runs(example), TABLES[example], strict=True):
        for point, low, high in zip(found["points"], lower, upper, strict=True):
            assert_printed(point["lower"], low)
            # The paper's upper bounds leave out what was truncated or pruned.
            assert_printed(point["upper"] - point["pruned"] * (example in (5, 6, 12)), high)


@pytest.mark.parametrize("example", DEATH_STATES)
def test_death_states_and_totals_are_listed_with_no_flags(example):
    rows = [line.split() for line in run(example).splitlines()]
    [([lower], [upper])] = TABLES[example]
    for state, bounds in (DEATH_STATES[example] | {"TOTAL": (lower, upper)}).items():
        assert [str(state), *(f"{bound:.5E}" for bound in bounds)] in [row[:3] for row in rows]


def test_what_example_12_prunes():
    assert_printed(runs(12)[0]["points"][0]["pruned"], 1.04167e-9)


def test_the_probabilistic_or_of_example_8():
    lower, upper = map(float, run(8, "--method", "paths").split()[-2:])
    assert_printed(lower, 3.59352e-3)
    assert_printed(upper, 3.59715e-3)
