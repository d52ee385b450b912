"""Finding a count that is compared with a fraction, as if 2/3 meant two out of three."""

from fractions import Fraction

from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.total.checking.ratios import Ratio
from toolchain.total.syntax import Node, Parsed


def misread_fraction(parsed: Parsed, comparison: Node, sides: tuple[Ratio, Ratio]) -> Diagnostic | None:
    """A warning if a comparison seems to use / for "out of".

    There is none for `FAILED(c) > N/2` or `WORKING(c)/NI_c < 2/3`, which mean what they say.
    """
    (count, count_node), (limit, node) = sorted(
        zip(sides, comparison.parts, strict=True), key=lambda side: isinstance(side[0].top, int)
    )
    if isinstance(count.top, int) or not isinstance(limit.top, int):
        return None
    value = Fraction(limit.top, limit.bottom)
    is_between = (value * count.bottom).denominator > 1
    is_divided = any("/" in part.operators for part in count_node.walk())
    is_plain = node.operators == ("/",) and all(part.kind == "number" for part in node.parts)
    looks_like_a_share = limit.bottom > 1 and (0 < value < 1 or (is_plain and (is_between or value == 1)))
    if not ((is_between and comparison.text in ("=", "<>")) or (looks_like_a_share and not is_divided)):
        return None
    return warning(
        f"this compares a count with the fraction {limit.top}/{limit.bottom}, and / does not mean 'out of'",
        parsed.place(node),
        hint="compare it with a whole number: a group that needs 2 out of 3 has failed when WORKING(c) < 2",
    )
