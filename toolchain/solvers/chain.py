"""A semi-Markov model with numbers in it: what every solver takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolchain.core.measures import Measure

if TYPE_CHECKING:
    from flint import fmpq

    from toolchain.solvers.exponomial import Exponomial

Reals = NDArray[np.float64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]

EPSILON = float(np.finfo(np.float64).eps)

INPUT_ERROR = 2.0**-50
"""Each number in a chain is within this relative error of the true value of its expression."""


class Kind(IntEnum):
    """How a transition is given."""

    SLOW = 0  # rate
    FAST = 1  # FAST rate
    GENERAL = 2  # <mean, sd, probability>
    LEE = 3  # <probability>, with the state's `HoldingTimes`
    DISTRIBUTION = 4  # CDF or ERLANG. Only closed forms take these as they are; for the others see `expansion`
    TEST = 5  # AT a test, with the probability 1. Only a chain with a `Service` has these two
    AT_ONCE = 6  # with its probability, as soon as the tests of one moment are over


@dataclass(frozen=True, eq=False)
class Graph:
    """States and transitions, which the points of a sweep share.

    States are indexed from 0. Transitions keep the order in which they were written, duplicates and self-loops too.
    """

    numbers: NDArray[np.int64]  # each state's number in the file, ascending
    source: Indices
    dest: Indices
    law: Indices  # each transition's row in `Laws`
    prune_states: Indices

    @property
    def size(self) -> int:
        return len(self.numbers)

    @cached_property
    def absorbing(self) -> Flags:
        """Marks the states with no exit. An exit of rate 0 is still an exit."""
        flags = np.ones(self.size, dtype=bool)
        flags[self.source] = False
        return flags

    @cached_property
    def death_states(self) -> Indices:
        flags = self.absorbing.copy()
        flags[self.prune_states] = False
        return np.flatnonzero(flags).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Laws:
    """The values of a model's distinct right sides. All are finite and not negative; an unused one is 0."""

    kind: NDArray[np.uint8]
    rate: Reals
    mean: Reals
    deviation: Reals
    probability: Reals  # 1 for a distribution
    distributions: Mapping[int, "Exponomial"] = field(default_factory=dict)  # by row
    rationals: Mapping[int, tuple["fmpq", ...]] = field(default_factory=dict)  # a row's four numbers, unrounded


def with_idle_law(laws: Laws) -> Laws:
    """The laws and, after them, a rate of 0. A loop with it makes a state safe for good."""
    numbers = (np.append(column, 0.0) for column in (laws.rate, laws.mean, laws.deviation, laws.probability))
    rate, mean, deviation, probability = numbers
    kind = np.append(laws.kind, np.uint8(Kind.SLOW))
    return replace(laws, kind=kind, rate=rate, mean=mean, deviation=deviation, probability=probability)


@dataclass(frozen=True, eq=False)
class HoldingTimes:
    """Lee's `@state = <mean, quantile, probability>`."""

    states: Indices
    mean: Reals
    quantile: Reals
    probability: Reals


@dataclass(frozen=True, eq=False)
class StateBounds:
    """Bounds on the probability of some states."""

    states: Indices
    lower: Reals
    upper: Reals


@dataclass(frozen=True, eq=False)
class UnderWay:
    """What an earlier phase knows of the stays that it left unfinished, in states where their age matters."""

    states: Indices
    entry_rate: Reals  # an upper bound, at any time in that phase
    otherwise: Reals  # an upper bound on the probability of a stay that this rate does not account for
    mean: Reals  # of the whole stay in that phase, without its slow exits
    second_moment: Reals

    @staticmethod
    def unknown(states: Indices) -> "UnderWay":
        """Stays in these states that may have any age."""
        zeros = np.zeros(len(states))
        return UnderWay(states, zeros, np.ones(len(states)), zeros, zeros)


class Schedule(NamedTuple):
    """A test comes at `first`, which may be 0, and then after every `interval`."""

    first: float
    interval: float


@dataclass(frozen=True, eq=False)
class Service:
    """What a chain has beyond rates and death states: tests, states that are down, or another measure.

    Such a chain has one start state, and only the kinds SLOW, FAST, TEST and AT_ONCE. Tests that coincide act in the
    order of `schedules`, and each moves a state along its one transition for that test, if it has one. A state with
    AT_ONCE transitions has no rates, is entered by tests alone, and leads to no other such state.
    """

    measure: Measure
    schedules: tuple[Schedule, ...]
    test: Indices  # for each law, its index into `schedules`, or -1
    is_uncounted: Flags  # for each law: a failure that it brings about is left out of a frequency
    down: Mapping[int, Indices]  # the states in which each condition holds, by its number, ascending
    prune_rate: float | None  # PRUNERATE, under a frequency

    @property
    def has_conditions(self) -> bool:
        """Whether a result has a row for each condition, and not for each death state."""
        return self.measure.goes_on or bool(self.down)


@dataclass(frozen=True, eq=False)
class Chain:
    """The model at one point of a sweep.

    Points that differ in `time` alone share their other fields, and are solved together.
    """

    graph: Graph
    laws: Laws
    initial: StateBounds
    time: float  # infinite in the long run
    holding: HoldingTimes | None = field(default=None)  # given, if only empty, exactly in Lee's mode
    clocks_run_on: bool = False  # a slow transition need not restart a recovery, so the model is not quite semi-Markov
    under_way: UnderWay | None = None
    cancels: bool = False  # a program that works out the model's expressions in doubles gets other numbers
    service: Service | None = None


class ChainError(Exception):
    """The model is inconsistent, or the method cannot solve it. The caller knows where `transition` was written."""

    def __init__(self, message: str, transition: int | None = None, hint: str | None = None) -> None:
        super().__init__(message, transition, hint)
        self.message = message
        self.transition = transition
        self.hint = hint


class TooCostlyError(ChainError):
    """The model is sound, but this method cannot afford it. Another may."""
