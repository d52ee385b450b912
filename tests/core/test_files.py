import errno

import pytest

from toolchain.core.diagnostics import ToolchainError
from toolchain.core.files import find_input, write_output


def test_the_suffix_and_the_case_of_a_name_may_differ(tmp_path):
    (tmp_path / "FOO.MOD").touch()
    (tmp_path / "foo").mkdir()
    assert find_input(tmp_path / "foo", [".mod"]).samefile(tmp_path / "FOO.MOD")
    with pytest.raises(ToolchainError, match=r"did you mean FOO\.MOD"):
        find_input(tmp_path / "fooo.mod", [".mod"])


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "Full"), ToolchainError)]
)
def test_a_write_that_fails_leaves_the_older_file_and_nothing_else(tmp_path, failure, raised):
    def blocks():
        yield b"new"
        raise failure

    (tmp_path / "a").write_text("old")
    with pytest.raises(raised):
        write_output(tmp_path / "a", blocks())
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_write_goes_through_a_link_and_keeps_the_mode(tmp_path):
    (tmp_path / "a").touch(mode=0o640)
    (tmp_path / "link").symlink_to("a")
    write_output(tmp_path / "link", "new")
    assert (tmp_path / "a").read_text() == "new"
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o640


def test_an_input_is_not_overwritten_under_another_name(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "link").symlink_to("a")
    with pytest.raises(ToolchainError, match="would overwrite"):
        write_output(tmp_path / "link", "new", inputs=[tmp_path / "a"])
    assert (tmp_path / "a").read_text() == "old"
