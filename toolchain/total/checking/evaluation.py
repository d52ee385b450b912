"""Arithmetic at the points of a range, and the order in which constants can be worked out."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from toolchain.core.diagnostics import Errors, error
from toolchain.total import exact_arithmetic
from toolchain.total.syntax import Parsed

Values = tuple[Fraction, ...]

# A range is checked at this many points. SURE checks every rate again at the points that it takes.
_SAMPLES = 9


def between(first: Fraction, last: Fraction, step: Sequence[Fraction], geometric: bool) -> Iterator[Fraction]:
    """The points at which a range is checked, besides its ends. Even steps are kept, since they may be whole."""
    for number in range(1, _SAMPLES - 1):
        share = Fraction(number, _SAMPLES - 1)
        if geometric:
            point = Fraction(float(first) ** float(1 - share) * float(last) ** float(share))
            yield sorted((first, point, last))[1]
        else:
            offset = (last - first) * share
            yield first + (offset // step[0] * step[0] if step and offset else offset)


def apply(name: str, *arguments: Values) -> Values:
    points = range(max(map(len, arguments)))
    return tuple(exact_arithmetic.apply(name, *(values[i % len(values)] for values in arguments)) for i in points)


def in_order_of_use(uses: dict[str, list[str]], parsed: Mapping[str, Parsed], errors: Errors) -> list[str]:
    while True:
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as failure:
            circle = failure.args[1][::-1]
            shown = " -> ".join(circle[:10])
            errors.add(error(f"{circle[0]} is defined in terms of itself: {shown}", parsed[circle[0]].cell.place))
            uses = {name: used for name, used in uses.items() if name not in circle}
        else:
            # The user's own order stands wherever it works.
            position = {name: number for number, name in enumerate(uses)}
            in_order = all(position.get(other, -1) < position[name] for name in uses for other in uses[name])
            return list(uses) if in_order else [name for name in order if name in uses]
