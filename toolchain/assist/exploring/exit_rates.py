"""Holds the total rate of some rules, state by state, to a bound that the user gave."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Keys, Packing
from toolchain.assist.resolving.program import Program, Rule

ROUNDING = 1e-9


@dataclass(frozen=True)
class Excess:
    state: int  # its index among the keys
    rate: float


def largest_excess(
    program: Program, packing: Packing, keys: Keys, rules: Sequence[Rule], bound: float
) -> Excess | None:
    """The live state in which these slow rules exceed the bound most. Run it where NumPy's warnings are off."""
    plan = Plan([program.dead, *(node for rule in rules for node in (rule.guard, rule.rate_terms[0].value))], packing)
    worst = None
    for part, (is_dead, *columns) in plan.batches(keys):
        totals = np.zeros(keys[:, part].shape[1])
        for fires, rate in zip(columns[::2], columns[1::2], strict=True):
            np.add(totals, rate, out=totals, where=fires)
        totals[is_dead | np.isnan(totals)] = 0
        if totals.max() > (worst.rate if worst else bound * (1 + ROUNDING)):
            worst = Excess(part.start + int(totals.argmax()), float(totals.max()))
    return worst
