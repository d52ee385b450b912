"""Input that shows one thing and is read as another gets a warning, and its harmless neighbours get none."""

import re

import pytest
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table

from tests.total import test_csv
from tests.total.test_formats import FORMS, SMALL, content, failure_rate, no_warning, through
from tests.total.test_workbook import SHEET, book, edited, read, saved
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.formats.storage import description_from_yaml


def said(reading, *arguments, **files):
    """All that a reader warns of, as text."""
    warnings = []
    reading(*arguments, warnings.append, **files)
    assert all(warning.severity == "warning" for warning in warnings)
    return "\n".join(f"{warning.place.cell or warning.place}: {warning.message}" for warning in warnings)


def is_one(text, pattern):
    """One warning that matches, or none if there is no pattern."""
    return bool(re.fullmatch(f".*{pattern}.*", text)) if pattern else text == ""


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        *((text, "8.760") for text in ("10*8.760", "1/(8.760)", "1 TO 8.760 BY 10", "<8.760, 2>", "<0,5; 8.760>")),
        ("<8,760; 0,5>", "8,760"),
        ("<8,760>", "8,760"),
        *((text, "") for text in ("2*0.760", "2*8.76", "2*8.7600", "8.760e-3", "2*1234.567", "2*1.250%", "<8, 760>")),
    ],
)
def test_a_mark_that_may_group_thousands(text, doubted, tmp_path):
    pattern = doubted and f"{doubted} is ambiguous"
    assert is_one(said(test_csv.read, tmp_path, constants=f'name;value\nL;"{text}"'), pattern)
    assert is_one(said(read, saved(book(text))), pattern)
    assert is_one(said(description_from_yaml, f"time: 0,5\nconstants:\n  L: {text}", "a.yaml"), pattern)
    # With no sign of decimal commas, a point in a text file is a decimal point.
    if "," not in text:
        assert said(test_csv.read, tmp_path, constants=f"name,value\nL,{text}") == ""
        assert said(description_from_yaml, f"constants:\n  L: {text}", "a.yaml") == ""


def test_thousands_in_a_workbook_are_in_doubt_as_text_only():
    made = book("1.000")
    made["Failure conditions"].append(["FAILED(cpu) > 2.000 OR EXH(cpu.100)"])
    assert said(read, saved(made)).splitlines() == [
        "Components!E5: 1.000 is ambiguous: it is read as 1, but the point may group thousands",
        "Failure conditions!A2: 2.000 is ambiguous: it is read as 2, but the point may group thousands",
    ]
    made = book(8.765, "1.000")
    made.active["F3"] = "coverage"
    assert said(read, saved(made)) == ""


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("time", ["0.5", "0,5"])
def test_what_we_write_leaves_no_doubt_about_thousands(form, time, tmp_path):
    text = SMALL.replace("1e-4", "2*L*1.125") + f"time: {time}\nconstants: {{L: 1.250}}"
    assert failure_rate(through(description_from_yaml(text, "a.yaml"), tmp_path / form)) == 2.8125


@pytest.mark.parametrize(("text", "hint"), [("10⁵", "1e5"), ("2.5×10⁻⁶", "2.5e-6"), ("3*2¹⁰", "3*2**10")])
def test_superscript_characters_are_refused(text, hint):
    with pytest.raises(ToolchainError, match=rf"(?s)raised digits.*hint: write {re.escape(hint)}$"):
        failure_rate(description_from_yaml(SMALL.replace("1e-4", text), "a.yaml"))


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("failure_conditions:\n  - ! lost", "2:5: YAML takes this ! for a tag"),
        ("failure_conditions: [a, &b ! (lost)]", "1:28: YAML takes this ! for a tag"),
        ("failure_conditions:\n  - MAJ(a)\n  - &EXH(b)", r"3:5: YAML takes &EXH\(b\) for an anchor"),
        ("failure_conditions:\n  - && EXH(b)", "YAML takes && for an anchor"),
        ("time: &T", "YAML takes &T for an anchor"),
        ("constants: {a: &r 1, b: &r 2, c: *r}", "1:34: the anchor &r stands more than once"),
        ("time: #REF!", "1:7: YAML takes #REF! for a comment, so the value is empty"),
        ("components:\n- failure_rate: #1e-4\n  name: a", "2:17: YAML takes #1e-4 for a comment"),
        ("failure_conditions:\n  - #FAILED(a) > 1\n  - MAJ(a)", "2:5: .* so the value is empty"),
        ("name: Pump #2", "YAML takes #2 for a comment, so the value ends before it"),
        ("failure_conditions:\n  - 2 < FAILED(a)\n    - FAILED(b)", "3:5: this dash starts no new row"),
        ("components:\n- &a {count: 1}\n- &b {<<: *a, <<: {count: 2}}\n- <<: *b", "3:15: this is a second <<"),
        ("components:\n- &a {count: 1}\n- &b {count: 2}\n- <<: [*a, *b]", ""),
        ("time: &T !!float 10 #hours\nname: 'Pump #2' #1\nremarks: # none\npools: #none", ""),
        ("failure_conditions:\n  - a != 1 #voted\n  - FAILED(a) -\n    FAILED(b) > 1\n  # - EXH(b)", ""),
        ("constants:\n  a: &1 5\n  b: *1\n  c: 1\n    - a", ""),
    ],
)
def test_yaml_that_takes_part_of_a_value_for_its_own(text, pattern):
    assert is_one(said(description_from_yaml, text, "a.yaml"), pattern)


