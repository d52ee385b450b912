"""Serialises results as JSON and CSV, and converts them into the types of `public.py`."""

import csv
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from toolchain.core.diagnostics import Diagnostic
from toolchain.results.combination import Combination
from toolchain.results.explanation import Explanation, State
from toolchain.results.measure_words import scales_with_time
from toolchain.results.public import DeathState, Point, Run
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.results.text.closed_forms import formula_fields
from toolchain.solvers.chain import StateBounds

JSON_FORMAT = 1

_COLUMNS = ("file", "run", "method", "variable", "value", "time", "lower", "upper", "pruned", "guaranteed")
_MEASURE_COLUMNS = ("measure", "unit", "time_unit", "variable_unit", "sil")


def as_run(result: RunResult, explanation: Explanation | None = None) -> Run:
    model = result.model
    limits = model.limits(result.requirement) if result.requirement else None
    points = (
        Point(
            **_totals(result, point),
            **_total_formula(result, point),
            death_states=tuple(DeathState(**row) for row in _rows(result, point, solution.deaths)),
            verdict=result.decisions[point].verdict.value if result.decisions else None,
            allowed=limits[point] if limits else None,
            sil=result.sil(point),
        )
        for point, solution in enumerate(result.solutions)
    )
    subsystems, states = (result.route.subsystems, result.route.states) if result.route else (None, None)
    why = None if explanation is None else _explanation(result, explanation)
    return Run(result.method, model.variable, tuple(points), subsystems, states, why, **_measure(model))


def as_json(
    results: Sequence[RunResult],
    combinations: Sequence[Combination],
    explanations: Mapping[RunResult, Explanation],
    warnings: Sequence[Diagnostic],
) -> Iterator[str]:
    """The JSON document in pieces, with a line for each point, since a point may have a million death states."""
    yield f'{{"format": {JSON_FORMAT}, "runs": ['
    for index, result in enumerate(results):
        head: dict[str, Any] = {"file": result.file, "method": result.method, "variable": result.model.variable}
        head |= _measure(result.model) | _requirement(result)
        if result.route is not None:
            head |= {key: getattr(result.route, key) for key in ("precision", "subsystems", "states")}
        yield ("," if index > 0 else "") + f'\n{json.dumps(head)[:-1]}, "points": ['
        for point in range(len(result.solutions)):
            yield ("," if point > 0 else "") + f"\n  {json.dumps(_point(result, point), allow_nan=False)}"
        yield f'], "warnings": {json.dumps(_warnings(result.warnings))}'
        if result in explanations:
            yield f',\n "explanation": {json.dumps(_explanation(result, explanations[result]), allow_nan=False)}'
        yield "}"
    yield f'],\n"orprob": {json.dumps([_combination(orprob) for orprob in combinations], allow_nan=False)}'
    yield f',\n"warnings": {json.dumps(_warnings(warnings))}}}\n'


def as_csv(results: Sequence[RunResult]) -> Iterator[str]:
    text = io.StringIO()
    has_verdicts = any(result.decisions for result in results)
    has_measures = not all(result.model.is_plain for result in results)
    # Each column keeps its place, so that tables of different widths can be joined.
    columns = _COLUMNS + ("verdict",) * (has_verdicts or has_measures) + _MEASURE_COLUMNS * has_measures
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for result in results:
        # A spreadsheet would take such a name for a formula.
        file = f"./{result.file}" if result.file.startswith(("=", "+", "-", "@")) else result.file
        head = {"file": file, "run": result.number, "method": result.method, "variable": result.model.variable}
        head |= _measure(result.model)
        for point in range(len(result.solutions)):
            totals = _written_totals(result, point) | {"sil": result.sil(point)}
            verdict = {"verdict": result.decisions[point].verdict.value} if result.decisions else {}
            writer.writerow(head | totals | {"guaranteed": json.dumps(totals["guaranteed"])} | verdict)
    yield text.getvalue()


def _measure(model: SweptModel) -> dict[str, Any]:
    """What the figures are. The keys after the first appear only where the model gives them a meaning."""
    entry: dict[str, Any] = {"measure": model.measure.name}
    if not model.is_plain:
        entry["unit"] = "/h" if model.measure.is_frequency and model.is_in_hours else None
        entry |= {"time_unit": model.unit_of("TIME"), "variable_unit": model.unit_of(model.variable)}
    if model.measure.is_frequency:
        entry["counts_every_failure"] = model.counts_every_failure
    if model.assumptions:
        entry["assumptions"] = tuple(model.assumptions)
    return entry


def _allowed(judged: RunResult | Combination, point: int) -> dict[str, float]:
    """The figure that the bounds are compared with, where that is not the requirement's own."""
    requirement, model = judged.requirement, judged.model
    if requirement is None or not scales_with_time(requirement, model.measure):
        return {}
    return {"allowed": requirement.limit(model.measure, model.problems[point].chain.time)}


