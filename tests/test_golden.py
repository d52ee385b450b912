"""Runs each input in golden/ through the real command, and compares all that it prints.

`NAME.out` holds standard output, `NAME.err` standard error and a status other than 0. A missing one is empty.
`NAME.cmd` replaces the stage's usual command line. Inputs in `errors/` must be refused, and the others must not.
Files in a folder `parts/` are there for other inputs to read.
"""

import shutil

import pytest

from tests.support import ROOT, invoke, shell

GOLDEN = ROOT / "golden"
STAGES = {"total": (".yaml", "total2assist {} -o -"), "assist": (".ast", "assist {} -o -"), "sure": (".mod", "sure {}")}
INPUTS = sorted(
    path
    for stage, (suffix, _) in STAGES.items()
    for path in (GOLDEN / stage).rglob(f"*{suffix}")
    if "parts" not in path.relative_to(GOLDEN).parts
)


@pytest.mark.parametrize("path", INPUTS, ids=lambda path: path.relative_to(GOLDEN).as_posix())
def test_golden(path, tmp_path, request):
    shutil.copy(path, tmp_path)
    if (path.parent / "parts").is_dir():
        shutil.copytree(path.parent / "parts", tmp_path / "parts")
    own_command = path.with_suffix(".cmd")
    usual_command = STAGES[path.relative_to(GOLDEN).parts[0]][1].format(path.name)

    if own_command.exists() or path.parent.name not in ("errors", "warnings"):
        outcome = shell(own_command.read_text() if own_command.exists() else usual_command, tmp_path)
    else:  # There are hundreds, and a process for each would take minutes.
        outcome = invoke(*usual_command.split(), folder=tmp_path)

    assert (outcome.status == 1) == (path.parent.name == "errors"), outcome.stderr
    status = f"[status {outcome.status}]\n" if outcome.status else ""
    for suffix, found in ((".out", outcome.stdout), (".err", outcome.stderr + status)):
        expected = path.with_suffix(suffix)
        if request.config.getoption("--rewrite-golden"):
            expected.unlink(missing_ok=True)
            if found:
                expected.write_text(found, encoding="utf-8")
        assert found == (expected.read_text(encoding="utf-8") if expected.exists() else "")
