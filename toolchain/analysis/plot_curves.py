"""The lower and upper curves of a plot. A run without a sweep is solved again at earlier times."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from toolchain.analysis.system_model import SystemModel
from toolchain.analysis.system_over_time import bounds_at
from toolchain.core import progress
from toolchain.results.items import Curve, Item, Listing
from toolchain.results.plot.model import Band
from toolchain.results.run_result import RunResult
from toolchain.solvers import CLOSE
from toolchain.solvers.chain import ChainError
from toolchain.solvers.combining.series import any_of
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Solution

# Without a sweep, the plot covers the last two decades of the mission.
_TIME_SHARES = [10 ** (step / 6) for step in range(-12, 0)]


class _Point(NamedTuple):
    value: float
    lower: float
    upper: float
    is_estimate: bool


_histories: WeakKeyDictionary[RunResult, list[_Point]] = WeakKeyDictionary()


def band_of(item: Item, *, with_file: bool = False) -> Band | None:
    """The band of a run, a CALC or an ORPROB. None if it has no axis to be plotted over."""
    if isinstance(item, Listing):
        return run_band(item.result, item.name(with_file=with_file))
    curve = item.curve
    return curve_band(curve, ", ".join(filter(None, (curve.name, item.contour)))) if curve else None


def run_band(result: RunResult, name: str) -> Band:
    model = result.model
    if model.variable is not None:
        points = [_point(value or 0.0, each) for value, each in zip(model.values, result.solutions, strict=True)]
    elif result in _histories:
        points = _histories[result]
    else:
        points = _histories[result] = _over_time(result)
    return Band(
        name,
        model.variable or "TIME",
        [point.value for point in points],
        [point.lower for point in points],
        # The allowance for underflow alone would stretch the axis over 300 decades.
        [point.upper if point.upper > UNDERFLOW_FLOOR else point.lower for point in points],
        is_estimate=any(point.is_estimate for point in points),
        is_void=result.void is not None,
        lower_holds=result.lower_holds,
    )


def curve_band(curve: Curve, name: str) -> Band | None:
    if not curve.runs:
        values = [value or 0.0 for value in curve.values]
        return Band(name, curve.variable, values, curve.lower, curve.upper, False) if curve.variable else None
    if not curve.can_plot:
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


def _point(value: float, solution: Solution) -> _Point:
    return _Point(value, solution.lower, solution.upper, solution.is_estimate)


def _over_time(result: RunResult) -> list[_Point]:
    """The solutions of the same chain at earlier times. A rate that is written in terms of TIME keeps its value."""
    [problem], [last] = result.model.problems, result.solutions
    end = problem.chain.time
    times = [share * end for share in _TIME_SHARES if share * end > 0]
    settings = replace(problem.settings, operational=False, list_paths=False)
    problems = [replace(problem, chain=replace(problem.chain, time=time), settings=settings) for time in times]
    progress.report("solving at earlier times, for the plot")
    try:
        if times and isinstance(result.model, SystemModel):
            lower, upper = (side.tolist() for side in bounds_at(result.model, 0, times))
            earlier = [_Point(*each, last.is_estimate) for each in zip(times, lower, upper, strict=True)]
        else:
            earlier = list(map(_point, times, solve_run(problems, result.method, CLOSE))) if times else []
    except ChainError:
        earlier = []
    return [*earlier, _point(end, last)]
