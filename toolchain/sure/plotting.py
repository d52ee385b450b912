"""The bands that show a run, a CALC or an ORPROB in a plot."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from toolchain.core import progress
from toolchain.solvers.chain import ChainError
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Solution
from toolchain.sure.queries import Curve
from toolchain.sure.record import Record
from toolchain.views.plot import Band

# Without a sweep, the plot covers the last two decades of the mission.
_TIME_SHARES = [10 ** (step / 6) for step in range(-12, 0)]

_histories: WeakKeyDictionary[Record, list[tuple[float, Solution]]] = WeakKeyDictionary()


def run_band(record: Record, name: str) -> Band:
    study = record.study
    if study.variable is not None:
        points = [(value or 0.0, solution) for value, solution in zip(study.values, record.solutions, strict=True)]
    elif (points := _histories.get(record, [])) == []:
        points = _histories[record] = _over_time(record)
    return Band(
        name,
        study.variable or "TIME",
        [value for value, _ in points],
        [solution.lower for _, solution in points],
        [solution.upper for _, solution in points],
        is_estimate=any(solution.is_estimate for _, solution in points),
        is_void=record.void is not None,
    )


def curve_band(curve: Curve, name: str) -> Band | None:
    """None if there is no variable to plot it over."""
    if curve.variable is None:
        return None
    values = [value or 0.0 for value in curve.values]
    runs = curve.runs
    is_estimate = any(solution.is_estimate for run in runs for solution in run.solutions)
    is_void = any(run.void for run in runs)
    return Band(name, curve.variable, values, curve.lower, curve.upper, bool(runs), is_estimate, is_void)


def _over_time(record: Record) -> list[tuple[float, Solution]]:
    """The same chain at earlier times: a rate that is written in terms of TIME keeps its value."""
    [problem], [last] = record.study.problems, record.solutions
    end = problem.chain.time
    times = [share * end for share in _TIME_SHARES if share * end > 0]
    settings = replace(problem.settings, operational=False, list_paths=False)
    problems = [replace(problem, chain=replace(problem.chain, time=time), settings=settings) for time in times]
    progress.report("solving at earlier times, for the plot")
    try:
        earlier = list(zip(times, solve_run(problems, record.method), strict=True)) if times else []
    except ChainError:
        earlier = []
    return [*earlier, (end, last)]
