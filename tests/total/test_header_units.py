"""A unit in a header or a key, in each form."""

import io
from fractions import Fraction

import openpyxl
import pytest

from tests.total.test_csv import read
from tests.total.test_formats import FORMS, no_warning, through
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.checking.checker import check
from toolchain.total.columns import COMPONENTS
from toolchain.total.formats.storage import description_from_bytes, description_from_yaml

CONSTANTS = "name,value\nBARE,250\nL,2*M\nM,125 FIT\nh,3\n"
REPAIRED = """\
Time (years): 10
measure: PFH
require [FIT]: 100
crews: [{name: shift, count: 2}]
components:
  - {name: cpu, count: 3, Failure rate (FIT): 250, diagnostic_coverage (%): 90, mttr (min): 90, repairers: shift,
     test_interval: 1 year}
  - {name: bus, count: 2, mtbf: 5 years, diagnostic_coverage: 0, test_interval: 6 months, first_test: 1 week}
failure_conditions: [2oo3(cpu), EXH(bus)]
"""


def under(header, cell, folder):
    components = f'name,count,{header}\ncpu,3,"{cell}"\n'
    description = read(folder, system="Time (h),10\n", constants=CONSTANTS, components=components)
    check(description, {}, lambda _: None)
    return list(description.rows(COMPONENTS)[0].cells.values())[-1].text


@pytest.mark.parametrize(
    ("header", "cell", "text"),
    [
        ("Failure rate (FIT)", "250", "250 FIT"),
        ("Failure rate (FIT)", "2,5", "2,5 FIT"),
        ("Failure rate (FIT)", "2%/year", "2%/year"),
        ("Failure rate (FIT)", "200 + 50", "(200 + 50) FIT"),
        ("Failure rate (FIT)", "2*L", "2*L"),
        ("Failure rate (FIT)", "10 TO* 1000 BY 10", "10 FIT TO* 1000 FIT BY 10"),
        ("MTBF [Years]", "6 months TO 5 BY 1", "6 months TO 5 years BY 1 years"),
        ("failure_rate (%/year)", "2", "2%/year"),
        ("failure_rate (%/year)", "2%", "2%/year"),
        ("failure rate (failures per million hours)", "3", "3 FPMH"),
        ("failure rate [yr⁻¹]", "3", "3/yr"),
        ("failure rate (1/h)", "1e-5", "1e-5/hr"),  # h is a constant here
        ("MTBF\uff08h\uff09", "5", "5 hr"),
        ("mtbf (hours)", "BARE", "BARE hours"),
        ("failure rate (1e-9/h)", "3", "3 FIT"),
    ],
)
def test_the_unit_goes_to_the_bare_numbers(header, cell, text, tmp_path):
    assert under(header, cell, tmp_path) == text


@pytest.mark.parametrize(("cell", "fits"), [("BARE", 250), ("2*BARE + 1", 501)])
def test_a_bare_constant_takes_the_unit_of_its_header_with_a_warning(cell, fits):
    text = f"time: 1 h\nconstants: {{BARE: 250}}\ncomponents: [{{name: c, count: 1, failure_rate (FIT): {cell}}}]\n"
    warnings = []
    description = description_from_yaml(text + "failure_conditions: [EXH(c)]", "a.yaml", warnings.append)
    assert check(description, {}, no_warning).groups[0].failure_rate.exact == (Fraction(fits, 10**9),)
    assert [each.message for each in warnings] == [f"{cell} has no unit of its own, so it takes the header's, FIT"]
    with pytest.raises(ToolchainError, match="a rate already"):
        check(description, {"BARE": "5 FIT"}, lambda _: None)


def test_a_header_over_a_constant_is_a_unit_of_the_description():
    text = "time: 10\nconstants: {M: 1e4}\ncomponents: [{name: c, count: 1, mtbf (h): M}]\nfailure_conditions: [EXH(c)]"
    with pytest.raises(ToolchainError, match="time needs a unit"):
        check(description_from_yaml(text, "a.yaml"), {}, no_warning)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        *(("Failure rate (FIT)", cell, "it is unclear whether") for cell in ("L + 50", "250 * L/M", "9*EXP(-L*TIME)")),
        ("spare_rate (1/s)", "<1, 2>", "it is unclear whether"),
        ("Failure rate (FIT)", "n/a", "unknown constant 'n'"),
        ("Failure rate (h)", "5", "is a rate, but this is a time"),
        ("MTBF (h)", "1,000", "1,000 is ambiguous"),
    ],
)
def test_what_a_header_leaves_in_doubt_is_refused(header, cell, message, tmp_path):
    with pytest.raises(ToolchainError, match=message):
        under(header, cell, tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,count,mtbf,coverage\n,-,[years],%\ncpu,3,5,99\n", "this is a row of units"),
        ("name;count;mtbf\ncpu;3;8.760 h\n", "8.760 is ambiguous"),
        ("name,count,mtbf,mttr\ncpu,3,1,5 years,8 h\n", "a comma seems to have split this"),
    ],
)
def test_a_doubtful_layout_with_units_is_refused(text, message, tmp_path):
    with pytest.raises(ToolchainError, match=message):
        read(tmp_path, components=text)


@pytest.mark.parametrize("form", FORMS)
def test_converting_keeps_the_units_and_the_new_tables(form, tmp_path):
    system = check(through(description_from_yaml(REPAIRED, "a.yaml"), tmp_path / form), {}, no_warning)
    cpu, bus = system.groups
    assert (system.time.exact, system.measure.name, system.requirement) == ((87600,), "PFH", (1e-7, True))
    values = (cpu.failure_rate, cpu.diagnostic_coverage, cpu.repair_rate, bus.test_interval, bus.first_test)
    assert [each.exact[0] for each in values] == [Fraction(1, 4_000_000), Fraction(9, 10), Fraction(2, 3), 4380, 168]
    assert (cpu.repairers.name, cpu.repairers.count) == ("shift", 2)


def workbook(header, value, number_format="General"):
    book = openpyxl.Workbook()
    book.active.title = "components"
    for row in (["name", "count", header], ["cpu", 3, value]):
        book.active.append(row)
    book.active["C2"].number_format = number_format
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("header", "value", "number_format", "text", "warnings"),
    [
        ("coverage (%)", 0.9, "0%", "90%", 0),
        ("coverage (%)", 90, '0" %"', "90%", 0),
        ("mtbf (years)", 10, '0" years"', "10 years", 0),
        ("mtbf (h)", 10, '0" years"', "10 h", 1),
        ("mtbf", 10, '0" years"', "10", 1),
    ],
)
def test_a_number_format_gives_no_unit(header, value, number_format, text, warnings):
    description = description_from_bytes(workbook(header, value, number_format), "a.xlsx", (said := []).append)
    assert (description.rows(COMPONENTS)[0].cells[header.split()[0]].text, len(said)) == (text, warnings)


@pytest.mark.parametrize(
    ("name", "text"),
    [("crews", "Monday,Ann\nTuesday,Bob\n"), ("crews", "name,count\nA,2\nA,3\n"), ("screws", "M4,8\n")],
)
def test_a_sheet_that_the_first_release_passed_over_is_still_passed_over(name, text, tmp_path):
    description = read(tmp_path, (said := []).append, **{name: text})
    assert "crews" not in description.tables and [found.severity for found in said] == ["warning"]
