"""Puts a diagram's boxes, arrows and labels at their places in pixels. `routing` explains the bands."""

from dataclasses import dataclass
from itertools import accumulate

from toolchain.results.diagram.grid import cells_of
from toolchain.results.diagram.model import Arrow, Diagram, Node
from toolchain.results.diagram.routing import Net, Route, Track, route_of, track_numbers
from toolchain.results.labels import size_of

Point = tuple[float, float]

_PADDING = 9  # inside a box
_GAP = 5  # around a label
_PITCH = 12  # between tracks
_MIN_HEIGHT = 44  # at which an arrow with one line of label leaves from the middle
_HEAD_ROOM = 14  # for an arrow's head


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Line:
    arrow: Arrow
    net: Net
    points: list[Point]
    label: list[str]
    label_box: Box


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    boxes: dict[Node, Box]
    lines: list[Line]


def lay_out(diagram: Diagram) -> Drawing:
    return _PixelLayout(diagram).drawing()


class _PixelLayout:
    """Turns the grid's cells and routes into pixels, with each band as wide as its boxes and labels need."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        self._cells = cells_of(diagram)
        self._routes = [route_of(arrow, self._cells) for arrow in diagram.arrows]
        self._tracks = track_numbers(self._routes, self._cells)
        self._labels = {arrow: diagram.label(arrow) for arrow in diagram.arrows}
        counts = [max(cell[axis] for cell in self._cells.values()) + 1 for axis in (0, 1)]
        # By axis and band.
        self._sizes = [[0.0] * count for count in counts]
        self._strips = [[0.0] * count for count in counts]
        # Where an arrow leaves its box, or a returning net enters it, from the box's corner.
        self._ports: dict[Arrow | Net, float] = {}
        for node in diagram.nodes:
            self._make_room(node)
        for state in self._cells:
            self._place_ports(state)
        self._starts = [self._band_starts(axis) for axis in (0, 1)]

    def drawing(self) -> Drawing:
        boxes = {}
        for node in self._diagram.nodes:
            column, row = self._cells[node.number]
            boxes[node] = Box(
                self._starts[0][column], self._starts[1][row], self._sizes[0][column], self._sizes[1][row]
            )
        return Drawing(self._starts[0][-1], self._starts[1][-1], boxes, [self._line(route) for route in self._routes])

    def _side(self, state: int, axis: int) -> dict[Arrow | Net, Point]:
        """The ports on a box's right side or foot, in the order of where they lead, each with its label's room."""
        ends: dict[Arrow | Net, int] = {}
        for route in self._routes:
            if route.net.axis == axis and route.arrow.source == state:
                ends[route.arrow] = route.arrow.dest
            elif route.net == Net(state, axis, is_return=True):
                ends[route.net] = route.arrow.source
        ports = sorted(ends, key=lambda port: (self._cells[ends[port]][1 - axis], -self._cells[ends[port]][axis]))
        sizes = (size_of(self._labels[port] if isinstance(port, Arrow) else []) for port in ports)
        return {port: (max(w + 3 * _GAP, 16), max(h + 7, 18)) for port, (w, h) in zip(ports, sizes, strict=True)}

    def _make_room(self, node: Node) -> None:
        column, row = self._cells[node.number]
        right, foot = self._side(node.number, 0).values(), self._side(node.number, 1).values()
        width, height = size_of(node.lines())
        _grow(self._sizes[0], column, max(width, sum([w for w, _ in foot][:-1]) + _PADDING, 22) + 2 * _PADDING)
        _grow(self._sizes[1], row, max(height + 2 * _PADDING, sum(h for _, h in right) + _PADDING, _MIN_HEIGHT))
        _grow(self._strips[0], column, max((w for w, _ in right), default=0))
        _grow(self._strips[1], row, max((h + 3 for _, h in foot), default=0))

    def _place_ports(self, state: int) -> None:
        """Spaces out the ports on a box's edges.

        A slow arrow has its label above it, and a fast one on its right, where the last may overhang the box.
        """
        column, row = self._cells[state]
        if right := self._side(state, 0):
            offsets = list(accumulate(height for _, height in right.values()))
            shift = max(0, (self._sizes[1][row] - offsets[0] - offsets[-1]) / 2)
            self._ports |= {port: shift + offset for port, offset in zip(right, offsets, strict=True)}
        if foot := self._side(state, 1):
            *offsets, end = accumulate((width for width, _ in foot.values()), initial=0.0)
            shift = (self._sizes[0][column] - offsets[-1]) / 2
            self._ports |= {port: shift + offset for port, offset in zip(foot, offsets, strict=True)}
            _grow(self._strips[0], column, shift + end - self._sizes[0][column])

    def _band_starts(self, axis: int) -> list[float]:
        """Where each band starts along an axis, and then where the last gutter ends."""

        def gutter(band: int) -> float:
            count = max((number + 1 for track, number in self._tracks.items() if track[:2] == (axis, band)), default=0)
            is_inner = 0 <= band < len(self._sizes[axis]) - 1
            return count * _PITCH + (_HEAD_ROOM if count > 0 or is_inner else 0)

        bands = enumerate(zip(self._sizes[axis], self._strips[axis], strict=True))
        return list(accumulate((size + strip + gutter(band) for band, (size, strip) in bands), initial=gutter(-1)))

    def _band_end(self, axis: int, band: int) -> float:
        return self._starts[axis][band] + self._sizes[axis][band]

    def _track(self, track: Track) -> float:
        axis, band, _ = track
        first = 0 if band < 0 else self._band_end(axis, band) + self._strips[axis][band]
        return first + (self._tracks[track] + 0.5) * _PITCH

    def _entry(self, net: Net) -> float:
        """Where a net enters its box: in line with a straight arrow, or else near the middle.

        It keeps out of line with the ports of the box before.
        """
        if net.is_return:
            return self._ports[net]
        if straight := [route.arrow for route in self._routes if route.net == net and not route.tracks]:
            return self._ports[straight[0]]
        axis, cell = net.axis, self._cells[net.state]
        before = [
            (c[axis], s) for s, c in self._cells.items() if c[1 - axis] == cell[1 - axis] and c[axis] < cell[axis]
        ]
        taken = [self._ports[port] for port in self._side(max(before)[1], axis)] if before else []
        middle = self._sizes[1 - axis][cell[1 - axis]] / 2
        places = (middle + sign * step for step in range(int(middle) - _PADDING) for sign in (1, -1))
        return max(places, key=lambda place: min([_PITCH, *(abs(place - port) for port in taken)]))

    def _line(self, route: Route) -> Line:
        arrow, axis = route.arrow, route.net.axis
        source, dest = self._cells[arrow.source], self._cells[arrow.dest]
        moves = [(track.axis, self._track(track)) for track in route.tracks]
        if moves:
            moves.append((1 - axis, self._starts[1 - axis][dest[1 - axis]] + self._entry(route.net)))
        moves.append(
            (axis, self._band_end(axis, dest[axis]) if route.net.is_return else self._starts[axis][dest[axis]])
        )
        along, across = (
            self._band_end(axis, source[axis]),
            self._starts[1 - axis][source[1 - axis]] + self._ports[arrow],
        )
        points = [(across, along) if axis else (along, across)]
        for moved, to in moves:
            points.append((points[-1][0], to) if moved else (to, points[-1][1]))
        (x, y), (width, height) = points[0], size_of(self._labels[arrow])
        label = Box(x + _GAP, y + _GAP, width, height) if axis else Box(x + 2 * _GAP, y - height - 2, width, height)
        return Line(arrow, route.net, points, self._labels[arrow], label)


def _grow(sizes: list[float], index: int, least: float) -> None:
    sizes[index] = max(sizes[index], least)
