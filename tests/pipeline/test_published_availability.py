"""The workstation cluster under the measures of availability, against the Quantitative Verification Benchmark Set."""

import pytest

import toolchain
from benchmarks.availability import cluster_rules


def bounds(folder, measure, precision, **defines):
    (folder / "cluster.ast").write_text(cluster_rules(measure, is_premium="LONG RUN" in measure))
    [point] = toolchain.run(folder / "cluster.ast", defines=defines, precision=precision).runs[0].points
    assert point.guaranteed and point.upper - point.lower <= precision * point.upper
    return point.lower, point.upper


@pytest.mark.parametrize(("size", "value", "precision"), [(2, 2.201599927e-6, 1e-8), (128, 2.082292104e-6, 1e-5)])
def test_unavailability_at_20_hours(size, value, precision, tmp_path):
    lower, upper = bounds(tmp_path, "UNAVAILABILITY", precision, N=size, TIME=20)
    assert lower * (1 - 1e-8) <= value <= upper * (1 + 1e-8)


@pytest.mark.parametrize(("size", "hours", "precision"), [(2, 4.659192406e-3, 1e-8), (128, 4.352995443e-3, 2e-2)])
def test_hours_down_in_2000(size, hours, precision, tmp_path):
    lower, upper = bounds(tmp_path, "AVERAGE_UNAVAILABILITY", precision, N=size, TIME=2000)
    assert lower * (1 - 1e-8) <= hours / 2000 <= upper * (1 + 1e-8)


@pytest.mark.parametrize(("size", "premium", "digits"), [(2, 0.9999615335623628, 1e-11), (128, 0.9979378911, 1e-7)])
def test_premium_service_in_the_long_run(size, premium, digits, tmp_path):
    lower, upper = bounds(tmp_path, "UNAVAILABILITY LONG RUN", 1e-6, N=size)
    assert lower * (1 - digits) <= 1 - premium <= upper * (1 + digits)
