"""The two systems of Suñé and Carrasco (2001) against their tables III and IV: python -m benchmarks.failure_distance

Prints a Markdown table, and exits with status 1 on a miss. The tests take the smaller K from the same figures.
"""

import json
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import run

EXAMPLES = Path(__file__).parent.parent / "examples"
MODULES, RING = "computing-modules", "double-ring"
MONTH, YEAR = 730, 8760
TIMES = (MONTH, 2 * MONTH, 6 * MONTH, YEAR, 2 * YEAR, 5 * YEAR)
SWEEP = f"{MONTH} TO {5 * YEAR} BY {MONTH}"
MAX_SECONDS, MAX_MEGABYTES = 90, 4000

STATES = {MODULES: {2: 325, 3: 2922, 4: 20256, 5: 114243}, RING: {2: 1383, 3: 23231, 4: 251920}}
CUTS = {MODULES: 2701, RING: 32405}
# (upper - lower) / lower at each of TIMES. In the first system the bound on the distance is the distance.
BANDS = {
    (MODULES, 2, "bound"): (5.6074e-3, 1.4916e-2, 8.8675e-2, 3.0844e-1, 1.1610, 7.9242),
    (MODULES, 2, "none"): (19.121, 19.310, 20.721, 24.590, 37.307, 95.814),
    (MODULES, 3, "bound"): (9.0751e-4, 3.4877e-3, 3.0034e-2, 1.1625e-1, 4.4492e-1, 2.6360),
    (MODULES, 3, "none"): (5.3599e-1, 7.5534e-1, 1.6262, 2.9683, 6.0617, 19.943),
    (MODULES, 4, "bound"): (2.4718e-5, 1.1790e-4, 1.7085e-3, 1.0286e-2, 6.3144e-2, 6.0118e-1),
    (MODULES, 4, "none"): (5.9234e-3, 1.4218e-2, 7.0069e-2, 2.1744e-1, 7.2137e-1, 3.6513),
    (MODULES, 5, "bound"): (2.4558e-7, 1.7226e-6, 5.1856e-5, 5.2415e-4, 5.5772e-3, 1.0547e-1),
    (MODULES, 5, "none"): (5.1234e-5, 1.9082e-4, 2.0870e-3, 1.1154e-2, 6.4111e-2, 6.0539e-1),
    (RING, 2, "bound"): (8.0995e-6, 6.4332e-5, 1.6870e-3, 1.2903e-2, 9.4070e-2, 1.0991),
    (RING, 2, "exact"): (4.2519e-6, 3.4014e-5, 9.1670e-4, 7.2810e-3, 5.6666e-2, 7.6243e-1),
    (RING, 2, "none"): (3.4966e-3, 1.3816e-2, 1.1952e-1, 4.5153e-1, 1.6114, 7.1970),
    (RING, 3, "bound"): (2.7765e-8, 4.3975e-7, 3.4190e-5, 5.1391e-4, 7.2234e-3, 1.8392e-1),
    (RING, 3, "exact"): (1.9822e-8, 3.1450e-7, 2.4625e-5, 3.7395e-4, 5.3589e-3, 1.4348e-1),
    (RING, 3, "none"): (1.0013e-5, 7.9310e-5, 2.0576e-3, 1.5491e-2, 1.0930e-1, 1.1300),
    (RING, 4, "bound"): (5.9186e-11, 1.8731e-9, 4.3531e-7, 1.3015e-5, 3.6184e-4, 2.1999e-2),
    (RING, 4, "exact"): (5.1065e-11, 1.6169e-9, 3.7652e-7, 1.1291e-5, 3.1572e-4, 1.9505e-2),
    (RING, 4, "none"): (2.1062e-8, 3.3356e-7, 2.5930e-5, 3.8967e-4, 5.4737e-3, 1.3744e-1),
}
BANDS |= {(MODULES, k, "exact"): BANDS[MODULES, k, "bound"] for k in STATES[MODULES]}
# Seven digits from an independent solution. The paper only plots them.
BOUNDS = {
    (MODULES, 5, "bound"): {YEAR: (1.011806e-4, 1.012336e-4), 5 * YEAR: (7.077203e-4, 7.823226e-4)},
    (RING, 4, "bound"): {YEAR: (1.121761e-3, 1.121775e-3), 5 * YEAR: (6.085904e-3, 6.219789e-3)},
}


def tolerance(system: str, k: int, distance: str) -> float:
    if distance == "none":
        return 1e-2 if k == 2 else 2e-3
    return 1e-3 if system == MODULES else 1e-4


def closing_count(text: str, what: str) -> int | None:
    match = re.search(rf"NUMBER OF {what} = (\d+)", text)
    return int(match[1]) if match else None


def misses(case: tuple[str, int, str], tail: str, points: dict[float, dict[str, float]]) -> Iterator[str]:
    """`tail` is the end of the .mod file, and `points` holds the results by time."""
    system, k, distance = case
    if (states := closing_count(tail, "LIVE STATES GENERATED")) != STATES[system][k]:
        yield f"{states} states"
    if distance == "exact" and (cuts := closing_count(tail, "MINIMAL CUTS")) != CUTS[system]:
        yield f"{cuts} cuts"
    if not deviation(case, points) <= tolerance(*case):
        yield "bands"
    for time, ends in BOUNDS.get(case, {}).items():
        if any(not abs(points[time][key] / end - 1) <= 1e-6 for key, end in zip(("lower", "upper"), ends, strict=True)):
            yield f"bounds at {time} h"


def deviation(case: tuple[str, int, str], points: dict[float, dict[str, float]]) -> float:
    pairs = zip(TIMES, BANDS[case], strict=True)
    return max(abs(points[time]["pruned"] / points[time]["lower"] / band - 1) for time, band in pairs)


def measure(case: tuple[str, int, str], folder: Path) -> bool:
    system, k, distance = case
    flags = ("--max-failures", k, "--distance", distance, "-o", "model.mod")
    made = run("assist", EXAMPLES / f"{system}.ast", *flags, folder=folder)
    solved = run("sure", "model.mod", "--method", "exact", "--format", "json", "-D", f"TIME={SWEEP}", folder=folder)
    points = {point["time"]: point for point in json.loads(solved.stdout)["runs"][0]["points"]}
    with (folder / "model.mod").open("rb") as file:
        file.seek(-1000, 2)
        tail = file.read().decode()
    found, megabytes = list(misses(case, tail, points)), max(made.megabytes, solved.megabytes)
    if made.seconds + solved.seconds > MAX_SECONDS:
        found.append("time")
    if megabytes > MAX_MEGABYTES:
        found.append("memory")
    year = points[YEAR]
    print(
        f"| {system} | {k} | {distance} | {closing_count(tail, 'LIVE STATES GENERATED'):,} "
        f"| {year['pruned'] / year['lower']:.4e} | {BANDS[case][TIMES.index(YEAR)]:.4e} "
        f"| {deviation(case, points):.1e} | {made.seconds:.1f} | {solved.seconds:.1f} | {megabytes:,.0f} "
        f"| {'MISS: ' + ', '.join(found) if found else 'ok'} |",
        flush=True,
    )
    return not found


def main() -> int:
    print(
        "| system | K | distance | states | band, 1 year | paper | deviation | `assist`, s | `sure`, s | MB | check |"
    )
    print("| --- " * 11 + "|")
    with tempfile.TemporaryDirectory() as folder:
        passed = [measure(case, Path(folder)) for case in sorted(BANDS) if case[1] > 3]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
