import pytest

from toolchain.core.annotations import Annotation, comment, parse_annotation
from toolchain.core.diagnostics import Errors, ToolchainError, did_you_mean, error
from toolchain.core.source import Source, place_in_bytes


def test_the_form_of_an_error():
    source = Source("a.ast", "N = 3;\n\tIF é TRANTO NW--;\n")
    failure = error("no", source.place(20, 24), details=["in state (NW=0)"], hint=did_you_mean("nx", ["NXT", "Q"]))
    assert str(failure).splitlines() == [
        "a.ast:2:14: error: no",
        "    IF é TRANTO NW--;",
        "                ^^^^",
        "  in state (NW=0)",
        "  hint: did you mean NXT?",
    ]
    assert place_in_bytes("a.ast", source.text.encode(), 21, 25) == source.place(20, 24)


def test_a_long_line_is_cut_round_the_caret_and_cannot_act_on_the_terminal():
    _, excerpt, carets = str(error("no", Source("a", "x" * 5000 + "\x1b!" + "x" * 5000).place(5001))).splitlines()
    assert len(excerpt) < 130
    assert excerpt[len(carets) - 2 : len(carets)] == "?!"


def test_errors_are_gathered_once_each_and_up_to_a_limit():
    errors = Errors()
    with pytest.raises(ToolchainError) as stopped:
        for number in range(100):
            with errors.gather():
                raise error(f"fault {number // 2}")
    assert [d.message for d in stopped.value.diagnostics][-2:] == ["fault 19", "stopped after 20 errors"]


@pytest.mark.parametrize("text", ["a *) TIME = 1; (* b", "(*)", "**))", "a } b", "x\x1a\ny", "ends in (", "*"])
def test_text_cannot_leave_its_comment(text):
    for written in (comment(text), str(Annotation("label", "1", text))):
        assert written.index("*)") == len(written) - 2
        assert written.rindex("(*") == 0
        assert written.replace("\n", "").isprintable()


def test_a_long_annotation_is_wrapped_and_read_back():
    annotation = Annotation("label", "5, 7..9", " OR ".join(["MAJ(cpu): x"] * 30))
    assert max(map(len, str(annotation).splitlines())) < 80
    assert parse_annotation(str(annotation)) == annotation
    assert parse_annotation("(* label 1: x *)") is None
