"""The listing of a run, laid out as NASA's SURE prints it."""

from collections.abc import Iterable, Iterator

from toolchain.core.diagnostics import printable
from toolchain.results import rounding
from toolchain.results.measure_words import handier_value, time_text, unit_words, value_text, variable_heading
from toolchain.results.run_result import RunResult
from toolchain.results.text.closed_forms import formula_lines
from toolchain.results.text.measure_notes import measure_notes, sil_tag
from toolchain.solvers.chain import StateBounds
from toolchain.solvers.solution import Solution

_WIDTH = 12
_RULE = "-" * _WIDTH


def listing(result: RunResult) -> Iterator[str]:
    """The lines of a run's listing. Under LIST = 0 there are none."""
    model = result.model
    if model.list_level == 0:
        return
    yield from _heading(result)
    if model.list_level == 1:
        yield from _totals(result)
        yield from _statistics(result, max(range(len(model.values)), key=lambda p: _relative_gap(result.solutions[p])))
    else:
        for point in range(len(model.values)):
            yield from _point(result, point)
    yield from formula_lines(result)
    if notes := measure_notes(result):
        yield from ("", *notes)
    if result.route is not None:
        yield from ("", f"solved as {result.route}")
    if result.remarks:
        yield ""
    for remark in result.remarks:
        tag = remark.tag.removeprefix(".. ")
        heads = filter(None, ("WARNING" if remark.is_warning else "", tag))
        yield printable(f"*** {': '.join([*heads, remark.message])}")


def row(*cells: str, comment: str | None = None) -> str:
    return ("  ".join(cell.rjust(_WIDTH) for cell in cells) + f"   {printable(comment or '')}").rstrip()


def table_head(first: str, comment: str = "") -> list[str]:
    return ["", row(first, "LOWERBOUND", "UPPERBOUND", comment=comment), row(*[_RULE] * 3, comment=comment and _RULE)]


def _bounds(lower: float, upper: float, result: RunResult) -> tuple[str, str]:
    return bounds(lower, upper, "" if result.route else result.method)


def bounds(lower: float, upper: float, method: str) -> tuple[str, str]:
    if method == "paths":  # to nearest, for the published digits
        return rounding.nearest(lower), rounding.nearest(upper)
    return rounding.down(lower), rounding.up(upper)


def _heading(result: RunResult) -> Iterator[str]:
    model, problems = result.model, result.model.problems
    times = {problem.chain.time for problem in problems}
    parts = [f"RUN #{result.number}", result.file, f"method: {result.method}"]
    if not model.is_plain:
        parts.append(f"measure: {model.measure.name}{unit_words(model)}")
    if model.measure.is_long_run:
        parts.append("long run")
    elif len(times) == 1 and model.variable != "TIME":
        parts.append(f"TIME = {time_text(model, times.pop())}")
    yield printable("   ".join(parts))
    if problems[0].chain.holding is not None:
        yield "----- LEE STATISTICAL ANALYSIS MODE -----"


def _totals(result: RunResult) -> Iterator[str]:
    model, heading = result.model, variable_heading(result.model)
    width = _WIDTH if model.is_plain else max(_WIDTH, len(heading))
    yield from ("", row(heading, "LOWERBOUND", "UPPERBOUND", comment="COMMENTS"))
    yield row("-" * width, _RULE, _RULE, comment=_RULE)
    for point, value in enumerate(model.values):
        first = "" if value is None else rounding.nearest(value)
        yield from _total(first.rjust(width), result, point, handier_value(model, value))


def _point(result: RunResult, point: int) -> Iterator[str]:
    solution, value = result.solutions[point].published or result.solutions[point], result.model.values[point]
    if value is not None:
        yield from ("", f"{result.model.variable} = {value_text(result.model, value)}")
    if solution.paths:
        yield from table_head("PATH", "STATES")
        numbers = result.model.problems[point].chain.graph.numbers
        for index, path in enumerate(solution.paths, 1):
            states = " -> ".join(map(str, numbers[list(path.states)]))
            yield row(str(index), *_bounds(path.lower, path.upper, result), comment=states)
    yield from table_head("CONDITION" if result.lists_conditions else "DEATHSTATE", "COMMENTS")
    yield from _states(result, point, solution.deaths)
    if len(solution.prunes.states):
        yield from table_head("PRUNESTATE")
        yield from _states(result, point, solution.prunes)
    yield from ("", *_total("TOTAL", result, point))
    if solution.operational is not None:
        yield from table_head("OPER-STATE")
        yield from _states(result, point, solution.operational)
    yield from _statistics(result, point)


def _states(result: RunResult, point: int, listed: StateBounds) -> Iterator[str]:
    numbers, labels = result.model.numbers(point, listed.states), result.model.labels(point, listed.states)
    for number, label, lower, upper in zip(numbers, labels, listed.lower.tolist(), listed.upper.tolist(), strict=True):
        yield row(str(number), *_bounds(lower, upper, result), comment=label)


def _total(first: str, result: RunResult, point: int, handier: str | None = None) -> Iterator[str]:
    solution = result.solutions[point]
    listed = solution.published or solution
    tags = dict.fromkeys(remark.tag for remark in result.point_remarks[point] if remark.tag)
    band = sil_tag(result, point) if result.model.variable else ""
    comment = "; ".join(filter(None, (handier, band, " ".join(tags))))
    yield row(first, *_bounds(listed.lower, listed.upper, result), comment=comment)
    if listed is not solution:
        yield row(
            "WIDENED" if result.void else "GUARANTEED", rounding.down(solution.lower), rounding.up(solution.upper)
        )


def _relative_gap(solution: Solution) -> float:
    return 1 - solution.lower / solution.upper if solution.upper else 0.0


def _statistics(result: RunResult, point: int) -> Iterable[str]:
    trunc = result.model.problems[point].settings.trunc
    if (statistics := result.solutions[point].statistics) is None:
        return ()
    lines = ["", f"{statistics.completed} PATH(S) PROCESSED"]
    if statistics.pruned:
        lines.append(f"{statistics.pruned} PATH(S) PRUNED AT LEVEL {rounding.nearest(statistics.prune_level)}")
        lines.append(f"SUM OF PRUNED STATES PROBABILITY < {rounding.nearest(statistics.pruned_probability)}")
    if statistics.truncated:
        lines.append(f"{statistics.truncated} LOOP(S) TRUNCATED AT DEPTH {trunc}")
        lines.append(f"SUM OF TRUNCATED STATES PROBABILITY < {rounding.nearest(statistics.truncated_probability)}")
    return lines
