import pytest

from toolchain.core.measures import Requirement
from toolchain.results.plot.drawing import plot_bytes
from toolchain.results.plot.model import Band, Plot
from toolchain.results.styles import Scales

GEOMETRIC, EVEN, STEEP, FLAT = [1, 10, 100], [1, 51, 101], [1e-9, 1e-7, 1e-5], [1e-9, 2e-9, 3e-9]


@pytest.mark.parametrize(
    ("values", "upper", "requirement", "scales", "expected"),
    [
        (GEOMETRIC, STEEP, None, Scales(), (True, True)),
        (EVEN, FLAT, None, Scales(), (False, False)),
        (EVEN, FLAT, 1e-6, Scales(), (False, True)),
        ([0, 5, 10], [0, 1e-9, 1e-6], None, Scales(), (False, True)),
        (EVEN, [1e-6, 0, 1e-9], None, Scales(), (False, False)),
        (GEOMETRIC, STEEP, None, Scales(False, False), (False, False)),
        (EVEN, [0, 0, 0], None, Scales(True, True), (True, False)),
    ],
)
def test_axes(values, upper, requirement, scales, expected):
    plot = Plot(
        "", (Band("", "X", values, upper, upper),), None if requirement is None else Requirement(requirement), scales
    )
    assert plot.logarithmic(plot.bands) == expected


@pytest.mark.parametrize(
    ("values", "upper", "requirement"),
    [([0], [0], 0), ([10], [1], 1), (GEOMETRIC, [1e-320, 1e-200, 1], 0), (EVEN, [1e-305] * 3, None)],
)
def test_extreme_values_are_drawn(values, upper, requirement):
    plot = Plot(
        "", (Band("", "X", values, [0] * len(upper), upper),), None if requirement is None else Requirement(requirement)
    )
    assert b">probability of failure<" in plot_bytes(plot, ".svg")
