"""Times a model through the files, stage by stage, and Storm on the same."""

import importlib.util
import json
import re
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import Measured, best

HERE = Path(__file__).resolve().parent
HAS_STORM = importlib.util.find_spec("stormpy") is not None
REPEATS = 5  # of whatever takes only a second or two
STORM_PRECISION = 1e-6


@dataclass(frozen=True)
class Solved:
    stages: list[Measured]
    transitions: int
    lower: float
    upper: float
    pruned: float

    @property
    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)

    @property
    def megabytes(self) -> float:
        return max(stage.megabytes for stage in self.stages)

    @property
    def width(self) -> float:
        return self.upper / self.lower - 1

    def __str__(self) -> str:
        parts = " + ".join(f"{stage.seconds:.2f}" for stage in self.stages)
        return f"{self.seconds:.2f} s ({parts}), {self.megabytes:.0f} MB, {self.width:.0e} apart"


def solve(folder: Path, model: Path, *defines: str, repeats: int = REPEATS) -> Solved:
    """Every stage from `model` on, with default flags but for the form of the result. It leaves model.mod."""
    stages = []
    if model.suffix == ".yaml":
        stages.append(best(repeats, "total2assist", model, "-o", "model.ast", folder=folder))
        model = folder / "model.ast"
    flags = [word for define in defines for word in ("-D", define)]
    stages.append(best(repeats, "assist", model, *flags, "-o", "model.mod", folder=folder))
    stages.append(best(repeats, "sure", "model.mod", "--format", "json", folder=folder))
    [point] = json.loads(stages[-1].stdout)["runs"][0]["points"]
    with (folder / "model.mod").open("rb") as written:
        written.seek(-300, 2)
        transitions = int(re.search(rb"TRANSITIONS IN MODEL = (\d+)", written.read())[1])
    return Solved(stages, transitions, point["lower"], point["upper"], point["pruned"])


def storm(folder: Path, model: Path, *constants: str, repeats: int = 1) -> tuple[Measured, dict[str, float]]:
    measured = best(repeats, "python", HERE / "storm.py", model, 10, *constants, folder=folder)
    return measured, json.loads(measured.stdout.splitlines()[-1])


def encloses(ours: Solved, value: float, tolerance: float) -> bool:
    return ours.lower <= value * (1 + tolerance) and value * (1 - tolerance) <= ours.upper


def storm_cell(measured: Measured) -> str:
    return f"Storm: {measured.seconds:.1f} s, {measured.megabytes:.0f} MB"
