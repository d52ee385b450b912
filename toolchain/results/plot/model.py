"""What a plot shows. `drawing.py` draws it, and alone imports Matplotlib."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from toolchain.core.measures import Requirement
from toolchain.results.styles import Scales

# Values that span this factor get a logarithmic axis.
_WIDE_SPAN = 30


@dataclass(frozen=True)
class Band:
    """Bounds over a variable, or the values of a formula, for which `lower` is `upper`."""

    name: str
    variable: str
    values: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    is_probability: bool = True
    is_estimate: bool = False
    is_void: bool = False  # the upper bound does not hold
    lower_holds: bool = True


@dataclass(frozen=True)
class Plot:
    """Bands to be drawn together, with the requirement that they are held against."""

    title: str
    bands: tuple[Band, ...]
    requirement: Requirement | None = None
    scales: Scales = field(default_factory=Scales)

    def panels(self) -> list[list[Band]]:
        """The bands in groups that share axes, because they show the same quantity over the same variable."""
        groups: dict[tuple[str, bool], list[Band]] = {}
        for band in self.bands:
            groups.setdefault((band.variable, band.is_probability), []).append(band)
        return list(groups.values())

    def logarithmic(self, bands: Sequence[Band]) -> tuple[bool, bool]:
        """Whether the x axis and the y axis are logarithmic.

        Such an axis is never chosen if it would hide a point, and is refused if it would hide them all.
        """
        xs = [value for band in bands for value in band.values]
        ys = [value for band in bands for value in band.upper]
        if bands[0].is_probability:
            x_suits = _is_wide(xs) and not all(_is_even(band.values) for band in bands)
            # Nothing has failed at time 0, and that point is no loss.
            y_suits = _is_wide([y for x, y in zip(xs, ys, strict=True) if x or y] + self._required())
        else:
            x_suits = _is_wide(xs) and not _is_even(bands[0].values)
            y_suits = x_suits and _is_wide(ys)
        x, y = self.scales.x, self.scales.y
        return (x_suits if x is None else x and max(xs) > 0), (y_suits if y is None else y and max(ys) > 0)

    def _required(self) -> list[float]:
        return [self.requirement.value] if self.requirement and self.requirement.value else []


def _is_wide(values: Iterable[float]) -> bool:
    ordered = sorted(values)
    return bool(ordered) and ordered[0] > 0 and ordered[-1] >= _WIDE_SPAN * ordered[0]


def _is_even(values: Sequence[float]) -> bool:
    return len(values) < 3 or abs((values[-1] - values[-2]) - (values[1] - values[0])) <= abs(values[1] - values[0]) / 2
