"""The bands that IEC 61508 gives to the safety integrity levels, for PFDavg and for PFH."""

from typing import NamedTuple

from toolchain.core.measures import Measure

_EDGES = {"PFDavg": (1e-1, 1e-2, 1e-3, 1e-4, 1e-5), "PFH": (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)}


class SilBand(NamedTuple):
    """The figures from `low` up to, but not including, `high`."""

    level: int
    low: float
    high: float


def sil_bands(measure: Measure) -> list[SilBand]:
    """The bands of SIL 1 to SIL 4. Another measure than those two has none."""
    edges = _EDGES.get(measure.name, ())
    return [SilBand(level, edges[level], edges[level - 1]) for level in range(1, len(edges))]


def sil_band(measure: Measure, figure: float) -> SilBand | None:
    """The best band whose upper edge a figure stays below."""
    return next((band for band in reversed(sil_bands(measure)) if figure < band.high), None)
