"""The transitions of a .mod file, as blocks of bytes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.rate_texts import RateTexts
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.writing.bulk_text import Texts, joined
from toolchain.assist.writing.state_texts import StateTexts
from toolchain.core import progress
from toolchain.core.threads import in_order

BLOCK_BYTES = 1 << 23
_PARTS = 4  # of a block, each of which is put together within the processor's cache


class _Part(NamedTuple):
    """Some consecutive transitions, with all that their lines need from the transitions before them."""

    rows: slice
    laws: Texts
    which: Column  # of the laws
    aggregated: Keys  # the states that its moves to aggregate states stand for


def transition_lines(graph: StateGraph, words: Mapping[int, str]) -> Iterator[bytes]:
    """The lines of all transitions, in blocks. `words` holds what a comment calls each aggregate state."""
    for done, text in in_order(_Lines(graph, words), _parts(graph)):
        yield text
        progress.report(f"writing: {done:,} of {graph.transitions.count:,} transitions")


def _parts(graph: StateGraph) -> Iterator[_Part]:
    program, transitions = graph.program, graph.transitions.filled
    rates, aggregated, start = RateTexts(program, graph.packing), graph.aggregated.filled, 0
    size = max(1, BLOCK_BYTES // (24 + rates.width + (8 * len(program.variables) if program.options.comment else 0)))
    step = size // _PARTS + 1
    while start < transitions.shape[1]:
        # The limit on sources keeps the rates' columns within their bounds.
        sources = transitions[0, start : start + size]
        stop = start + int(sources.searchsorted(sources[0] + rates.batch))
        sources, rules, destinations = transitions[:, start:stop]
        texts, which = rates(graph.states.keys[:, sources[0] : sources[-1] + 1], sources - sources[0], rules)
        laws = Texts.of([f" = {text};\n".encode() for text in texts])
        for first in range(0, stop - start, step):
            rows = slice(start + first, min(start + first + step, stop))
            shared = np.count_nonzero(destinations[first : first + step] < graph.start)
            yield _Part(rows, laws, which[first : first + step], aggregated[:, :shared])
            aggregated = aggregated[:, shared:]
        start = stop


class _Lines:
    """Puts the lines of a part together. In a comment, a move to an aggregate state shows the state it stands for."""

    def __init__(self, graph: StateGraph, words: Mapping[int, str]) -> None:
        self._graph, self._states = graph, StateTexts(graph.packing, graph.state_count + 1)
        # The last closing serves for all the generated states.
        closings = [f" {words[n]} *)" if n in words else " *)" for n in range(graph.start + 1)]
        self._closings = Texts.of([closing.encode() for closing in closings])

    def __call__(self, part: _Part) -> tuple[int, bytes]:
        """The number of transitions up to the part's end, and its lines."""
        graph, states, comments = self._graph, self._states, self._graph.program.options.comment
        sources, _, destinations = graph.transitions.filled[:, part.rows]
        first, stop = int(sources[0]), int(sources[-1]) + 1
        keys = graph.states.keys[:, first:stop] if comments else None
        leaving = states.sources(np.arange(first, stop) + graph.start, keys).take(sources - first)
        entering = [states.numbers.take(destinations)]
        if comments:
            reached = np.array([word.take(destinations - graph.start, mode="clip") for word in graph.states.keys])
            reached[:, (destinations < graph.start).nonzero()[0]] = part.aggregated
            entering += [*states.values(reached), self._closings.take(np.minimum(destinations, graph.start))]
        return part.rows.stop, joined([leaving, *entering, part.laws.take(part.which)])
