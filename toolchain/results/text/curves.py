"""The tables that CALC and ORPROB print."""

from collections.abc import Iterator

from toolchain.results import rounding
from toolchain.results.items import Curve
from toolchain.results.measure_words import value_text, variable_heading
from toolchain.results.text.listing import bounds, row, table_head


def calculation_lines(curve: Curve) -> list[str]:
    results = [rounding.nearest(result, 13) for result in curve.upper]
    if curve.variable is None:
        return [f"= {results[0]}"]
    rows = (row(rounding.nearest(at or 0), result) for at, result in zip(curve.values, results, strict=True))
    return [row(curve.variable, "VALUE"), *rows]


def or_probability_lines(curve: Curve, level: float) -> Iterator[str]:
    results = curve.runs
    method = "paths" if all(result.method == "paths" for result in results) else "mixed"
    is_brief = curve.variable is not None and level in (0, 1)
    model = results[0].model
    named = f"   measure: {model.measure.name}" + "   long run" * model.measure.is_long_run
    yield "ORPROB" + ("" if model.is_plain else named)
    if is_brief:
        yield from table_head(variable_heading(model))
    for point, value in enumerate(curve.values):
        combined = bounds(curve.lower[point], curve.upper[point], method)
        if is_brief:
            yield row(rounding.nearest(value or 0), *combined)
            continue
        if value is not None:
            yield from ("", f"{curve.variable} = {value_text(model, value)}")
        yield from table_head("RUN #")
        for result in results:
            solution = result.solutions[point]
            yield row(str(result.number), *bounds(solution.lower, solution.upper, result.method))
        yield row("OR PROB =", *combined)
