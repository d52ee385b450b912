"""Converting between the forms, and the spellings and limits of YAML."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import ROOT
from toolchain import translate
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.checking.checker import check
from toolchain.total.columns import DEGRADE_WORDS, SYSTEM
from toolchain.total.formats.storage import description_from_yaml, find_description, read_description, write_description
from toolchain.total.formats.yaml_writer import yaml_text
from toolchain.total.tables import Cell, Description, Row

FORMS = ["out.yaml", "out.xlsx", "out"]
SMALL = "components:\n  - name: cpu\n    count: 3\n    failure_rate: 1e-4\nfailure_conditions:\n  - MAJ(cpu)\n"
RICH = """\
# Opening, with "quotes"; and more
#
# # a heading
name: '=HYPERLINK("x") *) }'
remarks: "# first\\n  -second, é; \\u201cthird\\u201d\\n"
time: 1 TO 100  # hours
constants:
  # from the data sheet
  "null": 0.12345678901234567
  L: -1 + 2*COMB(4, 2)
pools:
  - {name: a, count: 1, failure_rate: 1e-300, detection: 99.5%}
  - {name: b, count: 010}
components:
  - name: cpu
    count: 3  # voted
    degrade: 3-1
    degrade_rate: <1e-3, 2e-3>
    pools: [a, b]
variables:
  - {name: ok, start: true}
dependencies:
  - FAIL(cpu) -> ok = false, REM(cpu[=])
failure_conditions:
  - NOT ok
options: {prune_after: none}
# closing
"""


def no_warning(diagnostic):
    pytest.fail(str(diagnostic))


def meaning(cell):
    try:
        return float(cell.text)
    except ValueError:
        return DEGRADE_WORDS.get(cell.text, cell.text)


def content(description):
    """The values of each table that has any, without their places or the format."""
    tables = {
        name: [{key: meaning(cell) for key, cell in row.cells.items() if key != "format"} for row in rows]
        for name, rows in description.tables.items()
    }
    return {name: rows for name, rows in tables.items() if any(rows)}


def comments(description):
    return [*description.comments, *(c for rows in description.tables.values() for row in rows for c in row.comments)]


def through(description, path):
    write_description(description, str(path))
    return read_description(path, no_warning)


def failure_rate(description):
    return check(description, {}, no_warning).groups[0].failure_rate.values[0]


@pytest.mark.parametrize("form", FORMS)
def test_no_value_or_comment_is_lost(form, tmp_path):
    original = description_from_yaml(RICH, "rich.yaml")
    copy = through(original, tmp_path / form)
    back = through(copy, tmp_path / "back.yaml")
    assert content(original) == content(copy) == content(back)
    assert content(back)["constants"][0] == {"name": "null", "value": 0.12345678901234567}
    expected = ['Opening, with "quotes"; and more', "", "# a heading", "time: hours", "from the data sheet"]
    assert comments(copy) == comments(back) == [*expected, "count: voted", "closing"]


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.text("=+-@'\"#,;|:\t\n \\{}[]*&!%~a1é\u00a0“”’", min_size=1, max_size=8).filter(str.strip))
def test_any_remark_stays_as_it_is(form, tmp_path_factory, text):
    place = description_from_yaml("", "x").place
    description = Description(place, {"system": (Row({"remarks": Cell(text, place)}, place),)})
    copy = through(description, tmp_path_factory.mktemp("remark") / form)
    assert copy.settings(SYSTEM).cells["remarks"].text == text


def test_a_comment_returns_to_its_key():
    assert "    count: 3  # voted\n" in yaml_text(description_from_yaml(RICH, "rich.yaml"))


@pytest.mark.parametrize("form", FORMS)
def test_what_could_not_be_read_is_not_dropped(form, tmp_path):
    with pytest.raises(ToolchainError, match="unknown key 'tmie'"):
        write_description(description_from_yaml(SMALL + "tmie: 5", "a.yaml"), str(tmp_path / form))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("form", FORMS[1:])
@pytest.mark.parametrize("remark", ["\\a", "x" * 40_000], ids=["bell", "long"])
def test_text_that_no_cell_holds_is_refused(form, remark, tmp_path):
    with pytest.raises(ToolchainError, match=r"a\.yaml:1:10: error: a spreadsheet's cell"):
        write_description(description_from_yaml(f'remarks: "{remark}"', "a.yaml"), str(tmp_path / form))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "data",
    [
        *(f"# café\n{SMALL}".encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        SMALL.replace("\n", "\r\n").encode() + b"\x1a",
        SMALL.replace("\n", "\r").encode(),
        SMALL.upper(),
        SMALL.replace(": ", ":\t"),
        SMALL.replace(" ", "\u00a0"),
        SMALL.replace("-", "\u2212"),
        SMALL.replace("failure_rate", "Failure rate"),
        *(SMALL.replace("1e-4", rate) for rate in ("“1e-4”", "'1E-04'", "0,0001", "0.01%", "0,01 %", ".0001")),
    ],
    ids=lambda _: "",
)
def test_yaml_however_it_was_saved(data):
    assert failure_rate(description_from_yaml(data, "a.yaml")) == 1e-4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL.replace("1e-4", "1,000"), "a.yaml:4:19: error: 1,000 is ambiguous"),
        (SMALL.replace("1e-4", "8 760"), "a.yaml:4:19: error: 8 760 has a thousands separator"),
        (SMALL.replace("1e-4", "2024-03-01"), "turned this into a date"),
        (SMALL.replace("count: 3", "count: 3\n    Count: 4"), "a.yaml:4:5: error: the key Count stands twice"),
        (SMALL.replace("    count", "\tcount"), "does not allow tabs"),
        (SMALL + "---\ntime: 5\n", "a second YAML document"),
        ("name: !!python/object:os.system x", "a YAML tag has no meaning here"),
        ("name: " + "[" * 200_000, "nests more than 10 deep"),
        ("name: &a [*a]", "no anchor &a is complete"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "100,000 values"),
        ("#" * 2_000_001, "more than 2,000,000 bytes"),
    ],
    ids=lambda value: value[:20],
)
def test_wrong_yaml(text, message):
    with pytest.raises(ToolchainError, match=re.escape(message)):
        failure_rate(description_from_yaml(text, "a.yaml"))


def test_rows_may_share_values_by_alias():
    text = "components:\n  - &first {name: a, count: 3, failure_rate: 2}\n  - {<<: *first, name: b}\n"
    assert content(description_from_yaml(text, "a.yaml"))["components"][1] == {
        "name": "b",
        "count": 3,
        "failure_rate": 2,
    }


def test_a_name_without_a_suffix_must_leave_no_choice(tmp_path):
    description = read_description(ROOT / "examples" / "sift.yaml", no_warning)
    name = str(tmp_path / "été 2")
    write_description(description, f"{name}.xlsx")
    assert find_description(name).suffix == ".xlsx"
    write_description(description, f"{name}.yaml")
    with pytest.raises(ToolchainError, match="this could mean"):
        find_description(name)
    write_description(description, name)
    assert find_description(name).is_dir()


def test_yaml_given_as_text_gets_the_warnings_of_the_reader():
    said = []
    text = "time: 1\ncomponents: [{name: a, count: 1, failure_rate: 1e-4}]\nfailure_conditions:\n  - ! EXH(a)\n"
    translate(text=text, warn=said.append)
    assert [(found.severity, found.place.line) for found in said] == [("warning", 4)]
