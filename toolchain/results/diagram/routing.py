"""Leads the arrows between the cells of the grid. Nothing here is measured in pixels.

Each column, and each row, is a band of boxes, then a strip for the labels of the arrows that leave them, then a gutter
of tracks on which arrows turn. Arrows keep to tracks and empty cells, so that none crosses a box or a label.
Slow arrows run along axis 0 and fast ones along axis 1; in all else they are alike.
"""

from dataclasses import dataclass
from typing import NamedTuple

from toolchain.results.diagram.grid import Cell
from toolchain.results.diagram.model import Arrow


class Net(NamedTuple):
    """The arrows that enter a state by one side. They share their tracks."""

    state: int
    axis: int
    is_return: bool  # they come against the flow, and enter by the side by which others leave


class Track(NamedTuple):
    axis: int  # that of the coordinate which it fixes
    gutter: int  # the band that it follows, from -1
    net: Net


@dataclass(frozen=True)
class Route:
    arrow: Arrow
    net: Net
    tracks: tuple[Track, ...]  # none for a straight arrow


def route_of(arrow: Arrow, cells: dict[int, Cell]) -> Route:
    axis = int(arrow.is_fast)
    source, dest = cells[arrow.source], cells[arrow.dest]
    start, end, from_lane, to_lane = source[axis], dest[axis], source[1 - axis], dest[1 - axis]

    def is_empty(lane: int, after: int, before: int) -> bool:
        return not any(cell[1 - axis] == lane and after < cell[axis] < before for cell in cells.values())

    is_return = end <= start and from_lane != to_lane and is_empty(to_lane, end, start + 1)
    net = Net(arrow.dest, axis, is_return)
    early, late = Track(axis, start, net), Track(axis, end - 1, net)
    if end > start and is_empty(from_lane, start, end):
        return Route(arrow, net, () if from_lane == to_lane else (late,))
    if is_return or (end > start and is_empty(to_lane, start, end)):
        return Route(arrow, net, (early,))
    return Route(arrow, net, (early, Track(1 - axis, to_lane - (from_lane <= to_lane), net), late))


def track_numbers(routes: list[Route], cells: dict[int, Cell]) -> dict[Track, int]:
    """The place of each track in its gutter. Tracks that run beside different bands may have the same."""
    spans: dict[Track, list[float]] = {}
    for route in routes:
        across = 1 - route.net.axis
        stops = [cells[route.arrow.source][across], *(track.gutter + 0.5 for track in route.tracks)]
        stops.append(cells[route.arrow.dest][across])
        for index, track in enumerate(route.tracks):
            spans.setdefault(track, []).extend((stops[index], stops[index + 2]))

    def inner_first(track: Track) -> tuple[bool, float]:
        """Sorts a fan of arrows so that the one that goes farthest turns first, and none cross."""
        start, end = spans[track][:2]
        return track.axis != track.net.axis, -abs(end - start)

    numbers: dict[Track, int] = {}
    for track in sorted(spans, key=inner_first):
        low, high = min(spans[track]), max(spans[track])
        beside = [
            number
            for other, number in numbers.items()
            if other[:2] == track[:2] and min(spans[other]) <= high and low <= max(spans[other])
        ]
        numbers[track] = max(beside, default=-1) + 1
    return numbers
