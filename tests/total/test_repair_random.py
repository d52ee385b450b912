"""Holds standby, latent faults, tests, repair and every measure to the part-by-part solution, on random systems.

`python -m tests.total.test_repair_random FIRST LAST` tries more seeds, on larger systems, and goes on after a failure.
"""

import math
import sys
import traceback
from collections import Counter
from dataclasses import replace
from unittest.mock import patch

from tests.support import close
from tests.total import part_by_part
from tests.total.features import CHANGES, exercised
from tests.total.serviced_systems import MEASURES, draw
from tests.total.test_meaning import REFUSALS
from toolchain import ToolchainError, generate, run, solve, translate

SLACK = 1e-9  # of the part-by-part solution
SEEDS = range(60)


def compare(system, seed, most_states, wanted=lambda feature: False):
    """Says what became of the case, and which features it exercised."""
    model, story = replace(system.model, prune_after=None), f"seed {seed}\n{system.yaml}"
    try:
        rules = translate(text=system.yaml)
    except ToolchainError as failure:
        is_expected = any(reason in str(failure) for reason in REFUSALS + ("<mean, sd>",) * bool(model.times))
        assert is_expected, f"{failure}\n{story}"
        return ["refused"]
    try:
        expected = part_by_part.solve(model, most_states)
        staged = replace(model, prune_after=4 if system.limit is None and model.counts_arrivals else system.limit)
        cut = expected if staged == model else part_by_part.solve(staged, 4 * most_states)
    except part_by_part.TooLargeError:
        return ["too large"]
    generated = generate(text=rules)
    assert not generated.warnings, f"{generated.warnings}\n{story}"
    (found,) = solve(text=generated.text(), precision=1e-7).runs[0].points
    check_enclosure(found, expected, model, f"the three stages, {story}")
    if not model.times:
        check_equality(found, cut, model, f"the three stages, {story}")
    means = check_run(system, seed, expected, cut, story)
    total = sum(expected.values())
    features = exercised(system, model, total, most_states, wanted)
    return ["compared", *[system.measure_name] * bool(total), *means, *features]


def check_run(system, seed, expected, cut, story):
    """Small systems would be solved whole and at once, so the seed lowers the sizes from which they are not."""
    precision = (1e-2, 1e-3, 1e-3, 1e-6)[seed // 12 % 4]
    with (
        patch("toolchain.total.splitting.splitter.FEW_STATES", 0 if seed % 11 < 7 else 500),
        patch("toolchain.assist.partial_generation._FIRST_STATES", 2 if seed % 13 < 6 else 2000),
    ):
        [result] = run(text=system.yaml, precision=precision).runs
    [found] = result.points
    check_enclosure(found, expected, system.model, f"run, {story}")
    is_pruned = system.limit is not None and bool(cut.get("pruned"))
    if not system.model.times and (system.limit is None or math.isinf(system.model.time)):
        assert found.upper - found.lower <= precision * found.upper or found.upper < 1e-250, f"{found}\n{story}"
    return ["split"] * ((result.subsystems or 1) > 1) + ["pruned"] * is_pruned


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
    assert close(found.lower, kept, 1e-6) or (pruned and found.lower <= kept <= found.lower + 1e-6 * pruned), story
    if model.measure != "failure_frequency" or "pruned" not in expected:
        assert close(found.upper, kept + pruned, 1e-6) or found.upper < 1e-250, story


def test_every_measure_is_that_of_a_part_by_part_solution():
    seen = Counter()
    for seed in SEEDS:
        seen.update(compare(draw(seed, 150), seed, 400, lambda feature: seen[feature] < 2))
    assert min(seen[measure] for measure in MEASURES) >= 5, seen
    assert min(seen[feature] for feature in (*CHANGES, "split", "pruned", "long run", "units")) >= 2, seen


if __name__ == "__main__":
    seen = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            seen.update(compare(draw(seed, 600), seed, 1500, lambda feature: seen[feature] < 50))
        except Exception:
            seen["FAILED"] += 1
            print(f"FAILED: seed {seed}\n{traceback.format_exc(-2)}", flush=True)
    print(seen)
    sys.exit(bool(seen["FAILED"]))
