"""Paths as rows of an array, extended many at a time, and the tree that remembers the way each one came."""

import numpy as np
from numpy.typing import NDArray

from toolchain.solvers.chain import EPSILON, INPUT_ERROR, Indices, Reals
from toolchain.solvers.paths.budget import CALL, Budget
from toolchain.solvers.paths.hypoexponential import TINY
from toolchain.solvers.paths.steps import Steps

Paths = NDArray[np.void]

_PATH = np.dtype(
    [
        ("state", np.int32),
        ("origin", np.int32),  # its row in the initial probabilities
        ("node", np.int32),
        ("slow_node", np.int32),  # that of its last class 1 step
        ("slow_count", np.int32),  # k, its class 1 steps
        ("flawed", np.int32),  # its last step with a flaw, or −1
        ("low", np.float64),  # the products over its class 2 and 3 steps
        ("high", np.float64),
        ("delay", np.float64),  # Δ
        ("chance", np.float64),  # an upper bound on taking it, however late
        # Passing any m of its class 1 steps in time is no likelier than ∏(λ + γ)T / m!. Two such sets are kept:
        # the steps that lower this product at once, and those that may lower it in the long run.
        ("pace", np.float64, 2),
        ("paced", np.int32, 2),
    ]
)
_NODE = np.dtype([(name, np.int32) for name in ("state", "step", "parent", "slow_parent", "visits")])
_LONG_RUN = 100  # the largest rate × time in the second set
_HUGE = 1e100  # keeps finite a product of factors above 1, which is still an upper bound


def reach(paths: Paths) -> Reals:
    """An upper bound on the probability of getting to the end of each path within the mission."""
    return np.asarray(paths["chance"] * np.minimum(paths["pace"][:, 0], paths["pace"][:, 1]))


class Tree:
    """A node for each path made so far. The first nodes are the initial states, and have no parent."""

    def __init__(self, steps: Steps, budget: Budget) -> None:
        self._steps, self._budget = steps, budget
        initial = steps.chain.initial
        self.roots: Paths = np.zeros(len(initial.states), _PATH)
        self.roots["state"], self.roots["chance"] = initial.states, initial.upper
        self.roots["origin"] = self.roots["node"] = np.arange(len(self.roots))
        self.roots["low"] = self.roots["high"] = self.roots["pace"] = 1
        self.roots["flawed"] = -1
        self._size = len(self.roots)
        self._nodes: NDArray[np.void] = np.zeros(self._size, _NODE)
        self._nodes["state"], self._nodes["parent"], self._nodes["visits"] = initial.states, -1, 1
        self._is_seen = np.zeros(steps.chain.graph.size, dtype=bool)
        self._is_seen[initial.states] = True

    def extend(self, paths: Paths, exits: NDArray[np.int64]) -> Paths:
        """Every path that is one step longer than one of these, whose last states have `exits` steps."""
        steps, factors = self._steps, self._steps.factors
        step = (steps.first[paths["state"]] + exits - exits.cumsum()).repeat(exits)
        step += np.arange(len(step))
        longer = paths.take(np.arange(len(paths)).repeat(exits))
        longer["state"] = steps.dest[step]
        longer["low"] *= factors.low[step]
        longer["high"] = np.minimum(longer["high"] * factors.high[step] + TINY, _HUGE)
        longer["delay"] = (longer["delay"] + factors.delay[step]) * (1 + 2 * EPSILON + INPUT_ERROR)
        longer["chance"] = np.maximum(longer["chance"] * steps.chance[step], TINY)
        np.copyto(longer["flawed"], step, where=factors.flaw[step] > 0)

        stage = steps.total[step] * steps.chain.time
        ratio = stage[:, None] / (longer["paced"] + 1)
        counts = ratio < 1
        counts[:, 1] = stage < _LONG_RUN
        np.multiply(longer["pace"], ratio, out=longer["pace"], where=counts)
        longer["pace"] += TINY
        longer["paced"] += counts

        is_plain = steps.total[step] < np.inf
        longer["node"] = self._record(longer, step)
        longer["slow_count"] += is_plain
        np.copyto(longer["slow_node"], longer["node"], where=is_plain)
        return longer

    def visits(self, paths: Paths) -> Indices:
        """How often each path has been in its last state."""
        return np.asarray(self._nodes["visits"][paths["node"]])

    def slow_steps(self, paths: Paths) -> Indices:
        """A row for each path that starts with its class 1 steps, last first. What follows them means nothing."""
        node, length = paths["slow_node"], int(paths["slow_count"].max())
        self._budget.charge(length * (CALL + 20 * len(paths)))
        step, slow_parent = self._nodes["step"], self._nodes["slow_parent"]
        taken = np.empty((length, len(paths)), dtype=np.int32)
        for row in taken:
            row[:], node = step[node], slow_parent[node]
        return taken.T

    def route(self, node: int) -> tuple[list[int], list[int]]:
        """The states and the steps of one path, for a listing."""
        nodes, parent = [], self._nodes["parent"]
        while node >= 0:
            nodes.append(node)
            node = parent.item(node)
        records = self._nodes.take(nodes[::-1])
        return records["state"].tolist(), records["step"][1:].tolist()

    def _record(self, paths: Paths, step: NDArray[np.int64]) -> NDArray[np.int64]:
        start, self._size = self._size, self._size + len(paths)
        if self._size > len(self._nodes):
            self._nodes = np.concatenate([self._nodes[:start], np.zeros(self._size // 2 + len(paths), _NODE)])
        nodes = self._nodes[start : self._size]
        nodes["state"], nodes["step"] = paths["state"], step
        nodes["parent"], nodes["slow_parent"] = paths["node"], paths["slow_node"]
        nodes["visits"] = self._earlier_visits(paths) + 1
        self._is_seen[paths["state"]] = True
        return np.arange(start, self._size)

    def _earlier_visits(self, paths: Paths) -> Indices:
        """Walks back to the last visit of each path to its new state, for as long as it stays on that state's loops."""
        nodes, loop = self._nodes, self._steps.loop
        visits = np.zeros(len(paths), dtype=np.int32)
        rows = ((loop[paths["state"]] >= 0) & self._is_seen[paths["state"]]).nonzero()[0]
        node, wanted = paths["node"][rows], paths["state"][rows]
        while len(rows):
            self._budget.charge(10 * CALL + 40 * len(rows))
            state = nodes["state"][node]
            is_found = state == wanted
            visits[rows[is_found]] = nodes["visits"][node[is_found]]
            node = nodes["parent"][node]
            goes_on = ~is_found & (node >= 0) & (loop[state] == loop[wanted])
            rows, node, wanted = rows[goes_on], node[goes_on], wanted[goes_on]
        return visits
