"""The rows on large descriptions, which `total run` must answer to 0.1% in a few times the time of a tiny one."""

import io
import json
import statistics
import subprocess
import tarfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Measured, Row, best, run

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "benchmarks/models"
RELEASE_1 = "8dbbef9"
REPEATS = 5

# The most units and megabytes, and the probability of failure by a brute-force solution.
TARGETS = {
    "vehicle": (3, 250, 2.2847884157820466e-06),
    "vehicle-lifetime": (3, 250, 0.049774447762979776),
    "series-40": (3, 250, 2.559140042024656e-08),
    "four-channels": (4, None, 0.0005778119573184983),
    "triads-on-a-pool": (4, None, 0.013878551982483441),
    "eight-lanes": (4, None, 0.0020845204500453043),
}
PAIR, SERIES_400 = 0.007034637463766329, 7.233815963082659e-07


def sizes(folder: Path) -> Iterator[Row]:
    release = release_1(folder)
    pair = ("total", "run", MODELS / "pair.yaml", "--format", "json")
    # In turns, so that both meet the same changes in the machine's speed.
    turns = [(run(*pair, folder=folder), run(*pair, folder=folder, variables=release)) for _ in range(6 * REPEATS)]
    ours, unit = (statistics.median(each.seconds for each in side) for side in zip(*turns, strict=True))
    beside, is_met = f"release 1: {unit:.3f} s, the unit", ours <= unit and is_right(turns[0][0], PAIR)
    yield Row("pair.yaml", f"{ours:.3f} s", beside, f"{ours / unit:.2f} units", "1 unit", is_met)
    solved = {}
    for name, (units, megabytes, value) in TARGETS.items():
        words = ("total", "run", MODELS / f"{name}.yaml", "--format", "json")
        turns = [(run(*words, folder=folder), run(*pair, folder=folder, variables=release)) for _ in range(REPEATS)]
        solved[name], unit = (min(side, key=lambda each: each.seconds) for side in zip(*turns, strict=True))
        ratio, target = solved[name].seconds / unit.seconds, f"{units} units" + f", {megabytes} MB" * bool(megabytes)
        is_met = ratio <= units and solved[name].megabytes <= (megabytes or 1e9) and is_right(solved[name], value)
        yield Row(
            f"{name}.yaml", cell(solved[name]), f"unit: {unit.seconds:.2f} s", f"{ratio:.1f} units", target, is_met
        )
    large = best(3, "total", "run", MODELS / "series-400.yaml", "--format", "json", folder=folder)
    ratio = large.seconds / solved["series-40"].seconds
    is_met = ratio <= 10 and is_right(large, SERIES_400)
    yield Row("series-400.yaml", cell(large), "series-40.yaml", f"{ratio:.1f}×", "at most 10×", is_met)


def all_tied(folder: Path) -> Iterator[Row]:
    """Unlike triads on one pool over a long mission: nothing splits or merges, and most states are likely."""
    for triads, precision in ((8, 1e-3), (12, 1e-3), (14, 1e-3), (16, 1e-1), (16, 1e-2), (16, 1e-3), (18, 1e-3)):
        (folder / "tied.yaml").write_text(tied_triads(triads))
        solved = run("total", "run", "tied.yaml", "--precision", precision, "--format", "json", folder=folder)
        [found] = json.loads(solved.stdout)["runs"]
        size = f"{found['states']:,} states, P = {found['points'][0]['upper']:.2f}"
        yield Row(
            f"{triads} unlike triads on one pool",
            cell(solved),
            "",
            size,
            f"{precision:.0e}",
            _width(solved) <= precision,
        )


def tied_triads(count: int) -> str:
    shared = "count: 3, pools: [shelf], spare_rate: 3600, degrade: 3-2-1, degrade_rate: 3600"
    rows = "".join(f"  - {{name: g{k}, failure_rate: {4 + 0.37 * k:.2f}e-5, {shared}}}\n" for k in range(count))
    conditions = ", ".join(f"MAJ(g{k})" for k in range(count))
    return f"time: 2000\npools: [{{name: shelf, count: 3}}]\ncomponents:\n{rows}failure_conditions: [{conditions}]\n"


def is_right(solved: Measured, value: float, precision: float = 1e-3, tolerance: float = 1e-8) -> bool:
    """Whether the bounds are as close as was asked, and hold a value that is good to this tolerance."""
    [point] = json.loads(solved.stdout)["runs"][0]["points"]
    is_inside = point["lower"] <= value * (1 + tolerance) and value * (1 - tolerance) <= point["upper"]
    return is_inside and _width(solved) <= precision


def cell(solved: Measured) -> str:
    return f"{solved.seconds:.2f} s, {solved.megabytes:,.0f} MB, {_width(solved):.0e} apart"


def _width(solved: Measured) -> float:
    [point] = json.loads(solved.stdout)["runs"][0]["points"]
    return 1 - point["lower"] / point["upper"]


def release_1(folder: Path) -> dict[str, str]:
    """Unpacks the first release, and gives the environment in which the commands run it, with a cache of its own."""
    home = folder / "release-1"
    variables = {"PYTHONPATH": str(home), "XDG_CACHE_HOME": str(home)}
    if home.exists():
        return variables
    archive = subprocess.run(
        ["git", "archive", RELEASE_1, "toolchain", "grammars"], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(home, filter="data")
    (home / "grammars").rename(home / "toolchain/grammars")
    run("python", "-m", "compileall", "-q", home, folder=folder)
    first = run("total", "run", MODELS / "pair.yaml", folder=folder, variables=variables)
    assert "method: paths" in first.stdout and any(home.glob("reliability-toolchain/*")), (
        "that was not release 1, cached"
    )
    return variables
