"""Failure-distance bounds (Suñé and Carrasco, 2001): what stands in for the states with more than K failures.

A transition to such a state goes to u_d instead, where d is at most the number of further failures that it needs.
From u_d, each rate f_i leads i steps on towards u_0, which is a prune state.
"""

from collections.abc import Iterator

import numpy as np

from toolchain.assist.distance.bags import failure_bags
from toolchain.assist.distance.cuts import Cuts
from toolchain.assist.distance.distances import Distances
from toolchain.assist.distance.failure_rates import StatedRates, derived_rates
from toolchain.assist.distance.fault_tree import failed_variables, fault_tree
from toolchain.assist.exploring.explore import Exploration
from toolchain.assist.exploring.fates import LIVE
from toolchain.assist.exploring.findings import Ends
from toolchain.assist.exploring.packing import Column, Keys, Packing, Unpacker
from toolchain.assist.limits import MAX_DISTANCE, deep_recursion, past_limit
from toolchain.assist.resolving.program import Program
from toolchain.core.diagnostics import Diagnostic, Errors, error

_BATCH_BYTES = 1 << 23


class Truncation:
    """Refuses a program that is outside the method's assumptions. `depth` is the largest d."""

    def __init__(self, program: Program, max_failures: int, distance: str) -> None:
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
        self._dtype = np.min_scalar_type(-sum(program.variables[place].high for place in self._classes) - 1)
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

    def sinks(self, packing: Packing, keys: Keys, beyond: range) -> Column:
        """For each live state, the number of its u_d among `beyond`, or `LIVE` if it is to be generated."""
        unpack, sinks = Unpacker(packing, self._classes, self._dtype), np.empty(keys.shape[1], np.int32)
        for start in range(0, len(sinks), self._batch):
            failed = unpack(keys[:, start : start + self._batch])
            outside = failed.sum(axis=0, dtype=self._dtype) > min(self.max_failures, np.iinfo(self._dtype).max)
            distances = self._distances(failed).astype(np.int32) if self._distances and outside.any() else 0
            sinks[start : start + self._batch] = np.where(outside, beyond.start + distances, LIVE)
        return sinks

    def check(self, found: Exploration, ends: Ends) -> dict[str, Diagnostic]:
        """Refuses what shows only in the generated states. Gives each reason why the upper bound is void."""
        if self._stated:
            self._stated.check(found)
        if len(stuck := ends.places[ends.verdicts == LIVE]) and found.is_truncated:
            state = found.packing.describe(found.states.keys[:, stuck[:1]])
            raise error(
                "a live state has no exit, so SURE would count it as a failure that the fault tree lacks",
                found.program.start_span.place,
                details=[f"in state {state}, {found.whereabouts(int(stuck[0]))}"],
                hint="add a rule that leaves it, or a DEATHIF if it is a failure",
            )
        return self._stated.check_left_out(found) if self._stated and self._distances and found.is_truncated else {}

    def lines(self, beyond: range, entered: Column) -> Iterator[str]:
        """The transitions of each u_d that can be reached. `entered` counts the transitions into each state."""
        reached = {distance for distance, number in enumerate(beyond) if entered[number]}
        for distance in range(self.depth, 0, -1):
            for size, rate in self._rates.items() if distance in reached else ():
                reached.add(nearer := max(0, distance - size))
                yield f"{beyond[distance]}, {beyond[nearer]} = {rate};"


def minimal_cuts(program: Program) -> Cuts:
    with deep_recursion():
        return Cuts(program, fault_tree(program, failed_variables(program)))
