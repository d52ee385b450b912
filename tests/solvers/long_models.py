"""Random repaired systems on long missions, and their true probabilities by mpmath.

The states 90 and 91 are death states, and 92 is a prune state.
"""

import random
from functools import cache
from itertools import product

import mpmath as mp

from tests.solvers.chains import chain, general
from tests.solvers.phase_models import DIGITS, Model, solve_phases


def repaired(draw):
    """Faults in a row, each repaired, with a rare second way to fail."""
    fault, depth = 10 ** draw.uniform(-5, -0.5), draw.randint(1, 5)
    rows = [(i, i + 1 if i < depth else 90, fault * draw.uniform(1, 3)) for i in range(depth + 1)]
    rows += [(i, draw.choice([0, i - 1]), draw.uniform(0.3, 3)) for i in range(1, depth + 1)]
    rows += [(draw.randint(0, depth), end, fault * 10 ** draw.uniform(-15, -1)) for end in (91, 92)]
    if draw.random() < 0.3:  # a state that is safe for good
        rows += [(1, 50, fault), (50, 0, 0)]
    return rows, 10 ** draw.uniform(2.5, 8), {0: 1}


def wearing(draw):
    """A repaired pair that looks settled within hours, and fails far more often once it has worn out."""
    time, stages, fault = 10 ** draw.uniform(3, 7), draw.randint(1, 5), 10 ** draw.uniform(-7, -3)
    wear, rows = 10 ** draw.uniform(-3, 0.7) / time, []
    for age in range(stages + 1):
        rate = fault * (10 ** draw.uniform(0, 3) if age == stages else 1)
        rows += [
            (2 * age, 2 * age + 1, 2 * rate),
            (2 * age + 1, 2 * age, 1.0),
            (2 * age + 1, 90 + (age == stages), rate),
        ]
        rows += [(2 * age + down, 2 * age + 2 + down, wear) for down in (0, 1) if age < stages]
    return rows, time, {0: 1}


def periodic(draw):
    """A ring with one rate throughout, whose flow circles for long before it evens out."""
    length, leak = draw.randint(2, 9), 10 ** draw.uniform(-12, -2)
    rows = [(i, (i + 1) % length, 1.0 - (leak if i < 2 else 0)) for i in range(length)]
    return [*rows, (0, 90, leak), (1, 91, leak)], 10 ** draw.uniform(2.3, 7), {0: 1}


def nearly_alike(draw):
    """Two repaired pairs, each with its own death state. Their rates and starts are equal, or only just not."""
    fault, skew = 10 ** draw.uniform(-4, -1), draw.choice([0, 0, 2**-52, 1e-12, 1e-8, 1e-5, 1e-3])
    faults, repairs = draw.choice([((fault, fault * (1 + skew)), (1, 1)), ((fault, fault), (1, 1 + skew))])
    rows = []
    for down, pair in product(product(range(3), repeat=2), range(2)):
        state, step = 3 * down[0] + down[1], (3, 1)[pair]
        rows.append((state, state + step if down[pair] < 2 else 90 + pair, (3 - down[pair]) * faults[pair]))
        rows += [(state, state - step, repairs[pair])] if down[pair] else []
    return rows, 10 ** draw.uniform(1, 6), draw.choice([{0: 1}, {0: 1}, {1: 1}, {1: 0.5, 3: 0.5}, {1: 0.25, 3: 0.75}])


def recovering(draw):
    """Faults that are voted out within moments, and then wait hours for their repair."""
    fault, removal = 10 ** draw.uniform(-4, -1), 10 ** draw.uniform(0.7, 5)
    rows = [(0, 1, 3 * fault), (1, 2, removal), (1, 90, 2 * fault), (2, 0, 1.0), (2, 3, 2 * fault)]
    rows += [(3, 4, removal), (3, 90, fault), (4, 2, draw.uniform(0.5, 2)), (4, 91, fault)]
    if draw.random() < 0.5:  # an intermittent fault
        rows += [(1, 5, removal * 3), (5, 1, removal)]
    return rows, 10 ** draw.uniform(3, 7), {0: 1}


KINDS = (repaired, wearing, periodic, nearly_alike, recovering)


@cache
def long_model(kind, seed):
    """A Markov model of this kind."""
    rows, time, start = kind(random.Random(seed))
    entries = {state: {(state, 0): 1} for row in rows for state in row[:2]}
    with mp.workdps(DIGITS):
        truth = solve_phases([((source, 0), dest, rate) for source, dest, rate in rows], entries, start, time)
    return Model(chain(rows, time, start, prune={92} & set(entries)), truth)


@cache
def measured_model(seed):
    """A repaired triad whose removals are known only by their two moments."""
    draw = random.Random(seed)
    fault, mean, stages = 10 ** draw.uniform(-4, -1), 10 ** draw.uniform(-5, -1), draw.randint(1, 3)
    time, slow = 10 ** draw.uniform(3, 7), [(0, 1, 3 * fault), (2, 0, 1.0), (2, 91, fault * draw.uniform(0, 1e-3))]
    with mp.workdps(DIGITS):
        rate = mp.mpf(stages) / mean
        edges = [((1, k), (1, k + 1) if k + 1 < stages else 2, rate) for k in range(stages)]
        edges += [((1, k), 90, 2 * fault) for k in range(stages)] + [((a, 0), b, value) for a, b, value in slow]
        truth = solve_phases(edges, {state: {(state, 0): 1} for state in (0, 1, 2, 90, 91)}, {0: 1}, time)
    return Model(chain([*slow, (1, 2, general(mean, mean / stages**0.5)), (1, 90, 2 * fault)], time), truth)
