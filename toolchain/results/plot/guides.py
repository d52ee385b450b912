"""What a curve is read against: the requirement, its own average, and the SIL bands."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from toolchain.core.measures import Measure, Requirement
from toolchain.results import rounding
from toolchain.results.labels import shortened
from toolchain.results.measure_words import noun_of, scales_with_time
from toolchain.results.plot.model import Band
from toolchain.results.plot.ticks import number
from toolchain.results.sil import sil_bands

Entry = tuple[Artist, str]
"""A line of the key."""

_SHADES = {1: "#fdeee2", 2: "#fdf8dc", 3: "#eaf5e0", 4: "#d9eee4"}
_LABEL_HEIGHT = 0.045  # of the axes


def draw_requirement(axes: Axes, band: Band, requirement: Requirement) -> Entry:
    limits = band.limits(requirement)
    if len(limits) > 1:
        [line] = axes.plot(band.values, limits, color="black", linestyle="-.", linewidth=1.1)
    else:
        line = axes.axhline(limits[0], color="black", linestyle="-.", linewidth=1.1)
        axes.update_datalim([(max(band.values), limits[0])], updatex=False)
    text = f"requirement {number(requirement.value, 15)}"
    if scales_with_time(requirement, band.measure):
        return line, f"{text} per hour" + (f", or {number(limits[0], 6)} in all" if len(limits) == 1 else "")
    if band.form == "course" and band.measure.goes_on:
        return line, text + band.unit + (", at the end" if band.average is None else ", on the average")
    return line, text + band.unit


def draw_average(axes: Axes, band: Band, colour: str, is_alone: bool) -> list[Entry]:
    """The measure itself, which is the mean of the curve."""
    if band.average is None:
        return []
    (lower, upper), ends = band.average, [band.values[0], band.values[-1]]
    [line] = axes.plot(ends, [upper, upper], color=colour, linewidth=2, zorder=3)
    if lower < 0.99 * upper:
        axes.plot(ends, [lower, lower], color=colour, linestyle="--", linewidth=1, zorder=3)
    whose = "" if is_alone else f" of {shortened(band.name, 30)}"
    relation = "about" if band.is_estimate or band.is_void else "at most"
    figure = number(float(rounding.up(upper, 3)), 3)
    return [(line, f"{noun_of(band.measure)}{whose}: {relation} {figure}{band.unit}")]


def draw_edge(axes: Axes, band: Band, size: float) -> list[Entry]:
    """Marks how far along a sweep the requirement is met. `size` is that of the axis's unit."""
    if band.edge is None:
        return []
    return [(axes.axvline(band.edge[0] / size, color="#14652b", linestyle=":", linewidth=1.6), band.edge[1])]


def shade_sil_bands(axes: Axes, measure: Measure) -> None:
    """Shades the bands that are in view, and names each at the right edge if there is room."""
    (bottom, top), bands = map(float, axes.get_ylim()), sil_bands(measure)
    height = math.log if axes.get_yscale() == "log" else float

    def label(low: float, high: float, text: str) -> None:
        start, end = ((height(y) - height(bottom)) / (height(top) - height(bottom)) for y in (low, high))
        if end - start >= _LABEL_HEIGHT:
            axes.text(1.01, (start + end) / 2, text, transform=axes.transAxes, va="center", color="#333333")

    for band in bands:
        is_open = band is bands[-1] and bottom < band.low
        low, high = bottom if is_open else max(band.low, bottom), min(band.high, top)
        if low < high:
            axes.axhspan(low, high, color=_SHADES[band.level], linewidth=0, zorder=0)
            label(low, high, f"SIL {band.level}" + " or better" * is_open)
        if bottom < band.high < top:
            axes.axhline(band.high, color="#999999", linewidth=0.7, zorder=1.6)
    if top > bands[0].high:
        label(max(bands[0].high, bottom), top, "no SIL")
