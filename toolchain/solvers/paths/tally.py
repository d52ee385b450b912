"""The sums, state by state, of the bounds of the paths that were followed."""

from collections.abc import Iterator

import numpy as np

from toolchain.solvers.chain import Indices, Reals
from toolchain.solvers.paths import bounds as path_bounds
from toolchain.solvers.paths.budget import CALL, Budget
from toolchain.solvers.paths.hypoexponential import BLOCK, TINY, Bounds
from toolchain.solvers.paths.steps import Steps
from toolchain.solvers.paths.tree import Paths, Tree
from toolchain.solvers.solution import PathBounds, Settings

MAX_LISTED_STATES = 2_000_000  # in all the paths of a listing together

_BATCH = 50_000  # paths


class Tally:
    """Takes paths as they are found, and bounds them in batches. Call `settle` before reading it."""

    def __init__(self, steps: Steps, tree: Tree, settings: Settings, budget: Budget) -> None:
        self._steps, self._tree, self._settings, self._budget = steps, tree, settings, budget
        self._waiting: list[Paths] = []
        self._waiting_count = 0
        self._listed: list[tuple[Indices, Reals, Reals]] = []
        self.lower, self.upper = np.zeros((2, steps.chain.graph.size))
        self.completed = 0
        self.used_exact = False
        # Parts of the upper bound: all of it, and those from paths that may need a warning.
        self.total_upper = self.inaccurate = self.overdue = 0.0
        self.flawed = np.zeros(len(steps.dest))

    def add(self, paths: Paths) -> None:
        if len(paths):
            self._waiting.append(paths)
            self._waiting_count += len(paths)
        if self._waiting_count >= _BATCH:
            self.settle()

    def settle(self) -> None:
        if not self._waiting:
            return
        paths = np.concatenate(self._waiting, dtype=self._waiting[0].dtype)
        self._waiting, self._waiting_count = [], 0
        steps, state = self._steps, paths["state"]
        is_ended, is_fast = steps.chain.graph.absorbing[state], steps.states.is_fast[state]
        for group, slow in self._groups(paths.compress(is_ended)):
            self._complete(group, slow)
        for chosen, bounds in ((is_fast, path_bounds.in_fast_state), (~is_fast, path_bounds.in_slow_state)):
            for group, slow in self._groups(paths.compress(chosen & ~is_ended)):
                self._count(group, bounds(steps, group, slow, self._budget))

    def listing(self) -> tuple[PathBounds, ...]:
        """The completed paths in the order of a depth-first search; of too many, the likeliest."""
        if not self._listed:
            return ()
        nodes, lower, upper = (np.concatenate(column) for column in zip(*self._listed, strict=True))
        rows, room = [], MAX_LISTED_STATES
        for index in np.argsort(-upper, kind="stable"):
            states, steps = self._tree.route(int(nodes[index]))
            if (room := room - len(states)) < 0:
                break
            rows.append(((states[0], steps), PathBounds(tuple(states), float(lower[index]), float(upper[index]))))
        return tuple(path for _, path in sorted(rows, key=lambda row: row[0]))

    def _groups(self, paths: Paths) -> Iterator[tuple[Paths, Indices]]:
        """Paths that have equally many class 1 steps, with those steps."""
        paths = paths.take(np.argsort(-paths["slow_count"], kind="stable"))
        while len(paths):
            block, paths = np.split(paths, [BLOCK // (int(paths["slow_count"][0]) + 1) + 1])
            slow = self._tree.slow_steps(block)
            cuts = np.flatnonzero(np.diff(block["slow_count"])) + 1
            for group, rows in zip(np.split(block, cuts), np.split(slow, cuts), strict=True):
                rows = np.ascontiguousarray(rows[:, : group["slow_count"][0]])
                self._budget.charge(100 * CALL + 300 * rows.size)
                yield group, rows

    def _complete(self, paths: Paths, slow: Indices) -> None:
        qtcalc = self._settings.qtcalc
        is_long = path_bounds.is_long(self._steps, paths, slow)
        is_exact = np.full(len(paths), qtcalc == 1) if qtcalc in (0, 1) else is_long
        lower, upper = self._count(paths, path_bounds.completed(self._steps, paths, slow, is_exact, self._budget))
        self.completed += len(paths)
        self.used_exact |= bool(is_exact.any())
        self.total_upper += float(upper.sum())
        self.inaccurate += float(upper[is_long & ~is_exact].sum())
        self.overdue += float(upper[paths["delay"] > self._steps.chain.time].sum())
        is_flawed = paths["flawed"] >= 0
        np.add.at(self.flawed, paths["flawed"][is_flawed], upper[is_flawed])
        if self._settings.list_paths:
            self._listed.append((paths["node"].copy(), lower, upper))

    def _count(self, paths: Paths, bounds: Bounds) -> Bounds:
        initial, origin = self._steps.chain.initial, paths["origin"]
        upper = np.minimum(bounds[1], 1) * initial.upper[origin]
        lower = np.minimum(bounds[0] * initial.lower[origin], upper)
        lower[lower < TINY] = 0
        if self._steps.chain.time > 0:
            upper = np.maximum(upper, TINY)
        np.add.at(self.lower, paths["state"], lower)
        np.add.at(self.upper, paths["state"], upper)
        return lower, upper
