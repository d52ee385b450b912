"""Draws a plot with Matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from toolchain.results.labels import shortened
from toolchain.results.plot.model import Band, Plot

# Okabe and Ito's colours, which readers with any colour vision tell apart. The markers do so on paper.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_MARKERS = "os^Dv"
_MAX_MARKERS = 40
_LEGEND_LETTERS = 84
_WIDTH, _PANEL_HEIGHT, _LEGEND_LINE = 7.5, 3.9, 0.21  # inches
_STYLE: dict[str, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "plot",  # or the ids are random
    "text.parse_math": False,  # a user's $ is a dollar
}
_NO_STAMPS: dict[str, dict[str, None]] = {
    ".svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    ".png": dict.fromkeys(("Software",)),
    ".pdf": dict.fromkeys(("Creator", "Producer", "CreationDate")),
}


def plot_bytes(plot: Plot, suffix: str) -> bytes:
    """The plot as a file. The same plot gives the same bytes, whatever the user's matplotlibrc says."""
    stream = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        _figure(plot).savefig(stream, format=suffix[1:], dpi=200, metadata=_NO_STAMPS[suffix])
    return stream.getvalue()


def _figure(plot: Plot) -> Figure:
    panels = plot.panels()
    heights = [_PANEL_HEIGHT + _LEGEND_LINE * (len(bands) + 1) for bands in panels]
    figure = Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(panels), 1, height_ratios=heights)
    for index, bands in enumerate(panels):
        part = figure.add_subfigure(grid[index])
        axes = part.add_subplot()
        entries = _draw_panel(axes, plot, bands)
        if index == 0:
            axes.set_title(textwrap.fill(shortened(plot.title, 130), 65), loc="left", fontweight="bold", fontsize=11)
        columns = _legend_columns([name for _, name in entries])
        part.legend(*zip(*entries, strict=True), loc="outside lower center", frameon=False, ncols=columns)
    return figure


def _legend_columns(names: list[str]) -> int:
    """How many columns of the legend fit. A key is as wide as eight letters."""
    if sum(len(name) + 8 for name in names) <= _LEGEND_LETTERS:
        return len(names)
    return max(1, _LEGEND_LETTERS // (max(map(len, names)) + 8))


def _draw_panel(axes: Axes, plot: Plot, bands: Sequence[Band]) -> list[tuple[Artist, str]]:
    x_is_log, y_is_log = plot.logarithmic(bands)
    if x_is_log:
        axes.set_xscale("log", nonpositive="mask")
    if y_is_log:
        axes.set_yscale("log", nonpositive="mask")
    entries = [
        entry for index, band in enumerate(bands) for entry in _draw_band(axes, band, index, len(plot.bands) == 1)
    ]
    is_probability = bands[0].is_probability
    if len(plot.bands) > 1 and any(band.is_probability and not band.is_estimate for band in bands):
        entries.append((Line2D([], [], color="#555555", linestyle="--", linewidth=1), "dashed: lower bounds"))
    if is_probability and plot.requirement is not None:
        line = axes.axhline(plot.requirement.value, color="black", linestyle="-.", linewidth=1.1)
        axes.update_datalim([(max(bands[0].values), plot.requirement.value)], updatex=False)
        entries.append((line, f"requirement {_number(plot.requirement.value, 15)}"))
    axes.autoscale_view()
    bottom, top = axes.get_ylim()
    if is_probability:
        bottom = bottom if y_is_log or bottom > top / 2 else 0
        top = min(top, 1.3 if y_is_log else 1.02)
    axes.set_ylim(bottom, top)
    for index, band in enumerate(bands):  # Only now, so that a lower bound of 0 reaches the foot of a log axis.
        lower, upper = np.maximum(band.lower, bottom), np.maximum(band.upper, bottom)
        axes.fill_between(band.values, lower, upper, color=_COLOURS[index % len(_COLOURS)], alpha=0.18, linewidth=0)
    axes.set_xlabel(shortened(bands[0].variable, 70))
    axes.set_ylabel("probability of failure" if is_probability else "value")
    axes.grid(color="#dddddd", linewidth=0.6)
    _label_ticks(axes.xaxis, x_is_log)
    _label_ticks(axes.yaxis, y_is_log)
    return entries


def _draw_band(axes: Axes, band: Band, index: int, is_alone: bool) -> list[tuple[Artist, str]]:
    colour = _COLOURS[index % len(_COLOURS)]
    marker = _MARKERS[index % len(_MARKERS)] if len(band.values) <= _MAX_MARKERS else ""
    style = ":" if band.is_void else "-"
    [upper] = axes.plot(band.values, band.upper, color=colour, linestyle=style, marker=marker, markersize=3.5)
    name = shortened(band.name, 50)
    if not band.is_probability:
        return [(upper, name)]
    single = "_" if len(band.values) == 1 else ""
    [lower] = axes.plot(band.values, band.lower, color=colour, linestyle="--", linewidth=1, marker=single)
    caveats = ["an estimate, not bounds"] if band.is_estimate else []
    if band.is_void:
        caveats.append("VOID: the upper bound does not hold" if band.lower_holds else "VOID: neither bound holds")
    if not is_alone:
        return [(upper, name + (f" ({'; '.join(caveats)})" if caveats else ""))]
    if band.is_estimate:
        return [(upper, "; ".join(caveats))]
    is_hidden = all(low >= 0.99 * up for low, up in zip(band.lower, band.upper, strict=True))
    return [
        (upper, "; ".join(caveats) or "upper bound"),
        (lower, "lower bound" + (" (within 1%)" if is_hidden else "")),
    ]


def _label_ticks(axis: Axis, is_log: bool) -> None:
    """Gives each tick its whole value, since a factor in a corner is easily missed."""
    low, high = sorted(axis.get_view_interval())
    if is_log and high >= 3 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,), numticks=12))
    else:
        digits = math.log10(max(abs(low), abs(high)) / (high - low))
        axis.set_major_locator(MaxNLocator(7 if digits < 2 else 4, steps=[1, 2, 5, 10]))
    ticks = [abs(tick) for tick in axis.get_majorticklocs() if low <= tick <= high and abs(tick) > 1e-9 * (high - low)]
    is_plain = all(1e-3 <= tick < 1e6 for tick in ticks) and not (is_log and low < 5e-4)
    zero = 0 if is_log else 1e-9 * (high - low)
    axis.set_major_formatter(
        FuncFormatter(lambda tick, _: "0" if abs(tick) <= zero else f"{tick:.12g}" if is_plain else _number(tick, 12))
    )
    axis.set_minor_formatter(NullFormatter())


def _number(value: float, digits: int) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return mantissa.rstrip("0").rstrip(".") + (f"e{int(exponent)}" if int(exponent) else "")
