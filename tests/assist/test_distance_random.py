"""Random fault trees with shared inputs, against brute force."""

from collections import Counter
from random import Random

import pytest

from tests.assist.listing import Listing
from tests.assist.random_systems import CONSTANTS, System
from tests.support import close, invoke
from toolchain import ToolchainError, generate, solve

SEEDS = range(24)
SLACK = 1 + 1e-9


def point(text, **defines):
    return solve(text=text, method="exact", defines=defines).runs[0].points[0]


def stand_ins(system, k, distance):
    """The d of the u_d that stands for each state beyond k failures."""
    listing = Listing(generate(text=system.text, max_failures=k, distance=distance).text())
    return {
        tuple(map(int, comment.removesuffix(" PRUNE").split(","))): destination - len(system.deaths) - 1
        for (_, destination, _), (_, comment) in zip(listing.transitions, listing.steps, strict=True)
        if comment and comment.endswith(" PRUNE")
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_distances_and_cuts(seed, tmp_path):
    system = System(Random(seed))
    for k in range(4):
        bound, exact = stand_ins(system, k, "bound"), stand_ins(system, k, "exact")
        assert exact == {state: system.distance(state) for state in bound}
        assert all(1 <= bound[state] <= exact[state] and sum(state[:-1]) > k for state in bound)
    listed = invoke("assist", "-", "--cuts", folder=tmp_path, stdin=system.text).stdout
    assert sorted(listed.splitlines()) == sorted(system.minimal_cuts())


@pytest.mark.parametrize("seed", SEEDS)
def test_each_method_encloses_the_full_model(seed):
    system = System(Random(seed))
    truth = system.unreliability(CONSTANTS)
    exact, bound, none = (
        point(generate(text=system.text, max_failures=seed % 3, distance=distance).text())
        for distance in ("exact", "bound", "none")
    )
    assert exact.lower <= truth * SLACK and truth <= exact.upper * SLACK
    assert exact.upper <= bound.upper * SLACK and bound.upper <= none.upper * SLACK
    assert close(bound.lower, exact.lower, 1e-9) and close(none.lower, exact.lower, 1e-9)
    whole = point(generate(text=system.text, max_failures=15).text())
    assert close(whole.lower, truth, 1e-8) and whole.pruned == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_derived_rates_hold_for_other_constants_or_the_change_is_refused(seed):
    system = System(Random(seed))
    text = generate(text=system.text, max_failures=0).text()
    listing = Listing(text)
    for name, value in [("LA", 0.02), ("LB", 1e-5), ("NU", 1.9), ("SHAPE", 1.5)]:
        if name == "SHAPE" and "SHAPE" in (listing.note("fixed assist") or ""):
            with pytest.raises(ToolchainError, match="SHAPE cannot be changed"):
                point(text, SHAPE=value)
        elif name != "SHAPE":
            totals = Counter()
            for state, _, size, rate in system.moves(CONSTANTS | {name: value}):
                totals[size, state] += rate
            largest = [
                max(rate for (i, _), rate in totals.items() if i == size) for size in {i for i, _ in totals} - {0}
            ]
            u_1 = len(system.deaths) + 2
            stated = [rate for source, _, _, [rate] in listing.valued(**{name: value}) if source == u_1]
            assert not stated or sum(largest) <= sum(stated) * SLACK
            if any(name in rate for rate in listing.rates):
                found, truth = point(text, **{name: value}), system.unreliability(CONSTANTS | {name: value})
                assert found.lower <= truth * SLACK and truth <= found.upper * SLACK
