"""Folders of CSV files, as people and spreadsheets save them."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.total.test_formats import SMALL, comments, content, failure_rate, no_warning
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.checking.checker import check
from toolchain.total.columns import TABLES
from toolchain.total.formats.storage import description_from_yaml, read_description, write_description

PLAIN = "name,count,failure_rate\ncpu,3,1e-4\n"


def read(folder, warn=no_warning, **files):
    for name, text in ({"components": PLAIN, "failure_conditions": "condition\nMAJ(cpu)\n"} | files).items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_description(folder, warn)


@pytest.mark.parametrize(
    "text",
    [
        *(f"Café\n{PLAIN}".encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        PLAIN.replace("\n", "\r\n") + "\x1a",
        PLAIN.replace("\n", "\r"),
        PLAIN.upper(),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " ,\u00a0"),
        PLAIN.replace("-", "\u2212"),
        "Parts list (rev B),,,\n,,,\n,Name,,Count,Failure rate\n\n,cpu,,3,1e-4,\n,,,\n",
        "name;count;failure_rate\ncpu;3;0,0001\n",
        "Parts, all of them\nname;count;failure_rate\ncpu;3;1,00E-04\n",
        "sep=;\nname;count;failure_rate\ncpu;3,0;0,01%\n",
        '"name","count","failure_rate"\n"cpu","3","0,0001"\n',
        'name,count,failure_rate\ncpu,\'3,="1e-4"\n',
        "name,count,failure_rate,notes\n# old,2,1\ncpu,3,0.01%,see the data sheet\n",
    ],
    ids=lambda _: "",
)
def test_a_table_however_it_was_saved(text, tmp_path):
    description = read(tmp_path, components=text)
    assert failure_rate(description) == 1e-4
    assert len(content(description)["components"]) == 1


@pytest.mark.parametrize(
    "text",
    [
        "name,time\nx,5\n",
        "name,x\ntime,5\n",
        "Settings\nkey,value,comment\nname,x\ntime,5,hours\n",
        "Time;5\nName;x\n",
        "Real-time controller: issue 2\nname,x\ntime,5\n",
        "name,comment,time,comment\nx,by me,5,hours\n",
        "name,value\nname,x\ntime,5\n",
    ],
)
def test_settings_run_across_or_down(text, tmp_path):
    assert content(read(tmp_path, system=text))["system"] == [{"name": "x", "time": 5}]


@pytest.mark.parametrize("head", ["", "dependency\n", "Dependencies\n", "Wiring (rev B)\n\ndependency\n"])
def test_a_list_of_lines_keeps_its_commas_and_needs_no_header(head, tmp_path):
    line = "FAIL(cpu[1]) -> FAIL(cpu[2]), FAIL(cpu[3])"
    assert content(read(tmp_path, dependencies=head + line))["dependencies"] == [{"dependency": line}]


def test_a_name_may_start_like_a_comment(tmp_path):
    assert content(read(tmp_path, system="name,time\n# 1 engine,5\n"))["system"] == [{"name": "# 1 engine", "time": 5}]


def test_titles_and_notes_are_kept_as_comments(tmp_path):
    assert comments(read(tmp_path, components="Parts\nname,count,note\ncpu,3,voted\n")) == ["Parts", "voted"]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("components", PLAIN.replace("1e-4", '"1,000"'), "components.csv:2:8 (components!C2): error: 1,000 is ambig"),
        ("components", "name;count;failure_rate\ncpu;3;1.000\n", "(components!C2): error: 1.000 is ambiguous"),
        ("components", PLAIN.replace("1e-4", "0,0001"), "(components!D2): error: this cell is in a column with no"),
        ("components", "name,count,failure_rate,coverage\ncpu,3,0,001\n", "a comma seems to have split"),
        ("components", "name,count,failure_rate,spares\ncpu,3,1,5,\n", "a comma seems to have split"),
        ("constants", "name,value,comment\nL,1,5\n", "a comma seems to have split"),
        ("dependencies", "dependency,comment\nFAIL(cpu) -> REM(cpu[1]), REM(cpu[2])\n", "a comma seems to have split"),
        *(
            ("components", f"name,count,degrade\ncpu,3,{date}\n", "spreadsheets turn 3-1, 3-2-1 and 2-0 into dates")
            for date in ("1-Mar", "03. Jan", "3/2/2001", "2001-03-02", "3/1/26", "Feb-00", "46082")
        ),
        ("components", PLAIN.replace("1e-4", "1/3/26"), "a spreadsheet has turned this into a date"),
        ("components", PLAIN + "#REF!,3,1\n", "'#REF!' cannot be a name"),
        ("components", PLAIN.replace("failure", "falure"), "unknown column 'falure_rate'"),
        ("components", "name,count,Count\ncpu,3,4\n", "(components!C1): error: the column count stands twice"),
        ("components", "bus,2,1e-5\n" + PLAIN, "looks like a row of components, but it stands above the header"),
        ("components", "cpu,3,1e-4\n", "components has no header"),
        ("components", PLAIN + '"bus,2,1\n', "components.csv:3:1: error: this is not valid CSV"),
        ("failure_conditions", "EXH(cpu)\ncondition\nMAJ(cpu)\n", "stands above the header"),
        *(
            ("system", f"{stray}\n{rest}", "system.csv:1:1 (system!A1): error: this looks like a setting")
            for stray in ("tmie,5", "Mission time,24*365", "mission_time,T", "Time (laps),5", "time = 5", "Time (h): 5")
            for rest in ("name,x\nformat,1\n", "name,format\nx,1\n")
        ),
        ("options", "prune_after: 6\ntrim,assertions\non,true\n", "this looks like a setting"),
        ("system", "name,time,issue\nx,5,2\n", "hint: start its name with _ if it is a remark of your own"),
        ("system", "name,x\ntime,5\nissue,2\n", "(system!A3): error: unknown key 'issue'"),
        ("system", "time,5,hours\n", "(system!C1): error: a setting takes one value"),
        ("system", "name,x\ntime,5,6\n", "a setting takes one value"),
        ("system", "time\n5\n6\n", "system takes one row"),
        ("dependancies", "dependency\n", "did you mean dependencies?"),
        ("failure conditions", "condition\nEXH(cpu)\n", "the table failure_conditions stands twice"),
        ("constants", "name,value\n" + ("x," * 1000 + "\n") * 100, "more than 100,000 values"),
        ("constants", "\n" * 2_000_001, "more than 2,000,000 bytes"),
    ],
    ids=lambda value: value[:20],
)
def test_nothing_is_misread(table, text, message, tmp_path):
    with pytest.raises(ToolchainError, match=re.escape(message)):
        failure_rate(read(tmp_path, **{table: text}))


def test_a_flag_above_the_header_is_no_title(tmp_path):
    with pytest.raises(ToolchainError, match="stands above the header"):
        read(tmp_path, variables="name,start\nlost,false\n", failure_conditions="lost\ncondition\nMAJ(cpu)\n")


def test_a_file_that_is_not_read_gets_a_warning(tmp_path):
    warnings = []
    read(tmp_path, warnings.append, wiring="a,b\n", _scratch="a,b\n")
    assert [warning.message.partition(":")[0] for warning in warnings] == ["'wiring' is not read"]


def test_files_may_bear_their_workbooks_name(tmp_path):
    (tmp_path / "my-plant - Components.CSV").write_text(PLAIN)
    (tmp_path / "my-plant - Failure conditions.csv").write_text("MAJ(cpu)")
    assert failure_rate(read_description(tmp_path, no_warning)) == 1e-4
    write_description(description_from_yaml(SMALL.replace("1e-4", "2e-4"), "a.yaml"), str(tmp_path))
    assert failure_rate(read_description(tmp_path, no_warning)) == 2e-4


@pytest.mark.parametrize(
    "scheme",
    [
        *("{0}-Table 1", "{0}-Tabelle 1", "{0}-表1", "{0}-{0}", "Sheet {1}-{0}", "plant-{0}-Table 1"),  # Numbers
        *("plant-{0}", "system-{0}", "plant.xlsx - {0}", "plant({0})", "plant_{0}", "plant - {0} ({1})"),
    ],
)
def test_files_as_spreadsheets_name_them(scheme, tmp_path):
    tables = {"components": PLAIN, "failure_conditions": "MAJ(cpu)"}
    for number, (name, text) in enumerate(tables.items(), 1):
        (tmp_path / f"{scheme.format(name, number)}.csv").write_text(text)
    (tmp_path / f"{scheme.format('_work', 3).replace('plant__', '_')}.csv").write_text("a,b")
    assert failure_rate(read_description(tmp_path, no_warning)) == 1e-4
    write_description(description_from_yaml(SMALL.replace("1e-4", "2e-4") + "time: 7", "a.yaml"), str(tmp_path))
    again = read_description(tmp_path, no_warning)
    assert (failure_rate(again), content(again)["system"]) == (2e-4, [{"time": 7}])


@pytest.mark.parametrize(
    ("prefix", "message", "is_read"),
    [("", "'retired-options' is not read", False), ("plant-", "not named like the other files", True)],
)
def test_a_file_that_is_named_unlike_the_others_gets_a_warning(prefix, message, is_read, tmp_path):
    files = {f"{prefix}components": PLAIN, f"{prefix}failure_conditions": "MAJ(cpu)", "retired-options": "trim,off"}
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    warnings = []
    assert ("options" in read_description(tmp_path, warnings.append).tables) == is_read
    assert [message in warning.message for warning in warnings] == [True]


def test_a_line_break_that_a_script_took_from_a_workbook(tmp_path):
    found = read(tmp_path, failure_conditions='"MAJ(cpu) OR_x000D_\nEXH(cpu)"')
    assert content(found)["failure_conditions"] == [{"condition": "MAJ(cpu) OR\nEXH(cpu)"}]


@pytest.mark.parametrize(("count", "expected"), [(5, ["components!A4"]), (1, [])])
def test_a_row_of_totals_gets_a_warning(count, expected, tmp_path):
    warnings = []
    read(tmp_path, warnings.append, components=f"{PLAIN}bus,2,1e-5\nTotal,{count},\n")
    assert [warning.place.cell for warning in warnings] == expected


def test_no_table_is_left_over_from_an_older_description(tmp_path):
    read(tmp_path, Dependencies="FAIL(cpu[1]) -> FAIL(cpu[2])")
    write_description(description_from_yaml(SMALL, "a.yaml"), str(tmp_path))
    assert "dependencies" not in content(read_description(tmp_path, no_warning))


def test_one_file_that_cannot_be_written_leaves_all_as_they_were(tmp_path):
    read(tmp_path)
    (tmp_path / "options.csv").mkdir()
    with pytest.raises(ToolchainError, match="cannot write"):
        write_description(description_from_yaml(SMALL.replace("cpu", "bus"), "a.yaml"), str(tmp_path))
    assert (tmp_path / "components.csv").read_text() == PLAIN
    assert len(list(tmp_path.iterdir())) == 3


def test_a_spreadsheet_finds_no_formula_and_no_date(tmp_path):
    text = "name: =1+1\ncomponents: [{name: cpu, degrade: 3-1}]"
    write_description(description_from_yaml(text, "a.yaml"), str(tmp_path))
    assert (tmp_path / "system.csv").read_text().splitlines()[1] == "1,'=1+1,,,,"
    assert ",to-simplex," in (tmp_path / "components.csv").read_text()


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(TABLES)),
    st.lists(
        st.sampled_from([*",,;\n\n\"' #=", "name", "value", "time", "count", "condition", "note", "1", "0,5", "x"])
    ),
)
def test_any_sheet_gives_tables_or_a_message_with_a_place(tmp_path_factory, table, pieces):
    folder = tmp_path_factory.mktemp("fuzz")
    try:
        check(read(folder, lambda _: None, **{table: "".join(pieces)}), {}, lambda _: None)
    except ToolchainError as failure:
        assert failure.diagnostics[0].place.file.startswith(str(folder))
