"""Bounds where a slow event need not restart a recovery, held to the model with its recoveries in stages."""

import os
import random
from dataclasses import replace

import pytest

from tests.phase_types import StagedModel, moments, random_mixture
from tests.solvers.chains import chain, fast, general
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Problem, Settings

CASES = int(os.environ.get("ENCLOSURE_CASES", "60"))
DEATHS = (10, 11)


def random_model(seed):
    """A row of states that share one or two recoveries. Most interruptions keep the clock, and some restart it."""
    draw = random.Random(seed)
    time, scale = 10 ** draw.uniform(0, 3), 10 ** draw.uniform(-4, 0.5)
    mixtures = [random_mixture(draw, time * 10 ** draw.uniform(-5, -1)) for _ in range(draw.choice([1, 1, 2]))]
    recovering = {state: draw.choice(mixtures) for state in range(3, draw.randint(5, 7))}
    model = StagedModel([1, 2, *recovering, *DEATHS])

    def rate():
        return scale / time * 10 ** draw.uniform(-1, 2)

    exits = [(1, 3, rate(), False), (2, draw.choice([*recovering, 11]), rate(), False)]
    for state, mixture in recovering.items():
        model.recoveries[state] = [(1.0, mixture, draw.choice([1, 1, 2, 2, 2, 11]))]
        for dest in [state + 1 if state + 1 in recovering else 10, *draw.sample(model.states, draw.choice([0, 0, 1]))]:
            exits.append((state, dest, rate(), recovering.get(dest) is mixture and draw.random() < 0.8))
    rows = [row[:3] for row in exits]
    rows += [(state, dest, general(*moments(mixture))) for state, [(_, mixture, dest)] in model.recoveries.items()]
    [truth] = model.solve(1, [(time, exits)])
    return replace(chain(rows, time), clocks_run_on=True), truth


def encloses(found, model, truth):
    values = [truth[state] for state in model.graph.numbers[found.deaths.states]]
    rows = [*zip(found.deaths.lower, values, found.deaths.upper, strict=True), (found.lower, sum(values), found.upper)]
    return all(lower <= value * (1 + 1e-11) and value <= upper * (1 + 1e-11) for lower, value, upper in rows)


@pytest.mark.parametrize("method", ["states", "paths"])
def test_the_bounds_hold_whether_an_event_restarts_the_clock_or_not(method):
    missed_without = 0
    for seed in range(CASES):
        model, truth = random_model(seed)
        settings = Settings(prune=1e-9, trunc=2)
        [found] = solve_run([Problem(model, settings)], method)
        assert not found.is_estimate and encloses(found, model, truth), seed
        [afresh] = solve_run([Problem(replace(model, clocks_run_on=False), settings)], method)
        missed_without += not encloses(afresh, model, truth)
        listed = found.published or found
        assert method != "paths" or (listed.lower, listed.upper) == (afresh.lower, afresh.upper)
    assert missed_without >= CASES / 20  # so the models do tell the two apart


def test_one_event_within_a_brief_recovery_costs_no_width():
    """To first order the system fails with the probability (1e-4 × 10) × (2e-4 × 1e-3)."""
    recovery = general(1e-3, 2e-3)
    rows = [(1, 2, 1e-4), (2, 3, 2e-4), (2, 4, recovery), (3, 5, recovery), (4, 4, 0)]
    [found] = solve_run([Problem(replace(chain(rows), clocks_run_on=True))], "states")
    assert 1.997e-10 < found.lower < found.upper < 2e-10


@pytest.mark.parametrize(
    ("exits", "settings"),
    [
        ([(3, 1, general(1, 2, 0.5)), (3, 1, general(2, 2, 0.5))], Settings()),
        ([(3, 1, general(1e-3, 1e-3, 0.5)), (3, 1, fast(500))], Settings()),
        ([(3, 1, general(1e-3, 1e-3))], Settings(operational=True)),
    ],
)
def test_what_cannot_be_bounded_is_an_estimate(exits, settings):
    model = chain([(1, 2, 1e-4), (2, 1, general(1e-3, 1e-3)), (2, 3, 1e-4), (3, 4, 1e-4), *exits])
    assert not solve_run([Problem(model, settings)], "paths")[0].is_estimate
    assert solve_run([Problem(replace(model, clocks_run_on=True), settings)], "paths")[0].is_estimate
