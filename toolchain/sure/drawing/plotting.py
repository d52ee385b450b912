"""The bands that show a run, a CALC or an ORPROB in a plot."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from toolchain.core import progress
from toolchain.solvers.chain import ChainError
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Solution
from toolchain.sure.combination import any_of
from toolchain.sure.queries import Curve
from toolchain.sure.record import Record
from toolchain.views.plot import Band

# Without a sweep, the plot covers the last two decades of the mission.
_TIME_SHARES = [10 ** (step / 6) for step in range(-12, 0)]
# An upper bound below this is only the allowance for underflow, and would stretch an axis over 300 decades.
_UNDERFLOW = 1e-250

_histories: WeakKeyDictionary[Record, list[tuple[float, Solution]]] = WeakKeyDictionary()


def run_band(record: Record, name: str) -> Band:
    study = record.study
    if study.variable is not None:
        points = [(value or 0.0, solution) for value, solution in zip(study.values, record.solutions, strict=True)]
    elif record in _histories:
        points = _histories[record]
    else:
        points = _histories[record] = _over_time(record)
    return Band(
        name,
        study.variable or "TIME",
        [value for value, _ in points],
        [solution.lower for _, solution in points],
        [solution.upper if solution.upper > _UNDERFLOW else solution.lower for _, solution in points],
        is_estimate=any(solution.is_estimate for _, solution in points),
        is_void=record.void is not None,
        lower_holds=record.lower_holds,
    )


def can_plot(curve: Curve) -> bool:
    """Runs with no variable are combined over time, if their missions are of one length."""
    return curve.variable is not None or len({run.study.problems[0].chain.time for run in curve.runs}) == 1


def curve_band(curve: Curve, name: str) -> Band | None:
    if not curve.runs:
        values = [value or 0.0 for value in curve.values]
        return Band(name, curve.variable, values, curve.lower, curve.upper, False) if curve.variable else None
    if not can_plot(curve):
        return None
    bands = [run_band(run, name) for run in curve.runs]
    count = min(len(band.values) for band in bands)  # of a run that has no earlier times, 1
    return replace(
        bands[0],
        values=bands[0].values[-count:],
        lower=any_of([band.lower[-count:] for band in bands]),
        upper=any_of([band.upper[-count:] for band in bands]),
        is_estimate=any(band.is_estimate for band in bands),
        is_void=any(band.is_void for band in bands),
        lower_holds=all(band.lower_holds for band in bands),
    )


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
