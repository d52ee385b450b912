"""The special comments that `assist` hands on to `sure`."""

import pytest

from toolchain import ToolchainError, generate

_CLOCKS = "(*@ clocks: running *)"
_TABLES = "(*@ generated total2assist: format 1 *)"
_MODEL = """SPACE = (X: 0..2); START = (0); DEATHIF X = 2;
TRANTO X++ BY 1E-4; IF X = 1 TRANTO X = 0 BY {};"""


@pytest.mark.parametrize(
    ("head", "recovery", "count"),
    [
        ("", "<1E-3, 1E-3>", 0),
        (_CLOCKS, "<1E-3, 1E-3>", 1),
        (_TABLES, "<1E-3, 1E-3>", 1),
        (_TABLES + _CLOCKS, "<1E-3, 1E-3>", 1),
        (_TABLES, "FAST 1E3", 0),
    ],
)
def test_clocks_run_on_where_the_file_or_the_tables_say_so(head, recovery, count):
    assert generate(text=head + _MODEL.format(recovery)).text().count(_CLOCKS) == count


def test_a_newer_format_is_refused_before_its_syntax_is():
    with pytest.raises(ToolchainError) as refusal:
        generate(text="NEW WORDS HERE;\n(*@ generated total2assist: format 99 *) MORE OF THEM;")
    [found] = refusal.value.diagnostics
    assert ("format 99" in found.message, found.place.line) == (True, 2)
