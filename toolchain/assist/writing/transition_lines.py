"""The transitions of a .mod file, as blocks of bytes."""

from collections.abc import Iterator, Mapping

import numpy as np

from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.rate_texts import RateTexts
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.writing.bulk_text import digits, joined, rows
from toolchain.core import progress

BLOCK_BYTES = 1 << 23


def transition_lines(graph: StateGraph, words: Mapping[int, str]) -> Iterator[bytes]:
    """The lines of all transitions, in blocks. `words` holds what a comment calls each aggregate state."""
    rates = RateTexts(graph.program, graph.packing)
    comments = _Comments(graph, words) if graph.program.options.comment else None
    transitions, start = graph.transitions.filled, 0
    size = max(1, BLOCK_BYTES // (24 + rates.width + (8 * len(graph.program.variables) if comments else 0)))
    while start < transitions.shape[1]:
        # The limit on sources keeps the rates' columns within their bounds.
        sources = transitions[0, start : start + size]
        stop = start + int(sources.searchsorted(sources[0] + rates.batch))
        sources, rules, destinations = transitions[:, start:stop]
        keys, local = graph.states.keys[:, sources[0] : sources[-1] + 1], sources - sources[0]
        leaving, entering = comments.beside(keys, local, destinations) if comments else ([], [])
        texts, which = rates(keys, local, rules)
        laws = rows([f" = {text};\n".encode() for text in texts]).take(which, axis=0)
        yield joined([digits(sources + graph.start), *leaving, b", ", digits(destinations), *entering, laws])
        start = stop
        progress.report(f"writing: {start:,} of {transitions.shape[1]:,} transitions")


class _Comments:
    """Writes the values of states as comments. A move to an aggregate state shows the state that it stands for."""

    def __init__(self, graph: StateGraph, words: Mapping[int, str]) -> None:
        self._graph, self._aggregated = graph, 0
        # The last closing serves for all the generated states.
        self._closings = rows([(f" {words[n]} *)" if n in words else " *)").encode() for n in range(graph.start + 1)])

    def beside(
        self, keys: Keys, sources: Column, destinations: Column
    ) -> tuple[list[Column | bytes], list[Column | bytes]]:
        """The comments of a block's sources and destinations. Blocks must come in order."""
        graph, start = self._graph, self._graph.start
        reached = graph.states.keys[:, np.maximum(destinations - start, 0)]
        shared = (destinations < start).nonzero()[0]
        reached[:, shared] = graph.aggregated.filled[:, self._aggregated : self._aggregated + len(shared)]
        self._aggregated += len(shared)
        closings = self._closings.take(destinations, axis=0, mode="clip")
        leaving, entering = state_values(graph, keys).take(sources, axis=0), state_values(graph, reached)
        return [b"(* ", leaving, b" *)"], [b"(* ", entering, closings]


def state_values(graph: StateGraph, keys: Keys) -> Column:
    """The values of each state's variables, with commas between them."""
    values = graph.packing.unpack(keys).T
    truths = np.flatnonzero([variable.boolean for variable in graph.program.variables])
    numbers = digits(values)
    text = np.full((*values.shape, numbers.shape[2] + 1), ord(","), np.uint8)
    text[:, :, :-1] = numbers
    text[:, truths, -2] = np.where(values[:, truths], ord("T"), ord("F"))
    return text.reshape(len(text), -1)[:, :-1]
