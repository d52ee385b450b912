"""Solves one model with Storm, and prints its value and the time to build as JSON.

python benchmarks/storm.py MODEL.prism|MODEL.drn TIME|long-run [--plain] [CONSTANT=VALUE ...]

It merges states by bisimulation, unless it is told `--plain`. It solves the long run in its sound mode.
"""

import json
import re
import sys
import tempfile
import time
from pathlib import Path

import stormpy
from stormpy.transformations import perform_bisimulation


def prism_program(path: Path, constants: list[str]):
    text = path.read_text()
    for name, value in (constant.split("=") for constant in constants):
        text = re.sub(rf"(const \w+ {name}) = [^;]*", rf"\1 = {value}", text)
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, path.name)).write_text(text)
        return stormpy.parse_prism_program(str(copy), prism_compatibility=True)


def main(path: Path, mission: str, constants: list[str], *, is_plain: bool) -> None:
    formula, environment = f'P=? [F<={mission} "failed"]', stormpy.Environment()
    if mission == "long-run":
        formula = 'S=? ["failed"]'
        environment.solver().force_soundness = True
    start = time.perf_counter()
    if path.suffix == ".drn":
        properties = stormpy.parse_properties(formula)
        model = stormpy.build_model_from_drn(str(path))
    else:
        program = prism_program(path, constants)
        properties = stormpy.parse_properties(formula, program)
        model = stormpy.build_model(program, properties)
    built = time.perf_counter() - start
    model = model if is_plain else perform_bisimulation(model, properties)
    value = stormpy.model_checking(model, properties[0], environment=environment).get_value(model.initial_states[0])
    print(json.dumps({"value": value, "build_seconds": built}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], [word for word in sys.argv[3:] if "=" in word], is_plain="--plain" in sys.argv)
