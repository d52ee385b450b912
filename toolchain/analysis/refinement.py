"""Decides which subsystems need more states or a closer method, for a system's bounds to reach a precision."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from toolchain.analysis.gap_shares import gap_shares
from toolchain.analysis.subsystem import Subsystem
from toolchain.analysis.system_model import SystemModel
from toolchain.core.annotations import NOT_GENERATED
from toolchain.core.measures import Requirement
from toolchain.solvers.advice import width
from toolchain.solvers.chain import Reals
from toolchain.solvers.solution import UNDERFLOW_FLOOR

FINEST = 1e-12
"""The precision beyond which no verdict is sought, since doubles give little more."""

_SLIGHT = 0.1  # of the part of the gap that nothing can remove: a smaller gain is not worth its work
_LEFT_TO_METHODS = 0.8  # of the room. Below this, more states are sought first, since `exact` may cost far more.


class Refinement(NamedTuple):
    """What to do next with one subsystem."""

    precision: float  # for its method
    share: float | None  # of its frontier's probability that may be left, or None if it need not grow
    point: int  # at which that is measured


def refinements(
    system: SystemModel,
    precision: float,
    requirement: Requirement | None,
    asked: Mapping[int, float],
    at_limit: Collection[int],
) -> dict[int, Refinement]:
    """What to do, by the first of each set of equal subsystems. Nothing is left once no work can help.

    `asked` has the precision that each one's method was last asked for. Those `at_limit` cannot grow.
    """
    lower, upper = system.combined.total()
    gap = upper - lower
    is_wide = (gap > precision * upper) & (upper >= UNDERFLOW_FLOOR)
    has_verdict = requirement is not None and not any(each.voids for each in system.subsystems)
    line = np.array(system.limits(requirement) if has_verdict and requirement is not None else -1.0)
    is_undecided = (lower <= line) & (line < upper) & (gap > FINEST * upper) & (upper >= UNDERFLOW_FLOOR)
    if not (is_wide | is_undecided).any():
        return {}
    shares = gap_shares(system)
    firsts = list(shares)
    frontier = np.array(
        [
            shares[first].pruned[_frontier_rows(system.subsystems[first])].sum(axis=0) * (first not in at_limit)
            for first in firsts
        ]
    )
    method = np.array([shares[first].method * _can_narrow(system.subsystems[first], asked[first]) for first in firsts])
    movable = frontier.sum(axis=0) + method.sum(axis=0)
    floor = np.maximum(gap - movable, 0)
    is_reachable = floor < precision * upper
    is_wide &= is_reachable | (movable > _SLIGHT * floor)
    is_undecided &= ((line < lower + movable) | (upper - movable <= line)) & (movable > FINEST * upper)
    # The room is what may be left of the movable part. The upper bound may yet fall as far as the lower.
    room = np.where(is_reachable, np.maximum(precision * lower - floor, 0), _SLIGHT * floor)
    room = np.where(is_wide, np.minimum(room, movable / 1.5), np.inf)
    room = np.where(is_undecided, np.minimum(room, movable / 16), room)
    is_left = method.sum(axis=0) <= _LEFT_TO_METHODS * room
    room, method = np.where(is_left, room - method.sum(axis=0), room), np.where(is_left, 0, method)
    grow, narrow = np.split(_factors(np.vstack([frontier, method]), room), 2)
    return {
        first: Refinement(
            _narrower(system.subsystems[first], asked[first], float(by_method.min())),
            float(by_states.min()) if by_states.min() < 1 else None,
            int(np.lexsort((-own / np.maximum(upper, 1e-300), by_states))[0]),
        )
        for first, own, by_states, by_method in zip(firsts, frontier, grow, narrow, strict=True)
        if min(by_states.min(), by_method.min()) < 1
    }


def _factors(shares: Reals, room: Reals) -> Reals:
    """The factor by which each share must shrink. The slight ones take a quarter of the room, and the rest half."""
    is_large = shares > np.maximum(room / (4 * len(shares)), 1e-6 * shares.max(axis=0))
    quota = room / (2 * np.maximum(is_large.sum(axis=0), 1))
    return np.where(is_large, quota / np.where(is_large, shares, 1), 1)


def _frontier_rows(subsystem: Subsystem) -> list[int]:
    return [row for row, label in enumerate(subsystem.prune_labels) if label == NOT_GENERATED]


def _widths(subsystem: Subsystem) -> list[float]:
    """The widths of the solutions that another method might narrow."""
    return [max(map(width, each)) for each in subsystem.solved.solutions if not all(one.is_exact for one in each)]


def _can_narrow(subsystem: Subsystem, asked: float) -> bool:
    """Whether a method is left to try. A solution that is wider than was asked is the best that there is."""
    return asked > FINEST and any(0 < each <= asked for each in _widths(subsystem))


def _narrower(subsystem: Subsystem, asked: float, factor: float) -> float:
    if factor >= 1:
        return asked
    return max(max(each for each in _widths(subsystem) if each <= asked) * min(max(factor, 1e-2), 0.5), FINEST)
