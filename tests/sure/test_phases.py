"""Missions of two phases, joined by an .ini file."""

import json
import math

import mpmath
import pytest

from tests.support import close, invoke

TRIAD = "1,2 = 3*L; 2,3 = 2*L; 2,4 = {recovery}; 4,5 = L;"


def phase(rate, time, recovery=1000):
    generator = mpmath.zeros(5)
    for source, dest, value in [(0, 1, 3 * rate), (1, 2, 2 * rate), (1, 3, recovery), (3, 4, rate)]:
        generator[source, dest] += value
        generator[source, source] -= value
    return mpmath.expm(generator * time)


@pytest.fixture(scope="module")
def truth():
    with mpmath.workdps(50):
        after = phase(mpmath.mpf("1E-3"), 2) * phase(mpmath.mpf("1E-4"), 10)
        return float(after[0, 2] + after[0, 4])


def last_point(folder, *arguments):
    outcome = invoke("sure", *arguments, "--format", "json", folder=folder)
    assert outcome.status == 0, outcome.stderr
    return json.loads(outcome.stdout)["runs"][-1]["points"][0]


@pytest.mark.parametrize("recovery", ["FAST 1000", "<1E-3, 1E-3>"])
@pytest.mark.parametrize(
    ("first", "second", "width"),
    [("auto", "auto", 0.1), ("paths", "paths", 0.1), ("exact", "states", 1e-2), ("exact", "exact", 1e-7)],
)
def test_two_phases_enclose_the_product_of_their_matrices(first, second, width, recovery, truth, tmp_path):
    triad = TRIAD.format(recovery=recovery)
    (tmp_path / "climb.mod").write_text(f"L = 1E-3; {triad} TIME = 2; LIST = 3;")
    (tmp_path / "cruise.mod").write_text(f"L = 1E-4; {triad} TIME = 10; READ climb.ini;")
    last_point(tmp_path, "climb", "--method", first)
    point = last_point(tmp_path, "cruise", "--method", second)
    assert point["lower"] <= truth <= point["upper"]
    assert close(point["lower"], point["upper"], width)


def test_both_phases_in_one_file_ignore_an_older_ini(truth, tmp_path):
    triad = TRIAD.format(recovery="FAST 1000")
    (tmp_path / "flight.ini").write_text("INITIAL_PROBS(1: 1);")
    (tmp_path / "flight.mod").write_text(
        f"L = 1E-3; {triad} TIME = 2; LIST = 3; RUN; L = 1E-4; {triad} READ flight.ini;"
    )
    assert close(last_point(tmp_path, "flight", "--method", "exact")["upper"], truth, 1e-7)


def test_what_was_pruned_stays_out_of_the_next_lower_bound(tmp_path):
    (tmp_path / "a.mod").write_text("1,2 = 1E-9; 1,3 = 1E-8; PRUNESTATES = 3; LIST = 3;")
    (tmp_path / "b.mod").write_text("1,2 = 1E-9; READ a.ini;")
    last_point(tmp_path, "a")
    point = last_point(tmp_path, "b", "--method", "paths")
    assert close(point["lower"], 2e-8, 1e-5) and close(point["upper"], 1.2e-7, 1e-5)
    assert close(point["prune_states"][0]["upper"], 1e-7, 1e-5)

    (tmp_path / "b.mod").write_text("1,2 = 1E-9; 3,2 = 1E-9; READ a.ini;")
    assert "warning: state 3 has exits" in invoke("sure", "b", folder=tmp_path).stderr


@pytest.mark.parametrize("first", ["(*@ void: trimmed *) 1,2 = 1E-4;", "1,2 = 1E-4; 2,3 = 1E-4; 2,1 = <1E-3, 1E-5>;"])
def test_a_phase_without_bounds_voids_the_next(first, tmp_path):
    (tmp_path / "a.mod").write_text(first + "LIST = 3;")
    (tmp_path / "b.mod").write_text("1,2 = 1E-4; 2,3 = 1E-4; READ a.ini;")
    last_point(tmp_path, "a", "--method", "exact")
    assert last_point(tmp_path, "b")["guaranteed"] is False


def test_estimates_from_an_earlier_phase_give_no_verdict(tmp_path):
    """The recovery takes 1 exactly, so nothing fails by 0.5. Read as a rate, it gives 1 - exp(-0.5)."""
    (tmp_path / "a.mod").write_text("1,2 = <1, 0>; TIME = 0.5; LIST = 3;")
    (tmp_path / "b.mod").write_text("1,2 = 1E-9; READ a.ini;")
    last_point(tmp_path, "a", "--method", "exact")
    assert invoke("sure", "b", "--require", "0.1", folder=tmp_path).status == 4


@pytest.mark.parametrize(
    ("law", "value", "is_wide"),
    [
        ("ERLANG(3, 0.1)", 1 - 19 / 3 * math.exp(-2), True),  # Started afresh, it would give less than half of this.
        ("CDF(T: 0.5 - 0.5*EXP(-1E4*T))", 0.5 * (1 - math.exp(-2) / (1 - 1e-5)), True),
        ("<5, 0>", 1 - math.exp(-1.5), True),
        ("ERLANG(1, 0.1)", 1 - 3 * math.exp(-2), False),
        ("<1E-3, 0>", 1 - math.exp(-1.9999), False),
    ],
)
def test_a_long_stay_under_way_widens_the_next_phase(law, value, is_wide, tmp_path):
    (tmp_path / "a.mod").write_text(f"1,2 = 0.1; 2,3 = {law}; LIST = 3;")
    (tmp_path / "b.mod").write_text(f"1,2 = 0.1; 2,3 = {law}; READ a.ini;")
    last_point(tmp_path, "a")
    point = last_point(tmp_path, "b")
    assert point["guaranteed"] and point["lower"] <= value <= point["upper"]
    assert ("left a recovery under way in state 2" in invoke("sure", "b", folder=tmp_path).stdout) is is_wide
