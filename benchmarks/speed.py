"""Measures each speed target, beside Storm where it is installed. Prints a table, and exits with 1 on a miss."""

import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.availability import availability, long_run
from benchmarks.long_missions import long_missions
from benchmarks.measure import Measured, Row, best, run
from benchmarks.sizes import all_tied, cell, sizes
from benchmarks.sizes import is_right as is_close
from benchmarks.stages import HAS_STORM, HERE, REPEATS, STORM_PRECISION, encloses, solve, storm, storm_cell

GROUPS = HERE.parent / "examples/five-groups.ast"


def five_groups(folder: Path) -> Iterator[Row]:
    for size, skew, value, factor in (
        (4, 0.1, 2.62468356e-9, 50),
        (4, 0, 1.7981470363e-9, 1),
        (9, 0, 1.0788878938e-8, 3),
    ):
        constants, repeats = (f"N={size}", f"SKEW={skew}"), REPEATS if size == 4 else 1
        ours = solve(folder, GROUPS, *constants, repeats=repeats)
        is_right = encloses(ours, value, 0) and ours.width <= 1e-4 and ours.megabytes <= 2500
        work, target = f"five groups, N = {size}, SKEW = {skew}", f"{factor}×" + (", 2,500 MB" if size == 9 else "")
        if not HAS_STORM:
            yield Row(work, str(ours), "Storm is not installed", "", target, None if is_right else False)
            continue
        theirs, found = storm(folder, HERE / "models/five-groups.prism", *constants, repeats=1 if skew else repeats)
        ratio = theirs.seconds / ours.seconds
        is_met = is_right and encloses(ours, found["value"], 0) and ratio >= factor
        yield Row(work, str(ours), storm_cell(theirs), f"{ratio:.1f}× faster", target, is_met)
        if size == 9:
            built, generated = found["build_seconds"], ours.stages[0].seconds
            other, result = f"Storm builds it in {built:.1f} s", f"{built / generated:.1f}× faster"
            yield Row("`assist` alone, N = 9", f"{generated:.2f} s", other, result, "1×", generated <= built)
            yield from _to_a_precision(folder, theirs, found["value"])


def _to_a_precision(folder: Path, theirs: Measured, value: float) -> Iterator[Row]:
    """Both skews beside Storm's time without any. With one, the whole model by `assist` and `sure` is the check."""
    skewed = solve(folder, GROUPS, "N=9", "SKEW=0.1", repeats=1)
    for skew in (0, 0.1):
        flags = ("-D", "N=9", "-D", f"SKEW={skew}", "--precision", 1e-4, "--format", "json")
        ours = best(REPEATS, "total", "run", GROUPS, *flags, folder=folder)
        [point], ratio = json.loads(ours.stdout)["runs"][0]["points"], theirs.seconds / ours.seconds
        overlaps = max(point["lower"], skewed.lower) <= min(point["upper"], skewed.upper) <= 1.0001 * point["lower"]
        is_met = ratio >= 40 and (overlaps if skew else is_close(ours, value, 1e-4))
        work = f"`total run --precision 1e-4`, N = 9, SKEW = {skew}"
        yield Row(work, cell(ours), f"{storm_cell(theirs)}, at SKEW = 0", f"{ratio:.0f}× faster", "40×", is_met)


def other_shapes(folder: Path) -> Iterator[Row]:
    """Storm gets these as exported chains, so its time leaves out the work of `assist`."""
    for name in ("cabinets.yaml", "transient-loops.ast"):
        ours = solve(folder, HERE / "models" / name, repeats=3)
        work, target = f"{name}, {ours.transitions:,} transitions", "encloses Storm's value"
        if not HAS_STORM:
            yield Row(work, str(ours), "Storm is not installed", "", target, None)
            continue
        run("sure", "model.mod", "--export", "model.drn", folder=folder)
        theirs, found = storm(folder, folder / "model.drn")
        ratio = theirs.seconds / ours.seconds
        result = f"{ratio:.1f}× faster" if ratio >= 1 else f"{1 / ratio:.1f}× slower"
        yield Row(work, str(ours), storm_cell(theirs), result, target, encloses(ours, found["value"], STORM_PRECISION))


