"""Following paths from the initial states, the likeliest first, and keeping account of those cut short."""

import numpy as np

from toolchain.solvers.chain import Flags
from toolchain.solvers.paths.budget import CALL, Budget
from toolchain.solvers.paths.hypoexponential import TINY
from toolchain.solvers.paths.steps import Steps
from toolchain.solvers.paths.tally import Tally
from toolchain.solvers.paths.tree import Paths, Tree, reach
from toolchain.solvers.solution import Settings

_FREE_STEPS = 2_000  # until then, AUTOPRUNE spares every path that has not been round a loop
# While it has taken fewer than so many steps, AUTOPRUNE goes on until it prunes less than this share of the result.
_AMBITIONS = ((100_000, 1e-8), (500_000, 1e-4))
# The 1988 program applies PRUNE to a path's last step too, and later ones do not. Such paths stay pruned only while
# they are under this share of the result, which keeps the paper's digits and never costs a lower bound much.
_ENDED_SHARE = 2e-3
_WIDEST = 1 << 16  # steps to take at once
_NEGLIGIBLE = 10 * TINY


class Cut:
    """Paths cut short for one reason. `probability` bounds, for each state, that one of them ends there."""

    def __init__(self, steps: Steps) -> None:
        self._can_fail = steps.can_fail
        self.probability = np.zeros(steps.chain.graph.size)
        self.count = 0

    def add(self, paths: Paths) -> None:
        if len(paths):
            np.add.at(self.probability, paths["state"], np.maximum(reach(paths), TINY))
            self.count += len(paths)

    @property
    def failure(self) -> float:
        """The probability that these paths add to the upper bound."""
        return float(self.probability[self._can_fail].sum())


class Search:
    """Extends paths until each has ended, been pruned or been truncated, and tallies their bounds."""

    def __init__(self, steps: Steps, settings: Settings, budget: Budget) -> None:
        self._steps, self._settings, self._budget = steps, settings, budget
        self._tree = Tree(steps, budget)
        self._exits = np.diff(steps.first)
        self._deferred: list[Paths] = []
        self.tally = Tally(steps, self._tree, settings, budget)
        self.pruned, self.truncated = Cut(steps), Cut(steps)
        self._level = 1.0 if settings.prune is None else settings.prune

    @property
    def level(self) -> float:
        """The pruning level to report."""
        if self._settings.prune is not None:
            return self._settings.prune
        return self._level if self.pruned.count else 0.0

    def run(self) -> None:
        """Follows all paths. AUTOPRUNE lowers the level round by round, and takes up those that were deferred."""
        roots = self._tree.roots
        self._follow([self._worth_following(roots.compress(roots["chance"] > 0))])
        while self._deferred and not self._budget.is_spent and self._deferred_matter():
            resumed, self._deferred = self._deferred, []
            self._follow(resumed)
        for paths in self._deferred:
            self.pruned.add(paths)

    def _deferred_matter(self) -> bool:
        """Whether the deferred paths must be taken up. If so, it sets the level for them."""
        total = likeliest = 0.0
        for paths in self._deferred:
            self._budget.charge(20 * CALL + 60 * len(paths))
            probability = reach(paths)
            total, likeliest = total + float(probability.sum()), max(likeliest, float(probability.max()))
        if self._settings.prune is not None:
            self._level = 0.0  # they have all ended
            return total > _ENDED_SHARE * self.tally.total_upper and likeliest > _NEGLIGIBLE
        share = min([warning_share(self._settings) / 2] + [s for most, s in _AMBITIONS if self._budget.steps < most])
        can_fail = self._steps.can_fail[self._steps.chain.initial.states[self._steps.chain.initial.upper > 0]].any()
        if total <= share * (min(self.tally.total_upper, 1) if can_fail else 1) or likeliest <= _NEGLIGIBLE:
            return False
        self._level = likeliest * (1e-4 if self._budget.steps < _FREE_STEPS else 0.05)
        return True

    def _follow(self, stack: list[Paths]) -> None:
        """Follows these paths until each has ended, or is deferred or cut short."""
        while stack:
            paths = self._above_level(_take_some(stack))
            is_ended = self._steps.chain.graph.absorbing[paths["state"]]
            going = paths.compress(~is_ended)
            exits = self._exits[going["state"]]
            count = int(exits.sum())
            if count > 4 * _WIDEST and len(going) > 1:
                for half in np.array_split(paths, 2):
                    self._follow([half])
                continue
            if self._budget.is_spent or not self._budget.allows(60 * CALL + 500 * count, count):
                self.tally.add(paths.compress(is_ended))
                for left in (going, *stack):
                    self.pruned.add(left)
                break
            self.tally.add(paths if self._settings.operational else paths.compress(is_ended))
            if count:
                stack.append(self._worth_following(self._tree.extend(going, exits)))
        self.tally.settle()

    def _worth_following(self, paths: Paths) -> Paths:
        """Leaves out what cannot happen or cannot matter, and applies TRUNC."""
        keep: Flags = self._steps.can_fail[paths["state"]] | self._settings.operational
        if self._steps.chain.time == 0:
            keep &= paths["slow_count"] == 0
        if self._settings.trunc is not None:
            is_over = keep & (self._tree.visits(paths) > max(self._settings.trunc, 1))
            self.truncated.add(paths.compress(is_over))
            keep &= ~is_over
        return paths.compress(keep)

    def _above_level(self, paths: Paths) -> Paths:
        # A path at the level is pruned, as in the paper, whichever way its probability was rounded.
        is_low = reach(paths) <= max(self._level * (1 + 1e-12), _NEGLIGIBLE)
        if not is_low.any():
            return paths
        if self._settings.prune is not None:
            is_low &= paths["node"] >= len(self._tree.roots)
            may_return = is_low & self._steps.chain.graph.absorbing[paths["state"]]
            self.pruned.add(paths.compress(is_low & ~may_return))
        else:
            if self._budget.steps < _FREE_STEPS:
                is_low &= self._tree.visits(paths) > 1
            may_return = is_low
        if may_return.any():
            self._deferred.append(paths.compress(may_return))
        return paths.compress(~is_low)


def warning_share(settings: Settings) -> float:
    """The share of the upper bound above which a cause is worth a warning: 10^−WARNDIG."""
    return 10.0 ** -min(max(settings.warndig, 0), 300)


def _take_some(stack: list[Paths]) -> Paths:
    """Takes paths from the stack, with small arrays joined, so that they share the cost of an array operation."""
    taken, count = [stack.pop()], 0
    while stack and (count := count + len(taken[-1])) + len(stack[-1]) <= _WIDEST:
        taken.append(stack.pop())
    return taken[0] if len(taken) == 1 else np.concatenate(taken, dtype=taken[0].dtype)
