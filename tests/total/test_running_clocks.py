"""A <mean, sd> recovery in the tables runs on through other events, through all three stages and in stored files."""

import json
import math

import pytest

from tests.support import close, invoke
from toolchain import generate, solve, translate

SWAP = """
time: 1000
components:
  - {name: cpu, count: 1, failure_rate: 1e-6, spares: 1, spare_rate: "<1, 5>"}
  - {name: sensor, count: 4, failure_rate: 1e-6}
variables: [{name: unseen, max: 2}]
dependencies: ["IF FAILED(cpu) > 0 AND SPARES(cpu) > 0 THEN FAIL(sensor) -> unseen++"]
failure_conditions: [unseen >= 2]
options: {trim: off, prune_after: none}
"""
# To first order: the computer fails, and two sensors fail within a time whose second moment is 26.
TWO_WITHIN = 1e-3 * 4e-6 * 3e-6 * 26 / 2

SHELF = """
time: 1000
components:
  - {name: unit, count: 2, failure_rate: 1e-6, spares: 40, spare_rate: "<10, 0>", spare_failure_rate: 5e-4,
     spare_detection: full}
failure_conditions: [EXH(unit), SPARES(unit) = 0]
options: {count_spare_failures: false}
"""


@pytest.mark.parametrize("stripped", [None, ".ast", ".mod"], ids=["new", "rules of release 1", "model of release 1"])
@pytest.mark.parametrize("method", ["auto", "paths", "states"])
def test_two_events_within_a_recovery_need_its_second_moment(method, stripped):
    comment, rules = "(*@ clocks: running *)", translate(text=SWAP)
    model = generate(text=rules.replace(comment, "") if stripped == ".ast" else rules).text()
    assert comment in model
    [point] = solve(text=model.replace(comment, "") if stripped == ".mod" else model, method=method).runs[0].points
    assert point.guaranteed and point.lower < TWO_WITHIN / 2 and 0.98 * TWO_WITHIN < point.upper < 1.02 * TWO_WITHIN


def test_spares_that_fail_on_the_shelf_do_not_prolong_a_swap():
    """The other unit must fail within the 10 hours. Restarted by each of the 40 spares, they would be 11."""
    [point] = solve(text=generate(text=translate(text=SHELF)).text()).runs[0].points
    value = 2e-6 * 995 * -math.expm1(-1e-6 * 10)
    assert point.guaranteed and 0.85 * value < point.lower < 0.99 * value and value < point.upper < 1.25 * value


def test_paths_lists_the_published_digits_and_judges_by_the_bounds(tmp_path):
    (tmp_path / "swap.yaml").write_text(SWAP)
    flags = ("run", "swap.yaml", "--method", "paths", "--require", "5e-14")
    outcome = invoke("total", *flags, folder=tmp_path)
    [listed] = (float(line.split()[2]) for line in outcome.stdout.splitlines() if line.split()[:1] == ["TOTAL"])
    assert close(listed, 1e-3 * 4e-6 * 3e-6, 0.01)  # to first order, if each of the two stays has the mean 1
    assert outcome.status == 4 and "GUARANTEED" in outcome.stdout and "warning" in outcome.stderr
    [point] = json.loads(invoke("total", *flags, "--format", "json", folder=tmp_path).stdout)["runs"][0]["points"]
    assert point["upper"] > 0.98 * TWO_WITHIN
