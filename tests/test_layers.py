"""The import contracts of `make lint` refuse what they are meant to refuse."""

import re
import shutil

from tests.support import ROOT, shell

# For each contract, a module and an import that it must not make.
BREACHES = {
    "Imports run one way, and no stage imports another": ("total.limits", "sure.options"),
    "No loop of imports, between modules or between folders": ("solvers.chain", "solvers.solution"),
    "The layers above the stages use only their API modules": ("editor.guards", "total.system"),
    "The commands and the editor solve only through the pipeline": ("cli.strict", "solvers.poisson"),
    "Nothing that prints or draws runs a solver": ("results.labels", "solvers.methods"),
    "Layers of the pipeline": ("pipeline.request", "pipeline.run"),
    "Layers of TOTAL": ("total.deriving.rules", "total.lint.review"),
    "Layers of ASSIST": ("assist.exploring.explore", "assist.distance.truncation"),
    "Layers of SURE": ("sure.reading.syntax", "sure.interpreter"),
    "Layers of the results": ("results.run_result", "results.report.page"),
}


def test_each_contract_sees_an_import_that_hides_behind_type_checking(tmp_path):
    shutil.copytree(ROOT / "toolchain", tmp_path / "toolchain", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for module, imported in BREACHES.values():
        with (tmp_path / "toolchain" / f"{module.replace('.', '/')}.py").open("a", encoding="utf-8") as file:
            file.write(f"if TYPE_CHECKING:\n    import toolchain.{imported}\n")
    report = shell("COLUMNS=200 lint-imports --no-cache", tmp_path).stdout
    assert dict(re.findall(r"^(.+) (KEPT|BROKEN)\b", report, re.MULTILINE)) == dict.fromkeys(BREACHES, "BROKEN")
