"""The .mod file: its head, its transitions and its closing comments."""

from collections.abc import Iterator, Sequence

import numpy as np

from toolchain.assist.exploring.destinations import Audit, DestinationPolicy
from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.writing.transition_lines import transition_lines
from toolchain.core import annotations
from toolchain.core.annotations import Annotation


class ModFile:
    """A generated model as the text that SURE reads. Nothing in it can fail on the user's input."""

    def __init__(self, graph: StateGraph, policies: Sequence[DestinationPolicy], audits: Sequence[Audit]) -> None:
        self.graph, self._policies, self._audits = graph, policies, audits
        self._aggregate_exits = [
            f"{source}, {dest} = {rate};" for p in policies for source, dest, rate in p.exits(graph)
        ]
        self._aggregates = [aggregate for policy in policies for aggregate in policy.aggregates()]

    @property
    def states(self) -> int:
        return self.graph.state_count

    @property
    def transitions(self) -> int:
        return self.graph.transitions.count + len(self._aggregate_exits)

    def blocks(self, *, stats: bool = True) -> Iterator[bytes]:
        """The file's bytes, in pieces. `stats` adds the closing comments, unless the program turns them off."""
        yield _paragraphs([str(note) for note in self._annotations()], self._definitions()) + b"\n"
        yield from transition_lines(self.graph, {n: word for states, _, word in self._aggregates for n in states})
        checks = [str(annotation) for audit in self._audits for annotation in audit.annotations]
        yield _paragraphs([*self._aggregate_exits, *checks])
        counts = self._counts() if stats and self.graph.program.options.modstats else []
        yield b"\n" + _paragraphs([*counts, str(Annotation(annotations.END))])

    def _annotations(self) -> Iterator[Annotation]:
        program = self.graph.program
        yield Annotation(annotations.GENERATED, "assist", f"format {annotations.FORMAT}")
        yield Annotation(annotations.VARIABLES, "", ", ".join(variable.name for variable in program.variables))
        for policy in self._policies:
            for states, label in policy.labels(self.graph):
                if len(states):
                    yield Annotation(annotations.LABEL, _ranges(np.asarray(states)), label)
        yield from program.annotations
        if program.fixed:
            yield Annotation(annotations.FIXED, "assist", ", ".join(program.fixed))
        yield from (
            Annotation(annotations.RAISE, "", advice) for policy in self._policies for advice in policy.advice()
        )
        yield from (Annotation(annotations.VOID, "", reason) for audit in self._audits for reason in audit.voids)

    def _definitions(self) -> list[str]:
        lines = list(self.graph.program.preamble)
        if prunes := ",".join(str(state) for policy in self._policies for state in policy.prune_states):
            lines.append(f"PRUNESTATES = ({prunes});" if "," in prunes else f"PRUNESTATES = {prunes};")
        return lines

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


def _ranges(numbers: Column) -> str:
    firsts = numbers[np.diff(numbers, prepend=-1) != 1].tolist()
    lasts = numbers[np.diff(numbers, append=-1) != 1].tolist()
    return ", ".join(str(a) if a == b else f"{a}..{b}" for a, b in zip(firsts, lasts, strict=True))
