"""The .mod file: its head, its transitions and its closing comments."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from toolchain.assist.exploring.explore import Exploration
from toolchain.assist.exploring.fates import LIVE, written
from toolchain.assist.exploring.findings import Ends
from toolchain.assist.exploring.packing import Column
from toolchain.assist.resolving.space import counted
from toolchain.assist.settings import OMEGA
from toolchain.assist.writing.transition_lines import transition_lines
from toolchain.core import annotations
from toolchain.core.annotations import Annotation


@dataclass(frozen=True)
class ModFile:
    found: Exploration
    ends: Ends
    voids: tuple[str, ...]  # why the upper bound does not hold
    trimmed_sums: tuple[str, ...]  # of slow rates, which SURE holds to TRIMOMEGA

    @property
    def states(self) -> int:
        return self.found.state_count

    @property
    def transitions(self) -> int:
        return self.found.transitions.count + len(self._trim_lines()) + len(self._distance_lines())

    def blocks(self, *, stats: bool = True) -> Iterator[bytes]:
        yield _paragraphs([str(note) for note in self._annotations()], self._definitions()) + b"\n"
        yield from transition_lines(self.found)
        sums = [str(Annotation(annotations.TRIMMED, "", text)) for text in self.trimmed_sums]
        yield _paragraphs([*self._trim_lines(), *sums, *self._distance_lines()])
        counts = self._counts() if stats and self.found.program.options.modstats else []
        yield b"\n" + _paragraphs([*counts, str(Annotation(annotations.END))])

    def _annotations(self) -> Iterator[Annotation]:
        program = self.found.program
        yield Annotation(annotations.GENERATED, "assist", f"format {annotations.FORMAT}")
        yield Annotation(annotations.VARIABLES, "", ", ".join(variable.name for variable in program.variables))
        yield from (Annotation(annotations.LABEL, states, text) for states, text in self._labels() if states)
        yield from program.annotations
        if program.fixed:
            yield Annotation(annotations.FIXED, "assist", ", ".join(program.fixed))
        if self.found.truncation:
            yield Annotation(
                annotations.RAISE, "", "--max-failures" + " or the limit in PRUNEIF" * bool(program.prunes)
            )
        yield from (Annotation(annotations.VOID, "", reason) for reason in self.voids)

    def _labels(self) -> Iterator[tuple[str, str]]:
        program, numbering = self.found.program, self.found.numbering
        for verdict, test in enumerate(written(program, "DEATHIF"), 1):
            own = self.ends.places[self.ends.verdicts == verdict] + numbering.start
            yield str(verdict) if numbering.deaths else _ranges(own), program.script.labels[test]
        for number, test in zip(numbering.prunes, written(program, "PRUNEIF"), strict=True):
            yield str(number), program.script.labels[test]
        for number in numbering.trim_death:
            yield str(number), annotations.TRIMMED_PATHS
        if truncation := self.found.truncation:
            yield str(numbering.beyond[0]), f"more than {counted(truncation.max_failures, 'failure')}"

    def _definitions(self) -> list[str]:
        numbering, lines = self.found.numbering, list(self.found.program.preamble)
        prunes = ",".join(map(str, (*numbering.prunes, *numbering.trim_death, *numbering.beyond[:1])))
        if prunes:
            lines.append(f"PRUNESTATES = ({prunes});" if "," in prunes else f"PRUNESTATES = {prunes};")
        return lines

    def _trim_lines(self) -> list[str]:
        numbering = self.found.numbering
        if not numbering.trim:
            return []
        pairs = zip((*numbering.trim, *numbering.waiting), (*numbering.trim_death, *numbering.prunes), strict=False)
        entered = self._entered()
        return [f"{source}, {destination} = {OMEGA};" for source, destination in pairs if entered[source]]

    def _distance_lines(self) -> list[str]:
        truncation = self.found.truncation
        return list(truncation.lines(self.found.numbering.beyond, self._entered())) if truncation else []

    def _entered(self) -> Column:
        """How many transitions end in each shared state."""
        destinations, start = self.found.transitions.filled[2], self.found.numbering.start
        return np.bincount(destinations[destinations < start], minlength=start)

    def _counts(self) -> list[str]:
        numbering, entered = self.found.numbering, self._entered()
        lines = [f"NUMBER OF STATES IN MODEL = {self.states}", f"NUMBER OF TRANSITIONS IN MODEL = {self.transitions}"]
        if truncation := self.found.truncation:
            live = len(self.found.states) - np.count_nonzero(self.ends.verdicts != LIVE)
            lines.append(f"NUMBER OF LIVE STATES GENERATED = {live}")
            lines += [f"NUMBER OF MINIMAL CUTS = {len(truncation.cuts)}"] if truncation.cuts else []
        for what, states in (
            ("DEATH STATES", numbering.deaths),
            ("PRUNE STATES", numbering.waiting or numbering.prunes),
            ("TRIMMED TRANSITIONS", numbering.trim),
            ("STATES WITH MORE FAILURES", numbering.beyond),
        ):
            if count := entered[states.start : states.stop].sum():
                where = f"STATES {states[0]} - {states[-1]}" if len(states) > 1 else f"STATE {states[0]}"
                lines.append(f"{count} {what} AGGREGATED INTO {where}")
        return [annotations.comment(line) for line in lines]


def _paragraphs(*groups: list[str]) -> bytes:
    return "\n".join("".join(f"{line}\n" for line in group) for group in groups if group).encode(errors="replace")


def _ranges(numbers: Column) -> str:
    firsts = numbers[np.diff(numbers, prepend=-1) != 1].tolist()
    lasts = numbers[np.diff(numbers, append=-1) != 1].tolist()
    return ", ".join(str(a) if a == b else f"{a}..{b}" for a, b in zip(firsts, lasts, strict=True))
