"""The statements MEASURE, TEST and DOWN of a .mod file."""

from collections.abc import Iterator, Sequence

import numpy as np

from toolchain.assist.exploring.classify import statements_of
from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.writing.bulk_text import runs_of
from toolchain.core.annotations import comment_text

_PER_STATEMENT = 100_000  # entries
_LINE_WIDTH = 76


def service_statements(graph: StateGraph, down_states: Sequence[Column]) -> Iterator[str]:
    """`down_states` has the indices of the states in which each DOWNIF holds."""
    program = graph.program
    if program.measure.goes_on:
        yield f"MEASURE {program.measure.name.upper()}{' LONG RUN' * program.measure.is_long_run};"
    yield from (test.statement for test in program.proof_tests)
    downs = zip(statements_of(program, "DOWNIF"), down_states, strict=True)
    for number, (statement, states) in enumerate(downs, graph.classifier.deaths + 1):
        label = comment_text(program.script.labels[statement]).replace('"', "'").replace(";", ",")
        head, entries = f'DOWN {number} "{label}"', _entries(states + graph.start)
        if not len(entries):
            yield f"{head};"
        for first in range(0, len(entries), _PER_STATEMENT):
            lines = _lines(entries[first : first + _PER_STATEMENT])
            yield f"{head}: {lines};" if len(head) + len(lines) < _LINE_WIDTH else f"{head}:\n  {lines};"


def _entries(numbers: Column) -> Column:
    """Each run of ascending numbers, as `5` or `7..9`."""
    firsts, lasts = runs_of(numbers)
    ends = np.where(firsts == lasts, np.bytes_(b""), np.add(np.bytes_(b".."), lasts.astype(np.bytes_)))
    entries: Column = np.add(firsts.astype(np.bytes_), ends)
    return entries


def _lines(entries: Column) -> str:
    per_line = max(_LINE_WIDTH // (int(np.strings.str_len(entries).max()) + 2), 1)
    gaps = np.where(np.arange(1, len(entries) + 1) % per_line, np.bytes_(b", "), np.bytes_(b",\n  "))
    gaps[-1] = b""
    return b"".join(np.add(entries, gaps).tolist()).decode()
