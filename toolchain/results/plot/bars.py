"""A result that has no curve, as in the long run: a bar for the whole, and one for each of its largest parts."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.axes import Axes

from toolchain.results.labels import wrapped
from toolchain.results.plot.guides import Entry
from toolchain.results.plot.model import Band

BAR_WIDTH = 0.55
_LETTERS = 84  # that fit side by side below the axis
_MAX_UPRIGHT = 7


def as_one(bands: Sequence[Band]) -> Band:
    """Of several results, the whole of each."""
    if len(bands) == 1:
        return bands[0]
    return replace(
        bands[0],
        values=range(len(bands)),
        lower=[band.lower[0] for band in bands],
        upper=[band.upper[0] for band in bands],
        bar_names=[band.name for band in bands],
        is_estimate=any(band.is_estimate for band in bands),
        is_void=any(band.is_void for band in bands),
        lower_holds=all(band.lower_holds for band in bands),
        shows_sil=all(band.shows_sil for band in bands),
    )


def draw_bars(axes: Axes, band: Band, colour: str, caveats: str) -> list[Entry]:
    """Draws the bounds as the tops of the bars, and names them. The bars are filled once the axis has its foot."""
    lefts, rights = ([value + side * BAR_WIDTH / 2 for value in band.values] for side in (-1, 1))
    upper = axes.hlines(band.upper, lefts, rights, color=colour, linestyle=":" if band.is_void else "-")
    lower = axes.hlines(band.lower, lefts, rights, color=colour, linestyle="--", linewidth=1)
    count = len(band.values)
    is_upright = count <= _MAX_UPRIGHT
    width, lines = (min(_LETTERS // count, 30), 4) if is_upright else (20, 1)
    names = ["\n".join(wrapped(name, width, lines)) for name in band.bar_names]
    axes.set_xticks(band.values, names, fontsize=8.5, rotation=0 if is_upright else 90)
    axes.set_xlim(-0.7, count - 0.3)
    is_hidden = all(low >= 0.99 * up for low, up in zip(band.lower, band.upper, strict=True))
    return [(upper, caveats or "upper bound"), (lower, "lower bound" + " (within 1%)" * is_hidden)]
