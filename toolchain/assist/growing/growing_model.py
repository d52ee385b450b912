"""A model that is generated a wave of states at a time. The states that are not yet expanded count as pruned."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from toolchain.assist.exploring.destinations import Audit
from toolchain.assist.exploring.explore import Explorer
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.policies import policies_of
from toolchain.assist.exploring.state_limit import too_many_states
from toolchain.assist.exploring.state_table import GrowingRows
from toolchain.assist.exploring.warnings import graph_warnings
from toolchain.assist.growing.edges import Edges
from toolchain.assist.resolving.program import Program
from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, ToolchainError

if TYPE_CHECKING:
    from toolchain.assist.symmetry.families import Family
    from toolchain.assist.symmetry.sorting import CopySorter


class GrowingModel:
    """The states and transitions so far. The same `waves` give the same model again."""

    def __init__(self, program: Program, *, merges: bool) -> None:
        self.families: list[Family] = []
        self._sorters: list[CopySorter] = []
        if merges and _may_merge(program):
            from toolchain.assist.symmetry import families, sorting

            self.families, packing = families.find_families(program), Packing(program)
            self._sorters = [sorting.CopySorter(family.copies, packing, program.start) for family in self.families]
        self.policies = policies_of(program)
        self._explorer = Explorer(program, self.policies, self._sort if self.families else None, keeps_aggregated=True)
        self.graph = self._explorer.graph
        self.edges = Edges(self.graph, self.families)
        self.waves: list[Column] = []  # the indices of the states that were expanded together
        self.size = 0  # the number of expanded states
        self._is_open = GrowingRows(1, bool)
        with np.errstate(all="ignore"):
            self._explorer.add_start()
        self._is_open.add(np.ones(1, bool))

    @property
    def is_open(self) -> Column:
        """Marks the frontier: the states that have been found, and not expanded."""
        flags: Column = self._is_open.filled[0]
        return flags

    @property
    def is_complete(self) -> bool:
        return self.size == len(self.graph.states)

    def expand(self, states: Column) -> None:
        """Expands some states of the frontier, given in ascending order."""
        with np.errstate(all="ignore"):
            for first in range(0, len(states), self.edges.batch):
                self._explorer.expand(part := states[first : first + self.edges.batch])
                self.edges.follow(part)
                progress.report(f"generating: {self.size + first:,} states, {self.edges.table.count:,} transitions")
        self.is_open[states] = False
        self._is_open.add(np.ones(len(self.graph.states) - self._is_open.count, bool))
        self.waves.append(states)
        self.size += len(states)

    def expand_nearest(self, states: int, transitions: float = np.inf) -> None:
        """Expands in the order of finding, until there are about this many states or transitions."""
        first = 0  # no state before it is open
        while not self.is_complete and self.size < states and self.graph.transitions.count < transitions:
            room = min(states - self.size, self.room_for(transitions))
            self.expand(wave := first + np.flatnonzero(self.is_open[first:])[:room])
            first = int(wave[-1]) + 1

    def room_for(self, transitions: float) -> int:
        """About how many more states can be expanded before there are this many transitions."""
        count = self.graph.transitions.count
        return int(min((transitions - count) * max(self.size, 1) / max(count, 1), 2**31)) + 1

    def audit(self, max_states: int) -> tuple[Sequence[Audit], list[Diagnostic]]:
        """Checks the model as it stands, and gives its warnings."""
        graph = self.graph
        graph.pause(self.is_open)
        with np.errstate(all="ignore"):
            audits = [policy.audit(graph, max_states) for policy in self.policies]
            audits.append(Audit(hides_rules=bool(self.families) or not self.is_complete))
            return audits, [*graph_warnings(graph, audits), *(void for each in audits for void in each.voids.values())]

    def too_large(self, limit: int) -> ToolchainError:
        return too_many_states(self.graph.program, self.graph.packing, self.graph.states.keys, limit)

    def _sort(self, keys: Keys) -> None:
        for sorter in self._sorters:
            sorter.sort(keys)


def _may_merge(program: Program) -> bool:
    """Whether any two variables are alike, in a program of the kind whose copies can be merged."""
    kinds = [(v.low, v.high, start) for v, start in zip(program.variables, program.start, strict=True)]
    rules = (*program.rules, *program.untimed_rules)
    return (
        len(set(kinds)) < len(kinds)
        and bool(program.options.onedeath)
        and all(update.target.is_literal for rule in rules for update in rule.updates)
        and not any(rule.fast and rule.written.pace == "slow" for rule in program.rules)  # a distribution has no share
        and not any(test.holds.undefined_when for test in (*program.deaths, *program.prunes, *program.downs))
    )
