"""The one check on the names of outputs."""

import pytest

from toolchain.core.diagnostics import ToolchainError
from toolchain.core.output_set import OutputSet


@pytest.mark.parametrize("other", ["a.svg", "A.SVG", "folder/../a.svg"])
def test_two_outputs_may_not_be_one_file(tmp_path, other):
    (tmp_path / "folder").mkdir()
    names = OutputSet()
    names.add_output(tmp_path / "a.svg")
    names.add_output(tmp_path / "b.svg")
    with pytest.raises(ToolchainError, match="two outputs have this name"):
        names.add_output(tmp_path / other)


def test_an_input_that_is_named_later_is_protected_too(tmp_path):
    model = tmp_path / "a.mod"
    model.write_text("1,2 = 1;")
    command, session = OutputSet([None]), OutputSet([model])
    command.add_output(model)
    command.check()
    command.share(session)
    assert command.is_input(model) and session.is_output(model)
    with pytest.raises(ToolchainError) as refusal:
        command.check()
    assert refusal.value.diagnostics[0].place.file == str(model)
