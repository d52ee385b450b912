"""Holds a run to a precision to the part-by-part solution of the whole system, in total and for each condition.

`python -m tests.pipeline.test_precision_random FIRST LAST` tries more seeds.
"""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.support import close, invoke
from tests.total import part_by_part
from tests.total.random_systems import RandomSystem
from tests.total.split_systems import SplitSystem
from tests.total.test_meaning import REFUSALS
from toolchain import generate

MAX_STATES = 1200
SLACK = 1e-9  # of the part-by-part solution


def compare(system, seed, folder):
    """Says which means the run used. Small systems would need none, so the seed lowers the sizes from which they do."""
    try:
        expected = part_by_part.solve(system.model, MAX_STATES)
    except part_by_part.TooLargeError:
        return ["too large"]
    story, precision = f"seed {seed}\n{system.yaml}", (1e-2, 1e-3, 1e-6)[seed % 3]
    (folder / "system.yaml").write_text(system.yaml)
    with (
        patch("toolchain.total.splitting.splitter.FEW_STATES", 0 if seed % 5 else 500),
        patch("toolchain.assist.partial_generation._FIRST_STATES", 2 if seed % 2 else 2000),
    ):
        flags = ["--precision", precision, "--keep", f"kept{seed}", "--format", "json"]
        done = invoke("total", "run", "system.yaml", *flags, folder=folder)
    if done.status:
        assert any(reason in done.stderr for reason in REFUSALS), f"{done.stderr}\n{story}"
        return ["refused"]
    [run] = json.loads(done.stdout)["runs"]
    [found] = run["points"]
    total = sum(expected.values())
    assert found["guaranteed"], story
    assert found["lower"] <= total * (1 + SLACK) and total <= found["upper"] * (1 + SLACK), story
    # Measured recoveries, and trimming that the tables ask for, leave a gap that no work closes.
    if not system.model.times and '"trim": "on"' not in system.yaml:
        assert found["upper"] - found["lower"] <= precision * found["upper"] or found["upper"] < 1e-250, story
    rows = {row["state"]: row for row in found["death_states"]}
    for state, fate in enumerate([*range(len(system.model.failures)), "uncovered"], 1):
        row, value = rows.get(state, {"lower": 0, "upper": 0}), expected.get(fate, 0)
        most = row["upper"] + found["pruned"] * (run["subsystems"] == 1)
        assert row["lower"] <= value * (1 + SLACK) and value <= most * (1 + SLACK), f"row {state} of {story}"
    return ["compared", *check_kept(folder / f"kept{seed}", found, story)]


def check_kept(folder, found, story):
    """Checks that the stages alone give the same models and the same result. Gives the means that the files show."""
    for rules in folder.glob("*.ast"):
        assert generate(rules).text() == rules.with_suffix(".mod").read_text(), story
    done = invoke("sure", "system.mod", "--format", "json", folder=folder)
    assert done.status == 0, f"{done.stderr}\n{story}"
    document = json.loads(done.stdout)
    [again] = (document["orprob"] or document["runs"])[-1]["points"]
    assert close(again["lower"], found["lower"], 1e-12) and close(again["upper"], found["upper"], 1e-12), story
    for row, same in zip(again.get("death_states", ()), found["death_states"], strict=not document["orprob"]):
        assert row["label"] == same["label"] and close(row["upper"], same["upper"], 1e-9), story
    text = "".join(path.read_text() for path in folder.iterdir())
    return [means for means in ("ORPROB", "COMBINE", "ATLEAST", "@ merge", "not generated") if means in text]


def mixed_system(seed, general_recovery=False):
    """A system with every feature of the tables, and no limit on its faults."""
    system = RandomSystem(seed, general_recovery)
    system.yaml = system.yaml.replace(f'"prune_after": {json.dumps(system.model.prune_after or "none")}, ', "")
    system.model.prune_after = None
    return system


def outcomes(make, seeds, folder, **options):
    return Counter(outcome for seed in seeds for outcome in compare(make(seed, **options), seed, folder))


@pytest.mark.parametrize("first", [0, 40])
def test_subsystems_and_copies_give_the_value_of_the_whole(first, tmp_path):
    seen = outcomes(SplitSystem, range(first, first + 40), tmp_path)
    assert seen["compared"] >= 25 and min(seen[means] for means in ("COMBINE", "@ merge", "not generated")) >= 3, seen


def test_so_do_those_with_measured_recoveries(tmp_path):
    seen = outcomes(SplitSystem, range(16), tmp_path, general_recovery=True)
    assert seen["compared"] >= 8 and seen["COMBINE"] >= 2, seen


def test_so_does_a_system_with_any_feature_of_the_tables(tmp_path):
    seen = outcomes(mixed_system, range(24), tmp_path)
    assert seen["compared"] >= 10, seen


if __name__ == "__main__":
    chosen = range(*map(int, sys.argv[1:]))
    with tempfile.TemporaryDirectory() as temporary:
        for maker, is_measured in (
            (SplitSystem, False),
            (SplitSystem, True),
            (mixed_system, False),
            (mixed_system, True),
        ):
            seeds = chosen if (maker, is_measured) == (SplitSystem, False) else chosen[: len(chosen) // 3]
            place = Path(tempfile.mkdtemp(dir=temporary))
            print(maker.__name__, is_measured, outcomes(maker, seeds, place, general_recovery=is_measured), flush=True)
