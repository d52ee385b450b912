"""assist --max-failures and --cuts, and what sure then says."""

import pytest

from tests.support import invoke, shell
from toolchain.solvers import METHODS

PROGRAM = """L = 1E-3; SPACE = (A: 0..3, F: BOOLEAN); FAILED (A, F); START = (0, FALSE);
DEATHIF A = 3 OR A > 0 AND F;
TRANTO A++ BY (3 - A)*L; IF NOT F TRANTO F = TRUE BY L/100;"""
CUTS = "A >= 1 AND F\nA >= 3\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "m.ast").write_text(PROGRAM)
    return tmp_path


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("distance", ["bound", "exact", "none"])
@pytest.mark.parametrize(("k", "is_wide"), [(1, True), (3, False)])
def test_sure_says_to_raise_the_limit_when_the_bounds_are_far_apart(folder, method, distance, k, is_wide):
    assert invoke("assist", "m", "--max-failures", k, "--distance", distance, folder=folder).status == 0
    for form in ("text", "json"):
        outcome = invoke("sure", "m", "--method", method, "--format", form, folder=folder)
        assert (outcome.status, "raise --max-failures" in outcome.stdout + outcome.stderr) == (0, is_wide)


def test_cuts_alone_write_no_model(folder):
    assert invoke("assist", "m", "--cuts", folder=folder).stdout == CUTS
    assert invoke("assist", "m", "--cuts", "-o", "cuts.txt", folder=folder).stdout == ""
    assert (folder / "cuts.txt").read_text() == CUTS
    assert not (folder / "m.mod").exists()


def test_cuts_beside_a_model(folder):
    outcome = invoke("assist", "m", "--cuts", "--max-failures", 1, "--distance", "exact", folder=folder)
    assert (outcome.stdout, outcome.stderr) == (CUTS, "m.ast: note: the fault tree has 2 minimal cuts\n")
    piped = invoke("assist", "m", "--cuts", "--max-failures", 1, "--distance", "exact", "-q", "-o", "-", folder=folder)
    assert (piped.stdout, piped.stderr) == ((folder / "m.mod").read_text(), CUTS)


@pytest.mark.parametrize("flags", ["--distance none", "--max-failures -1", "--max-failures 1 --distance far"])
def test_wrong_flags(folder, flags):
    assert invoke("assist", "m", *flags.split(), folder=folder).status == 2


def test_an_ordinary_model_loads_none_of_this(folder):
    script = "import sys, toolchain; toolchain.generate('m'); print(*sys.modules)"
    loaded = shell(f'python -c "{script}"', folder).stdout.split()
    assert "toolchain.assist.exploring.explore" in loaded
    assert not {f"toolchain.assist.{name}" for name in ("distance", "exploring.exit_rates")} & set(loaded)
