"""The schema and the manual's tables of columns follow their one definition."""

import json

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

from tests.support import ROOT, invoke
from tests.total import manual
from tests.total.test_formats import SMALL
from toolchain.total.columns import TABLES
from toolchain.total.formats.schema import schema_text

STALE = "run: python -m tests.total.manual"


def is_valid(text):
    return Draft7Validator(json.loads(schema_text())).is_valid(YAML(typ="safe").load(text))


def test_the_shipped_schema_is_current(tmp_path):
    assert invoke("total", "schema", folder=tmp_path).stdout == schema_text(), STALE
    Draft7Validator.check_schema(json.loads(schema_text()))


def test_the_manual_is_current():
    page = manual.MANUAL.read_text(encoding="utf-8")
    assert page == manual.filled(page), STALE
    listed = {match[2].lower() for match in manual.MARKED.finditer(page)}
    assert listed >= {name for name, table in TABLES.items() if table.shape in ("settings", "records")}


def test_the_examples_and_the_starter_are_valid(tmp_path):
    assert is_valid(invoke("total", "new", "-", folder=tmp_path).stdout)
    assert [path.name for path in (ROOT / "examples").glob("*.yaml") if not is_valid(path.read_text())] == []


@pytest.mark.parametrize(
    "text",
    [
        SMALL.replace("failure_rate", "falure_rate"),
        SMALL.replace("    count: 3\n", ""),
        SMALL.replace("1e-4", "-1"),
        SMALL.replace("count: 3", "count: 3\n    degrade: 4-2"),
        SMALL.replace("count: 3", "count: 3\n    coverage: 99"),
        SMALL + "options: {trim: maybe}",
        SMALL + "format: 2",
    ],
    ids=lambda _: "",
)
def test_the_schema_catches_a_slip(text):
    assert is_valid(SMALL)
    assert not is_valid(text)
