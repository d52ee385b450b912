"""Draws a plot with Matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from toolchain.results.labels import shortened
from toolchain.results.plot.bars import BAR_WIDTH, as_one, draw_bars
from toolchain.results.plot.guides import Entry, draw_average, draw_edge, draw_requirement, shade_sil_bands
from toolchain.results.plot.model import Band, Plot, axis_unit
from toolchain.results.plot.ticks import label_ticks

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


def _draw_panel(axes: Axes, plot: Plot, bands: Sequence[Band]) -> list[Entry]:
    x_is_log, y_is_log = plot.logarithmic(bands)
    if x_is_log:
        axes.set_xscale("log", nonpositive="mask")
    if y_is_log:
        axes.set_yscale("log", nonpositive="mask")
    size, unit = axis_unit(bands)
    bands = [replace(band, values=[value / size for value in band.values]) for band in bands]
    first, is_alone, required = bands[0], len(plot.bands) == 1, plot.required(bands)
    if first.form == "bars":
        bands = [first := as_one(bands)]
        entries = draw_bars(axes, first, _COLOURS[0], "; ".join(_caveats(first)))
    else:
        entries = [entry for index, band in enumerate(bands) for entry in _draw_band(axes, band, index, is_alone)]
        if not is_alone and any(band.is_probability and not band.is_estimate for band in bands):
            entries.append((Line2D([], [], color="#555555", linestyle="--", linewidth=1), "dashed: lower bounds"))
    for index, band in enumerate(bands):
        entries += draw_average(axes, band, _COLOURS[1 if len(bands) == 1 else index % len(_COLOURS)], len(bands) == 1)
    entries += [draw_requirement(axes, band, requirement) for band, requirement in required]
    entries += draw_edge(axes, first, size) if len(bands) == 1 else []
    bottom = _set_height(axes, bands, [min(band.limits(requirement)) for band, requirement in required], y_is_log)
    for index, band in enumerate(bands):  # Only now, so that a lower bound of 0 reaches the foot of a log axis.
        lower, upper = np.maximum(band.lower, bottom), np.maximum(band.upper, bottom)
        colour = _COLOURS[index % len(_COLOURS)]
        if band.form == "bars":
            axes.bar(band.values, upper - bottom, BAR_WIDTH, bottom, color=colour, alpha=0.35, zorder=1.8)
        else:
            axes.fill_between(band.values, lower, upper, color=colour, alpha=0.18, linewidth=0)
    if all(band.shows_sil for band in bands):
        shade_sil_bands(axes, first.measure)
    axes.set_xlabel(shortened(first.variable, 70) + (f" [{unit}]" if unit else ""))
    axes.set_ylabel(first.quantity)
    axes.grid(axis="y" if first.form == "bars" else "both", color="#dddddd", linewidth=0.6)
    if first.form != "bars":
        label_ticks(axes.xaxis, x_is_log, in_months=unit == "months")
    label_ticks(axes.yaxis, y_is_log)
    return entries


def _set_height(axes: Axes, bands: Sequence[Band], limits: Sequence[float], is_log: bool) -> float:
    """Sets the range of the vertical axis, and gives its foot."""
    axes.autoscale_view()
    (bottom, top), first = axes.get_ylim(), bands[0]
    if is_log and first.form != "points":
        # A tooth starts from nearly nothing, and a slight part adds nothing: neither may stretch the axis.
        least = min((max(band.upper) for band in bands if max(band.upper) > 0), default=top)
        bottom = min([max(bottom / 2, least / (1e3 if first.form == "bars" else 100)), *(y / 2 for y in limits if y)])
        top = 2 * float(axes.dataLim.ymax)
    elif first.form != "points":
        top = max(top, 1.1 * float(axes.dataLim.ymax))
    if is_log and first.shows_sil:
        bottom, top = 10.0 ** math.floor(math.log10(bottom)), 10.0 ** math.ceil(math.log10(top))
    if first.is_probability and not is_log and (bottom <= top / 2 or first.form != "points"):
        bottom = 0
    if first.is_probability and not first.measure.is_frequency:
        top = min(top, 1.3 if is_log else 1.02)
    axes.set_ylim(bottom, top)
    return bottom


def _caveats(band: Band) -> list[str]:
    caveats = ["an estimate, not bounds"] if band.is_estimate else []
    if band.is_void:
        caveats.append("VOID: the upper bound does not hold" if band.lower_holds else "VOID: neither bound holds")
    return caveats


def _draw_band(axes: Axes, band: Band, index: int, is_alone: bool) -> list[Entry]:
    colour = _COLOURS[index % len(_COLOURS)]
    marker = _MARKERS[index % len(_MARKERS)] if len(band.values) <= _MAX_MARKERS and band.form == "points" else ""
    style = ":" if band.is_void else "-"
    [upper] = axes.plot(band.values, band.upper, color=colour, linestyle=style, marker=marker, markersize=3.5)
    name = shortened(band.name, 50)
    if not band.is_probability:
        return [(upper, name)]
    single = "_" if len(band.values) == 1 else ""
    [lower] = axes.plot(band.values, band.lower, color=colour, linestyle="--", linewidth=1, marker=single)
    caveats = _caveats(band)
    if not is_alone:
        return [(upper, name + (f" ({'; '.join(caveats)})" if caveats else ""))]
    if band.is_estimate:
        return [(upper, "; ".join(caveats))]
    slight = 1e-4 * max(band.upper) if band.form == "course" else 0
    is_hidden = all(low >= 0.99 * up or up < slight for low, up in zip(band.lower, band.upper, strict=True))
    return [
        (upper, "; ".join(caveats) or "upper bound"),
        (lower, "lower bound" + (" (within 1%)" if is_hidden else "")),
    ]
