"""The numbers along an axis."""

import math

from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter


def label_ticks(axis: Axis, is_log: bool, *, in_months: bool = False) -> None:
    """Gives each tick its whole value, since a factor in a corner is easily missed."""
    low, high = sorted(axis.get_view_interval())
    if is_log and high >= 3 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,), numticks=12))
    else:
        digits = math.log10(max(abs(low), abs(high)) / (high - low))
        axis.set_major_locator(MaxNLocator(7 if digits < 2 else 4, steps=[1, 3, 6, 10] if in_months else [1, 2, 5, 10]))
    ticks = [abs(tick) for tick in axis.get_majorticklocs() if low <= tick <= high and abs(tick) > 1e-9 * (high - low)]
    is_plain = all(1e-3 <= tick < 1e6 for tick in ticks) and not (is_log and low < 5e-4)
    zero = 0 if is_log else 1e-9 * (high - low)
    axis.set_major_formatter(
        FuncFormatter(lambda tick, _: "0" if abs(tick) <= zero else f"{tick:.12g}" if is_plain else number(tick, 12))
    )
    axis.set_minor_formatter(NullFormatter())


def number(value: float, digits: int) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return mantissa.rstrip("0").rstrip(".") + (f"e{int(exponent)}" if int(exponent) else "")
