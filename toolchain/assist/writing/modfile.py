"""The .mod file: its head, its transitions and its closing comments."""

from collections.abc import Iterator, Sequence

import numpy as np

from toolchain.assist.exploring.destinations import Audit, DestinationPolicy
from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.writing.bulk_text import runs_of
from toolchain.assist.writing.service_statements import service_statements
from toolchain.assist.writing.transition_lines import transition_lines
from toolchain.core import annotations
from toolchain.core.annotations import Annotation


class ModFile:
    """A generated model as the text that SURE reads. Nothing in it can fail on the user's input."""

    def __init__(self, graph: StateGraph, policies: Sequence[DestinationPolicy], audits: Sequence[Audit]) -> None:
        self.graph, self._policies, self._audits = graph, policies, audits
        self._exits = [transition for policy in policies for transition in policy.exits(graph)]
        self._down_states = graph.down_states
        if not graph.transitions.count and any(map(len, self._down_states)):
            self._exits.append((graph.start, graph.start, "0"))  # SURE knows a state only by its transitions.
        self._aggregates = [aggregate for policy in policies for aggregate in policy.aggregates()]
        self._words = {number: word for states, _, word in self._aggregates for number in states}

    @property
    def states(self) -> int:
        return self.graph.state_count

    @property
    def transitions(self) -> int:
        return self.graph.transitions.count + len(self._exits)

    def blocks(self, *, stats: bool = True, notes: Sequence[Annotation] = ()) -> Iterator[bytes]:
        """The file's bytes, in pieces. `stats` adds the closing comments, unless the program turns them off.

        `notes` are written as if the program had them.
        """
        yield self._head(notes)
        yield from self._transition_lines()
        yield self._tail(self._exit_lines(), stats=stats)

    def _head(self, notes: Sequence[Annotation] = ()) -> bytes:
        return _paragraphs([str(note) for note in self._annotations(notes)], self._definitions()) + b"\n"

    def _transition_lines(self) -> Iterator[bytes]:
        return transition_lines(self.graph, self._words)

    def _exit_lines(self) -> list[str]:
        return [f"{source}, {dest} = {rate};" for source, dest, rate in self._exits]

    def _tail(self, exits: list[str], *, stats: bool) -> bytes:
        checks = [str(annotation) for audit in self._audits for annotation in audit.annotations]
        counts = self._counts() if stats and self.graph.program.options.modstats else []
        return _paragraphs([*exits, *checks]) + b"\n" + _paragraphs([*counts, str(Annotation(annotations.END))])

    def _prune_states(self) -> list[int]:
        return [state for policy in self._policies for state in policy.prune_states]

    def _annotations(self, notes: Sequence[Annotation]) -> Iterator[Annotation]:
        program = self.graph.program
        yield Annotation(annotations.GENERATED, "assist", f"format {annotations.FORMAT}")
        yield Annotation(annotations.VARIABLES, "", ", ".join(variable.name for variable in program.variables))
        for policy in self._policies:
            for states, label in policy.labels(self.graph):
                if len(states):
                    yield Annotation(annotations.LABEL, state_list(np.asarray(states)), label)
        yield from (note for note in program.annotations if all(note.key != given.key for given in notes))
        yield from notes
        if program.fixed:
            yield Annotation(annotations.FIXED, "assist", ", ".join(program.fixed))
        yield from (
            Annotation(annotations.RAISE, "", advice) for policy in self._policies for advice in policy.advice()
        )
        yield from (Annotation(annotations.VOID, "", reason) for audit in self._audits for reason in audit.voids)

    def _definitions(self) -> list[str]:
        lines = list(self.graph.program.preamble)
        if prunes := ",".join(map(str, self._prune_states())):
            lines.append(f"PRUNESTATES = ({prunes});" if "," in prunes else f"PRUNESTATES = {prunes};")
        return [*lines, *service_statements(self.graph, self._down_states)]

    def _counts(self) -> list[str]:
        lines = [f"NUMBER OF STATES IN MODEL = {self.states}", f"NUMBER OF TRANSITIONS IN MODEL = {self.transitions}"]
        lines += [line for policy in self._policies for line in policy.statistics(self.graph)]
        for states, what, _ in self._aggregates:
            if count := self.graph.entries[states.start : states.stop].sum():
                where = f"STATES {states[0]} - {states[-1]}" if len(states) > 1 else f"STATE {states[0]}"
                lines.append(f"{count} {what} AGGREGATED INTO {where}")
        return [annotations.comment(line) for line in lines]


def _paragraphs(*groups: list[str]) -> bytes:
    return "\n".join("".join(f"{line}\n" for line in group) for group in groups if group).encode(errors="replace")


def state_list(numbers: Column) -> str:
    """Ascending numbers as a special comment lists them."""
    firsts, lasts = (ends.tolist() for ends in runs_of(numbers))
    return ", ".join(str(a) if a == b else f"{a}..{b}" for a, b in zip(firsts, lasts, strict=True))
