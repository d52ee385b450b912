"""Random semi-Markov models whose recoveries are phase-type, and their true probabilities by mpmath."""

import random
from dataclasses import dataclass

import mpmath as mp

from tests.solvers.chains import chain, fast, general
from toolchain.solvers.chain import Chain

DIGITS = 120
ORACLE_FLOOR = 1e-90  # below this, the oracle's own digits run out


@dataclass(frozen=True)
class Model:
    chain: Chain
    truth: dict  # each state's probability at the end of the mission, by its number

    def total(self, states):
        return sum(self.truth[self.chain.graph.numbers[state]] for state in states)


def random_model(seed, markov=False):
    """Loops, fast cycles, self-loops, prune states, zero rates, and rates from 1e-9 to 1e9."""
    draw = random.Random(seed)
    live = list(range(1, draw.randint(2, 5)))
    absorbing = [10, 11, 12]
    wild = draw.random() < 0.4

    def rate(least, most):
        return 10 ** draw.uniform(*((-9, 9) if wild else (least, most)))

    def target():
        return draw.choice(live if draw.random() < 0.65 else absorbing)

    with mp.workdps(DIGITS):
        transitions, edges, entries = [], [], {state: {(state, 0): 1} for state in live + absorbing}
        for state in live:
            slow = [(target(), rate(-9, 0) * (draw.random() > 0.1)) for _ in range(draw.randint(1, 3))]
            style = draw.choice(["slow", "fast"] if markov else ["slow", "fast", "general", "general", "mixed"])
            racing = [(target(), rate(2, 6)) for _ in range(draw.randint(1, 2) * (style in ("fast", "mixed")))]
            transitions += [(state, dest, value) for dest, value in slow]
            transitions += [(state, dest, fast(value)) for dest, value in racing]
            if style in ("general", "mixed"):
                race = mp.fsum(value for _, value in racing)
                shares = draw.choice([[1], [0.25, 0.75], [2**-10, 1 - 2**-10]])
                entries[state] = {}
                for branch, share in enumerate(shares):
                    # A recovery that nearly always beats the FAST exits cannot be written in doubles.
                    speed = float(race) * 10 ** draw.uniform(-3, 2) if race else rate(2, 6)
                    dest = target()
                    mixture = _distribution(draw, speed)
                    transitions.append((state, dest, general(*_conditional_moments(mixture, share, race))))
                    for part, (weight, stages, value) in enumerate(mixture):
                        phases = [(state, (branch, part, stage)) for stage in range(stages)]
                        entries[state][phases[0]] = mp.mpf(share) * weight
                        edges += [(a, b, value) for a, b in zip(phases, [*phases[1:], dest], strict=True)]
            phases = {*entries[state], *(a for a, _, _ in edges if a[0] == state)}
            edges += [(phase, dest, value) for phase in phases for dest, value in slow + racing]
        start = {1: 1} if draw.random() < 0.7 else {1: 0.5, draw.choice(live[1:] + absorbing): 0.5}
        time = 10 ** draw.uniform(-1, 3)
        truth = solve_phases(edges, entries, start, time)
    return Model(chain(transitions, time, start, prune=[12]), truth)


def _distribution(draw, speed):
    """A mixture of Erlang distributions, as (weight, stages, rate)."""
    if draw.random() < 0.5:
        return [(1, draw.randint(1, 3), speed)]
    return [(0.875, 1, speed), (0.125, 1, speed / draw.choice([3, 50]))]


def _conditional_moments(mixture, share, race):
    """The mean, deviation and probability of a recovery, given that it beats an exponential of rate `race`."""

    def moment(order):
        return mp.fsum(w * (r / (r + race)) ** k * mp.rf(k, order) / (r + race) ** order for w, k, r in mixture)

    mean = moment(1) / moment(0)
    return float(mean), float(mp.sqrt(moment(2) / moment(0) - mean**2)), float(share * moment(0))


def solve_phases(edges, entries, start, time):
    phases = sorted({phase for options in entries.values() for phase in options} | {a for a, _, _ in edges}, key=str)
    index = {phase: position for position, phase in enumerate(phases)}
    generator = mp.zeros(len(phases))
    for source, dest, rate in edges:
        generator[index[source], index[source]] -= rate
        for phase, weight in entries.get(dest, {dest: 1}).items():
            generator[index[source], index[phase]] += mp.mpf(rate) * weight
    initial = mp.zeros(1, len(phases))
    for state, probability in start.items():
        for phase, weight in entries[state].items():
            initial[index[phase]] += probability * weight
    final = initial * mp.expm(generator * time)
    return {state: float(mp.fsum(final[index[p]] for p in phases if p[0] == state)) for state in entries}
