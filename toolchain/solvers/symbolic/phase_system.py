"""A chain's phase-type representation: a linear system with exact rational coefficients.

A state has a phase for each shape φ in its holding time. The phase holds ∫ entries(u)·φ(t − u) du, and so obeys a
linear equation, whatever the distribution. It is no probability, and its coefficients may be negative.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq, fmpq_mat

from toolchain.solvers.chain import Chain, ChainError, Kind, Laws, TooCostlyError
from toolchain.solvers.exponomial import ONE, UNIT, ZERO, Exponomial, Shape, rational
from toolchain.solvers.reachable import ReachableStates
from toolchain.solvers.recoveries import general_exits, recoveries
from toolchain.solvers.symbolic.distributions import NoDistributionError, fitted
from toolchain.solvers.symbolic.races import Race, race
from toolchain.solvers.symbolic.racing_states import racing_states

MAX_PHASES = 300

Vector = dict[int, fmpq]  # by phase


@dataclass
class Phase:
    state: int
    weight: fmpq  # the probability of a state is the weighted sum of its phases
    drift: Vector = field(default_factory=dict)  # what it adds to the slopes of its state's phases
    jumps: Vector = field(default_factory=dict)  # and to those of the states that are entered from it


@dataclass
class PhaseSystem:
    phases: list[Phase] = field(default_factory=list)
    lower_start: Vector = field(default_factory=dict)
    upper_start: Vector = field(default_factory=dict)
    entry: dict[int, Vector] = field(default_factory=dict)  # for each state, just as a stay in it begins
    is_fitted: bool = False
    chains: tuple[Chain, ...] = ()  # the independent ones that it is made of

    def sum_of(self, states: Iterable[int]) -> Vector:
        """The weights that give the probability of being in any of these states."""
        wanted = set(states)
        return {index: phase.weight for index, phase in enumerate(self.phases) if phase.state in wanted}

    def is_exponential(self, state: int) -> bool:
        return len(self.sum_of([state])) <= 1


def add(target: Vector, source: Vector, factor: fmpq) -> None:
    for index, value in source.items():
        target[index] = target.get(index, ZERO) + value * factor


def check_size(phases: int) -> None:
    if phases > MAX_PHASES:
        raise TooCostlyError(
            f"this model is too large for a closed form: it has over {MAX_PHASES} states, which is the limit "
            "(a state counts once for each term of its distributions)",
            hint="sure --method states gives bounds at any size",
        )


def phase_system(chain: Chain) -> PhaseSystem:
    """The linear system of the states that can be reached. Each <mean, sd, p> gets a fitted distribution."""
    if chain.holding is not None:
        raise ChainError("a closed form needs distributions or moments, which LEE omits", hint="use --method paths")
    reach = ReachableStates(chain)
    check_size(reach.live)
    reachable, graph = reach.as_chain(), chain.graph
    check_size(len(reachable.states))
    racing_states(chain)
    if len(general := general_exits(chain)):
        recoveries(chain, general)
    exits: dict[int, list[int]] = defaultdict(list)
    for transition in reachable.transitions.tolist():
        exits[int(graph.source[transition])].append(transition)

    system = PhaseSystem(is_fitted=bool(np.any(chain.laws.kind[reachable.law] == Kind.GENERAL)), chains=(chain,))
    atoms: dict[int, Vector] = defaultdict(dict)  # the probability of going from one state to another at once
    flows: list[tuple[Phase, int, fmpq]] = []
    for state in reachable.states.tolist():
        taken, stay = _stay(chain, exits[state])
        shapes = _shapes(stay)
        check_size(len(system.phases) + len(shapes))
        index = {shape: len(system.phases) + offset for offset, shape in enumerate(shapes)}
        # Each phase is scaled by its coefficient in the survival, which keeps the numbers of an Erlang short.
        weights = dict(stay.survival.terms)
        scale = dict.fromkeys(shapes, ONE) | weights
        system.phases += [Phase(state, ONE if shape in weights else ZERO) for shape in shapes]
        system.entry[state] = {index[shape]: scale[shape] / stay.survival.at_zero for shape in shapes if shape.at_zero}
        for shape in shapes:
            for part, factor in shape.slope():
                system.phases[index[part]].drift[index[shape]] = factor * scale[shape] / scale[part]
        for transition, density in zip(taken, stay.densities, strict=True):
            dest = int(graph.dest[transition])
            flows += [(system.phases[index[shape]], dest, c / scale[shape]) for shape, c in density.terms]
        for transition, atom in zip(taken, stay.atoms, strict=False):
            if atom:
                add(atoms[state], {int(graph.dest[transition]): ONE}, atom)
    arrival = system.entry | _through_atoms(system.entry, atoms)
    for phase, dest, coefficient in flows:
        add(phase.jumps, arrival[dest], coefficient)
    initial = chain.initial
    for state, lower, upper in zip(
        initial.states.tolist(), initial.lower.tolist(), initial.upper.tolist(), strict=True
    ):
        if upper:
            add(system.lower_start, arrival[state], rational(lower))
            add(system.upper_start, arrival[state], rational(upper))
    return system


def _through_atoms(entry: dict[int, Vector], atoms: dict[int, Vector]) -> dict[int, Vector]:
    """Where what enters a state that may be left at once comes to rest."""
    if not atoms:
        return {}
    passing = fmpq_mat([[int(i == j) - atoms[i].get(j, ZERO) for j in atoms] for i in atoms])
    visits = passing.inv()
    landings: dict[int, Vector] = {state: {} for state in atoms}
    for column, (visited, onward) in enumerate(atoms.items()):
        resting: Vector = {}
        add(resting, entry[visited], 1 - sum(onward.values(), ZERO))
        for dest in onward.keys() - atoms.keys():
            add(resting, entry[dest], onward[dest])
        for row, state in enumerate(atoms):
            if visits[row, column]:
                add(landings[state], resting, visits[row, column])
    return landings


def _shapes(stay: Race) -> list[Shape]:
    """The shapes of a stay's terms, with all that their derivatives bring in."""
    terms = sorted(term for function in (stay.survival, *stay.densities) for term in function.terms)
    highest = {(shape.exponent, shape.frequency): shape.power for shape, _ in terms}
    return [
        Shape(power, exponent, frequency, is_sine)
        for (exponent, frequency), most in highest.items()
        for power in range(most + 1)
        for is_sine in (False, True)[: 1 + bool(frequency)]
    ]


