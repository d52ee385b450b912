"""Checking that TRIMOMEGA still bounds the slow rates, which -D or a sweep may have changed since `assist` ran."""

import numpy as np

from toolchain.solvers.chain import Chain, Kind
from toolchain.sure.modelling.formulas import Fault, Valuation
from toolchain.sure.modelling.markings import Markings
from toolchain.sure.modelling.scope import Scope

_OMEGA = "TRIMOMEGA"


class TrimmingCheck:
    """Checks one model's trimming at each point of its sweep."""

    def __init__(self, scope: Scope, markings: Markings) -> None:
        self._scope = scope
        self._omega = scope.names.get(_OMEGA) if _OMEGA in scope.used and not markings.void else None

    def flaw(self, chain: Chain, values: Valuation) -> str | None:
        """Why the upper bound does not hold at this point."""
        if self._omega is None or isinstance(omega := values[self._omega], Fault):
            return None
        graph, laws = chain.graph, chain.laws
        largest = np.bincount(graph.source, np.where(laws.kind == Kind.SLOW, laws.rate, 0)[graph.law]).max()
        if largest > omega * (1 + 1e-9):
            return f"trimming does not hold: the slow rates out of a state add up to more than {_OMEGA}"
        return None
