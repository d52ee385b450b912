"""What SHOW and CALC work out from the model that is being entered."""

from collections.abc import Iterator

import numpy as np

from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Place, did_you_mean
from toolchain.results import rounding
from toolchain.results.items import Curve
from toolchain.solvers.chain import Kind
from toolchain.sure.modelling.formulas import Node, NoValue, Value
from toolchain.sure.modelling.laws import refusal
from toolchain.sure.modelling.model import Model
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.parser import state_number
from toolchain.sure.reading.syntax import Word

_LAW_PARTS = {
    Kind.SLOW: {"RATE": 0},
    Kind.FAST: {"FAST RATE": 0},
    Kind.GENERAL: {"MEAN": 1, "ST. DEV.": 2, "PROBABILITY": 3},
    Kind.LEE: {"PROBABILITY": 3},
    Kind.TEST: {},
    Kind.AT_ONCE: {"AT ONCE, PROBABILITY": 3},
}


def show(model: Model, item: tuple[Word, ...], source: Excerpt, guard: Node | None) -> Iterator[str]:
    scope, name = model.scope, item[0].text
    if name[0].isalpha():
        scope.defines.used.add(name)
        if (node := scope.find(name)) is not None:
            yield from _shown(scope, "", {name: node}, [guard])
        if (test := model.service.tests.get(name)) is not None:
            yield from _shown(scope, f"TEST {name}: ", {"INTERVAL": test.interval, "FIRST": test.first}, [guard])
        elif node is None and name == "MEASURE":
            measure = model.service.measure
            yield from _shown(scope, f"MEASURE {measure.name.upper()}{' LONG RUN' * measure.is_long_run}", {}, [guard])
        elif node is None:
            hint = did_you_mean(name, [*scope.names, *model.service.tests])
            yield f"{name} NOT FOUND" + (f" ({hint})" if hint else "")
        return
    states = [state_number(word, source) for word in item]
    if len(states) == 1:
        title = f"HOLDING TIME OF STATE {states[0]}"
        parts = ("MEAN", "QUANTILE", "PROBABILITY")
        entries = [(dict(zip(parts, e.nodes, strict=True)), e.guard) for e in model.holding_times.get(states[0], ())]
    else:
        title, entries = f"TRANSITION {states[0]} -> {states[1]}", []
        sources, dests, laws = model.transitions.columns()
        for index in np.flatnonzero((sources == states[0]) & (dests == states[1])).tolist():
            law = model.laws[laws[index]]
            if law.is_distribution:
                yield f"{title}: {law.text}"
            own_guard = model.transitions.origins.guarded.get(index)
            if law.test:
                yield from _shown(scope, f"{title}: AT {law.test}", {}, [guard, own_guard])
            mark = "UNCOUNTED " * law.is_uncounted
            nodes = (
                {}
                if law.is_distribution
                else {mark + part: law.nodes[column] for part, column in _LAW_PARTS[law.kind].items()}
            )
            entries.append((nodes, own_guard))
    if not entries:
        yield f"{title} NOT FOUND"
    for nodes, own_guard in entries:
        if nodes:
            yield from _shown(scope, f"{title}: ", nodes, [guard, own_guard])


def calculate(scope: Scope, node: Node, text: str, place: Place) -> Curve:
    name = scope.sweep.name if scope.sweep and scope.formulas.varies(node) else None
    points: list[float | None] = scope.points() if name else [None]
    results = []
    for point in points:
        values = scope.formulas.at(point)
        if isinstance(result := values[node], NoValue):
            raise refusal("", node, values, place, (f"where {name} = {brief(point)}",) if point is not None else ())
        results.append(float(result))
    return Curve(" ".join(text.split()), name, points, results, results)


def _shown(scope: Scope, title: str, nodes: dict[str, Node], guards: list[Node | None]) -> Iterator[str]:
    """The lines of a SHOW: one, or one for each point of the sweep at which the guards hold."""
    conditions = [guard for guard in guards if guard is not None]
    name = scope.sweep.name if scope.sweep and any(map(scope.formulas.varies, [*nodes.values(), *conditions])) else None
    for point in scope.points() if name else [None]:
        values = scope.formulas.at(point)
        if all(values[condition] == 1 for condition in conditions):
            parts = ", ".join(f"{part} = {_text(values[node])}" for part, node in nodes.items())
            yield title + parts + ("" if name in (None, *nodes) else f"   where {name} = {_text(point or 0)}")


def _text(value: Value) -> str:
    return f"no value ({value.message})" if isinstance(value, NoValue) else rounding.nearest(value)
