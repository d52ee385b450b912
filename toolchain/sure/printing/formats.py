"""Runs as public results, as JSON and as CSV."""

import csv
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from toolchain.core.diagnostics import Diagnostic
from toolchain.solvers.chain import StateBounds
from toolchain.sure.combination import Combination
from toolchain.sure.printing.closed_forms import formula_fields
from toolchain.sure.printing.explanation_forms import explanation_json
from toolchain.sure.record import Record
from toolchain.sure.results import DeathState, Point, Run
from toolchain.views.explanation import Explanation

JSON_FORMAT = 1

_COLUMNS = ("file", "run", "method", "variable", "value", "time", "lower", "upper", "pruned", "guaranteed")


def as_run(record: Record) -> Run:
    points = (
        Point(
            **_totals(record, point),
            **_total_formula(record, point),
            death_states=tuple(DeathState(**row) for row in _rows(record, point, solution.deaths)),
        )
        for point, solution in enumerate(record.solutions)
    )
    return Run(record.method, record.study.variable, tuple(points))


def as_json(
    records: Sequence[Record],
    combinations: Sequence[Combination],
    explanations: Mapping[Record, Explanation],
    warnings: Sequence[Diagnostic],
) -> Iterator[str]:
    """In pieces, with a line for each point, since a point may have a million death states."""
    yield f'{{"format": {JSON_FORMAT}, "runs": ['
    for index, record in enumerate(records):
        head: dict[str, Any] = {"file": record.file, "method": record.method, "variable": record.study.variable}
        if record.requirement is not None:
            head["requirement"] = record.requirement
        yield "," * (index > 0) + f'\n{json.dumps(head)[:-1]}, "points": ['
        for point in range(len(record.solutions)):
            yield "," * (point > 0) + f"\n  {json.dumps(_point(record, point), allow_nan=False)}"
        yield f'], "warnings": {json.dumps(_warnings(record.warnings))}'
        if record in explanations:
            yield f',\n "explanation": {json.dumps(explanation_json(record, explanations[record]), allow_nan=False)}'
        yield "}"
    yield f'],\n"orprob": {json.dumps([_combination(found) for found in combinations], allow_nan=False)}'
    yield f',\n"warnings": {json.dumps(_warnings(warnings))}}}\n'


def as_csv(records: Sequence[Record]) -> Iterator[str]:
    text = io.StringIO()
    has_verdicts = any(record.decisions for record in records)
    writer = csv.DictWriter(text, _COLUMNS + ("verdict",) * has_verdicts, lineterminator="\n")
    writer.writeheader()
    for record in records:
        # A spreadsheet would take such a name for a formula.
        file = "./" * record.file.startswith(("=", "+", "-", "@")) + record.file
        head = {"file": file, "run": record.number, "method": record.method, "variable": record.study.variable}
        for point in range(len(record.solutions)):
            totals = _totals(record, point)
            verdict = {"verdict": record.decisions[point].verdict.value} if record.decisions else {}
            writer.writerow(head | totals | {"guaranteed": json.dumps(totals["guaranteed"])} | verdict)
    yield text.getvalue()


def _warnings(warnings: Sequence[Diagnostic]) -> list[dict[str, Any]]:
    return [
        {
            "message": found.message,
            "place": found.place and {key: getattr(found.place, key) for key in ("file", "line", "column", "cell")},
            "details": found.details,
            "hint": found.hint,
        }
        for found in warnings
    ]


def _combination(found: Combination) -> dict[str, Any]:
    entry: dict[str, Any] = {"file": found.runs[-1].file, "runs": [run.number for run in found.runs]}
    entry["variable"] = found.variable
    if found.requirement is not None:
        entry["requirement"] = found.requirement
    points: list[dict[str, Any]] = [
        {"value": value, "lower": lower, "upper": upper, "guaranteed": found.is_guaranteed}
        for value, lower, upper in zip(found.values, found.lower, found.upper, strict=True)
    ]
    for point, decision in zip(points, found.decisions or (), strict=False):
        point["verdict"] = decision.verdict.value
        point["verdict_bounds"] = {"lower": decision.lower, "upper": decision.upper}
    return entry | {"points": points, "warnings": _warnings(found.warnings)}


def _totals(record: Record, point: int) -> dict[str, Any]:
    solution = record.solutions[point]
    return {
        "value": record.study.values[point],
        "time": record.study.problems[point].chain.time,
        "lower": float(solution.lower),
        "upper": float(solution.upper),
        "pruned": record.pruned(point),
        "guaranteed": not (solution.is_estimate or record.void),
    }


def _total_formula(record: Record, point: int) -> dict[str, Any]:
    forms = record.solutions[point].closed_forms
    return formula_fields(forms.total) if forms else {}


def _rows(record: Record, point: int, found: StateBounds) -> list[dict[str, Any]]:
    numbers, labels = record.numbers(point, found.states), record.labels(point, found.states)
    columns = zip(numbers, labels, found.lower.tolist(), found.upper.tolist(), strict=True)
    rows = [{"state": state, "label": label, "lower": lower, "upper": upper} for state, label, lower, upper in columns]
    if forms := record.solutions[point].closed_forms:
        for row, state in zip(rows, found.states.tolist(), strict=True):
            row |= formula_fields(forms.states[state])
    return rows


def _point(record: Record, point: int) -> dict[str, Any]:
    solution, entry = record.solutions[point], _totals(record, point) | _total_formula(record, point)
    if record.decisions:
        decisive = record.decisions[point].solution
        entry["verdict"] = record.decisions[point].verdict.value
        entry["verdict_bounds"] = {"method": decisive.method, "lower": decisive.lower, "upper": decisive.upper}
    entry["warnings"] = [remark.message for remark in record.point_remarks[point] if remark.is_warning]
    lists = {
        "death_states": solution.deaths,
        "prune_states": solution.prunes,
        "operational_states": solution.operational,
    }
    for key, found in lists.items():
        if found is not None:
            entry[key] = _rows(record, point, found)
    if solution.paths:
        numbers = record.study.problems[point].chain.graph.numbers
        entry["paths"] = [
            {"states": numbers[list(path.states)].tolist(), "lower": path.lower, "upper": path.upper}
            for path in solution.paths
        ]
    return entry
