"""The dimension that a cell must have, and what to write instead where it has another."""

import re
from typing import NamedTuple

from toolchain.core.diagnostics import Reporter, warning
from toolchain.total.checking.dimensions import PURE, RATE, Dimension
from toolchain.total.columns import MEANS
from toolchain.total.syntax import Node, Parsed

_RATES = {mean: rate for rate, means in MEANS.items() for mean in means}


class Wanted(NamedTuple):
    what: str  # a column, or words for something else
    power: int

    def check(self, parsed: Parsed, node: Node, found: Dimension, warn: Reporter) -> None:
        if not found.fits(self.power):
            needs = "takes no unit" if self.power == PURE else f"is {Dimension(self.power)}"
            raise parsed.error(f"{self.what} {needs}, but this is {found}", node, self._hint(parsed.cell.text, found))
        if found.power not in (None, self.power):
            message = f"{self.what} takes no unit, but this is {found}, unless a bare number in it cancels that"
            warn(warning(message, parsed.place(node), hint="give that number its unit, as in 1e-5/h * TIME"))

    def _hint(self, text: str, found: Dimension) -> str | None:
        if self.power == PURE or found.power != -self.power:
            return None
        if self.power == RATE:
            instead = f"put it under {MEANS[self.what][0]}, or " if self.what in MEANS else ""
            return f"if this is the mean time, {instead}write 1/(...) round it"
        ways = [f"if this is the rate, put it under {_RATES[self.what]}"] if self.what in _RATES else []
        if re.search(r"\d */ *\d", text):
            ways.append("a fraction of a unit needs brackets, as in (1/2) h")
        return "; ".join(ways) or None
