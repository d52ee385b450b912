"""Saving into a file whose headers give units."""

import pytest

from tests.editor.editing import opened
from tests.editor.test_saving_workbook import values
from tests.total.test_header_units import workbook
from toolchain.core.diagnostics import ToolchainError

KEYED = """\
time (years): 1 TO 10
components:
  - &first
    name: a
    count: 3
    Failure rate (FIT): 250  # data sheet
  - {<<: *first, name: b}
"""


@pytest.mark.parametrize(("typed", "stored"), [("300 FIT", 300), ("3e2 FIT", 300), ("2%/year", "2%/year"), ("", None)])
def test_a_workbook_keeps_its_header_and_the_meaning(typed, stored, tmp_path):
    tables = opened(tmp_path, workbook("Failure rate (FIT)", 250), "a.xlsx")
    assert tables.rows["components"][0]["cells"]["failure_rate"] == "250 FIT"
    saved = tables.set("components", 0, failure_rate=typed).save()
    assert values(saved, "components") == [["name", "count", "Failure rate (FIT)"], ["cpu", 3, stored]]


def test_a_percentage_is_saved_into_a_cell_that_is_formatted_as_one(tmp_path):
    opened(tmp_path, workbook("coverage (%)", 0.9, "0%"), "a.xlsx").set("components", 0, coverage="95%").save()
    assert values((tmp_path / "a.xlsx").read_bytes(), "components")[1][2] == "95%"


@pytest.mark.parametrize(("name", "content"), [("a.xlsx", workbook("Failure rate (FIT)", 250)), ("a.yaml", KEYED)],
                         ids=["workbook", "yaml"])  # fmt: skip
def test_a_bare_number_under_a_unit_is_refused(name, content, tmp_path):
    with pytest.raises(ToolchainError, match="hint: write 300 FIT"):
        opened(tmp_path, content, name).set("components", 0, failure_rate="300").save()


@pytest.mark.parametrize(
    ("row", "cells", "changes"),
    [
        (1, {"name": "c"}, {"name: b": "name: c"}),
        (1, {"failure_rate": "1e-6/h"}, {"name: b}": "name: b, failure_rate: 1e-6/h}"}),
        (0, {"failure_rate": "300 FIT"}, {"250": "300", "name: b}": "name: b, failure_rate: 250 FIT}"}),
    ],
)
def test_yaml_keeps_its_keys_and_the_meaning(row, cells, changes, tmp_path):
    expected = KEYED
    for old, new in changes.items():
        expected = expected.replace(old, new)
    assert opened(tmp_path, KEYED).set("components", row, **cells).save().decode() == expected


def test_a_crew_can_be_added_to_a_workbook_that_has_no_sheet_for_it(tmp_path):
    tables = opened(tmp_path, workbook("mtbf", 1e4), "a.xlsx").add("crews", name="shift", count="2")
    assert values(tables.save(), "crews") == [["name", "count"], ["shift", 2]]
