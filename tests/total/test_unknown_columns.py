"""A column that is none of ours is a slip, an idea that is not modelled, or a remark of the user's own."""

import re

import pytest

from tests.total.test_csv import read
from tests.total.test_formats import FORMS, SMALL, comments, failure_rate, through
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.formats.storage import description_from_yaml

CONSTANTS = "name,value\nL,1e-4\n"


def with_column(folder, header, cell, said):
    text = f'name,count,{header},failure_rate\ncpu,3,"{cell}",L\n'
    return read(folder, said.append, constants=CONSTANTS, components=text)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("supplier", "3M"),
        ("source", "MIL-HDBK-217F, table 5.1"),
        ("Part number", "74HC00"),
        ("Failure mode", "open"),
        ("failure rate source", "field data 2019"),
        ("supplier name", "Acme"),
        ("checked", "2024-03-01"),
        ("approved", "yes"),
        ("unit", "1/h"),
        ("Requirement", "SRS-12"),
        ("measure", "inspect weekly"),
        *((header, "text") for header in ("description", "location", "status", "type", "owner", "date", "reference")),
    ],
)
def test_a_column_of_the_users_own_is_a_remark(header, cell, tmp_path):
    description = with_column(tmp_path, header, cell, said := [])
    assert (failure_rate(description), comments(description)) == (1e-4, [f"{header}: {cell}"])
    assert [(found.severity, found.place.cell) for found in said] == [("note", "components!C1")]


@pytest.mark.parametrize("form", FORMS)
def test_the_remark_survives_converting(form, tmp_path):
    (tmp_path / "in").mkdir()
    assert comments(through(with_column(tmp_path / "in", "supplier", "Acme", []), tmp_path / form)) == [
        "supplier: Acme"
    ]


@pytest.mark.parametrize(
    "cell",
    ["2", "1e-5", "0,5", "99%", "250 FIT", "8 h", "1e-5 (est.)", "10⁻⁵", "L", "2*L", "<1, 2>", "1 TO 5", "by-one"],
)
def test_a_column_that_may_hold_values_is_refused_unless_it_is_marked(cell, tmp_path):
    with pytest.raises(ToolchainError, match=re.escape(f"since '{cell}' could be a value")):
        failure_rate(with_column(tmp_path, "other", cell, []))
    assert comments(with_column(tmp_path, "_other", cell, said := [])) == [f"_other: {cell}"]
    assert said == []


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("failure_conditions", "condition,also\nMAJ(cpu),EXH(cpu)"),
        ("dependencies", "dependency,source\nFAIL(cpu) -> REM(cpu[1]), n++"),
        ("system", "time,100\nauthor,me"),
        ("system", "key,value,worst\ntime,5,50"),
        ("options", "trim,checks\non,yes"),
    ],
)
def test_no_rule_or_setting_is_taken_for_a_remark(table, text, tmp_path):
    with pytest.raises(ToolchainError, match="could be a value"):
        failure_rate(read(tmp_path, **{table: text}))


@pytest.mark.parametrize(
    "text", ["time,source\n5,plan", "name,x\ntime,5\nsource,plan", "key,value,source\ntime,5,plan"]
)
def test_settings_may_have_remarks_of_the_users_own(text, tmp_path):
    description = read(tmp_path, lambda _: None, system=text)
    assert (description.tables["system"][0].cells["time"].text, comments(description)) == ("5", ["source: plan"])


@pytest.mark.parametrize("unit", ["FIT", "per year", "%"])
def test_a_column_of_units_gets_a_warning(unit, tmp_path):
    with_column(tmp_path, "unit", unit, said := [])
    assert [(found.severity, "is not converted" in found.message) for found in said] == [("warning", True)]


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("repair time", "write mttr"),
        ("Repair time (days)", r"write mttr \(days\)"),
        ("mu", "write repair_rate"),
        ("spare_repair_rate", "a component's mttr or repair_rate is for its spares too"),
        ("proof_test_interval", "write test_interval"),
        ("maintenance", "a row of components has mttr"),
        ("beta", "write common_cause(?!_)"),
        ("lambda", "write failure_rate"),
        *((key, r"did you mean failure_rate\?") for key in ("falure_rate", "FailureRate", "fail rate")),
        ("rate of failure", r"did you mean failure_rate\?"),
        ("failure_rate_fit", r"did you mean failure_rate \(FIT\)\?"),
        ("Failure rate (1/lap)", "'1/lap' is no unit"),
        ("spare", r"did you mean spares\?"),
        ("cuont", r"did you mean count\?"),
        ("degradation_rate", r"did you mean degrade_rate\?"),
        ("detection", r"did you mean spare_detection\?"),
        ("lifetime", "write mtbf"),
        ("recovery_rate", "spare_rate is how fast a spare takes over"),
        ("inactive_rate", "a spare fails at spare_failure_rate"),
        ("qty", "write count"),
        ("prune_after", "prune_after belongs to options"),
    ],
)  # fmt: skip
def test_advice_for_a_header_that_resembles_ours(key, hint, tmp_path):
    with pytest.raises(ToolchainError, match=f"hint: {hint}"):
        failure_rate(with_column(tmp_path, key, "text", []))
    with pytest.raises(ToolchainError, match=f"hint: {hint}"):
        failure_rate(description_from_yaml(SMALL.replace("count: 3", f"count: 3\n    {key}: 1"), "a.yaml"))


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("dc", "write diagnostic_coverage"),
        ("DC (%)", r"write diagnostic_coverage \(%\)"),
        ("beta_d", "write common_cause_detected"),
        ("β_D", "write common_cause_detected"),
        ("lambda_du", "write failure_rate for all the dangerous faults"),
        ("lambda_d", "write failure_rate, such as"),
        ("T1", "write test_interval"),
        ("PTC", "write test_coverage"),
        ("repairer", r"did you mean repairers\?"),
        ("voting", "write count, and the vote"),
        ("availability", "what is worked out is chosen at the top level"),
    ],
)
def test_advice_for_a_header_that_is_a_remark_unless_it_holds_values(key, hint, tmp_path):
    with pytest.raises(ToolchainError, match=f"hint: {hint}"):
        failure_rate(with_column(tmp_path, key, "1", []))
    assert comments(with_column(tmp_path, key, "see the plan", [])) == [f"{key}: see the plan"]


@pytest.mark.parametrize("key", ["test_rate", "demand_rate", "error_rate", "failure_mode", "cost", "report"])
def test_another_idea_gets_no_suggestion(key):
    with pytest.raises(ToolchainError, match="hint: the choices are name, count"):
        failure_rate(description_from_yaml(SMALL.replace("count: 3", f"count: 3\n    {key}: 1"), "a.yaml"))
