"""Workbooks, as people fill them in and as other programs save them."""

import datetime
import io
import re
import shutil
import subprocess
import zipfile

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font

from tests.support import ROOT
from tests.total.test_forms import RICH, comments, content, failure_rate, no_warning
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.columns import TABLES
from toolchain.total.forms.storage import description_from_bytes, description_from_yaml, read_description
from toolchain.total.forms.workbook_writer import workbook_bytes

SHEET = "xl/worksheets/sheet1.xml"


def book(rate=1e-4, degrade=None):
    made = Workbook()
    page = made.active
    page.title = "Components"
    page["A1"] = "Our parts"
    page.merge_cells("A1:E1")
    for cell, value in zip(page["B3:F3"][0], ["Name", "Count", None, "Failure rate", "degrade"], strict=True):
        cell.value = value
    page["B5"], page["C5"], page["E5"], page["F5"] = "cpu", 3, rate, degrade
    made.create_sheet("Failure conditions").append(["MAJ(cpu)"])
    made.create_sheet("Sheet3")
    return made


def saved(made):
    stream = io.BytesIO()
    made.save(stream)
    return stream.getvalue()


def edited(data, part, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        assert re.search(old, source.read(part))
        for name in source.namelist():
            target.writestr(name, re.sub(old, new, source.read(name)) if name == part else source.read(name))
    return stream.getvalue()


def read(data, warn=no_warning):
    return description_from_bytes(data, "a.xlsx", warn)


def refused(data, message):
    with pytest.raises(ToolchainError, match=re.escape(message)):
        failure_rate(read(data))


@pytest.mark.parametrize("rate", [1e-4, "1e-4", " 0,0001 ", "0.01%", "1E\u221204"])
def test_numbers_however_they_are_stored(rate):
    assert failure_rate(read(saved(book(rate)))) == 1e-4


def test_a_cell_gives_its_value_and_not_what_its_format_shows():
    made = book(0.00012345)
    made.active["E5"].number_format = "0.00%"
    made.active["XFD1048576"].font = Font(bold=True)
    assert failure_rate(read(saved(made))) == 0.00012345


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"rate": "1,000"}, "a.xlsx (Components!E5): error: 1,000 is ambiguous"),
        ({"rate": "fast"}, "a.xlsx (Components!E5): error: unknown constant 'fast'"),
        ({"rate": "=1/10000"}, "a.xlsx (Components!E5): error: this formula has no stored value"),
        ({"rate": "#DIV/0!"}, "(Components!E5): error: this cell holds the spreadsheet's error #DIV/0!"),
        ({"rate": datetime.date(2026, 1, 3)}, "(Components!E5): error: a spreadsheet has turned this into a date"),
        ({"degrade": datetime.date(2026, 3, 1)}, "(Components!F5): error: this is a date, 2026-03-01: spreadsheets"),
    ],
)
def test_an_error_names_its_sheet_and_cell(cells, message):
    refused(saved(book(**cells)), message)


def test_a_formula_gives_its_stored_value_but_not_a_placeholder():
    data = saved(book("=1/10000"))
    assert failure_rate(read(edited(data, SHEET, rb"<v ?/>|<v></v>", b"<v>1E-4</v>"))) == 1e-4
    refused(edited(data, SHEET, rb"<v ?/>|<v></v>", b"<v>0</v>"), "this formula has no stored value")


def test_a_rate_merged_over_two_rows_is_refused():
    made = book()
    made.active["B6"], made.active["C6"] = "bus", 2
    made.active.merge_cells("E5:E6")
    refused(saved(made), "(Components!E5): error: merged cells")


def test_what_is_hidden_or_struck_through_counts_with_a_warning():
    hidden, struck = book(), book()
    hidden.active.row_dimensions[5].hidden = True
    struck.active["E5"].font = Font(strike=True)
    for made, cell in ((hidden, "Components!B5"), (struck, "Components!E5")):
        warnings = []
        assert failure_rate(read(saved(made), warnings.append)) == 1e-4
        assert [warning.place.cell for warning in warnings] == [cell]


