"""The listing of a run, laid out as in the 1988 paper."""

from collections.abc import Iterable, Iterator

from toolchain.core.diagnostics import printable
from toolchain.solvers.chain import StateBounds
from toolchain.solvers.solution import Solution
from toolchain.sure.printing import rounding
from toolchain.sure.printing.closed_forms import formula_lines
from toolchain.sure.record import Record

_WIDTH = 12
_RULE = "-" * _WIDTH


def listing(record: Record) -> Iterator[str]:
    """Its lines. Under LIST = 0 there are none."""
    study = record.study
    if study.list_level == 0:
        return
    yield from _heading(record)
    if study.list_level == 1:
        yield from table_head(study.variable or "", "COMMENTS")
        for point, value in enumerate(study.values):
            yield from _total("" if value is None else rounding.nearest(value), record, point)
        yield from _statistics(record, max(range(len(study.values)), key=lambda p: _relative_gap(record.solutions[p])))
    else:
        for point in range(len(study.values)):
            yield from _point(record, point)
    yield from formula_lines(record)
    if record.remarks:
        yield ""
    for remark in record.remarks:
        tag = remark.tag.removeprefix(".. ")
        yield printable(f"*** {'WARNING: ' * remark.is_warning}{f'{tag}: ' * bool(tag)}{remark.message}")


def row(*cells: str, comment: str | None = None) -> str:
    return ("  ".join(cell.rjust(_WIDTH) for cell in cells) + f"   {printable(comment or '')}").rstrip()


def table_head(first: str, comment: str = "") -> list[str]:
    return ["", row(first, "LOWERBOUND", "UPPERBOUND", comment=comment), row(*[_RULE] * 3, comment=comment and _RULE)]


def bounds(lower: float, upper: float, method: str) -> tuple[str, str]:
    if method == "paths":  # to nearest, for the published digits
        return rounding.nearest(lower), rounding.nearest(upper)
    return rounding.down(lower), rounding.up(upper)


def _heading(record: Record) -> Iterator[str]:
    problems = record.study.problems
    times = {problem.chain.time for problem in problems}
    time = f"   TIME = {times.pop():.12g}" if len(times) == 1 and record.study.variable != "TIME" else ""
    yield printable(f"RUN #{record.number}   {record.file}   method: {record.method}{time}")
    if problems[0].chain.holding is not None:
        yield "----- LEE STATISTICAL ANALYSIS MODE -----"


def _point(record: Record, point: int) -> Iterator[str]:
    solution, value = record.solutions[point].published or record.solutions[point], record.study.values[point]
    if value is not None:
        yield from ("", f"{record.study.variable} = {rounding.nearest(value)}")
    if solution.paths:
        yield from table_head("PATH", "STATES")
        numbers = record.study.problems[point].chain.graph.numbers
        for index, path in enumerate(solution.paths, 1):
            states = " -> ".join(map(str, numbers[list(path.states)]))
            yield row(str(index), *bounds(path.lower, path.upper, solution.method), comment=states)
    yield from table_head("DEATHSTATE", "COMMENTS")
    yield from _states(record, point, solution.deaths)
    if len(solution.prunes.states):
        yield from table_head("PRUNESTATE")
        yield from _states(record, point, solution.prunes)
    yield from ("", *_total("TOTAL", record, point))
    if solution.operational is not None:
        yield from table_head("OPER-STATE")
        yield from _states(record, point, solution.operational)
    yield from _statistics(record, point)


def _states(record: Record, point: int, found: StateBounds) -> Iterator[str]:
    numbers, labels = record.numbers(point, found.states), record.labels(point, found.states)
    for number, label, lower, upper in zip(numbers, labels, found.lower.tolist(), found.upper.tolist(), strict=True):
        yield row(str(number), *bounds(lower, upper, record.method), comment=label)


def _total(first: str, record: Record, point: int) -> Iterator[str]:
    solution = record.solutions[point]
    listed = solution.published or solution
    tags = dict.fromkeys(remark.tag for remark in record.point_remarks[point] if remark.tag)
    yield row(first, *bounds(listed.lower, listed.upper, listed.method), comment=" ".join(tags))
    if listed is not solution:
        yield row(
            "WIDENED" if record.void else "GUARANTEED", rounding.down(solution.lower), rounding.up(solution.upper)
        )


def _relative_gap(solution: Solution) -> float:
    return 1 - solution.lower / solution.upper if solution.upper else 0.0


def _statistics(record: Record, point: int) -> Iterable[str]:
    trunc = record.study.problems[point].settings.trunc
    if (found := record.solutions[point].statistics) is None:
        return ()
    lines = ["", f"{found.completed} PATH(S) PROCESSED"]
    if found.pruned:
        lines.append(f"{found.pruned} PATH(S) PRUNED AT LEVEL {rounding.nearest(found.prune_level)}")
        lines.append(f"SUM OF PRUNED STATES PROBABILITY < {rounding.nearest(found.pruned_probability)}")
    if found.truncated:
        lines.append(f"{found.truncated} LOOP(S) TRUNCATED AT DEPTH {trunc}")
        lines.append(f"SUM OF TRUNCATED STATES PROBABILITY < {rounding.nearest(found.truncated_probability)}")
    return lines
