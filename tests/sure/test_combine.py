"""COMBINE against the product of its subsystems' chains, solved with mpmath."""

import itertools
import random

import mpmath
import pytest

from toolchain import ToolchainError, generate, solve


def random_subsystem(draw):
    """A chain of rising statuses over two events, with a loop within each status. Gives its rates and its events."""
    marks = [set(), set(), {1}, {2}, {1, 2}, {1, 2}]
    pairs = [(a, b) for a, b in itertools.permutations(range(6), 2) if marks[a] <= marks[b]]
    rates = {pair: round(10 ** draw.uniform(-3, 0), 5) for pair in draw.sample(pairs, 9)}
    return {(0, 1): 0.1, (1, 2): 0.02, (0, 3): 0.01, (2, 4): 0.05, (3, 5): 0.03} | rates, marks


def text_of(rates, recovery):
    lines = [f"{a + 1},{b + 1} = {rate};" for (a, b), rate in rates.items()]
    if recovery:  # A brief detour whose time is known by two moments, so that `states` has to solve the passages.
        lines[0] = f"1,7 = {rates[0, 1]}; 7,2 = <1E-9, 2E-9>;"
    return f"LIST = 0; START = 1; {' '.join(lines)} (*@ event 1: 3, 5..6 *) (*@ event 2: 4..6 *) RUN;"


def firsts(subsystems, conditions, time=10):
    """The probability that each condition is the first to hold, from the product chain."""
    states = list(itertools.product(range(6), repeat=len(subsystems)))

    def fate(state):
        holding = [marks[own] for (_, marks), own in zip(subsystems, state, strict=True)]
        return next((row for row, holds in enumerate(conditions) if holds(*holding)), state)

    index = {key: k for k, key in enumerate(dict.fromkeys([*map(fate, states), *range(len(conditions))]))}
    generator = mpmath.zeros(len(index))
    for state in (state for state in states if fate(state) == state):
        for position, (rates, _) in enumerate(subsystems):
            for (source, dest), rate in rates.items():
                if source == state[position]:
                    generator[index[state], index[fate((*state[:position], dest, *state[position + 1 :]))]] += rate
                    generator[index[state], index[state]] -= rate
    final = mpmath.expm(generator * time)
    return [float(final[0, index[row]]) for row in range(len(conditions))]


@pytest.mark.parametrize("seed", range(4))
def test_events_of_one_subsystem_are_not_taken_to_be_independent(seed):
    draw = random.Random(seed)
    subsystems = [random_subsystem(draw) for _ in range(2)]
    conditions = [lambda a, b: 1 in a and 2 in b, lambda a, b: (2 in a) + (1 in b) + (2 in b) >= 2]
    text = "".join(text_of(rates, seed % 2) for rates, _ in subsystems)
    text += 'COMBINE "one": ALL(#1[1], #2[2]), "two": ATLEAST(2, #1[2], #2[1], #2[2]);'
    [point] = solve(text=text, precision=1e-6).runs[-1].points
    expected, slack = firsts(subsystems, conditions), 1e-8 if seed % 2 else 1e-12
    assert point.lower <= sum(expected) * (1 + slack) and sum(expected) * (1 - slack) <= point.upper
    assert point.guaranteed and point.upper - point.lower <= 1e-6 * point.upper
    for row, value in zip(point.death_states, expected, strict=True):
        assert row.lower <= value * (1 + slack) and value * (1 - slack) <= row.upper


def test_a_pruned_subsystem_counts_in_the_upper_bound_only():
    text = 'LIST = 0; 1,2 = 0.01; 1,3 = 0.02; PRUNESTATES = 3; RUN; LIST = 0; 1,2 = 0.1; RUN; COMBINE "x": ALL(#1, #2);'
    [point] = solve(text=text).runs[-1].points
    both = float(mpmath.expm1(-0.3) * mpmath.expm1(-1))
    assert both / 3 * (1 - 1e-9) < point.lower <= both / 3 and both <= point.upper < both * (1 + 1e-9)
    assert abs(point.pruned / (2 * both / 3) - 1) < 1e-9


def test_a_void_or_an_estimate_in_a_subsystem_reaches_the_system():
    system = '{} RUN; 1,2 = 0.1; RUN; COMBINE "x": ALL(#1, #2);'
    assert not solve(text=system.format("(*@ void: why *) 1,2 = 0.1;")).runs[-1].points[0].guaranteed
    assert not solve(text=system.format("1,2 = 0.1; 2,3 = <1, 2>;"), method="exact").runs[-1].points[0].guaranteed


RULES = """SPACE = (A: 0..2, B: 0..1); START = (0, 0); FAILED (A, B); DEATHIF A = 2;
(*@ event 2: B = 1 *)
IF A < 2 TRANTO A = A + 1 BY (2 - A) * 0.01; IF B = 0 TRANTO B = B + 1 BY 0.01;"""
SYSTEM = 'LIST = 0; RUN; 1,2 = 1; RUN; LIST = 2; COMBINE "x": ANY(#1[1], ALL(#1[2], #2));'


def test_an_event_is_kept_in_the_model_or_else_refused():
    [point] = solve(text=generate(text=RULES).text() + SYSTEM).runs[-1].points
    one = -mpmath.expm1(-0.1)
    assert point.lower <= 1 - (1 - one**2) * (1 + one * mpmath.expm1(-10)) <= point.upper < 1.0001 * point.lower
    with pytest.raises(ToolchainError, match="cannot keep this event") as refusal:
        generate(text=RULES, max_failures=5)
    assert refusal.value.diagnostics[0].place.line == 2


def test_a_prune_state_that_is_never_reached_is_no_event():
    model = generate(text=RULES.replace("(*@ event", "(* event"), max_failures=5)
    with pytest.raises(ToolchainError, match="has no event 2"):
        solve(text=model.text() + SYSTEM)


def test_combine_is_still_a_name_for_a_constant():
    [point] = solve(text="COMBINE = 1E-3; 1,2 = COMBINE;", method="exact").runs[0].points
    assert point.lower < float(-mpmath.expm1(-0.01)) < point.upper
