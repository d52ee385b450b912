"""The bytes of a plot or a diagram. What draws them is imported only when one is asked for."""

from collections.abc import Sequence

from toolchain.core import progress
from toolchain.solvers.solution import Solution
from toolchain.sure.drawing.plotting import curve_band, run_band
from toolchain.sure.modelling.study import Study
from toolchain.sure.outputs import Answer, Listing
from toolchain.sure.record import highest_point
from toolchain.views.diagram import Diagram
from toolchain.views.plot import Band, Plot
from toolchain.views.settings import Look


def band_of(result: Listing | Answer, *, with_file: bool = False) -> Band | None:
    if isinstance(result, Listing):
        return run_band(result.record, run_name(result, with_file=with_file))
    curve = result.curve
    return curve_band(curve, ", ".join(filter(None, (curve.name, result.contour)))) if curve else None


def run_name(listing: Listing, *, with_file: bool) -> str:
    name = listing.contour or f"run {listing.record.number}"
    if not with_file:
        return name
    return listing.record.file + f", {name}" * (name != "run 1")


def has_several_files(results: Sequence[Listing | Answer]) -> bool:
    return len({result.record.file for result in results if isinstance(result, Listing)}) > 1


def plot_bytes(plot: Plot, suffix: str) -> bytes:
    progress.report("drawing the plot")
    from toolchain.views import plot_drawing

    return plot_drawing.plot_bytes(plot, suffix)


def diagram_of(title: str, study: Study, solutions: list[Solution], look: Look) -> Diagram:
    """Of a sweep, at the point with the highest upper bound. A model that is not run yet has no solutions."""
    progress.report("drawing the model")
    from toolchain.sure.drawing.diagramming import Drafter

    point = highest_point(solutions)
    drafter = Drafter(study, point, solutions[point] if solutions else None)
    return Diagram(title, drafter.nodes, drafter.arrows, tuple(drafter.notes), look)


def diagram_bytes(diagram: Diagram, suffix: str) -> bytes:
    from toolchain.views.diagram_forms import diagram_dot, diagram_svg

    return (diagram_dot if suffix == ".dot" else diagram_svg)(diagram).encode()
