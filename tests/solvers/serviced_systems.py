"""Small random systems with tests and conditions, as chains for the solver and as one chain in ball arithmetic."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from toolchain.core.structure_function import Condition, Event, Gate
from toolchain.solvers.chain import Chain, Graph, Kind, Laws, Schedule, Service, StateBounds
from toolchain.solvers.combining.statuses import statuses_of
from toolchain.solvers.service.system import Part, SystemSolver

ROUNDED = 4e-16  # the oracle's conversion to a double
NEGLIGIBLE = 1e-80  # and its own error, where the true value is 0


@dataclass
class Subsystem:
    size: int  # The state of this number is passing, if `outcomes` has any.
    rates: list  # (source, dest, rate, is counted)
    tests: list  # (first, interval, {source: dest}), the first two as fractions
    outcomes: dict  # of the passing state, {dest: probability}
    events: dict  # number: states


def draw_subsystem(random, time, *, has_tests, stiffness):
    size = random.randint(2, 3 if has_tests else 4)
    rates = [(0, 1, 10 ** random.uniform(-9, 0.5) / time, True)]
    for source, dest in itertools.permutations(range(size), 2):
        if random.random() < 0.6:
            decades = random.uniform(0, stiffness) if dest < source else random.uniform(-7, 1)
            rates.append((source, dest, 10**decades / time, random.random() < 0.8))
    outcomes = {0: Fraction(1, 3), size - 1: Fraction(2, 3)} if has_tests and random.random() < 0.3 else {}
    tests = []
    for _ in range(random.choice([0, 1, 1, 2]) * has_tests):
        interval = Fraction(time) / random.choice([1, 2, 3, 4, 6, Fraction(7, 2)])
        first = interval * random.choice([1, 1, 0, Fraction(1, 2)])
        states = range(size + bool(outcomes))
        tests.append((first, interval, {s: random.choice([0, *states]) for s in states if random.random() < 0.7}))
    events = {number: {s for s in range(1, size) if random.random() < 0.6} for number in (1, 2)}
    return Subsystem(size, rates, tests, outcomes, events)


def draw_conditions(random, count):
    def formula(depth):
        if not depth or random.random() < 0.3:
            return Event(random.randrange(count), random.randint(1, 2))
        parts = tuple(formula(depth - 1) for _ in range(random.randint(2, 3)))
        return Gate(random.randint(1, len(parts)), parts)

    return [Condition("", formula(2)) for _ in range(random.randint(1, 3))]


def as_part(subsystem, measure, time, pruned=None):
    """The subsystem for the solver. The state `pruned` loses its exits and its events."""
    rows = [(a, b, Kind.SLOW, rate, 0, -1, not counted) for a, b, rate, counted in subsystem.rates]
    rows += [(s, s, Kind.SLOW, 0, 0, -1, False) for s in range(subsystem.size)]
    rows += [(subsystem.size, b, Kind.AT_ONCE, 0, float(p), -1, False) for b, p in subsystem.outcomes.items()]
    for test, (_, _, moves) in enumerate(subsystem.tests):
        rows += [(a, b, Kind.TEST, 0, 1, test, False) for a, b in moves.items()]
    source, dest, kind, rate, probability, test, uncounted = map(
        np.array, zip(*(row for row in rows if row[0] != pruned), strict=True)
    )
    numbers, prunes = np.arange(subsystem.size + bool(subsystem.outcomes)), [pruned] * (pruned is not None)
    graph = Graph(numbers, *(np.array(each, np.int32) for each in (source, dest, np.arange(len(kind)), prunes)))
    laws = Laws(kind.astype(np.uint8), rate.astype(float), 0.0 * rate, 0.0 * rate, probability.astype(float))
    schedules = tuple(Schedule(float(first), float(interval)) for first, interval, _ in subsystem.tests)
    events = {number: np.array(sorted(states), np.int32) for number, states in subsystem.events.items()}
    greatest = sum(rate for _, _, rate, _ in subsystem.rates)
    service = Service(measure, schedules, test.astype(np.int32), uncounted, events, greatest)
    start = StateBounds(np.zeros(1, np.int32), np.ones(1), np.ones(1))
    chain = Chain(graph, laws, start, math.inf if measure.is_long_run else time, service=service)
    return Part(chain, *statuses_of(chain, events))


def solved(subsystems, conditions, measure, time, precision, *, prunes=False):
    parts = {id(own): as_part(own, measure, time, own.size - 1 if prunes else None) for own in subsystems}
    return SystemSolver([parts[id(own)] for own in subsystems], conditions, precision).solve().solution


def assert_encloses(solution, rows, width=None):
    rows = [row if abs(row) > NEGLIGIBLE else 0 for row in rows]
    found = zip([solution.lower, *solution.deaths.lower], [solution.upper, *solution.deaths.upper], strict=True)
    for (lower, upper), value in zip(found, [sum(rows), *rows], strict=True):
        assert lower <= value * (1 + ROUNDED) and value * (1 - ROUNDED) <= upper
    if width and sum(rows) > 1e-30:
        assert solution.upper - solution.lower <= width * solution.upper


def true_rows(subsystems, conditions, measure, time, digits=100):
    """Each condition's part of the measure, from the chain of all the subsystems together."""
    states = list(itertools.product(*(range(each.size) for each in subsystems)))
    size, index = len(states), {state: number for number, state in enumerate(states)}

    def holds(formula, state):
        if isinstance(formula, Event):
            return state[formula.subsystem] in subsystems[formula.subsystem].events[formula.number]
        return sum(holds(part, state) for part in formula.parts) >= formula.least

    row_of = [next((r for r, c in enumerate(conditions) if holds(c.formula, state)), None) for state in states]
    generator, gauge = fmpq_mat(size, size), fmpq_mat(size, len(conditions))
    for here, state in enumerate(states):
        if row_of[here] is not None and not measure.is_frequency:
            gauge[here, row_of[here]] = 1
        for k, own in enumerate(subsystems if measure.goes_on or row_of[here] is None else ()):
            for _, dest, rate, counted in (move for move in own.rates if move[0] == state[k]):
                there, rate = index[(*state[:k], dest, *state[k + 1 :])], fmpq(*rate.as_integer_ratio())
                generator[here, there] += rate
                generator[here, here] -= rate
                if measure.is_frequency and counted and row_of[here] is None and row_of[there] is not None:
                    gauge[here, row_of[there]] += rate
    if measure.is_long_run:  # The mean up to a time that is so long that nothing else shows.
        tiny = fmpq(1, 100**digits)
        shifted = fmpq_mat([[tiny * (a == b) for a in range(size)] for b in range(size)]) - generator
        return [float(arb(each * tiny)) for each in shifted.solve(gauge).tolist()[0]]
    with ctx.workprec(3 * digits):
        return _over_time(subsystems, states, row_of, generator, gauge, measure, Fraction(time))


