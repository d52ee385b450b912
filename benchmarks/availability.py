"""The rows on tested and repaired systems under the measures of availability."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import Measured, Row, run
from benchmarks.sizes import MODELS, REPEATS, cell, is_right, release_1
from benchmarks.stages import HAS_STORM, HERE, storm_cell

PREMIUM = 0.9979378911  # of the cluster with N = 128, in the Quantitative Verification Benchmark Set
PATIENCE = 900  # Storm's seconds

# The measure of each description in models/repair, by a brute-force solution.
VALUES = {
    "standby": 0.00143304122869049,
    "raid-6": 3.9541065007204316e-07,
    "standby-repaired": 0.0006022814271065725,
    "power-unreliability": 0.0011103536880136572,
    "power-long-run": 1.110375009537773e-06,
    "power-frequency": 1.2691643490349525e-07,
    "power-first-day": 7.824567318851288e-07,
    "safety-function-pfd": 0.0008442392183063327,
    "safety-function-pfh": 3.7214648202483517e-07,
    "safety-function-pfh-with-trip": 1.399723683680776e-07,
    "pumps-and-valve": 0.0072608696303029215,
    "staggered-tests": 0.00037000095686188643,
    "latent-monitor": 1.2726348412188272e-05,
    "shared-crew": 0.004712301036795017,
    "restocked-pool": 0.09898548125392988,
    "latent-with-spares": 0.0003801413219126064,
}


def availability(folder: Path) -> Iterator[Row]:
    release = release_1(folder)

    def in_units(name: str, path: Path, most: float, value: float | None = None) -> Row:
        pair = ("total", "run", MODELS / "pair.yaml", "--format", "json")
        turns = [(_solve(path, folder), run(*pair, folder=folder, variables=release)) for _ in range(REPEATS)]
        ours, unit = (min(side, key=lambda each: each.seconds) for side in zip(*turns, strict=True))
        ratio = ours.seconds / unit.seconds
        is_met = ratio <= most and is_right(ours, value or _upper(ours))
        return Row(name, cell(ours), f"unit: {unit.seconds:.2f} s", f"{ratio:.1f} units", f"{most} units", is_met)

    for name, value in VALUES.items():
        yield in_units(f"{name}.yaml", MODELS / f"repair/{name}.yaml", 4, value)
    for measure in ("PFDavg", "PFH"):
        (folder / "groups.yaml").write_text(safety_function(30, measure, ("3 months", "1 year", "5 years")))
        yield in_units(f"30 unlike groups, three test intervals, 20 years, {measure}", folder / "groups.yaml", 10)
    for groups, measure in ((1, "PFDavg"), (3, "PFDavg"), (3, "PFH"), (3, "unreliability"), (30, "PFDavg")):
        for tests in (100, 10_000):
            (folder / f"{tests}.yaml").write_text(safety_function(groups, measure, (f"20 years / {tests}",)))
        turns = [[_solve(folder / f"{tests}.yaml", folder) for tests in (100, 10_000)] for _ in range(REPEATS)]
        few, many = (min(side, key=lambda each: each.seconds) for side in zip(*turns, strict=True))
        ratio, work = many.seconds / few.seconds, f"10,000 tests, {groups} group(s), {measure}"
        is_met = ratio <= 3 and is_right(many, _upper(many))
        yield Row(work, cell(many), f"100 tests: {few.seconds:.2f} s", f"{ratio:.2f}×", "at most 3×", is_met)


def long_run(folder: Path) -> Iterator[Row]:
    """Storm gets the exported chain, so its time leaves out generating it."""
    (folder / "cluster.ast").write_text(cluster_rules("UNAVAILABILITY LONG RUN", is_premium=True))
    ours = min((_solve(folder / "cluster.ast", folder, "-D", "N=128") for _ in range(3)), key=lambda each: each.seconds)
    is_met: bool | None = is_right(ours, 1 - PREMIUM, tolerance=1e-7)
    other, result = "Storm is not installed", ""
    if HAS_STORM:
        run("total", "run", "cluster.ast", "-D", "N=128", "--export", "model.drn", folder=folder)
        other, seconds = f"Storm: none in {PATIENCE} s", PATIENCE
        for flags in ((), ("--plain",)):
            with suppress(TimeoutError):
                theirs = run("python", HERE / "storm.py", "model.drn", "long-run", *flags, folder=folder, limit=seconds)
                value = json.loads(theirs.stdout.splitlines()[-1])["value"]
                other, seconds = storm_cell(theirs), theirs.seconds
                is_met = is_met and is_right(ours, value, tolerance=1e-3)
        result, is_met = f"{seconds / ours.seconds:.1f}× faster", is_met and ours.seconds <= seconds
    work = "cluster, N = 128, in the long run"
    yield Row(work, cell(ours), other, result, "1×", is_met if HAS_STORM else is_met and None)


def safety_function(groups: int, measure: str, intervals: tuple[str, ...]) -> str:
    """Unlike voting groups in series, of which every fourth has imperfect tests."""
    rows, conditions = [], []
    for k in range(groups):
        count = (3, 2, 2, 1, 3, 4)[k % 6]
        cells = [
            f"name: g{k}, count: {count}, failure_rate: {100 + 37 * k} FIT, mttr: {8 + k} h",
            f"diagnostic_coverage: {(60, 90, 99)[k % 3]}%, test_interval: {intervals[k // 2 % len(intervals)]}",
            *[f"common_cause: {2 + k % 5}%"] * (count > 1),
            *["test_coverage: 90%"] * (k % 4 == 1),
        ]
        rows.append(f"  - {{{', '.join(cells)}}}\n")
        conditions.append(f"{max(count - 1, 1)}oo{count}(g{k})")
    head = f"time: 20 years\nmeasure: {measure}\ncomponents:\n"
    return f"{head}{''.join(rows)}failure_conditions: [{', '.join(conditions)}]\n"


def cluster_rules(measure: str, *, is_premium: bool) -> str:
    """The cluster, down and not dead below its minimum service, or below its premium service of N workstations."""
    text = (MODELS / "cluster.ast").read_text().replace("DEATHIF STOP AND", "DOWNIF")
    text = text.replace("NEED = (3*N) DIV 4;", "NEED = N;") if is_premium else text
    return f"MEASURE {measure};\n" + (text.replace("TIME = 2000;", "") if "LONG RUN" in measure else text)


def _solve(path: Path, folder: Path, *flags: str) -> Measured:
    return run("total", "run", path, *flags, "--format", "json", folder=folder)


def _upper(solved: Measured) -> float:
    return json.loads(solved.stdout)["runs"][0]["points"][0]["upper"]