def _stay(chain: Chain, exits: Sequence[int]) -> tuple[list[int], Race]:
    """The exits of a state, in the order of their densities, and the race between them."""
    graph, laws = chain.graph, chain.laws
    kinds = {transition: laws.kind[graph.law[transition]] for transition in exits}
    if Kind.GENERAL in kinds.values():
        fast = [transition for transition in exits if kinds[transition] != Kind.SLOW]
        inner = _fitted_race(chain, fast)
    else:
        fast = [transition for transition in exits if kinds[transition] == Kind.DISTRIBUTION]
        try:
            inner = race(tuple(laws.distributions[int(graph.law[transition])] for transition in fast))
        except ChainError as failure:
            raise ChainError(failure.message, fast[0]) from None
    others = [transition for transition in exits if transition not in fast]
    rates = [_numbers(laws, int(graph.law[transition]))[0] for transition in others]
    unbeaten = Exponomial.decay(sum(rates, ZERO))
    survival = inner.survival * unbeaten
    densities = (*(each * unbeaten for each in inner.densities), *map(survival.scaled, rates))
    return fast + others, Race(survival, densities, inner.atoms)


def _fitted_race(chain: Chain, exits: list[int]) -> Race:
    """A race whose exits have the probabilities and moments that `recoveries` gives, but without their rounding."""
    rows = [_numbers(chain.laws, law) for law in chain.graph.law[exits].tolist()]
    fast_rate = sum((rate for rate, *_ in rows), ZERO)
    general = sum((probability for *_, probability in rows), ZERO)
    survival, densities = UNIT, []
    for transition, (rate, given_mean, deviation, probability) in zip(exits, rows, strict=True):
        if rate:
            mean = 1 / fast_rate - sum((p * m for _, m, _, p in rows), ZERO) / (1 - general)
            second = 2 * mean / fast_rate - sum((p * (m * m + d * d) for _, m, d, p in rows), ZERO) / (1 - general)
            chance, variance = rate / fast_rate * (1 - general), second - mean**2
        else:
            mean, variance, chance = given_mean, deviation**2, probability if fast_rate else probability / general
        try:
            if not (mean > 0 and variance > 0):
                raise NoDistributionError("its deviation is 0")
            distribution = fitted(mean, variance).scaled(chance)
        except NoDistributionError as failure:
            message = f"no distribution can be fitted to this recovery for a closed form: {failure.message}"
            raise ChainError(message, transition, "give it as ERLANG(stages, rate), or use --method states") from None
        survival -= distribution
        densities.append(distribution.derivative())
    return Race(survival, tuple(densities))


def _numbers(laws: Laws, row: int) -> tuple[fmpq, ...]:
    columns = (laws.rate, laws.mean, laws.deviation, laws.probability)
    return laws.rationals.get(row) or tuple(rational(float(column[row])) for column in columns)
