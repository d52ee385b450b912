"""The transitions of a .mod file, as blocks of bytes."""

from collections.abc import Iterator, Mapping

import numpy as np

from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.rate_texts import filled
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.resolving.terms import Template
from toolchain.assist.writing.bulk_text import digits, joined, rows
from toolchain.core import progress

_BLOCK_BYTES = 1 << 23


def transition_lines(graph: StateGraph, words: Mapping[int, str]) -> Iterator[bytes]:
    """The lines of all transitions, in blocks. `words` holds what a comment calls each aggregate state."""
    rates, comments = _Rates(graph), _Comments(graph, words) if graph.program.options.comment else None
    transitions, start = graph.transitions.filled, 0
    size = max(1, _BLOCK_BYTES // (24 + rates.width + (8 * len(graph.program.variables) if comments else 0)))
    while start < transitions.shape[1]:
        # The limit on sources keeps the rates' columns within their bounds.
        sources = transitions[0, start : start + size]
        stop = start + int(sources.searchsorted(sources[0] + rates.batch))
        sources, rules, destinations = transitions[:, start:stop]
        keys, local = graph.states.keys[:, sources[0] : sources[-1] + 1], sources - sources[0]
        leaving, entering = comments.beside(keys, local, destinations) if comments else ([], [])
        numbers = digits(sources + graph.start)
        yield joined([numbers, *leaving, b", ", digits(destinations), *entering, rates.texts(keys, local, rules)])
        start = stop
        progress.report(f"writing: {start:,} of {transitions.shape[1]:,} transitions")


class _Rates:
    """Makes a rate's text once for each different set of the values that it reads in a block."""

    def __init__(self, graph: StateGraph) -> None:
        numbers: dict[Template, int] = {}
        of_rule = [numbers.setdefault(rule.rate, len(numbers)) for rule in graph.program.rules]
        self._templates = list(numbers)
        self._of_rule = np.array(of_rule, np.min_scalar_type(len(numbers)))
        self._slots = list(dict.fromkeys(slot for template in numbers for slot in template.slots))
        self._plan = Plan(self._slots, graph.packing)
        self.batch = self._plan.batch
        self.width = max((len(template.text) for template in numbers), default=0)

    def texts(self, keys: Keys, sources: Column, rules: Column) -> Column:
        with np.errstate(all="ignore"):
            columns = dict(zip(self._slots, self._plan.unrounded(keys), strict=True))
        templates = self._of_rule[rules]
        order = templates.argsort(kind="stable")
        counts = np.bincount(templates)
        ends = counts.cumsum()
        which, texts = np.empty(len(rules), np.intp), list[str]()
        for number in counts.nonzero()[0]:
            template, moves = self._templates[number], order[ends[number] - counts[number] : ends[number]]
            own, kinds = filled(template, columns, sources[moves])
            which[moves] = kinds + len(texts)
            texts += own
        return rows([f" = {text};\n".encode() for text in texts]).take(which, axis=0)


class _Comments:
    """Writes the values of states as comments. A move to an aggregate state shows the state that it stands for."""

    def __init__(self, graph: StateGraph, words: Mapping[int, str]) -> None:
        self._graph, self._aggregated = graph, 0
        self._truths = np.array([variable.boolean for variable in graph.program.variables]).nonzero()[0]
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
        return [b"(* ", self._values(keys).take(sources, axis=0), b" *)"], [b"(* ", self._values(reached), closings]

    def _values(self, keys: Keys) -> Column:
        values = self._graph.packing.unpack(keys).T
        numbers = digits(values)
        text = np.full((*values.shape, numbers.shape[2] + 1), ord(","), np.uint8)
        text[:, :, :-1] = numbers
        text[:, self._truths, -2] = np.where(values[:, self._truths], ord("T"), ord("F"))
        return text.reshape(len(text), -1)[:, :-1]
