"""The largest sums of slow rates among some states, as text that still holds when SURE changes the constants in it.

Each rate is a count times a factor, as `3*L` is. If no factor is negative, a state whose counts are all at most
those of another state cannot have the larger sum, and is left out. SURE checks the factors' signs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.rate_texts import filled
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.numerals import number_text
from toolchain.assist.resolving.program import Program, Rule
from toolchain.assist.resolving.scope import Scope
from toolchain.assist.resolving.terms import Binding, Template, Term, compose, enclosed

_MAX_SUMS = 200  # the other states share one sum, of each factor at its largest
_MAX_CELLS = 1 << 21


@dataclass(frozen=True)
class _Rate:
    guard: Node
    counts: tuple[Node, ...]
    factor: int  # its index among the factors


@dataclass(frozen=True)
class _Sums:
    """Sums of rates as coefficients, with a row for each factor and a column for each state."""

    counts: Column
    texts: Column  # which text a factor that reads the state has there

    def __len__(self) -> int:
        return int(self.counts.shape[1])

    def only(self, states: Column | list[int]) -> "_Sums":
        return _Sums(self.counts[:, states], self.texts[:, states])

    def within(self, one: "_Sums") -> Column:
        """Marks the states whose sum cannot exceed that of the state `one`."""
        fits: Column = (self.counts <= one.counts) & ((self.texts == one.texts) | (self.counts == 0))
        return np.asarray(fits.all(axis=0))


class RateSums:
    """Collects the sums of slow rates that may be the largest. Run it where NumPy's warnings are off."""

    def __init__(self, program: Program, packing: Packing) -> None:
        factors: dict[Template, int] = {}
        self._rates: list[_Rate] = []
        for rule in program.rules:
            for counts, factor in () if rule.fast else _parted(program.scope, rule):
                self._rates.append(_Rate(rule.guard, counts, factors.setdefault(factor, len(factors))))
        self._factors = list(factors)
        slots = [slot for factor in factors for slot in factor.slots]
        self._nodes = list(dict.fromkeys([*slots, *(n for rate in self._rates for n in (rate.guard, *rate.counts))]))
        self._plan = Plan(self._nodes, packing)
        self._numbers: dict[str, int] = {}  # of the factors' texts
        self._largest: list[_Sums] = []
        self._rest: dict[int, dict[int, float]] = {}  # by factor and text, the largest count among the other states

    def add(self, keys: Keys) -> None:
        batch = max(1, min(self._plan.batch, _MAX_CELLS // (1 + len(self._factors))))
        for start in range(0, keys.shape[1], batch):
            sums = self._sums(keys[:, start : start + batch])
            for known in self._largest[:1] if self._rest else self._largest:
                sums = sums.only(~sums.within(known))
            while len(sums) and len(self._largest) < _MAX_SUMS:
                new = sums.only([int(sums.counts.sum(axis=0).argmax())])
                self._largest = [*(known for known in self._largest if not known.within(new)[0]), new]
                sums = sums.only(~sums.within(new))
            self._merge(sums, self._rest)

    def texts(self) -> Iterator[str]:
        """The text of each sum: its rates with `;` between them. Of those with `|` between them, the largest counts."""
        names, groups = list(self._numbers), [self._merge(sums, {}) for sums in self._largest]
        for group in filter(None, [*groups, self._rest]):
            choices = ([_times(count, names[text]) for text, count in counts.items()] for counts in group.values())
            yield "; ".join(map(" | ".join, choices))

    def _sums(self, keys: Keys) -> _Sums:
        columns, shape = (
            dict(zip(self._nodes, self._plan.unrounded(keys), strict=True)),
            (len(self._factors), keys.shape[1]),
        )
        sums = _Sums(np.zeros(shape), np.zeros(shape, np.int32))
        for rate in self._rates:
            count = np.ones(())
            for node in rate.counts:
                count = count * np.asarray(columns[node])
            sums.counts[rate.factor] += np.maximum(count, 0) * np.asarray(columns[rate.guard])
        for factor, counts, numbers in zip(self._factors, sums.counts, sums.texts, strict=True):
            states = counts.nonzero()[0] if factor.slots else np.arange(len(counts))
            if len(states):
                texts, which = filled(factor, columns, states)
                numbers[states] = np.array([self._numbers.setdefault(text, len(self._numbers)) for text in texts])[
                    which
                ]
        return sums

    @staticmethod
    def _merge(sums: _Sums, into: dict[int, dict[int, float]]) -> dict[int, dict[int, float]]:
        for factor in np.flatnonzero(sums.counts.any(axis=1)).tolist():
            present = sums.counts[factor] > 0
            texts, which = np.unique(sums.texts[factor, present], return_inverse=True)
            largest, known = np.zeros(len(texts)), into.setdefault(factor, {})
            np.maximum.at(largest, which, sums.counts[factor, present])
            for text, count in zip(texts.tolist(), largest.tolist(), strict=True):
                known[text] = max(count, known.get(text, 0))
        return into


def _parted(scope: Scope, rule: Rule) -> Iterator[tuple[tuple[Node, ...], Template]]:
    """Splits a rate into its whole-number factors and the rest. Where those may be negative, it gives both signs."""
    counts: list[Node] = []
    rest: list[str | Term] = []
    waiting = [("*", rule.rate_terms[0])]
    while waiting:
        op, term = waiting.pop()
        match term.parts:
            case ("(", Term() as inner, ")") if op == "*":
                waiting.append((op, inner))
            case (Term() as left, "*" | "/" as between, Term() as right) if op == "*":
                waiting += [(between, right), (op, left)]
            case _ if op == "*" and _is_count(scope, term):
                counts.append(term.value)
            case _:
                rest += [op, enclosed(term, Binding.POWER)]
    parts = rest[1:] if rest[:1] == ["*"] else ["1", *rest]
    factor = scope.folding.template(compose(scope.expressions.opaque(()), (), *parts), is_rate=True)
    yield tuple(counts), factor
    if any(count.low < 0 for count in counts):
        yield (*counts, scope.expressions.literal(-1)), replace(factor, text=f"(-1)*{factor.text}")


def _is_count(scope: Scope, term: Term) -> bool:
    return not term.unknown and term.value.kind is Kind.WHOLE and scope.is_built_in(term)


def _times(count: float, factor: str) -> str:
    return factor if count == 1 else f"{number_text(count)}*{factor}"
