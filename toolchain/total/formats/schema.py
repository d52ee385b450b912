"""The JSON Schema by which editors complete and check the YAML. description.schema.json is made from this."""

import json
from typing import Any

from toolchain.total.columns import FORMAT, NUMERIC, SYSTEM, TABLES, Column, Table

Schema = dict[str, Any]

_NAME: Schema = {"type": "string", "pattern": "^[A-Za-z][A-Za-z0-9_]*$"}
_EXPRESSION: Schema = {"type": "string"}
_WITH_UNIT: Schema = {"description": "A key that gives the unit of its value.", "type": ["number", "string"]}
_NUMBERS: dict[str, Schema] = {
    "count": {"type": "integer", "minimum": 0},
    "value": {"type": "number"},
    "time": {"type": "number", "minimum": 0},
    "rate": {"type": "number", "minimum": 0},
    "recovery": {"type": "number", "minimum": 0},
    "probability": {"type": "number", "minimum": 0, "maximum": 1},
}
_OTHERS: dict[str, list[Schema]] = {
    "text": [{"type": ["string", "number"]}],
    "name": [_NAME],
    "names": [{"type": "array", "items": _NAME}, {"type": "string"}],
    "line": [{"type": "string"}],
}


def schema_text() -> str:
    schema = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "TOTAL description", **_record(SYSTEM)}
    schema["properties"]["format"] = {"description": SYSTEM.column("format").help, "const": FORMAT}
    for table in TABLES.values():
        if table is not SYSTEM:
            shape = _table(table)
            schema["properties"][table.name] = {"description": table.help, **shape, "type": [shape["type"], "null"]}
    schema["required"] = ["components"]
    return json.dumps(schema, indent=2) + "\n"


def _table(table: Table) -> Schema:
    if table.shape == "settings":
        return _record(table)
    if table.shape == "pairs":
        return {"type": "object", "propertyNames": _NAME, "additionalProperties": _column(table.column("value"))}
    return {"type": "array", "items": _column(table.columns[0]) if table.shape == "lines" else _record(table)}


def _record(table: Table) -> Schema:
    numeric = [column.name for column in table.columns if column.kind in NUMERIC and column.kind != "count"]
    return {
        "type": "object",
        "properties": {column.name: _column(column) for column in table.columns},
        **({"patternProperties": {rf"^({'|'.join(numeric)}) *[(\[].+[)\]]$": _WITH_UNIT}} if numeric else {}),
        "required": [column.name for column in table.columns if column.required],
        "additionalProperties": False,
    }


def _column(column: Column) -> Schema:
    choices = [_NUMBERS[column.kind], _EXPRESSION] if column.kind in _NUMBERS else list(_OTHERS.get(column.kind, ()))
    if words := [word for word in column.choices if word not in ("true", "false")]:
        choices.append({"enum": words})
    if column.name == "degrade":
        choices.append({"type": "string", "pattern": "^([0-9]+-)+1$"})
    if {"true", "on"} & set(column.choices):  # YAML 1.1 reads on and off as Boolean
        choices.append({"type": "boolean"})
    return {"description": column.explanation, **(choices[0] if len(choices) == 1 else {"anyOf": choices})}
