"""What would narrow the bounds when a prune state makes them wide.

`assist` numbers its prune states in this order, whether or not they are reached: one for each PRUNEIF, one for
trimming, and one for --max-failures. The first PRUNEIF from the tables is that of prune_after, if they set it.
"""

from dataclasses import dataclass

import numpy as np

from toolchain.solvers.chain import Chain, Kind
from toolchain.sure.modelling.clocks import RACE_LABEL
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.study import Study

_MAX_FAILURES = "--max-failures"
_PRUNE_AFTER = "prune_after"
_OMEGA = "TRIMOMEGA"

_AS_RATES = "give the racing <mean, sd> recoveries as plain rates"


@dataclass(frozen=True)
class Pruning:
    declared: tuple[int, ...] = ()  # the model's own prune states, in order; not those that an .ini file names

    @classmethod
    def of(cls, model: Model) -> "Pruning":
        own = {entry.state for entry in model.prune_states if not entry.span.source.name.lower().endswith(".ini")}
        return cls(tuple(sorted(own)))

    def advice(self, study: Study, point: int, state: int, upper: float) -> str:
        """For the prune state with this index and this upper bound."""
        chain = study.problems[point].chain
        if chain.initial.upper[chain.initial.states == state].sum() >= upper / 2:
            return "they hold that from the start, so only the earlier phase can narrow the bounds"
        return f"{self._remedy(study, chain, state)} to narrow the bounds"

    def _remedy(self, study: Study, chain: Chain, state: int) -> str:
        settings = list(dict.fromkeys(study.markings.settings_to_raise))
        number, declared = int(chain.graph.numbers[state]), list(self.declared)
        of_pruneif = [setting for setting in settings if not setting.startswith(_MAX_FAILURES)]
        if of_pruneif != settings and declared and number == declared.pop():
            return f"raise {_MAX_FAILURES}"
        if [number] == declared[-1:] and _is_entered_by_omega(study, chain, state):
            is_measured = (chain.laws.kind == Kind.GENERAL).any()
            return (
                "turn trimming off and give any racing <mean, sd> recoveries as plain rates"
                if is_measured
                else "turn trimming off"
            )
        if study.markings.labels(np.array([number])) == [RACE_LABEL]:
            return _AS_RATES
        if [number] != declared[:1]:
            of_pruneif = [setting for setting in of_pruneif if setting != _PRUNE_AFTER]
        return f"raise {' or '.join(of_pruneif)}" if of_pruneif else "prune later (raise the limit in PRUNEIF)"


def _is_entered_by_omega(study: Study, chain: Chain, state: int) -> bool:
    laws = np.unique(chain.graph.law[chain.graph.dest == state])
    return [study.law_texts[law].upper() for law in laws[:2].tolist()] == [_OMEGA]
