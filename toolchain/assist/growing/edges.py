"""The transitions of a growing model, each with the text of its rate, and with like transitions added up."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from toolchain.assist.exploring.classify import tests_in_turn
from toolchain.assist.exploring.distinct_rows import distinct
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.rate_texts import RateTexts
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.state_table import GrowingRows
from toolchain.assist.growing.scaled_rates import scaled_rate
from toolchain.assist.symmetry.death_shares import shares

if TYPE_CHECKING:
    from toolchain.assist.symmetry.families import Family


class Edges:
    """Follows the graph's transitions as they are generated.

    Each column of `table` holds the index of a source, a destination, an index into `texts`, and the column of
    `StateGraph.aggregated` that shows where a transition into an aggregate state would have led. A destination is a
    state's number, or else -1 - k for entry k of `marked_deaths`.
    """

    def __init__(self, graph: StateGraph, families: Sequence["Family"]) -> None:
        program = graph.program
        self.table = GrowingRows(4, np.int32)
        self.texts: list[str] = []
        self.marked_deaths: dict[tuple[int, int], int] = {}  # by the number of a DEATHIF, and the events that hold
        self._graph, self._rates, self._merges = graph, RateTexts(program, graph.packing), bool(families)
        self.batch = self._rates.batch
        self._numbers: dict[str, int] = {}
        self._done = self._aggregated = 0
        self._death_rows = [family.deaths for family in families if family.deaths]
        self._tests = tests_in_turn(program, "DEATHIF") if self._death_rows else []
        self._deaths = Plan([holds for _, holds in self._tests], graph.packing) if self._tests else None
        self._events = Plan(list(program.events.values()), graph.packing) if program.events else None
        self._shares: dict[tuple[bool, ...], dict[int, Fraction]] = {}

    def events(self, keys: Keys) -> Column:
        """The events that hold in each state, as bits in the order of `Program.events`."""
        bits = np.zeros(keys.shape[1], np.int64)
        for part, columns in self._events.batches(keys) if self._events else ():
            for bit, holds in enumerate(columns):
                bits[part] |= holds.astype(np.int64) << bit
        return bits

    def follow(self, states: Column) -> None:
        """Takes the transitions that the graph has gained by expanding these states, which are ascending."""
        graph = self._graph
        sources, rules, dests = graph.transitions.filled[:, self._done :]
        parts = graph.transition_shares.filled[0, self._done :]
        self._done = graph.transitions.count
        if not len(sources):
            return
        texts, which = self._rates(graph.states.keys[:, states], states.searchsorted(sources), rules)
        is_aggregate = dests < graph.start
        shown = np.where(is_aggregate, self._aggregated + is_aggregate.cumsum() - 1, -1)
        self._aggregated = graph.aggregated.count
        if parts.any():
            rows, which = distinct([which, parts])
            texts = [scaled_rate(graph.shares.values[part], texts[base]) for base, part in rows]
        text = np.array([self._number(text) for text in texts])[which]
        if not (self._merges or self._events):
            self.table.add(sources, dests, text, shown)
            return
        ways, way = self._ways(sources, dests, shown)
        kept, count = _alike(sources, np.where(way < 0, dests, -1 - way), text, merges=self._merges)
        # A transition into a failure becomes one for each DEATHIF that has a share in it. The last way is any other.
        sizes = np.array([*map(len, ways), 1])
        ends, factors = zip(*(each for listed in ways for each in listed), (0, Fraction(1)), strict=True)
        repeats = sizes[way[kept]]
        kept, count = kept.repeat(repeats), count.repeat(repeats)
        share = (
            (sizes.cumsum() - sizes)[way[kept]] + np.arange(len(kept)) - (repeats.cumsum() - repeats).repeat(repeats)
        )
        rows, which = distinct([text[kept], count, share])
        scaled = np.array([self._number(scaled_rate(n * factors[k], self.texts[base])) for base, n, k in rows])
        dests = np.where(way[kept] < 0, dests[kept], np.array(ends)[share])
        self.table.add(sources[kept], dests, scaled[which], shown[kept])

    def _ways(self, sources: Column, dests: Column, shown: Column) -> tuple[list[list[tuple[int, Fraction]]], Column]:
        """The different ways to fail, each as destinations with their shares, and the way of each transition or -1."""
        graph, way = self._graph, np.full(len(dests), -1)
        dying = np.flatnonzero(dests <= graph.classifier.deaths)
        if not len(dying) or not (self._deaths or self._events):
            return [], way
        keys = graph.aggregated.filled[:, shown[dying]]
        # An event that has held counts, even if the last step takes it back. Nothing holds in a passing state.
        left = graph.states.keys[:, sources[dying]]
        columns = [dests[dying], self.events(keys) | self.events(left) * (graph.packing.marks(left) == 0)]
        if self._deaths:
            holds = np.zeros((len(self._tests), len(dying)), np.int8)
            for part, values in self._deaths.batches(keys):
                for row, value in zip(holds, values, strict=True):
                    row[part] = value
            columns += list(holds)
        rows, way[dying] = distinct(columns)
        return [self._way(first, events, tuple(map(bool, holds))) for first, events, *holds in rows], way

    def _way(self, first: int, events: int, holds: tuple[bool, ...]) -> list[tuple[int, Fraction]]:
        if holds and holds not in self._shares:
            by_statement: dict[int, Fraction] = defaultdict(Fraction)
            for test, share in shares(holds, self._death_rows).items():
                by_statement[self._tests[test][0]] += share
            self._shares[holds] = by_statement
        listed = self._shares[holds].items() if holds else {first: Fraction(1)}.items()
        marked = self.marked_deaths
        return [(-1 - marked.setdefault((d, events), len(marked)) if events else d, share) for d, share in listed]

    def _number(self, text: str) -> int:
        if text not in self._numbers:
            self._numbers[text] = len(self.texts)
            self.texts.append(text)
        return self._numbers[text]


def _alike(sources: Column, ends: Column, texts: Column, *, merges: bool) -> tuple[Column, Column]:
    """The first of each set of equal transitions, in their order, and the size of the set."""
    if not merges:
        return np.arange(len(sources)), np.ones(len(sources), np.int64)
    order = np.lexsort((texts, ends, sources))
    firsts = np.flatnonzero(np.append(True, np.diff(np.array([texts, ends, sources])[:, order]).any(axis=0)))
    back = order[firsts].argsort()
    return order[firsts][back], np.diff(firsts, append=len(order))[back]
