"""Holds the pipeline to a part-by-part solution, on random systems.

`python -m tests.total.test_meaning FIRST LAST` tries more seeds.
"""

import sys
from collections import Counter

import pytest

from tests.support import close
from tests.total import part_by_part
from tests.total.random_systems import InterruptedSystem, RandomSystem
from toolchain import solve
from toolchain.assist.api import generate
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.api import translate

MAX_STATES = 1500
REFUSALS = ("circle of dependencies", "failed before it starts", "one event can start", "which is the limit")


def compare(seed, general_recovery, system=None):
    """Says what became of the case."""
    system = system or RandomSystem(seed, general_recovery)
    model, story = system.model, f"seed {seed}\n{system.yaml}"
    try:
        rules = translate(text=system.yaml)
    except ToolchainError as failure:
        reason = next((reason for reason in REFUSALS if reason in str(failure)), None)
        assert reason, f"{failure}\n{story}"
        if reason == "failed before it starts":
            assert any(failed(part_by_part.start_of(model), None) for failed in model.failures), story
        return reason
    try:
        expected = part_by_part.solve(model, MAX_STATES)
    except part_by_part.TooLargeError:
        return "too large"
    generated = generate(text=rules)
    assert not generated.warnings, f"{generated.warnings}\n{story}"
    assert max(map(len, rules.splitlines())) <= 80, story
    pruned = expected.pop("pruned", 0)
    dead = sum(expected.values())
    fates = [*range(len(model.failures)), "uncovered"]
    if general_recovery:
        for method in ("states", "paths")[: 1 + (generated.transitions < 60)]:
            (found,) = solve(text=generated.text() + "PRUNE = 1E-12;", method=method).runs[0].points
            assert found.guaranteed and found.lower <= dead * (1 + 1e-9) and dead <= found.upper * (1 + 1e-9), story
            for death in found.death_states:
                value, pruned = expected.get(fates[death.state - 1], 0), found.upper - found.lower
                most = death.upper + (pruned if method == "paths" else found.pruned)
                assert death.lower <= value * (1 + 1e-9) and value <= most * (1 + 1e-9), story
        return "trimmed" if "TRIM ON" in rules else "compared"
    (found,) = solve(text=generated.text(), method="exact").runs[0].points
    assert close(found.lower, dead, 1e-8) and close(found.upper, dead + pruned, 1e-8), story
    for death in found.death_states:
        assert close(death.lower, expected.get(fates[death.state - 1], 0), 1e-7), story
    return "compared"


@pytest.mark.parametrize("first", range(0, 60, 30))
def test_the_exact_value_is_that_of_a_part_by_part_solution(first):
    outcomes = Counter(compare(seed, general_recovery=False) for seed in range(first, first + 30))
    assert outcomes["compared"] >= 10, outcomes


@pytest.mark.parametrize("seed", [52, 182])
def test_a_condition_that_is_read_twice_in_one_event_has_one_answer(seed):
    assert compare(seed, general_recovery=False) == "compared"


def test_bounds_with_measured_recoveries_enclose_the_part_by_part_value():
    outcomes = Counter(compare(seed, general_recovery=True) for seed in range(30))
    assert outcomes["compared"] >= 10 and outcomes["trimmed"] >= 3, outcomes


def test_bounds_enclose_the_part_by_part_value_where_events_fall_within_a_recovery():
    outcomes = Counter(compare(seed, True, InterruptedSystem(seed)) for seed in range(16))
    assert outcomes["compared"] >= 12, outcomes


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    print("rates:", Counter(compare(seed, general_recovery=False) for seed in seeds))
    print("measured:", Counter(compare(seed, general_recovery=True) for seed in seeds[::3]))
    print("interrupted:", Counter(compare(seed, True, InterruptedSystem(seed)) for seed in seeds[::3]))
