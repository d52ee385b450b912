"""The bytes of a plot or a diagram. What draws them is imported only when one is asked for."""

from toolchain.core import progress
from toolchain.results.diagram.model import Diagram
from toolchain.results.plot.model import Plot


def plot_bytes(plot: Plot, suffix: str) -> bytes:
    progress.report("drawing the plot")
    from toolchain.results.plot import drawing

    return drawing.plot_bytes(plot, suffix)


def diagram_bytes(diagram: Diagram, suffix: str) -> bytes:
    from toolchain.results.diagram.formats import diagram_dot, diagram_svg

    return (diagram_dot if suffix == ".dot" else diagram_svg)(diagram).encode()
