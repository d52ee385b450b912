"""Failure-distance bounds (Suñé and Carrasco, 2001): what stands in for the states with more than K failures.

A transition to such a state goes to u_d instead, where d is at most the number of further failures that it needs.
From u_d, each rate f_i leads i steps on towards u_0, which is a prune state.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from toolchain.assist.distance.bags import failure_bags
from toolchain.assist.distance.cuts import Cuts
from toolchain.assist.distance.deathif_tree import failed_variables, fault_tree
from toolchain.assist.distance.distances import Distances
from toolchain.assist.distance.failure_rates import StatedRates, derived_rates
from toolchain.assist.exploring.classify import LIVE
from toolchain.assist.exploring.destinations import OWN_STATE, Audit, DestinationPolicy
from toolchain.assist.exploring.packing import Column, Keys, Packing, Unpacker
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.successors import Moves
from toolchain.assist.limits import MAX_DISTANCE, deep_recursion, past_limit
from toolchain.assist.resolving.program import Program
from toolchain.assist.resolving.service import refuse_service
from toolchain.core.annotations import MAX_FAILURES
from toolchain.core.diagnostics import Errors, error
from toolchain.core.wording import counted

_BATCH_BYTES = 1 << 23


class Truncation(DestinationPolicy):
    """The destination policy of `--max-failures`, whose states are u_0, u_1 and so on, numbered from `first`.

    It refuses a program that is outside the method's assumptions.
    """

    def __init__(self, program: Program, first: int, max_failures: int, distance: str) -> None:
        self._has_pruneif = bool(program.prunes)
        self.max_failures, self._classes, errors = max_failures, failed_variables(program), Errors()
        if program.options.trim:
            errors.add(
                error("--max-failures cannot be used with trimming", program.start_span.place, hint="use TRIM OFF")
            )
        with errors.gather():
            tree = fault_tree(program, self._classes)
        with errors.gather():
            bags = failure_bags(program, self._classes)
        errors.raise_any()
        statement = program.script.listing("FAILURE_RATES")
        self._stated = statement and StatedRates(program, statement, bags)
        self._dtype = np.min_scalar_type(-sum(program.variables[offset].high for offset in self._classes) - 1)
        self._batch = max(256, _BATCH_BYTES // (8 * len(self._classes) + self._dtype.itemsize * len(tree.events)))
        self.cuts = Cuts(program, tree) if distance == "exact" else None
        self._distances = None if distance == "none" else Distances(tree, self.cuts)
        self.depth, self._rates = 0, dict[int, str]()
        if self._distances:
            self.depth = int(self._distances(np.zeros((len(self._classes), 1), self._dtype))[0])
            self._rates = self._stated.use() if self._stated else derived_rates(program, bags)
        if self.depth > MAX_DISTANCE:
            span = program.deaths[0].written.span
            raise past_limit("the system fails only after", MAX_DISTANCE, "failures", span, "use --distance none")
        self.states, self.prune_states = range(first, first + self.depth + 1), [first]

    def redirect(self, graph: StateGraph, moves: Moves, classes: Column, targets: Column) -> None:
        is_live = classes == LIVE
        targets[is_live] = self._targets(graph.packing, moves.keys.compress(is_live, axis=1))

    def labels(self, graph: StateGraph) -> list[tuple[Sequence[int], str]]:
        return [(self.prune_states, f"more than {counted(self.max_failures, 'failure')}")]

    def aggregates(self) -> list[tuple[range, str, str]]:
        return [(self.states, "STATES WITH MORE FAILURES", "PRUNE")]

    def exits(self, graph: StateGraph) -> Iterator[tuple[int, int, str]]:
        reached = {distance for distance, number in enumerate(self.states) if graph.entries[number]}
        for distance in range(self.depth, 0, -1):
            for size, rate in self._rates.items() if distance in reached else ():
                reached.add(nearer := max(0, distance - size))
                yield self.states[distance], self.states[nearer], rate

    def audit(self, graph: StateGraph, max_states: int) -> Audit:
        if self._stated:
            self._stated.check(graph)
        if not graph.entries[self.states.start : self.states.stop].any():
            return Audit()
        if len(deadlocks := graph.exitless.deadlocks):
            state = graph.packing.describe(graph.states.keys[:, deadlocks[:1]])
            raise error(
                "a live state has no exit, so SURE would count it as a failure that the fault tree lacks",
                graph.program.start_span.place,
                details=[f"in state {state}, {graph.trace(int(deadlocks[0]))}"],
                hint="add a rule that leaves it, or a DEATHIF if it is a failure",
            )
        return Audit(self._stated.check_left_out(graph) if self._stated and self._distances else {}, hides_rules=True)

    def advice(self) -> list[str]:
        return [f"{MAX_FAILURES} or the limit in PRUNEIF" if self._has_pruneif else MAX_FAILURES]

    def statistics(self, graph: StateGraph) -> Iterator[str]:
        live = len(graph.states) - np.count_nonzero(graph.exitless.classes != LIVE)
        yield f"NUMBER OF LIVE STATES GENERATED = {live}"
        if self.cuts:
            yield f"NUMBER OF MINIMAL CUTS = {len(self.cuts)}"

    def _targets(self, packing: Packing, keys: Keys) -> Column:
        """For each live state, the number of its u_d, or `OWN_STATE` if it is to be generated."""
        unpack, targets = Unpacker(packing, self._classes, self._dtype), np.empty(keys.shape[1], np.int32)
        for start in range(0, len(targets), self._batch):
            failed = unpack(keys[:, start : start + self._batch])
            outside = failed.sum(axis=0, dtype=self._dtype) > min(self.max_failures, np.iinfo(self._dtype).max)
            distances = self._distances(failed).astype(np.int32) if self._distances and outside.any() else 0
            targets[start : start + self._batch] = np.where(outside, self.states.start + distances, OWN_STATE)
        return targets


def minimal_cuts(program: Program) -> Cuts:
    refuse_service(program.script, "--cuts")
    with deep_recursion():
        return Cuts(program, fault_tree(program, failed_variables(program)))
