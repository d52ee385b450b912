"""Workbooks, as people fill them in and as other programs save them."""

import datetime
import io
import re
import shutil
import subprocess
import zipfile

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from openpyxl.styles import Font

from tests.support import ROOT
from tests.total.test_formats import RICH, comments, content, failure_rate, no_warning
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.columns import TABLES
from toolchain.total.formats.storage import description_from_bytes, description_from_yaml, read_description
from toolchain.total.formats.workbook_writer import workbook_bytes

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


def with_parts(data, parts):
    with zipfile.ZipFile(stream := io.BytesIO(data), "a") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return stream.getvalue()


def strict(data):
    """As Strict Open XML names things."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    return with_parts(b"", {n: re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", part) for n, part in parts.items()})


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
    calculated = edited(data, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    assert failure_rate(read(edited(calculated, SHEET, rb"<v ?/>|<v></v>", b"<v>1E-4</v>"))) == 1e-4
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
    data = edited(data, SHEET, rb't="inlineStr"><is><t>echo</t></is>', b't="s"><v>0</v>')
    refused(with_parts(data, {part: f"<sst><si><t>{'x' * 300_000}</t></si></sst>"}), "unpacks to more than 20,000,000")


def test_a_file_that_is_no_workbook_is_refused():
    data = saved(book())
    for damaged in (b"", b"name: x", data[: len(data) // 2], edited(data, SHEET, b"</sheetData>", b"")):
        refused(damaged, "a.xlsx: error: this is not an .xlsx workbook, or it is damaged")
    refused(edited(data, "xl/_rels/workbook.xml.rels", b"sheet3", b"gone"), "one of its sheets is missing")
    refused(b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls format")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_parts(b"", {"[Content_Types].xml": "<Types/>", "xl/workbook.bin": "\x83"}), "binary workbook (.xlsb)"),
        (with_parts(b"", {"mimetype": "", "content.xml": "<a/>"}), "OpenDocument file (.ods)"),
        (with_parts(b"", {"Index/Document.iwa": ""}), "Apple's Numbers"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls format"),
        (b'<?xml version="1.0"?>\n<Workbook/>', "XML or HTML"),
    ],
    ids=lambda value: value[:8] if isinstance(value, str) else "",
)
def test_another_format_is_refused_with_the_way_to_save_it(data, message):
    with pytest.raises(ToolchainError, match=rf"{re.escape(message)}.*\n  hint: .*save it .*\(\.xlsx\)"):
        description_from_bytes(data, "plant", no_warning)


def test_strict_open_xml_is_read():
    assert failure_rate(read(strict(saved(book())))) == 1e-4


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/styles.xml", rb"<fill>.*?</fill>", b"<fill/>"),
        ("xl/styles.xml", rb'<family val="2"', b'<color rgb="red"/><family val="99"'),
        ("xl/styles.xml", rb"<cellStyleXfs.*</cellStyleXfs>", b""),
        ("xl/theme/theme1.xml", rb"(?s).+", b"<"),
        ("docProps/core.xml", rb"\d{4}-\d\d-\d\dT", b"yesterday"),
        ("xl/workbook.xml", rb"<definedNames ?/>", b'<definedNames><definedName name="_xlnm.Print_Titles" '
         b'localSheetId="0">#REF!</definedName></definedNames><pivotCaches><pivotCache cacheId="1"/></pivotCaches>'),
        (SHEET, rb'<pageMargins left="0.75"', b'<pageSetup paperSize="A4" orientation="up"/><pageMargins left="wide"'),
        (SHEET, b"</sheetData>", b'</sheetData><autoFilter ref="B3:F5"><filterColumn colId="0"><customFilters>'
         b'<customFilter val="c*u"/></customFilters></filterColumn></autoFilter>'),
        (SHEET, b"</sheetData>", b'</sheetData><dataValidations><dataValidation type="odd" sqref="?"/>'
         b'</dataValidations><conditionalFormatting sqref=""><cfRule dxfId="7"/></conditionalFormatting>'
         b'<hyperlinks><hyperlink ref="!"/></hyperlinks>'),
    ],
    ids=lambda _: "",
)  # fmt: skip
def test_only_the_cells_must_be_sound(part, old, new):
    assert failure_rate(read(edited(saved(book()), part, old, new))) == 1e-4


def test_a_damaged_chart_note_or_sheet_of_the_users_own_stops_nothing():
    made = book()
    made.active["E5"].comment = Comment("from the data sheet", "")
    made.active.add_chart(BarChart())
    made["Sheet3"].title = "_work"
    data, said = saved(made), []
    for part in ("xl/charts/chart1.xml", "xl/comments/comment1.xml", "xl/worksheets/sheet3.xml"):
        data = edited(data, part, rb"(?s).+", b"<")
    assert failure_rate(read(data, said.append)) == 1e-4
    assert [(found.severity, "comment1.xml is damaged" in found.message) for found in said] == [("note", True)]


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("a_x000D_\nb", "a\nb"),
        ("a_x000d_b_x0009_c", "a\nb\tc"),
        ("_x005F_x000D_", "_x000D_"),
        ("_xD83D__xDE00__xD83D_", "\U0001f600\ufffd"),
    ],
)
def test_escapes_in_a_cell(stored, text):
    made = book()
    made.create_sheet("system").append(["remarks", stored])
    description = read(saved(made))
    assert content(description)["system"] == content(read(workbook_bytes(description)))["system"] == [{"remarks": text}]


def test_a_workbook_as_numbers_names_its_sheets():
    made = book()
    made.active.title = "Components - Table 1"
    assert failure_rate(read(saved(made))) == 1e-4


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
    originals["decimals"] = description_from_yaml("time: 8.760\nconstants: {L: 2*1.1250}", "decimals.yaml")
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