def _over_time(subsystems, states, row_of, generator, gauge, measure, time):
    size, rows = len(states), gauge.ncols()
    both = [a + b for a, b in zip(generator.tolist(), gauge.tolist(), strict=True)] + [[0] * (size + rows)] * rows

    @cache
    def span(length):
        return arb_mat(fmpq_mat(both) * fmpq(*length.as_integer_ratio())).exp()

    def after_tests(own, state, now):
        for first, interval, moves in own.tests:
            state = moves.get(state, state) if now >= first and (now - first) % interval == 0 else state
        return own.outcomes.items() if state == own.size else [(state, 1)]

    moments = {first + k * interval for own in subsystems for first, interval, _ in own.tests for k in range(10)}
    now = [arb(1), *[arb(0)] * (size + rows - 1)]
    for start, end in itertools.pairwise(sorted({0, time, *(each for each in moments if each < time * (1 - 1e-9))})):
        tested = [*[arb(0)] * size, *now[size:]]
        for here, state in enumerate(states):
            each = [after_tests(own, s, start) for own, s in zip(subsystems, state, strict=True)]
            stays = not measure.goes_on and row_of[here] is not None
            for outcome in [[(s, 1) for s in state]] if stays else itertools.product(*each):
                there, chance = states.index(tuple(s for s, _ in outcome)), math.prod(p for _, p in outcome)
                tested[there] += (flow := now[here] * fmpq(*chance.as_integer_ratio()))
                if measure.is_frequency and row_of[here] is None and row_of[there] is not None:
                    tested[size + row_of[there]] += flow
        [now] = (arb_mat([tested]) * span(end - start)).tolist()
    if measure.name in ("unreliability", "unavailability"):
        return [float(each) for each in (arb_mat([now[:size]]) * arb_mat(gauge)).tolist()[0]]
    return [float(each / fmpq(*time.as_integer_ratio())) for each in now[size:]]
