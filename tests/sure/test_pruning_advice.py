"""The advice on prune states names what narrows the bounds: each test follows it."""

import re

import pytest

from tests.support import invoke
from toolchain import generate, solve, translate

TABLES = """time: 10
components:
  - {{name: cpu, count: 4, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: {recovery}}}
failure_conditions: [EXH(cpu)]
options: {{prune_after: {most}, trim: {trim}}}
"""
MEASURED = '"<0.1, 0.05>"'
RULES = """SPACE = (N: 0..9); START = (0); DEATHIF N = 5; PRUNEIF N = {limit};
IF N < 9 TRANTO N = N + 1 BY 1E-2;"""


def advice(model):
    """That of the one run, or None if its prune states do not matter."""
    said = []
    solve(text=model, warn=said.append)
    found = (re.match(r"prune states make up [^;]*; (.*?)( \(most of .*)?$", note.message) for note in said)
    return next((match[1] for match in found if match), None)


def of_tables(*, recovery="1e4", most="none", trim="auto"):
    tables = TABLES.format(recovery=recovery, most=most, trim=trim)
    return advice(generate(text=translate(text=tables)).text())


def test_prune_after_where_its_own_state_is_the_cause():
    assert of_tables(most=1) == of_tables(most=1, recovery=MEASURED) == "raise prune_after to narrow the bounds"
    assert of_tables(most=4) is None


@pytest.mark.parametrize("most", [9, "none"])
def test_racing_recoveries_whether_or_not_prune_after_is_set_and_never_reached(most):
    assert of_tables(most=most, recovery=MEASURED, trim="off").startswith("give the racing <mean, sd> recoveries")
    assert of_tables(most=most, recovery="10", trim="off") is None


def test_trimming():
    rules = """SPACE = (F: 0..9, R: 0..9); START = (0, 0); DEATHIF F + R > 3; PRUNEIF R > 8; TRIMOMEGA = 1E-3; TRIM {};
    TRANTO F = F + 1 BY 1E-3; IF F > 0 TRANTO F = F - 1, R = R + 1 BY FAST 1E2;"""
    for trim in ("ON", "FULL"):
        assert advice(generate(text=rules.format(trim)).text()) == "turn trimming off to narrow the bounds"
    assert advice(generate(text=rules.format("OFF")).text()) is None


def test_the_limit_in_pruneif_or_the_setting_that_a_comment_names():
    assert advice(generate(text=RULES.format(limit=2)).text()).startswith("prune later")
    assert advice(generate(text="(*@ raise: DEPTH *)" + RULES.format(limit=2)).text()).startswith("raise DEPTH to")
    assert advice(generate(text=RULES.format(limit=6)).text()) is None


@pytest.mark.parametrize(("state", "setting"), [(3, "prune_after"), (5, "--max-failures")])
def test_failure_distance_beside_prune_after(state, setting):
    head = "(*@ raise: prune_after *) (*@ raise: --max-failures or the limit in PRUNEIF *) PRUNESTATES = (3,4,5);"
    assert advice(f"{head} 1,2 = 1E-9; 1,{state} = 1E-4;") == f"raise {setting} to narrow the bounds"


def test_what_an_earlier_phase_pruned(tmp_path):
    model = "(*@ raise: prune_after *) PRUNESTATES = 3; 1,2 = 1E-4; 1,3 = {}; LIST = 3;"
    (tmp_path / "a.mod").write_text(model.format("1E-3"))
    (tmp_path / "b.mod").write_text(model.format("1E-9") + "READ a.ini;")
    assert "raise prune_after" in invoke("sure", "a", folder=tmp_path).stdout
    listing = invoke("sure", "b", folder=tmp_path).stdout
    assert "only the earlier phase" in listing and "prune_after" not in listing
