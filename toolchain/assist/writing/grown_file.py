"""A growing model as it stands, both as the text of a .mod file and as arrays that say the same."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from toolchain.assist.exploring.destinations import Audit
from toolchain.assist.exploring.packing import Column
from toolchain.assist.growing.growing_model import GrowingModel
from toolchain.assist.writing.bulk_text import Texts, joined
from toolchain.assist.writing.modfile import ModFile, state_list
from toolchain.assist.writing.state_texts import StateTexts
from toolchain.assist.writing.transition_lines import BLOCK_BYTES
from toolchain.core import annotations
from toolchain.core.annotations import Annotation
from toolchain.core.model_arrays import ModelArrays

_MERGED = Annotation(annotations.MERGE, "", "copies")
_PER_COMMENT = 100_000  # states, which keeps it within SURE's limit on a comment


class GrownFile(ModFile):
    """After the numbers of the states come one for the whole frontier, and those of the death states with events."""

    def __init__(self, model: GrowingModel, audits: Sequence[Audit]) -> None:
        super().__init__(model.graph, model.policies, audits)
        graph, edges = model.graph, model.edges
        self._model, self._table, self._texts = model, edges.table.filled, list(edges.texts)
        self._is_open, self._marked_deaths = model.is_open.copy(), sorted(edges.marked_deaths)
        self.frontier_state = graph.start + len(graph.states)
        targets = self._table[1]
        self.into_frontier = np.flatnonzero(
            (targets >= graph.start) & self._is_open[np.maximum(targets - graph.start, 0)]
        )
        # In their sorted order, which does not depend on how the states were cut into waves.
        ranks = np.argsort([edges.marked_deaths[death] for death in self._marked_deaths])
        self._dests = targets.copy()
        self._dests[targets < 0] = self.frontier_state + 1 + ranks[-1 - targets[targets < 0]]
        self._dests[self.into_frontier] = self.frontier_state
        self._size = model.size

    @property
    def states(self) -> int:
        return self.graph.start - 1 + self._size + bool(self._is_open.any()) + len(self._marked_deaths)

    @property
    def transitions(self) -> int:
        return len(self._dests) + len(self._exits)

    def frontier_targets(self) -> tuple[Column, int]:
        """The state of the frontier, counted from 0, that each of `into_frontier` stands for, and their number."""
        ranks = np.cumsum(self._is_open) - 1
        return ranks[self._table[1, self.into_frontier] - self.graph.start], int(ranks[-1]) + 1

    def arrays(self) -> ModelArrays:
        count, texts = len(self._dests), [*self._texts, *(rate for _, _, rate in self._exits)]
        exits = np.array([(*ends, len(self._texts) + k) for k, (*ends, _) in enumerate(self._exits)], np.int32)
        own = np.array([self._table[0] + self.graph.start, self._dests, self._table[2]], np.int32)
        source, dest, text = np.hstack([own, exits.reshape(-1, 3).T])

        def line(index: int) -> bytes:
            if index < count:
                return self._lines(slice(index, index + 1), comments=True).rstrip()
            return self._exit_lines()[index - count].encode()

        return ModelArrays(b"".join([self._head(), self._tail([], stats=False)]), source, dest, text, texts, line)

    def _transition_lines(self) -> Iterator[bytes]:
        program = self.graph.program
        size = max(BLOCK_BYTES // (32 + max(map(len, self._texts), default=0) + 8 * len(program.variables)), 1)
        for first in range(0, len(self._dests), size):
            yield self._lines(slice(first, first + size), comments=bool(program.options.comment))

    def _lines(self, part: slice, *, comments: bool) -> bytes:
        graph, (sources, targets, texts, shown), dests = self.graph, self._table[:, part], self._dests[part]
        used, which = np.unique(texts, return_inverse=True)
        rates = Texts.of([f" = {self._texts[text]};\n".encode() for text in used.tolist()]).take(which)
        states = self._state_texts
        leaving = states.sources(sources + graph.start, graph.states.keys[:, sources] if comments else None)
        if not comments:
            return joined([leaving, states.numbers.take(dests), rates])
        reached = graph.states.keys[:, np.maximum(targets - graph.start, 0)]
        reached[:, shown >= 0] = graph.aggregated.filled[:, shown[shown >= 0]]
        words = [f" {self._words[n]} *)" if n in self._words else " *)" for n in range(graph.start)]
        closings = Texts.of([word.encode() for word in (*words, " *)", " PRUNE *)", " DEATH *)")])
        closing = np.minimum(dests, graph.start) + np.clip(dests - self.frontier_state + 1, 0, 2)
        return joined([leaving, states.numbers.take(dests), *states.values(reached), closings.take(closing), rates])

    @cached_property
    def _state_texts(self) -> StateTexts:
        return StateTexts(self.graph.packing, self.frontier_state + 1 + len(self._marked_deaths))

    def _prune_states(self) -> list[int]:
        return super()._prune_states() + [self.frontier_state] * bool(self._is_open.any())

    def _annotations(self, notes: Sequence[Annotation]) -> Iterator[Annotation]:
        yield from super()._annotations(notes)
        graph, program = self.graph, self.graph.program
        if self._model.families:
            yield _MERGED
        if self._is_open.any():
            yield Annotation(annotations.LABEL, str(self.frontier_state), annotations.NOT_GENERATED)
        if not program.events:
            return
        deaths, bits = np.array(self._marked_deaths, np.int64).reshape(-1, 2).T
        numbers = self.frontier_state + 1 + np.arange(len(deaths))
        for death, test in enumerate(graph.classifier.statements[: graph.classifier.deaths], 1):
            if len(own := numbers[deaths == death]):
                yield Annotation(annotations.LABEL, state_list(own), program.script.labels[test])
            yield Annotation(annotations.EVENT, str(death), state_list(np.append(death, own)))
        expanded = np.flatnonzero(~self._is_open)
        expanded = expanded[graph.packing.marks(graph.states.keys[:, expanded]) == 0]
        numbers = np.append(expanded + graph.start, numbers)
        with np.errstate(all="ignore"):
            bits = np.append(self._model.edges.events(graph.states.keys[:, expanded]), bits)
        for bit, event in enumerate(program.events):
            holding = numbers[bits >> bit & 1 == 1]
            for first in range(0, max(len(holding), 1), _PER_COMMENT):
                yield Annotation(annotations.EVENT, str(event), state_list(holding[first : first + _PER_COMMENT]))


def wave_comments(model: GrowingModel) -> Iterator[Annotation]:
    """The comments that make `assist` generate this model again from its rules."""
    if model.families:
        yield _MERGED
    in_order = np.array_equal(np.concatenate(model.waves), np.arange(model.size))
    if not (in_order and model.is_complete):
        yield from (Annotation(annotations.EXPAND, "", state_list(wave + model.graph.start)) for wave in model.waves)