@pytest.mark.parametrize(
    ("plain", "marked", "font", "pattern"),
    [
        ("10", "5", '<vertAlign val="superscript"/>', "'5' is raised.* read as 105"),
        ("2*10", "-5", '<vertAlign val="superscript"/>', r"'-5' is raised.* read as 2\*10-5"),
        ("10", "5", '<vertAlign val="subscript"/>', "'5' is lowered.* read as 105"),
        ("1e-4", "*2", "<strike/>", r"'\*2' is struck through"),
        ("2*L", "1", '<vertAlign val="subscript"/>', ""),
        ("1e-", "4", '<vertAlign val="baseline"/><strike val="false"/>', ""),
    ],
)
def test_part_of_a_cell_in_another_font(plain, marked, font, pattern):
    runs = f"<r><t>{plain}</t></r><r><rPr>{font}</rPr><t>{marked}</t></r>"
    assert is_one(said(read, edited(saved(book("rich")), SHEET, b"<t>rich</t>", runs.encode())), pattern)


def test_a_struck_header_and_a_struck_row_get_one_warning_each():
    made = book()
    made.active.append([None, "bus", 2, None, 1e-5])
    for cell in ("E3", "F3", "B6", "C6", "E6"):
        made.active[cell].font = Font(strike=True)
    message = "this is struck through, but it still counts"
    assert said(read, saved(made)) == f"Components!E3: {message}\nComponents!B6: {message}"


@pytest.mark.parametrize(
    ("part", "old", "new", "pattern"),
    [
        ("xl/workbook.xml", b'"1" state="visible"', b'"1" state="hidden"', "B5: the sheet Components is hidden"),
        ("xl/workbook.xml", b'"2" state="visible"', b'"2" state="veryHidden"', "A1: the sheet Failure .* is hidden"),
        ("xl/workbook.xml", b'"3" state="visible"', b'"3" state="hidden"', ""),
        (SHEET, b"<sheetData>", b'<cols><col min="4" max="9" hidden="1"/></cols><sheetData>', "E5: column E is hidden"),
        (SHEET, b"<sheetData>", b'<cols><col min="5" max="5" width="0"/></cols><sheetData>', "E5: column E is hidden"),
        (SHEET, b"<sheetData>", b'<cols><col min="6" max="16384" hidden="true"/></cols><sheetData>', ""),
        (SHEET, b'<row r="5"', b'<row r="5" ht="0"', "B5: row 5 is hidden"),
        (SHEET, b'<row r="[13]"', rb'\g<0> hidden="1"', ""),
        ("xl/styles.xml", b"</styleSheet>", b"", "B5: this workbook's styles cannot be read"),
        (SHEET, b'<c r="E5"', b'<c r="E5" s="99"', "E5: this workbook's styles cannot be read"),
        ("xl/styles.xml", b'<xf numFmtId="0"', b'<xf numFmtId="56"', "C5: .* shows a date.*\n.*E5: .* shows a date"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_seen(part, old, new, pattern):
    assert is_one(said(read, edited(saved(book()), part, old, new)), pattern)


@pytest.mark.parametrize(
    ("number_format", "pattern"),
    [
        ('0 "years"', "shows 'years', but it is read as plain 250"),
        (r"General\ \F\I\T", "shows 'FIT'"),
        ("0 [$FIT-409]", "shows 'FIT'"),
        ('0.0"%"', "shows '%'"),
        ('0"E-6"', "shows 'E-6'"),
        ('[<1]0.0;0" k"', "shows 'k'"),
        ("#,##0,", "divided by 1,000,"),
        ('0.0,,"M"', "divided by 1,000,000"),
        (";;;", "keeps its value hidden"),
        *((plain, "") for plain in ("#,##0.00", "0.00E+00", "0%", "# ?/?", "@", '0;0;"none"', "[Red][$-409]0.0")),
        ('_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', ""),
    ],
)
def test_a_format_that_shows_something_else(number_format, pattern):
    made = book(250)
    made.active["E5"].number_format = number_format
    assert is_one(said(read, saved(made)), pattern)
    assert failure_rate(read(saved(made), lambda _: None)) == 250


@pytest.mark.parametrize(
    "settings", ['calcMode="manual" calcOnSave="0"', 'calcCompleted="false"', 'fullCalcOnLoad="1"']
)
def test_formulas_that_were_saved_without_calculating(settings):
    def as_saved(made):
        return edited(saved(made), "xl/workbook.xml", b'fullCalcOnLoad="1"', settings.encode())

    data = edited(as_saved(book("=1/10000")), SHEET, rb"<v ?/>|<v></v>", b"<v>1E-5</v>")
    assert is_one(said(read, data), "E5: this workbook may have been saved without calculating")
    assert said(read, as_saved(book())) == ""


@pytest.mark.parametrize(
    ("row", "names", "pattern"),
    [
        (["Total", "=SUBTOTAL(109,[Count])"], ["cpu"], "B6: this is a table's totals row, so it is left out"),
        (["# Total", "=SUBTOTAL(109,[Count])"], ["cpu"], ""),
        (["bus", 2], ["cpu", "bus"], "B6: this is a table's totals row, but it was typed in"),
    ],
)
def test_a_tables_totals_row(row, names, pattern):
    made = book()
    made.active.append([None, *row])
    made.active.add_table(Table(displayName="Parts", ref="B3:C6", totalsRowCount=1))
    assert is_one(said(read, saved(made)), pattern)
    assert [row["name"] for row in content(read(saved(made), lambda _: None))["components"]] == names


def test_a_rate_keeps_its_text(tmp_path):
    yaml = description_from_yaml(SMALL.replace("1e-4", "0.00"), "a.yaml", no_warning)
    for description in (yaml, through(yaml, tmp_path / "tables")):
        assert description.tables["components"][0].cells["failure_rate"].text == "0.00"
