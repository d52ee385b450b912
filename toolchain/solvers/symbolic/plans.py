"""Chooses what replaces competing distributions: phase-type stages, or the moments of each exit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from toolchain.solvers.chain import Kind, TooCostlyError
from toolchain.solvers.exponomial import rational, real
from toolchain.solvers.symbolic.distributions import erlang
from toolchain.solvers.symbolic.races import Race, Stage, race
from toolchain.solvers.symbolic.racing_states import Alike

# Two moments give close bounds on a stay that is shorter than this share of the mission. Neither number is round, so
# that no model sits on it.
_BRIEF = math.sqrt(2) * 1e-4
_FAST = math.sqrt(2) * 100  # rate × time

Law = tuple[Kind, float, float, float, float]  # a row of `Laws`
_IDLE: Law = (Kind.SLOW, 0, 0, 0, 0)  # keeps a state that is never left from counting as a death state


class NoStagesError(TooCostlyError):
    """A distribution is no row of exponential stages."""


@dataclass
class Plan:
    """What becomes of the states whose fast exits have the same laws."""

    phases: int
    exits: list[tuple[int, int, Law]] = field(default_factory=list)  # from a phase, as the exit with this index
    moves: list[tuple[int, int, Law]] = field(default_factory=list)  # from a phase to a phase
    has_slow_moments: bool = False
    starts_with_instant: bool = False
    hides_rates: bool = False  # FAST rates have gone into moments
    dropped: float = 0.0


def plan_for(group: Alike, times: Sequence[float], *, allow_moments: bool) -> Plan:
    """The plan for a group of states: stages for a long stay, where it has them, and otherwise moments."""
    given, rates, time = list(group.given), group.rates, min(filter(None, times), default=1.0)
    # The FAST exits race as one.
    total = sum(map(rational, rates.values()), rational(0))
    whole = race((*group.distributions, erlang(1, total)))
    is_slow = whole.mean > _BRIEF * time
    if is_slow or not allow_moments:
        alone = race(group.distributions)
        if (staged := alone.stages(group.paces(times))) is not None:
            return replace(_by_stages(alone, staged[0], group, time), dropped=staged[1])
    if not allow_moments:
        raise NoStagesError("this distribution cannot be written as a row of exponential stages")

    plan = Plan(1, has_slow_moments=is_slow, hides_rates=bool(total))
    *moments, (mean, deviation, chance) = whole.moments()
    plan.exits += [(0, index, (Kind.GENERAL, 0, *triple)) for index, triple in zip(given, moments, strict=True)]
    for index, rate in rates.items():
        plan.exits.append(
            (0, index, (Kind.GENERAL, 0, mean, deviation, rate and chance * real(rational(rate) / total)))
        )
    if whole.never:  # decided on entry: then only the slow exits are left
        plan.phases = 2
        plan.moves += [(0, 1, (Kind.GENERAL, 0, 0, 0, real(whole.never))), (1, 1, _IDLE)]
    return plan


def _by_stages(alone: Race, stages: list[Stage], group: Alike, time: float) -> Plan:
    first = int(any(alone.atoms))
    plan = Plan(first + len(stages), starts_with_instant=bool(first))
    if first:
        atoms = zip(group.given, alone.atoms, strict=True)
        plan.exits += [(0, index, (Kind.GENERAL, 0, 0, 0, real(atom))) for index, atom in atoms if atom]
        plan.moves.append((0, 1, (Kind.GENERAL, 0, 0, 0, real(alone.survival.at_zero))))
    for phase, stage in enumerate(stages, first):
        exits = group.rates | dict(zip(group.given, stage.exits, strict=True))
        kind = Kind.FAST if (sum(exits.values()) + stage.onward) * time > _FAST else Kind.SLOW
        plan.exits += [(phase, index, (kind, rate, 0, 0, 0)) for index, rate in exits.items() if rate]
        plan.moves.append((phase, phase + 1, (kind, stage.onward, 0, 0, 0)) if stage.onward else (phase, phase, _IDLE))
    return plan