def test_a_note_on_a_cell_is_kept():
    made = book()
    made.active["E5"].comment = Comment("from the data sheet", "")
    assert comments(read(saved(made))) == ["Our parts", "from the data sheet"]


def test_a_misspelt_sheet_is_refused():
    made = book()
    made.create_sheet("Dependency").append(["FAIL(cpu[1]) -> FAIL(cpu[2])"])
    refused(saved(made), "did you mean dependencies?")


def test_a_workbook_that_would_fill_the_memory_is_refused():
    data = saved(book())
    refused(edited(data, SHEET, b"<sheetData>", b"<sheetData>" + b" " * 20_000_000), "unpacks to more than 20,000,000")
    refused(edited(data, SHEET, b"<sheetData>", b"<sheetData>" + b"<row/>" * 300_000), "more than 300,000 cells")
    refused(edited(data, SHEET, b"A1:E1", b"G1:XFD1048576"), "more than 300,000 cells")
    refused(edited(data, SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'), "damaged")


def test_one_long_text_in_many_cells_is_refused():
    made = book()
    made.active.append(["echo"] * 100)
    part = "xl/sharedStrings.xml"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = f'<Override PartName="/{part}" ContentType="{kind}"/></Types>'.encode()
    data = edited(saved(made), "[Content_Types].xml", b"</Types>", listed)
    stream = io.BytesIO(edited(data, SHEET, rb't="inlineStr"><is><t>echo</t></is>', b't="s"><v>0</v>'))
    with zipfile.ZipFile(stream, "a") as archive:
        space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        archive.writestr(part, f'<sst xmlns="{space}"><si><t>{"x" * 300_000}</t></si></sst>')
    refused(stream.getvalue(), "unpacks to more than 20,000,000")


def test_a_file_that_is_no_workbook_is_refused():
    data = saved(book())
    for damaged in (b"", b"name: x", data[: len(data) // 2], edited(data, SHEET, b"</sheetData>", b"")):
        refused(damaged, "a.xlsx: error: this is not an .xlsx workbook, or it is damaged")
    refused(edited(data, "xl/_rels/workbook.xml.rels", b"sheet3", b"gone"), "one of its sheets is missing")
    refused(b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls format")


def test_a_written_workbook_has_help_lists_and_no_formula():
    data = workbook_bytes(description_from_yaml(RICH, "rich.yaml"))
    made = load_workbook(io.BytesIO(data))
    assert made.sheetnames == list(TABLES)
    for name, table in TABLES.items():
        guidance = {rule.promptTitle: rule for rule in made[name].data_validations.dataValidation}
        assert all(column.help in guidance[column.name].prompt for column in table.columns)
        assert all(len(rule.prompt) <= 255 for rule in guidance.values())  # past that, Excel calls the file damaged
        assert all(cell.data_type != "f" for row in made[name].iter_rows() for cell in row)
    lists = {rule.promptTitle: rule.formula1 for rule in made["components"].data_validations.dataValidation}
    assert lists["degrade"] == '"none,by-one,to-simplex,to-zero"'
    assert made["components"]["B2"].value == 3
    assert {member.date_time[0] for member in zipfile.ZipFile(io.BytesIO(data)).infolist()} == {1980}
    assert made.properties.modified.year == 1980


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed")
def test_workbooks_that_libreoffice_has_saved_again(tmp_path):
    originals = {path.stem: read_description(path, no_warning) for path in (ROOT / "examples").glob("*.yaml")}
    originals["rich"] = description_from_yaml(RICH, "rich.yaml")
    for name, description in originals.items():
        (tmp_path / f"{name}.xlsx").write_bytes(workbook_bytes(description))
    book("=C5/30000", '=IF(C5>5,"by-one","")').save(tmp_path / "formulas.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "again"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True, timeout=280)
    for name, description in originals.items():
        again = read_description(tmp_path / "again" / f"{name}.xlsx", no_warning)
        assert content(again) == content(description)
        assert sorted(comments(again)) == sorted(comments(description))
    assert failure_rate(read_description(tmp_path / "again" / "formulas.xlsx", no_warning)) == 1e-4
