"""How the probability of the death states responds to a constant: d ln P / d ln c. See docs/rounding.md."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import NamedTuple

import numpy as np

from toolchain.core import progress
from toolchain.results.explanation import Effect
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Chain, ChainError, Reals

Scaled = Callable[[float], Sequence[Chain] | None]
"""The chains with a constant multiplied by just 1 + step, or None if that is no model."""

_AIM = 2.0**-12  # the relative change that a step should make, and the longest step
_SLACK = 32  # the factor by which a step may miss that aim
_NOISE = 1e-13  # the least relative error that a solution is taken to have
_SHORTEST = 2.0**-1000
_MAX_TRIALS = 16
# Shares of a sensitivity, or of 1 if it is smaller.
_AGREEMENT = 1e-3
_ROUGH, _USELESS = 1e-2, 0.2


class Gap(Enum):
    """Why a constant has no sensitivity."""

    BUILT_IN = "built into the states, and so without a sensitivity"
    JUMPS = "no sensitivity, since the least change decides an IF otherwise, or moves a whole number"
    NO_MODEL = "no sensitivity, since a small change gives no valid model"
    ENDS_TESTS = "no sensitivity, since it decides which tests fall within the mission"
    UNSETTLED = "no sensitivity, since the bounds do not determine it closely"


class Subject(NamedTuple):
    """The chains in which a constant occurs, the bounds that they give, and the way to solve others like them."""

    chains: Sequence[Chain]
    bounds: tuple[float, float]
    solve: Callable[[Sequence[Chain]], tuple[float, float]]


@dataclass(frozen=True)
class Slope:
    value: float
    is_rough: bool  # the two bounds respond differently
    is_by_halving: bool = False


@dataclass(frozen=True)
class _Trial:
    """The slopes that one step size gives, for the lower bound, the middle and the upper bound."""

    slopes: Reals
    spread: float  # between the two differences behind the middle's slope
    response: float  # the largest change in the logarithm of the middle


def effects_of(
    constants: Mapping[str, float],
    fixed: Collection[str],
    slope_of: Callable[[str], Slope | Gap],
    notes: list[str],
    *,
    is_rough: bool,
) -> list[Effect]:
    """The sensitivities, the strongest first. `notes` gains a line for each kind of constant that has no good one."""
    effects: list[Effect] = []
    noted: dict[str, list[str]] = {}  # the constants that each note is about
    for index, (name, value) in enumerate(constants.items(), 1):
        progress.report(f"sensitivity to {name} ({index} of {len(constants)})")
        if isinstance(slope := Gap.BUILT_IN if name in fixed else slope_of(name), Gap):
            noted.setdefault(slope.value, []).append(name)
        else:
            effects.append(Effect(name, value, float(f"{round(slope.value, 5):.7g}") + 0.0))
            if slope.is_by_halving:
                noted.setdefault(
                    "a sensitivity found by halving, since any change moves the tests against the end of the mission",
                    [],
                ).append(name)
            elif slope.is_rough and not is_rough:
                noted.setdefault("a rough sensitivity, since the two bounds respond differently", []).append(name)
    notes += [f"{note}: {', '.join(names)}" for note, names in noted.items()]
    return sorted(effects, key=lambda effect: -abs(round(effect.sensitivity, 3)))


def effects_in_system(
    models: Mapping[int, ParametricModel],
    point: int,
    bounds: tuple[float, float],
    solve: Callable[[Mapping[int, Chain]], tuple[float, float]],
    notes: list[str],
    *,
    is_rough: bool,
) -> list[Effect]:
    """The same for the constants of some subsystems. `solve` bounds the system with other chains in a few of them."""
    constants: dict[str, float] = {}
    users: dict[str, list[int]] = {}
    for index, model in models.items():
        for name, value in model.constants(point).items():
            constants.setdefault(name, value)
            users.setdefault(name, []).append(index)

    def slope(name: str) -> Slope | Gap:
        own = [models[index] for index in users[name]]
        chains = [model.problems[point].chain for model in own]
        subject = Subject(chains, bounds, lambda others: solve(dict(zip(users[name], others, strict=True))))
        return slope_in(own, point, name, subject)

    fixed = set[str]().union(*(model.built_in() for model in models.values()))
    return effects_of(constants, fixed, slope, notes, is_rough=is_rough)


def slope_in(models: Sequence[ParametricModel], point: int, name: str, subject: Subject) -> Slope | Gap:
    """The sensitivity to a constant that these models have. The subject has their chains."""

    def scaled(step: float) -> list[Chain] | None:
        chains = [chain for model in models if (chain := model.scaled(point, name, step))]
        return chains if len(chains) == len(models) else None

    if any(model.jumps(point, name) for model in models):
        return Gap.JUMPS
    if not any(schedules := _schedules(subject.chains)):
        return sensitivity(subject, scaled)
    if name == "TIME":
        return Gap.ENDS_TESTS
    if (nearby := scaled(-_AIM)) is None or _schedules(nearby) == schedules:
        return sensitivity(subject, scaled)
    # The measure has a kink wherever a test meets another, or the end of the mission, as it mostly does.
    change = _change(subject, scaled(-0.5))
    if change is None or not np.isfinite(change[1]):
        return Gap.NO_MODEL
    return Slope(float(change[1]) / math.log(0.5), False, is_by_halving=True)


def _schedules(chains: Sequence[Chain]) -> list[object]:
    return [chain.service and chain.service.schedules for chain in chains]


def sensitivity(subject: Subject, scaled: Scaled) -> Slope | Gap:
    """The sensitivity to one constant, or why there is none. The chain must be able to fail."""
    scaled = cache(scaled)
    if (step := _first_step(subject.chains, scaled)) is None:
        return Gap.NO_MODEL
    may_grow = True
    for attempt in range(_MAX_TRIALS):
        if (trial := _trial(subject, scaled, step)) is None:
            return Gap.UNSETTLED if attempt else Gap.NO_MODEL
        tolerance = _AGREEMENT * max(abs(trial.slopes[1]), 1)
        if trial.response > _SLACK * _AIM:
            step, may_grow = _rescaled(step, trial.response), False
        elif may_grow and step < _AIM and trial.response < _AIM / _SLACK:
            step = min(_rescaled(step, trial.response), _AIM)
        elif _NOISE / step > tolerance:
            break
        elif trial.spread <= tolerance:
            return _judged(trial)
        else:  # a bend, or a point at which the solver changes its course
            step, may_grow = step / 8, False
    return Gap.UNSETTLED


def _first_step(base: Sequence[Chain], scaled: Scaled) -> float | None:
    """A step that changes no number of the chain by much more than the aim. No chain is solved for it."""
    step, before = _AIM, _numbers(base)
    while step > _SHORTEST:
        sides = [chains for side in (step, -step) if (chains := scaled(side)) is not None]
        change = max((_relative_change(before, _numbers(chains)) for chains in sides), default=1.0)
        if change <= _SLACK * _AIM:
            return step
        step = _rescaled(step, change)
    return None


def _trial(subject: Subject, scaled: Scaled, step: float) -> _Trial | None:
    """Finds the slopes from a step to each side, or from two steps to the one side that has a model."""
    changes = {side: change for side in (step, -step) if (change := _change(subject, scaled(side))) is not None}
    for side in [*changes] if len(changes) == 1 else []:
        if (change := _change(subject, scaled(side / 2))) is not None:
            changes[side / 2] = change
    if len(changes) < 2:
        return None
    (x, first), (y, second) = ((math.log1p(side), change) for side, change in changes.items())
    with np.errstate(all="ignore"):
        slopes = (first / x * y - second / y * x) / (y - x)  # of the parabola through the three points
        spread = abs(first[1] / x - second[1] / y)
    return _Trial(slopes, float(spread), float(max(abs(first[1]), abs(second[1]))))


def _change(subject: Subject, chains: Sequence[Chain] | None) -> Reals | None:
    if chains is None:
        return None
    if all(map(_is_same, chains, subject.chains)):
        return np.zeros(3)
    try:
        bounds = subject.solve(chains)
    except ChainError:
        return None
    with np.errstate(all="ignore"):
        return np.asarray(np.log(_figures(*bounds) / _figures(*subject.bounds)))


def _judged(trial: _Trial) -> Slope | Gap:
    """The middle slope, trusted as far as the slopes of the two bounds agree.

    The bounds enclose the probability, but not its slope.
    """
    lower, middle, upper = trial.slopes.tolist()
    doubt = abs(upper - lower) / max(abs(middle), 1)
    return Slope(middle, doubt > _ROUGH) if doubt <= _USELESS else Gap.UNSETTLED


def _rescaled(step: float, change: float) -> float:
    """The power of 2 that would bring about the aim, were the change in proportion to the step."""
    factor = _AIM / min(max(change, _AIM**2), 1 / _AIM)
    return max(math.ldexp(step, round(math.log2(factor))), _SHORTEST)


def _figures(lower: float, upper: float) -> Reals:
    return np.array([lower, (lower + upper) / 2, upper])


def _numbers(chains: Sequence[Chain]) -> Reals:
    return np.concatenate([_numbers_of(chain) for chain in chains])


def _numbers_of(chain: Chain) -> Reals:
    laws, holding = chain.laws, chain.holding
    columns = [laws.rate, laws.mean, laws.deviation, laws.probability, chain.initial.lower, chain.initial.upper]
    # Only the complement of Lee's H matters when it is near 1.
    columns += [] if holding is None else [holding.mean, holding.quantile, 1 - holding.probability]
    return np.concatenate([*columns, [chain.time] * math.isfinite(chain.time)])


def _relative_change(before: Reals, after: Reals) -> float:
    with np.errstate(all="ignore"):
        return float(np.abs(after / before - 1).max(where=before > 0, initial=0))


def _is_same(chain: Chain, other: Chain) -> bool:
    parts = ("laws", "initial", "holding", "time", "service")
    return all(getattr(chain, part) == getattr(other, part) for part in parts)