def _requirement(judged: RunResult | Combination) -> dict[str, Any]:
    if judged.requirement is None:
        return {}
    return {"requirement": judged.requirement.value} | (
        {"requirement_unit": "/h"} if judged.requirement.is_per_hour else {}
    )


def _warnings(warnings: Sequence[Diagnostic]) -> list[dict[str, Any]]:
    return [
        {
            "message": warning.message,
            "place": warning.place and {key: getattr(warning.place, key) for key in ("file", "line", "column", "cell")},
            "details": warning.details,
            "hint": warning.hint,
        }
        for warning in warnings
    ]


def _combination(orprob: Combination) -> dict[str, Any]:
    entry: dict[str, Any] = {"file": orprob.runs[-1].file, "runs": [run.number for run in orprob.runs]}
    entry["variable"] = orprob.variable
    if orprob.model.measure.goes_on:
        entry["measure"] = orprob.model.measure.name
    entry |= _requirement(orprob)
    points: list[dict[str, Any]] = [
        {"value": value, "lower": lower, "upper": upper, "guaranteed": orprob.is_guaranteed}
        for value, lower, upper in zip(orprob.values, orprob.lower, orprob.upper, strict=True)
    ]
    for point, decision in enumerate(orprob.decisions or ()):
        bounds = {"lower": decision.lower, "upper": decision.upper}
        points[point] |= {"verdict": decision.verdict.value, "verdict_bounds": bounds, **_allowed(orprob, point)}
    return entry | {"points": points, "warnings": _warnings(orprob.warnings)}


def _totals(result: RunResult, point: int) -> dict[str, Any]:
    solution = result.solutions[point]
    return {
        "value": result.model.values[point],
        "time": result.model.problems[point].chain.time,
        "lower": float(solution.lower),
        "upper": float(solution.upper),
        "pruned": result.pruned(point),
        "guaranteed": not (solution.is_estimate or result.void),
    }


def _written_totals(result: RunResult, point: int) -> dict[str, Any]:
    """The totals for a document, which cannot hold an infinite time."""
    return _totals(result, point) | ({"time": None} if result.model.measure.is_long_run else {})


def _total_formula(result: RunResult, point: int) -> dict[str, Any]:
    forms = result.solutions[point].closed_forms
    return formula_fields(forms.total) if forms else {}


def _rows(result: RunResult, point: int, bounds: StateBounds) -> list[dict[str, Any]]:
    numbers, labels = result.model.numbers(point, bounds.states), result.model.labels(point, bounds.states)
    columns = zip(numbers, labels, bounds.lower.tolist(), bounds.upper.tolist(), strict=True)
    rows = [{"state": state, "label": label, "lower": lower, "upper": upper} for state, label, lower, upper in columns]
    if forms := result.solutions[point].closed_forms:
        for row, state in zip(rows, bounds.states.tolist(), strict=True):
            row |= formula_fields(forms.states[state])
    return rows


def _point(result: RunResult, point: int) -> dict[str, Any]:
    solution, entry = result.solutions[point], _written_totals(result, point) | _total_formula(result, point)
    if result.decisions:
        decisive = result.decisions[point].solution
        entry["verdict"] = result.decisions[point].verdict.value
        entry["verdict_bounds"] = {"method": decisive.method, "lower": decisive.lower, "upper": decisive.upper}
        entry |= _allowed(result, point)
    if result.model.measure.has_sil:
        entry["sil"] = result.sil(point)
    entry["warnings"] = [remark.message for remark in result.point_remarks[point] if remark.is_warning]
    lists = {
        "death_states": solution.deaths,
        "prune_states": solution.prunes,
        "operational_states": solution.operational,
    }
    for key, bounds in lists.items():
        if bounds is not None:
            entry[key] = _rows(result, point, bounds)
    if solution.paths:
        numbers = result.model.problems[point].chain.graph.numbers
        entry["paths"] = [
            {"states": numbers[list(path.states)].tolist(), "lower": path.lower, "upper": path.upper}
            for path in solution.paths
        ]
    return entry


def _explanation(result: RunResult, explanation: Explanation) -> dict[str, Any]:
    return {
        "value": result.model.values[explanation.point],
        "paths": [
            {
                "probability": path.probability,
                "share": path.share,
                "start": _state(path.start),
                "steps": [
                    {"law": step.law, "kind": step.kind, "rate": step.rate, **_state(step.state)} for step in path.steps
                ],
            }
            for path in explanation.paths
        ],
        "sensitivities": [asdict(effect) for effect in explanation.effects],
        "mean_time_to_failure": {
            "value": explanation.mean_time,
            "reason": explanation.no_mean_time,
            "at_least": explanation.mean_time_at_least,
        },
        "notes": list(explanation.notes),
    }


def _state(state: State) -> dict[str, Any]:
    variables = {name: _number(value) for name, value in state.values.items() if name}
    return {"state": state.number, "label": state.label, "variables": variables or None}


def _number(text: str) -> int | str:
    return int(text) if text.isascii() and text.removeprefix("-").isdigit() and len(text) < 19 else text
