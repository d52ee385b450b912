"""The report: one page that needs no other file, and runs no script."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from toolchain.core.diagnostics import Diagnostic
from toolchain.core.version import VERSION
from toolchain.results.diagram.formats import diagram_svg
from toolchain.results.diagram.geometry import lay_out
from toolchain.results.diagram.model import Diagram
from toolchain.results.explanation import Explanation
from toolchain.results.inputs import Input
from toolchain.results.plot.drawing import plot_bytes
from toolchain.results.plot.model import Plot
from toolchain.results.templating import render

_WIDEST = 1100  # pixels


@dataclass(frozen=True)
class BoundsRow:
    """One row of a table of bounds, as text that is rounded outwards."""

    name: str
    lower: str
    upper: str
    remark: str = ""
    sil: str = ""  # its band, at a point of a sweep


@dataclass(frozen=True)
class Share:
    bounds: BoundsRow
    share: float


@dataclass(frozen=True)
class Details:
    """The part of a section that says why a run fails."""

    shares: Sequence[Share]
    explanation: Explanation
    mean_time: str
    diagram: Diagram
    assumptions: Sequence[str]


@dataclass(frozen=True)
class Words:
    """How a section speaks of its measure."""

    symbol: str  # between the bounds
    noun: str  # after "the"
    unit: str  # after a figure, with its blank
    conditions: str  # how the rows share the total
    plot_heading: str
    plot_caption: str
    column: str  # the swept variable, with its unit
    where: str  # its value at the point that is explained
    units: Mapping[str, str]  # of the constants


@dataclass(frozen=True)
class Section:
    """The part of the report on one run, or on one ORPROB, which has no details."""

    name: str
    words: Words
    facts: str
    notes: Sequence[str]  # on the measure
    verdict: str | None  # "met", "not met" or "undecided"
    verdict_text: str
    is_estimate: bool
    void: str | None  # why the upper bound does not hold
    lower_holds: bool
    headline: BoundsRow  # of a sweep, the point with the highest upper bound
    variable: str | None
    points: Sequence[BoundsRow]
    plot: Plot | None
    details: Details | None
    has_tests: bool = False


@dataclass(frozen=True)
class Report:
    title: str
    results: Sequence[Section]
    messages: Sequence[Diagnostic]
    inputs: Sequence[Input]
    changes: Sequence[str]  # NAME=VALUE, for what was set outside the inputs
    legend: str  # what the state variables mean
    command: str


def report_html(report: Report) -> str:
    return render(
        "report.html",
        report=report,
        version=VERSION,
        plot_svg=_inline_plot,
        diagram_svg=lambda diagram: Markup(diagram_svg(diagram, has_caption=False)),
        is_wide=_is_wide,
        percent=_percent,
    )


def _inline_plot(plot: Plot) -> Markup:
    svg = plot_bytes(plot, ".svg").decode()
    # Every plot gives its groups the same ids, and nothing refers to them.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :]))


def _is_wide(diagram: Diagram) -> bool:
    """Whether a diagram is too wide for the column of text. It then gets the whole window, or a page on its side."""
    drawing = lay_out(diagram)
    return drawing.width > max(_WIDEST, 1.4 * drawing.height)


def _percent(share: float) -> str:
    if 0.9995 <= share < 1:
        return "> 99.9%"
    return f"{share:.1%}" if share >= 1e-3 or share == 0 else "< 0.1%"
