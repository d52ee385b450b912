import io
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from tests.editor.editing import Tables, opened
from tests.editor.serving import TRIAD
from tests.support import invoke
from tests.total.test_workbook import SHEET, edited, saved, strict, with_parts
from toolchain.core.diagnostics import ToolchainError


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def values(data, sheet, **options):
    return [list(row) for row in openpyxl.load_workbook(io.BytesIO(data), **options)[sheet].values]


def workbook(rate="=_rates!A1*2"):
    """A user's own, with a title, a chart, and formulas whose values are stored as a spreadsheet stores them."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {
        "Components": [
            ["Parts"],
            [],
            ["Name", "Failure rate", "Count", "Note"],
            ["cpu", rate, 3],
            ["bus", 1e-5, 2, "x"],
        ],
        "failure_conditions": [["MAJ(cpu)"], ["EXH(bus)"]],
        "system": [["name", "Triad"], ["time", 10]],
        "_rates": [[5e-5], ["=SUM(Components!C:C)"], ["=A2+1"]],
    }
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.defined_names["hours"] = DefinedName("hours", attr_text="system!$B$2")
    chart = BarChart()
    chart.add_data(Reference(page, 1, 1, 1, 3))
    page.add_chart(chart)
    book.calculation.fullCalcOnLoad = False
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(stored := io.BytesIO(), "w") as archive:
        for name, content in parts(plain.getvalue()).items():
            archive.writestr(name, content.replace(b"<v />", b"<v/>").replace(b"<v/>", b"<v>0.0001</v>"))
    return stored.getvalue()


def test_formulas_charts_and_other_sheets_stay(tmp_path):
    tables = opened(tmp_path, before := workbook(), "a.xlsx")
    assert tables.rows["components"][0]["formulas"] == {"failure_rate": "=_rates!A1*2"}
    after = tables.set("components", 1, failure_rate="2e-5").save()
    assert [name for name, part in parts(before).items() if parts(after)[name] != part] == ["xl/worksheets/sheet1.xml"]
    assert "xl/charts/chart1.xml" in parts(after)
    assert values(after, "Components")[3:] == [["cpu", "=_rates!A1*2", 3, None], ["bus", 2e-5, 2, "x"]]
    assert values(after, "Components", data_only=True)[3][1] == 1e-4


def test_rows_columns_settings_and_sheets_are_added_and_no_cell_moves(tmp_path):
    tables = opened(tmp_path, workbook(), "a.xlsx").remove("components", 1).remove("failure_conditions", 0)
    tables.add("components", name="io", count="2", degrade="3-1").add("failure_conditions", condition="EXH(io)")
    after = tables.set("system", 0, remarks="=1+1 <b>").set("options", 0, prune_after="3").save()
    assert values(after, "Components")[2:] == [
        ["Name", "Failure rate", "Count", "Note", "degrade"],
        ["cpu", "=_rates!A1*2", 3, None, None],
        [None] * 5,
        ["io", None, 2, None, "3-1"],
    ]
    assert values(after, "failure_conditions") == [[None], ["EXH(bus)"], ["EXH(io)"]]
    assert values(after, "system", data_only=True) == [["name", "Triad"], ["time", 10], ["remarks", "=1+1 <b>"]]
    assert [row[0] for row in values(after, "options")] == ["prune_after", 3]


def test_a_formula_outside_the_tables_keeps_no_stale_value(tmp_path):
    after = opened(tmp_path, workbook(), "a.xlsx").set("components", 0, count="5").save()
    assert values(after, "_rates") == [[5e-5], ["=SUM(Components!C:C)"], ["=A2+1"]]
    assert values(after, "_rates", data_only=True) == [[5e-5], [None], [None]]


@pytest.mark.parametrize(
    "change", [lambda t: t.remove("components", 0), lambda t: t.set("components", 0, failure_rate="1")]
)
def test_a_formula_is_never_lost(tmp_path, change):
    tables = change(opened(tmp_path, before := workbook(), "a.xlsx"))
    with pytest.raises(ToolchainError, match=r"would lose the formula =_rates!A1\*2 in Components!B4"):
        tables.save()
    assert tables.path.read_bytes() == before


@pytest.mark.parametrize(
    ("rate", "table", "row", "column"),
    [
        ("=$B$5*10", "components", 1, "failure_rate"),
        ("='_rates'!A3/6e4", "components", 1, "count"),
        ("=1e-3/Hours", "system", 0, "time"),
        ('=INDIRECT("B5")', "components", 1, "failure_rate"),
    ],
)
def test_a_cell_that_feeds_a_formula_in_the_tables_cannot_change(tmp_path, rate, table, row, column):
    tables = opened(tmp_path, workbook(rate), "a.xlsx").set(table, row, **{column: "4"})
    message = tables.edit.check()[0]
    assert message["text"].startswith("the formula in Components!B4 may read")
    assert message["target"] == {"table": table, "row": row, "column": column}
    with pytest.raises(ToolchainError):
        tables.save()


def test_a_button_and_extensions_stay(tmp_path):
    corner = '<from xmlns:xdr="urn:drawing"><xdr:col>5</xdr:col><xdr:row>1</xdr:row></from>'
    extras = f'<controls><control name="Go"><anchor>{corner}</anchor></control></controls>'
    extras += '<extLst><ext xmlns:x="urn:other"><x:sheetData/><x:dimension/></ext></extLst></worksheet>'
    before = edited(workbook(), SHEET, b"</worksheet>", extras.encode())
    after = opened(tmp_path, before, "a.xlsx").add("components", name="io", count="2").save()
    assert parts(after)[SHEET].endswith(extras.encode())
    assert Tables(tmp_path / "a.xlsx").rows["components"][2]["cells"] == {"name": "io", "count": "2"}


def test_strict_open_xml_stays_strict(tmp_path):
    after = opened(tmp_path, strict(workbook()), "a.xlsx").set("options", 0, prune_after="3").save()
    assert Tables(tmp_path / "a.xlsx").rows["options"][0]["cells"] == {"prune_after": "3"}
    assert b"schemas.openxmlformats.org/officeDocument" not in b"".join(parts(after).values())


def test_text_that_looks_like_an_escape_or_like_thousands_is_saved_plainly(tmp_path):
    opened(tmp_path, workbook(), "a.xlsx").set("system", 0, name="_x000D_", time="2*1.125").save()
    again = Tables(tmp_path / "a.xlsx")
    assert again.rows["system"][0]["cells"] == {"name": "_x000D_", "time": "2*1.1250"}
    assert again.edit.check() == []


def with_table(ref, *below, totals=0):
    book = openpyxl.Workbook()
    page = book.active
    page.title = "components"
    for row in (["name", "count", "supplier"], ["cpu", 3, "Acme"], *below):
        page.append(row)
    table = Table(displayName="Parts", ref=ref, totalsRowCount=totals)
    table._initialise_columns()
    table.autoFilter.ref = f"A1:C{int(ref[-1]) - totals}"
    for column, cell in zip(table.tableColumns, page[1], strict=True):
        column.name = cell.value
    page.add_table(table)
    book.create_sheet("failure_conditions").append(["MAJ(cpu)"])
    return book


def table_of(data):
    table = openpyxl.load_workbook(io.BytesIO(data))["components"].tables["Parts"]
    return table.ref, table.autoFilter.ref, table.column_names


@pytest.mark.parametrize(("ref", "grown"), [("A1:C2", "A1:D4"), ("A1:C9", "A1:D9")])
def test_an_excel_table_takes_in_new_rows_and_columns(tmp_path, ref, grown):
    tables = opened(tmp_path, saved(with_table(ref)), "a.xlsx").add("components", name="io", count="2")
    after = tables.add("components", name="bus", count="1", failure_rate="1e-5").save()
    assert table_of(after) == (grown, grown, ["name", "count", "supplier", "failure_rate"])
    assert values(after, "components")[1:] == [["cpu", 3, "Acme", None], ["io", 2, None, None], ["bus", 1, None, 1e-5]]


@pytest.mark.parametrize(
    ("formula", "moved"),
    [("=SUBTOTAL(109,[count])", "=SUBTOTAL(109,Parts[count])"), ("=SUM($B$2:B2)", "=SUM($B$2:B4)")],
)
def test_a_totals_row_makes_way(tmp_path, formula, moved):
    data = saved(with_table("A1:C3", ["Total", formula], totals=1))
    link = b'<Relationship Id="chain" Type="a/calcChain" Target="calcChain.xml"/></Relationships>'
    data = with_parts(edited(data, "xl/_rels/workbook.xml.rels", b"</Relationships>", link), {"xl/calcChain.xml": ""})
    tables = opened(tmp_path, data, "a.xlsx").add("components", name="io", count="2")
    after = tables.add("components", name="bus", count="1").save()
    assert table_of(after)[:2] == ("A1:C5", "A1:C4")
    assert values(after, "components")[2:] == [["io", 2, None], ["bus", 1, None], ["Total", moved, None]]
    assert not any("calcChain" in name or b"calcChain" in part for name, part in parts(after).items())


def test_a_table_does_not_grow_where_that_would_do_harm(tmp_path):
    read, merged = with_table("A1:C3", ["Total", "=SUM(B2:B2)"], totals=1), with_table("A1:C2", ["# see the list"])
    read.create_sheet("_work").append(["=components!B3*2"])
    merged.active.merge_cells("A3:C3")
    for book, message in ((read, "the formula in _work!A1 refers to components!B3"), (merged, "cannot grow over")):
        with pytest.raises(ToolchainError, match=message):
            opened(tmp_path, saved(book), "a.xlsx").add("components", name="io", count="2").save()


def test_the_same_edits_give_the_same_answer_in_both_forms(tmp_path):
    (tmp_path / "a.yaml").write_text(TRIAD)
    invoke("total", "convert", "a.yaml", "a.xlsx", folder=tmp_path)
    answers = []
    for name in ("a.yaml", "a.xlsx"):
        tables = Tables(tmp_path / name).add("constants", name="L", value="0.0003").set("options", 0, trim="off")
        tables.set("components", 0, failure_rate="L").remove("components", 1).remove("failure_conditions", 1).save()
        answers.append(invoke("total", "run", name, folder=tmp_path).stdout.replace(name, ""))
    assert answers[0] == answers[1]
    assert "2.68" in answers[0]  # 3q² - 2q³, with q = 1 - exp(-0.003), is 2.687e-5
