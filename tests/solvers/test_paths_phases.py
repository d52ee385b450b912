"""A mission in two phases, joined by the .ini file, against mpmath."""

import json

import mpmath as mp
import pytest

from tests.support import close, invoke


def phase(fault, recovery):
    """A triad with transient faults, as (source, dest, rate, is_fast). States 3 and 5 are dead."""
    slow = [(1, 2, 3 * fault), (2, 3, 2 * fault), (4, 5, fault)]
    return [(*row, False) for row in slow] + [(2, 1, recovery, True), (2, 4, recovery / 4, True)]


def model_text(rows, time):
    return f"TIME = {time};\n" + "".join(f"{a},{b} = {'FAST ' * is_fast}{rate!r};\n" for a, b, rate, is_fast in rows)


def advance(start, rows, time):
    generator = mp.zeros(5)
    for source, dest, rate, _ in rows:
        generator[source - 1, dest - 1] += rate
        generator[source - 1, source - 1] -= rate
    return start * mp.expm(generator * time)


@pytest.mark.parametrize(("launch_fault", "cruise_fault"), [(1e-4, 1e-6), (5e-2, 1e-3)])
def test_two_phases_enclose_the_whole_mission(launch_fault, cruise_fault, tmp_path):
    launch, cruise = phase(launch_fault, 4e4), phase(cruise_fault, 1e4)
    (tmp_path / "launch.mod").write_text(model_text(launch, 2) + "START = 1; LIST = 3;\n")
    (tmp_path / "cruise.mod").write_text(model_text(cruise, 100) + "READ launch.ini;\n")
    with mp.workdps(50):
        final = advance(advance(mp.matrix([[1, 0, 0, 0, 0]]), launch, 2), cruise, 100)

    assert invoke("sure", "launch.mod", "--method", "paths", folder=tmp_path).status == 0
    outcome = invoke("sure", "cruise.mod", "--method", "paths", "--format", "json", folder=tmp_path)

    [point] = json.loads(outcome.stdout)["runs"][0]["points"]
    assert point["lower"] <= final[2] + final[4] <= point["upper"]
    assert close(point["lower"], point["upper"], 0.06)
    for death in point["death_states"]:
        assert death["lower"] <= final[death["state"] - 1] <= death["upper"]
