"""The rows on repaired systems over long missions, beside Storm at its best on the exported chain."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import Measured, Row, run
from benchmarks.stages import HAS_STORM, HERE, STORM_PRECISION, Solved, encloses, solve, storm_cell

YEAR = 8760
PATIENCE = 900, 60  # Storm's seconds: where a target rests on its time, and where it is only shown


class Case(NamedTuple):
    model: str
    defines: tuple[str, ...]
    time: float
    faster: float | None = None  # than Storm
    beside: tuple[str, float] | None = None  # an earlier case of ours, and the most times its time
    value: float | None = None  # for where Storm takes too long: its own from a longer run, or an independent solver's
    tolerance: float = STORM_PRECISION
    width: float = 1e-4


CASES = {
    "cluster, N = 64, 2,000 h": Case("cluster", ("N=64",), 2000, faster=8),
    "cluster, N = 128, 2,000 h": Case("cluster", ("N=128",), 2000, faster=15),
    "cluster, N = 64, ten years": Case(
        "cluster", ("N=64",), 10 * YEAR, beside=("cluster, N = 64, 2,000 h", 1.5), value=0.04483031, tolerance=2e-6
    ),
    "erasure, ten years": Case("erasure", (), 10 * YEAR, faster=30),
    "embedded, MAX_COUNT = 8, a year": Case("embedded", ("MAX_COUNT=8",), 3600 * YEAR, faster=4),
    "embedded, MAX_COUNT = 8, 12 h": Case("embedded", ("MAX_COUNT=8",), 3600 * 12),
    "tandem, C = 31": Case("tandem", (), 1000, faster=1),
    "groups, ten years": Case(
        "groups", (), 10 * YEAR, beside=("erasure, ten years", 2), value=1.297206e-5, tolerance=1e-4, width=1e-3
    ),
    "ageing cluster, N = 16, 2,000 h": Case("ageing-cluster", ("N=16",), 2000),
    "ageing cluster, N = 16, ten years": Case("ageing-cluster", ("N=16",), 10 * YEAR),
    "ageing cluster, N = 64, ten years": Case("ageing-cluster", ("N=64",), 10 * YEAR),
}


def long_missions(folder: Path) -> Iterator[Row]:
    solved: dict[str, Solved] = {}
    for name, case in CASES.items():
        defines = (*case.defines, f"TIME={case.time}")
        ours = solved[name] = solve(folder, HERE / f"models/{case.model}.ast", *defines, repeats=3)
        is_met: bool | None = ours.width <= case.width and (
            not case.value or encloses(ours, case.value, case.tolerance)
        )
        other, result, target = "Storm is not installed", "", f"within {case.width:.0e}"
        theirs = _storm_at_its_best(folder, case) if HAS_STORM else None
        if theirs is not None:
            ratio, value = theirs.seconds / ours.seconds, json.loads(theirs.stdout.splitlines()[-1])["value"]
            other, result = storm_cell(theirs), f"{ratio:.1f}× faster" if ratio >= 1 else f"{1 / ratio:.1f}× slower"
            is_met = is_met and encloses(ours, value, STORM_PRECISION) and ratio >= (case.faster or 0)
        elif HAS_STORM:
            other = f"Storm: none in {PATIENCE[not case.faster]} s"
        if case.faster:
            target, is_met = f"{case.faster}×", is_met and (None if theirs is None else True)
        if case.beside:
            ratio = ours.seconds / solved[case.beside[0]].seconds
            result, target = f"{ratio:.2f}× {case.beside[0]}", f"at most {case.beside[1]}×"
            is_met = is_met and ratio <= case.beside[1]
        yield Row(f"{name}; {ours.transitions:,} transitions", str(ours), other, result, target, is_met)


def _storm_at_its_best(folder: Path, case: Case) -> Measured | None:
    """The faster of its runs with and without bisimulation. The second is stopped once it has lost."""
    run("sure", "model.mod", "--export", "model.drn", folder=folder)
    best, limit = None, PATIENCE[not case.faster]
    for flags in ((), ("--plain",)):
        with suppress(TimeoutError):
            best = run("python", HERE / "storm.py", "model.drn", case.time, *flags, folder=folder, limit=limit)
            limit = best.seconds
    return best
