"""What SHOW, CALC and ORPROB print, and the results of earlier runs in expressions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Place, did_you_mean
from toolchain.solvers.chain import Kind
from toolchain.sure.combination import Combination
from toolchain.sure.modelling.formulas import Fault, Node, Value
from toolchain.sure.modelling.laws import refusal
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.printing import rounding
from toolchain.sure.printing.listing import bounds, row, table_head
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.parser import state_number
from toolchain.sure.reading.syntax import Word
from toolchain.sure.record import Record

_LAW_PARTS = {
    Kind.SLOW: {"RATE": 0},
    Kind.FAST: {"FAST RATE": 0},
    Kind.GENERAL: {"MEAN": 1, "ST. DEV.": 2, "PROBABILITY": 3},
    Kind.LEE: {"PROBABILITY": 3},
}


@dataclass(frozen=True)
class Curve:
    """What CALC or ORPROB worked out at each value of the variable. For CALC, `lower` is `upper`."""

    name: str
    variable: str | None
    values: list[float | None]
    lower: list[float]
    upper: list[float]
    combination: Combination | None = None

    @classmethod
    def of(cls, found: Combination) -> "Curve":
        return cls("ORPROB", found.variable, found.values, found.lower, found.upper, found)

    @property
    def runs(self) -> tuple[Record, ...]:
        """Those that ORPROB combines."""
        return self.combination.runs if self.combination else ()


def show(model: Model, item: tuple[Word, ...], source: Excerpt, guard: Node | None) -> Iterator[str]:
    scope, name = model.scope, item[0].text
    if name[0].isalpha():
        scope.defines.used.add(name)
        if (node := scope.find(name)) is None:
            hint = did_you_mean(name, scope.names)
            yield f"{name} NOT FOUND" + (f" ({hint})" if hint else "")
        else:
            yield from _shown(scope, "", {name: node}, [guard])
        return
    states = [state_number(word, source) for word in item]
    if len(states) == 1:
        title = f"HOLDING TIME OF STATE {states[0]}"
        parts = ("MEAN", "QUANTILE", "PROBABILITY")
        found = [(dict(zip(parts, e.nodes, strict=True)), e.guard) for e in model.holding_times.get(states[0], ())]
    else:
        title, found = f"TRANSITION {states[0]} -> {states[1]}", []
        sources, dests, laws = model.transitions.columns()
        for index in np.flatnonzero((sources == states[0]) & (dests == states[1])).tolist():
            law = model.laws[laws[index]]
            if law.is_distribution:
                yield f"{title}: {law.text}"
            nodes = (
                {}
                if law.is_distribution
                else {part: law.nodes[column] for part, column in _LAW_PARTS[law.kind].items()}
            )
            found.append((nodes, model.transitions.origins.guarded.get(index)))
    if not found:
        yield f"{title} NOT FOUND"
    for nodes, own_guard in found:
        if nodes:
            yield from _shown(scope, f"{title}: ", nodes, [guard, own_guard])


def calculate(scope: Scope, node: Node, text: str, place: Place) -> Curve:
    name = scope.sweep.name if scope.sweep and scope.formulas.varies(node) else None
    points: list[float | None] = scope.points() if name else [None]
    results = []
    for point in points:
        values = scope.formulas.at(point)
        if isinstance(result := values[node], Fault):
            raise refusal("", node, values, place, (f"where {name} = {brief(point)}",) if point is not None else ())
        results.append(float(result))
    return Curve(" ".join(text.split()), name, points, results, results)


def calculation_lines(curve: Curve) -> list[str]:
    results = [rounding.nearest(result, 13) for result in curve.upper]
    if curve.variable is None:
        return [f"= {results[0]}"]
    rows = (row(rounding.nearest(at or 0), result) for at, result in zip(curve.values, results, strict=True))
    return [row(curve.variable, "VALUE"), *rows]


def or_probability_lines(curve: Curve, level: Value) -> Iterator[str]:
    records = curve.runs
    method = "paths" if all(record.method == "paths" for record in records) else "mixed"
    is_brief = curve.variable is not None and level in (0, 1)
    yield "ORPROB"
    if is_brief:
        yield from table_head(curve.variable or "")
    for point, value in enumerate(curve.values):
        combined = bounds(curve.lower[point], curve.upper[point], method)
        if is_brief:
            yield row(rounding.nearest(value or 0), *combined)
            continue
        if value is not None:
            yield from ("", f"{curve.variable} = {rounding.nearest(value)}")
        yield from table_head("RUN #")
        for record in records:
            solution = record.solutions[point]
            yield row(str(record.number), *bounds(solution.lower, solution.upper, record.method))
        yield row("OR PROB =", *combined)


def _shown(scope: Scope, title: str, nodes: dict[str, Node], guards: list[Node | None]) -> Iterator[str]:
    """One line, or one for each point of the sweep at which the guards hold."""
    conditions = [guard for guard in guards if guard is not None]
    name = scope.sweep.name if scope.sweep and any(map(scope.formulas.varies, [*nodes.values(), *conditions])) else None
    for point in scope.points() if name else [None]:
        values = scope.formulas.at(point)
        if all(values[condition] == 1 for condition in conditions):
            parts = ", ".join(f"{part} = {_text(values[node])}" for part, node in nodes.items())
            yield title + parts + ("" if name in (None, *nodes) else f"   where {name} = {_text(point or 0)}")


def _text(value: Value) -> str:
    return f"no value ({value.message})" if isinstance(value, Fault) else rounding.nearest(value)
