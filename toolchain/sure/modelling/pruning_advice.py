"""Advice on what would narrow the bounds when a prune state makes them wide.

`assist` numbers its prune states in this order, whether or not they are reached: one for each PRUNEIF, one for
trimming, and one for --max-failures or for the states not generated. The first PRUNEIF from the tables is that of
prune_after, if they set it.
"""

from typing import NamedTuple

import numpy as np

from toolchain.core.annotations import MAX_FAILURES, NOT_GENERATED, PRUNE_AFTER, RACE_LABEL
from toolchain.core.dialect import TRIMOMEGA
from toolchain.solvers.chain import Chain, Kind
from toolchain.sure.modelling.annotations import Annotations
from toolchain.sure.modelling.model import Model

_AS_RATES = "give the racing <mean, sd> recoveries as plain rates"


def declared_prune_states(model: Model) -> list[int]:
    """The numbers of the model's own prune states, in order. Those that an .ini file names are left out."""
    return sorted({entry.state for entry in model.prune_states if not entry.span.source.name.lower().endswith(".ini")})


class PruningAdvisor(NamedTuple):
    """Tells from a prune state's number and label which setting made it, and so which one to change."""

    chain: Chain
    law_texts: list[str]
    annotations: Annotations
    declared: list[int]  # from `declared_prune_states`

    def advice(self, state: int, upper: float) -> str:
        """The advice for the prune state with this index and this upper bound."""
        initial = self.chain.initial
        if initial.upper[initial.states == state].sum() >= upper / 2:
            return "they hold that from the start, so only the earlier phase can narrow the bounds"
        return f"{self._remedy(state)} to narrow the bounds"

    def _remedy(self, state: int) -> str:
        settings = list(dict.fromkeys(self.annotations.settings_to_raise))
        number, declared = int(self.chain.graph.numbers[state]), list(self.declared)
        if self.annotations.labels(np.array([number])) == [NOT_GENERATED]:
            return "generate more states, with a finer --precision for total run,"
        if self.annotations.has_label(NOT_GENERATED):
            declared = declared[:-1]
        of_pruneif = [setting for setting in settings if not setting.startswith(MAX_FAILURES)]
        if of_pruneif != settings and declared and number == declared.pop():
            return f"raise {MAX_FAILURES}"
        if [number] == declared[-1:] and self._is_entered_by_omega(state):
            if (self.chain.laws.kind == Kind.GENERAL).any():
                return "turn trimming off and give any racing <mean, sd> recoveries as plain rates"
            return "turn trimming off"
        if self.annotations.labels(np.array([number])) == [RACE_LABEL]:
            return _AS_RATES
        if [number] != declared[:1]:
            of_pruneif = [setting for setting in of_pruneif if setting != PRUNE_AFTER]
        return f"raise {' or '.join(of_pruneif)}" if of_pruneif else "prune later (raise the limit in PRUNEIF)"

    def _is_entered_by_omega(self, state: int) -> bool:
        graph = self.chain.graph
        laws = np.unique(graph.law[graph.dest == state])
        return [self.law_texts[law].upper() for law in laws[:2].tolist()] == [TRIMOMEGA]