def start_up(folder: Path) -> Iterator[Row]:
    (folder / "tiny.yaml").write_text(
        "time: 10\ncomponents: [{name: a, count: 2, failure_rate: 1e-4}]\nfailure_conditions: [EXH(a)]"
    )
    needs = {
        "total2assist": "click, jinja2, lark, ruamel.yaml",
        "assist": "click, lark, numpy",
        "sure": "click, lark, numpy",
    }
    for command, libraries in needs.items():
        # In turns, so that both meet the same changes in the machine's speed.
        turns = [((command, "tiny"), ("python", "-c", f"import {libraries}"))] * 4 * REPEATS
        times = [[run(*words, folder=folder).seconds for words in turn] for turn in turns]
        ours, imports = map(statistics.median, zip(*times, strict=True))
        yield _ratio(f"`{command}` on a tiny model", ours, f"importing {libraries}", imports, 1.5)
    probe = (
        "import sys, toolchain.cli.{0} as c; c.main(['--help'], standalone_mode=False); print('numpy' in sys.modules)"
    )
    commands = (*needs, "total", "coincide")
    heavy = [c for c in commands if run("python", "-c", probe.format(c), folder=folder).stdout.split()[-1] != "False"]
    yield Row("`--help` of each command", "", "", f"NumPy in {', '.join(heavy) or 'none'}", "no NumPy", not heavy)


def sweeps(folder: Path) -> Iterator[Row]:
    one = solve(folder, GROUPS).stages[-1].seconds
    times = best(REPEATS, "sure", "model.mod", "-D", "TIME=1 TO 100", folder=folder).seconds
    yield _ratio("25 values of `TIME`, N = 4", times, "one point", one, 2)
    rates = ("model.mod", "-D", "LAMBDA=1E-5 TO 1E-3")
    count = (
        "import sys, toolchain.cli.sure as c; opened = [];"
        "sys.addaudithook(lambda event, what: event == 'open' and opened.append(str(what[0])));"
        "import atexit; atexit.register(lambda: print(opened.count('model.mod'))); c.main()"
    )
    counted = run("python", "-c", count, *rates, folder=folder)
    opened = int(counted.stdout.split()[-1])
    other = f"with `--jobs 2`: {run('sure', *rates, '--jobs', 2, folder=folder).seconds:.2f} s"
    result = f"the file is opened {opened}×"
    yield Row("25 values of a rate, N = 4", f"{counted.seconds:.2f} s", other, result, "once", opened == 1)


def growth(folder: Path) -> Iterator[Row]:
    small, large = (solve(folder, GROUPS, f"N={size}", repeats=2) for size in (5, 8))
    size, time, memory = (getattr(large, key) / getattr(small, key) for key in ("transitions", "seconds", "megabytes"))
    result, target = f"{time:.1f}× the time, {memory:.1f}× the memory", f"at most {1.3 * size:.1f}×"
    work = f"{size:.1f}× the transitions, N = 8"
    yield Row(work, str(large), f"N = 5: {small.seconds:.2f} s", result, target, max(time, memory) <= 1.3 * size)
    short, long = (solve(folder, HERE / "models/chain.ast", f"STEPS={steps}", repeats=2) for steps in (5000, 50_000))
    yield _ratio("a chain of 50,000 states", long.seconds, "5,000 states", short.seconds, 12)


def _ratio(work: str, ours: float, other: str, theirs: float, most: float) -> Row:
    ratio = ours / theirs
    return Row(work, f"{ours:.2f} s", f"{other}: {theirs:.2f} s", f"{ratio:.2f}×", f"at most {most}×", ratio <= most)


PARTS = {
    part.__name__: part
    for part in (
        sizes,
        all_tied,
        five_groups,
        other_shapes,
        long_missions,
        availability,
        long_run,
        start_up,
        sweeps,
        growth,
    )
}


def main(names: list[str]) -> bool:
    print("| work | ours | beside | result | target | met |\n" + "| --- " * 6 + "|")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for name in names or PARTS:
            for row in PARTS[name](Path(folder)):
                met = {True: "yes", False: "**no**", None: "not measured"}[row.is_met]
                print("|", " | ".join((row.work, row.ours, row.other, row.result, row.target, met)), "|", flush=True)
                missed |= row.is_met is False
    return missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
