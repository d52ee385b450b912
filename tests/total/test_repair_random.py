"""Holds standby, latent faults, tests, repair and every measure to the part-by-part solution, on random systems.

`python -m tests.total.test_repair_random FIRST LAST` tries more seeds, on larger systems, and goes on after a failure.
"""

import sys
import traceback
from collections import Counter
from dataclasses import replace
from unittest.mock import patch

from tests.support import close
from tests.total import part_by_part
from tests.total.features import CHANGES, exercised
from tests.total.serviced_systems import MEASURES, draw, draw_queue
from tests.total.test_meaning import REFUSALS
from toolchain import ToolchainError, generate, run, solve, translate

SLACK = 1e-9  # of the part-by-part solution
NOTHING = 1e-40  # Bounds below this are not made close.
SEEDS = [*range(48), 52, 75, 87]  # The last three have what the others lack.
OTHERS = (
    "split",
    "pruned",
    "sweep",
    "long run",
    "several closed classes",
    "coinciding tests",
    "a test at 0",
    "a test at the end",
    "LATENT",
    "MooN",
    "units",
)


def compare(system, seed, most_states, wanted=lambda feature: False):
    """Says what became of the case, and which features it exercised."""
    model, story = replace(system.model, prune_after=None), f"seed {seed}\n{system.yaml}"
    try:
        expected = part_by_part.solve(model, most_states)
        means = check_run(system, seed, expected, f"run, {story}")
        means += check_sweep(system, most_states, seed) if seed % 7 == 3 else []
        means += check_stages(system, expected, 4 * most_states, f"the three stages, {story}")
    except part_by_part.TooLargeError:
        return ["too large"]
    except ToolchainError as failure:
        reasons = REFUSALS + ("in one model with repair or tests",) * bool(model.times)
        assert any(reason in str(failure) for reason in reasons), f"{failure}\n{story}"
        return ["refused"]
    total = sum(expected.values())
    features = exercised(system, model, total, most_states, wanted)
    return ["compared", *[system.measure_name] * bool(total), *means, *features]


def check_run(system, seed, expected, story):
    """Small systems would be solved whole and at once, so the seed lowers the sizes from which they are not."""
    precision = (1e-2, 1e-3, 1e-3, 1e-6)[seed // 12 % 4]
    with (
        patch("toolchain.total.splitting.splitter.FEW_STATES", 0 if seed % 11 < 7 else 500),
        patch("toolchain.total.splitting.splitter.FEW_STATES_GOING_ON", 0 if seed % 11 < 7 else 200),
        patch("toolchain.assist.partial_generation._FIRST_STATES", 2 if seed % 13 < 6 else 2000),
    ):
        [result] = run(text=system.yaml, precision=precision).runs
    [found] = result.points
    check_enclosure(found, expected, system.model, story)
    if not system.model.times and system.limit is None:
        assert found.upper - found.lower <= precision * found.upper or found.upper < NOTHING, f"{found}\n{story}"
    return ["split"] * ((result.subsystems or 1) > 1)


def check_sweep(system, most_states, seed):
    if not (swept := system.sweep()):
        return []
    yaml, models = swept
    for found, model in zip(run(text=yaml).runs[0].points, models, strict=True):
        check_enclosure(found, part_by_part.solve(model, most_states), model, f"a sweep, seed {seed}\n{yaml}")
    return ["sweep"]


def check_stages(system, expected, most_states, story):
    model = system.model
    generated = generate(text=translate(text=system.yaml))
    assert not generated.warnings, f"{generated.warnings}\n{story}"
    means = {} if model.times else {"method": "exact", "precision": 1e-6}
    (found,) = solve(text=generated.text(), **means).runs[0].points
    check_enclosure(found, expected, model, story)
    # The part-by-part solution cannot leave out failed spares, since it does not tell them from used ones.
    if model.times or not (model.counts_arrivals or model.count_spare_failures or system.limit is None):
        return []
    if model.counts_arrivals and system.limit is None:
        model = replace(model, prune_after=4)
    if model.prune_after is not None:
        expected = part_by_part.solve(model, most_states)
    check_equality(found, expected, model, story)
    return ["pruned"] * (system.limit is not None and bool(expected.get("pruned")))


def rows(found, model):
    """Each failure condition, and "uncovered", with its bounds."""
    bounds = {row.state: (row.lower, row.upper) for row in found.death_states}
    fates = [*range(len(model.failures)), "uncovered"]
    return [(fate, *bounds.get(state, (0, 0))) for state, fate in enumerate(fates, 1)]


def check_enclosure(found, expected, model, story):
    total, story = sum(expected.values()), f"{expected} is not within {found} of {story}"
    assert found.guaranteed, story
    assert found.lower <= total * (1 + SLACK) and total <= found.upper * (1 + SLACK), story
    for fate, lower, upper in rows(found, model):
        value = expected.get(fate, 0)
        most = upper + (found.upper - found.lower if model.times else found.pruned)
        assert lower <= value * (1 + SLACK) and value <= most * (1 + SLACK), f"row {fate}: {story}"


def check_equality(found, expected, model, story):
    """The same states are pruned, so the bounds are known. Only a frequency's upper one is the program's own choice."""
    pruned, story = expected.get("pruned", 0), f"{expected} is not {found} of {story}"
    kept = sum(value for fate, value in expected.items() if fate != "pruned")
    assert close(found.lower, kept, 1e-5) or (pruned and found.lower <= kept <= found.lower + 1e-5 * pruned), story
    if model.measure != "failure_frequency" or model.prune_after is None:
        assert close(found.upper, kept + pruned, 1e-5) or found.upper < NOTHING, story


def test_every_measure_is_that_of_a_part_by_part_solution():
    seen = Counter()
    for seed in SEEDS:
        seen.update(compare(draw(seed, 100), seed, 250, lambda feature: not seen[feature]))
    assert min(seen[measure] for measure in MEASURES) >= 3, seen
    assert [feature for feature in (*CHANGES, *OTHERS) if not seen[feature]] == []


def test_instant_spares_go_to_failed_parts_in_their_order():
    seen = Counter(outcome for seed in range(10) for outcome in compare(draw_queue(seed, 100), seed, 250))
    assert seen["compared"] >= 7, seen


if __name__ == "__main__":
    seen = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            seen.update(compare(draw(seed, 600), seed, 1500, lambda feature: seen[feature] < 50))
            seen.update(compare(draw_queue(seed, 600), seed, 1500) if seed % 5 == 1 else ())
        except Exception:
            seen["FAILED"] += 1
            print(f"FAILED: seed {seed}\n{traceback.format_exc(-2)}", flush=True)
    print(seen)
    sys.exit(bool(seen["FAILED"]))
