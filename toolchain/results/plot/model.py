"""What a plot shows. `drawing.py` draws it, and the files that it uses alone import Matplotlib."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from toolchain.core.measures import UNRELIABILITY, Measure, Quantity, Requirement
from toolchain.results.measure_words import YEAR, noun_of
from toolchain.results.styles import Scales

# Values that span this factor get a logarithmic axis.
_WIDE_SPAN = 30
_FLATTENING = 8  # the same, for the peaks of curves and the requirement
_MONTH = YEAR / 12

Form = Literal["points", "course", "bars"]
"""The measure at some points; what it is made of, at every instant of one mission; or one result and its parts."""


@dataclass(frozen=True)
class Band:
    """Bounds over a variable, or the values of a formula, for which `lower` is `upper`."""

    name: str
    variable: str
    values: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    is_probability: bool = True  # or a frequency, but no formula
    is_estimate: bool = False
    is_void: bool = False  # the upper bound does not hold
    lower_holds: bool = True
    form: Form = "points"
    measure: Measure = UNRELIABILITY
    unit: str = ""  # of the measure, such as " per hour"
    variable_unit: str | None = None
    shows_sil: bool = False
    has_tests: bool = False
    requirement: Requirement | None = None
    missions: Sequence[float] = ()  # the length of the mission that is judged: one for all points, or one for each
    average: tuple[float, float] | None = None  # the bounds on the mean of a course, if that is the measure
    bar_names: Sequence[str] = ()  # the whole comes first
    edge: tuple[float, str] | None = None  # the point of a sweep beyond which the requirement is not shown to be met

    @property
    def quantity(self) -> str:
        """What the vertical axis shows, with its unit."""
        if not self.is_probability:
            return "value"
        if self.form != "course" or self.average is None:
            return noun_of(self.measure) + self.unit
        if self.measure.quantity is Quantity.FAILURE_FREQUENCY:
            return f"intensity of failures{self.unit}"
        return "probability of failure on demand" if self.measure.has_sil else "unavailability"

    def limits(self, requirement: Requirement) -> list[float]:
        """What a requirement allows: one figure, or one for each point if they differ."""
        limits = [requirement.limit(self.measure, time) for time in self.missions] or [requirement.value]
        return limits if len(set(limits)) > 1 else limits[:1]


@dataclass(frozen=True)
class Plot:
    """Bands to be drawn together, with the requirement that the user holds them all against."""

    title: str
    bands: tuple[Band, ...]
    requirement: Requirement | None = None
    scales: Scales = field(default_factory=Scales)

    def panels(self) -> list[list[Band]]:
        """The bands in groups that share axes, because they show the same quantity over the same variable."""
        groups: dict[tuple[object, ...], list[Band]] = {}
        for band in self.bands:
            key = (band.variable, band.variable_unit, band.quantity, band.measure, band.form)
            groups.setdefault(key, []).append(band)
        return list(groups.values())

    def required(self, bands: Sequence[Band]) -> list[tuple[Band, Requirement]]:
        """Each line that a requirement makes in a panel, by the first band that has it."""
        lines: dict[tuple[float, ...], tuple[Band, Requirement]] = {}
        for band in bands:
            if band.is_probability and (requirement := self.requirement or band.requirement):
                lines.setdefault(tuple(band.limits(requirement)), (band, requirement))
        return list(lines.values())

    def logarithmic(self, bands: Sequence[Band]) -> tuple[bool, bool]:
        """Whether the x axis and the y axis are logarithmic.

        Such an axis is never chosen if it would hide a point, and is refused if it would hide them all.
        """
        xs = [value for band in bands for value in band.values]
        ys = [value for band in bands for value in band.upper]
        limits = [limit for band, required in self.required(bands) for limit in band.limits(required) if limit]
        if bands[0].form == "course":
            # A sawtooth keeps its shape only on even axes, which must give way if they would flatten a whole curve.
            x_suits, y_suits = False, _is_wide([max(band.upper) for band in bands] + limits, _FLATTENING)
        elif bands[0].form == "bars":
            return False, max(ys) > 0 and _is_wide([y for y in ys if y] + limits)
        elif bands[0].is_probability:
            x_suits = _is_wide(xs) and not all(_is_even(band.values) for band in bands)
            # Nothing has failed at time 0, and that point is no loss.
            shown = [y for x, y in zip(xs, ys, strict=True) if x or y]
            y_suits = _is_wide(shown + limits) or (bands[0].shows_sil and min(shown, default=0) > 0)
        else:
            x_suits = _is_wide(xs) and not _is_even(bands[0].values)
            y_suits = x_suits and _is_wide(ys)
        x, y = self.scales.x, self.scales.y
        return (x_suits if x is None else x and max(xs) > 0), (y_suits if y is None else y and max(ys) > 0)


def axis_unit(bands: Sequence[Band]) -> tuple[float, str | None]:
    """The unit in which the horizontal axis is easiest to read, after its size in the variable's own unit."""
    unit, values = bands[0].variable_unit, [value for band in bands for value in band.values]
    if unit == "h" and max(values) > 2 * YEAR:
        return YEAR, "years"
    if unit == "h" and max(values) > 0 and all(value % _MONTH == 0 for value in values):
        return _MONTH, "months"
    return 1, unit


def _is_wide(values: Iterable[float], span: float = _WIDE_SPAN) -> bool:
    ordered = sorted(values)
    return bool(ordered) and ordered[0] > 0 and ordered[-1] >= span * ordered[0]


def _is_even(values: Sequence[float]) -> bool:
    return len(values) < 3 or abs((values[-1] - values[-2]) - (values[1] - values[0])) <= abs(values[1] - values[0]) / 2
