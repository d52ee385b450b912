"""Checks at each point that TRIMOMEGA bounds the slow rates, both of the model's states and of those trimmed from it.

docs/assist.md has the argument.
"""

import re

import numpy as np

from toolchain.core.annotations import TRIMMED
from toolchain.core.diagnostics import ToolchainError
from toolchain.core.dialect import TRIMOMEGA
from toolchain.solvers.chain import Chain, Kind
from toolchain.sure.modelling.annotations import Annotations, definitions_by_name, is_beside
from toolchain.sure.modelling.formulas import Node, NoValue, Valuation
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.reading import syntax
from toolchain.sure.reading.parser import parse_law
from toolchain.sure.reading.reader import SpecialComment

_ROUNDING = 1e-12
_FAULT_RATE = r"\d+ ?\* ?(?:X\d+_)?L_[PTIS]_\w+"
_OMEGA_OF_TABLES = re.compile(rf"{_FAULT_RATE}(?:\s*\+\s*{_FAULT_RATE})*", re.IGNORECASE)

_Sum = list[list[str]]
"""Rates to add up. Of each inner list, the largest counts."""


class _UncheckedError(Exception):
    """Says why the rates of the trimmed states are not known."""


class TrimmingCheck:
    """Checks one model's trimming at each point of its sweep."""

    def __init__(self, scope: Scope, annotations: Annotations) -> None:
        self._scope = scope
        self._omega = scope.names.get(TRIMOMEGA) if TRIMOMEGA in scope.used and not annotations.void else None
        self._definitions: dict[str, list[Node]] = {}
        self._rates: dict[str, Node] = {}
        self._sums: list[_Sum] = []
        self._doubt: str | None = None
        if self._omega is not None:
            self._definitions = definitions_by_name(scope)
            try:
                self._read(annotations)
            except _UncheckedError as reason:
                self._doubt = f"trimming cannot be checked: {reason}"

    def flaw(self, chain: Chain, values: Valuation) -> str | None:
        """Why the upper bound does not hold at this point."""
        if self._omega is None or isinstance(omega := values[self._omega], NoValue):
            return self._doubt
        graph, laws = chain.graph, chain.laws
        if omega not in laws.rate:  # The transitions keep an earlier definition.
            earlier = (values[node] for node in self._definitions.get(TRIMOMEGA, ()))
            omega = min([omega, *(value for value in earlier if not isinstance(value, NoValue) and value in laws.rate)])
        largest = np.bincount(graph.source, np.where(laws.kind == Kind.SLOW, laws.rate, 0)[graph.law]).max()
        if largest > omega * (1 + 1e-9):
            return f"trimming does not hold: the slow rates out of a state add up to more than {TRIMOMEGA}"
        return self._doubt or self._flaw_of_trimmed(omega, values)

    def _flaw_of_trimmed(self, omega: float, values: Valuation) -> str | None:
        rates: dict[str, float] = {}
        for text, node in self._rates.items():
            if isinstance(rate := values[node], NoValue) or rate < 0:
                defect = "has no value" if isinstance(rate, NoValue) else "is negative"
                return f"trimming cannot be checked: the rate {text} of a trimmed state {defect}"
            rates[text] = rate
        largest = max((sum(max(map(rates.__getitem__, choices)) for choices in each) for each in self._sums), default=0)
        if largest > omega * (1 + _ROUNDING):
            return (
                f"trimming does not hold: {TRIMOMEGA} is {omega:.13g}, "
                f"but the slow rates out of a trimmed state may add up to {largest:.13g}"
            )
        return None

    def _read(self, annotations: Annotations) -> None:
        comments = annotations.others.get(TRIMMED, [])
        if not comments and annotations.is_trimmed and not self._is_from_tables():
            raise _UncheckedError("this file does not give the rates of the trimmed states; run assist again")
        for comment in comments:
            parts = filter(str.strip, comment.annotation.text.split(";"))
            self._sums.append([[text.strip() for text in part.split("|")] for part in parts])
            names = {TRIMOMEGA}
            for text in (text for choices in self._sums[-1] for text in choices):
                names |= self._bind(text, comment)
            self._check_defined_before(names, comment)

    def _bind(self, text: str, comment: SpecialComment) -> set[str]:
        """Binds the text of a trimmed state's rate, and gives the names in it."""
        scope, parsed = self._scope, parse_law(text)
        if parsed is None or parsed[0].form != "slow":
            raise _UncheckedError(f"'{text}', in the comment on the trimmed states, is no slow rate")
        [rate] = parsed[0].parts
        names = {step.text for step in rate.steps if step.kind == "name"}
        for name in names & scope.defines.given.keys() - scope.names.keys():
            if isinstance(scope.defines.given[name][0], syntax.Variable):  # It would come too late for the sweep.
                raise _UncheckedError(f"only trimmed states have the variable {name}")
        try:
            self._rates[text] = scope.bind(rate, comment.where, lazy=True, numbers=iter(parsed[1]))
        except ToolchainError as failure:
            raise _UncheckedError(
                f"a trimmed state has the rate {text}, and {failure.diagnostics[0].message}"
            ) from None
        return names

    def _check_defined_before(self, names: set[str], comment: SpecialComment) -> None:
        """Checks that the last definitions, to which these rates are bound, are those that the transitions have."""
        again = sorted(name for name in names if len(self._definitions.get(name, ())) > 1)
        if again:
            nodes = (node for nodes in self._definitions.values() for node in nodes)
            last_before = max((node for node in nodes if is_beside(self._scope, node, comment, above=True)), default=-1)
            if late := [name for name in again if self._definitions[name][-1] > last_before]:
                raise _UncheckedError(f"{late[0]} is defined again after the model; set it with -D instead")

    def _is_from_tables(self) -> bool:
        """Whether TRIMOMEGA is as `total2assist` wrote it: the sum of all fault rates, which always holds."""
        spans = [self._scope.formulas.definitions[node].span for node in self._definitions.get(TRIMOMEGA, ())]
        is_as_written = TRIMOMEGA not in self._scope.defines.given and len(spans) == 1
        return is_as_written and all(span and _OMEGA_OF_TABLES.fullmatch(span.text) for span in spans)
