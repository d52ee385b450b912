"""A diagram as SVG and as DOT."""

import math
import textwrap
from collections.abc import Iterable

from toolchain.core.diagnostics import printable
from toolchain.results.diagram.geometry import Line, Point, lay_out
from toolchain.results.diagram.model import Arrow, Diagram
from toolchain.results.diagram.routing import Net
from toolchain.results.labels import FONT_SIZE, LINE_HEIGHT, shortened, size_of
from toolchain.results.templating import render

_MARGIN = 12
_MIN_WIDTH = 640  # of the key
_BEND = 6
_HEAD_LENGTH, _HEAD_WIDTH = 8, 3.5
_KEY_GAP = 22
_INK, _FAST_INK, _TEST_INK = "#222222", "#0060a0", "#1b6e2d"
_FILLS = {"live": "#ffffff", "death": "#8f1d1d", "prune": "#e4e4e4", "down": "#f6c9a8", "passing": "#e3f2e4"}
_DASHES = {"slow": "", "fast": "5 3", "test": "9 3 2 3", "at-once": "1.5 2.5"}
_INKS = {"slow": _INK, "fast": _FAST_INK, "test": _TEST_INK, "at-once": _TEST_INK}
_KEY_WORDS = {
    **{"slow": "rate", "fast": "faster rate", "test": "test", "at-once": "at once"},
    **{"down": "down state", "death": "death state", "prune": "prune state", "passing": "passing state"},
}
_DOT_NODES = {
    "live": 'style="rounded"',
    "death": f'style="filled", fillcolor="{_FILLS["death"]}", fontcolor="white"',
    "prune": f'style="filled,dashed", fillcolor="{_FILLS["prune"]}"',
    "down": f'style="filled", fillcolor="{_FILLS["down"]}"',
    "passing": f'style="filled,rounded,dotted", fillcolor="{_FILLS["passing"]}"',
}


def diagram_svg(diagram: Diagram, *, has_caption: bool = True) -> str:
    """The diagram as SVG. The report leaves out the caption, and sets the title and the notes in its own type."""
    drawing = lay_out(diagram)
    entries, key_width = _key_of(diagram) if diagram.has_service else ([], 0)
    width = max(drawing.width, _MIN_WIDTH, key_width)
    title = _filled([shortened(diagram.title, 200)], width) if has_caption else []
    notes = _filled(diagram.notes, width) if has_caption else []
    top = _MARGIN + ((len(title) + 1) * LINE_HEIGHT if title else 0)
    key = top + drawing.height + 2 * LINE_HEIGHT
    deaths = {node.number for node in diagram.nodes if node.role == "death"}
    nets: dict[Net, list[tuple[Line, str, str, str, str]]] = {}
    for line in drawing.lines:
        look = _look(line.arrow)
        ink = _FILLS["death"] if look == "slow" and line.arrow.dest in deaths else _INKS[look]
        nets.setdefault(line.net, []).append((line, _path(line.points), _head(line), look, ink))
    return render(
        "diagram.svg",
        name=diagram.title,
        title=title,
        notes=notes,
        boxes=drawing.boxes,
        nets=nets.values(),
        width=math.ceil(max(width, size_of(title + notes)[0]) + 2 * _MARGIN),
        height=math.ceil(key + (len(notes) + 1 + bool(notes)) * LINE_HEIGHT),
        top=top,
        key=key,
        margin=_MARGIN,
        font_size=FONT_SIZE,
        line_height=LINE_HEIGHT,
        key_entries=entries,
        inks=_INKS,
        dashes=_DASHES,
        fills=_FILLS,
    )


def diagram_dot(diagram: Diagram) -> str:
    caption = _filled([diagram.title, *diagram.notes], _MIN_WIDTH)
    lines = [
        "digraph model {",
        f'  graph [rankdir="LR", fontname="monospace", labeljust="l", label={_quoted(caption, "l")}];',
        '  node [shape="box", fontname="monospace"];',
        '  edge [fontname="monospace"];',
    ]
    for node in diagram.nodes:
        weight = ", penwidth=2.5" if node.is_start else ""
        lines.append(f"  {node.number} [label={_quoted(node.lines(), 'n')}, {_DOT_NODES[node.role]}{weight}];")
    for arrow in diagram.arrows:
        # Graphviz would draw through the labels of recoveries that ran downward, within a rank.
        ink, dashes = _INKS[_look(arrow)], "dotted" if arrow.timing == "at-once" else "dashed"
        style = f', style="{dashes}", color="{ink}", fontcolor="{ink}"' if arrow.is_fast else ""
        lines.append(f"  {arrow.source} -> {arrow.dest} [label={_quoted(diagram.label(arrow), 'n')}{style}];")
    return "\n".join([*lines, "}", ""])


def _look(arrow: Arrow) -> str:
    return arrow.timing if arrow.timing != "rate" else "fast" if arrow.is_fast else "slow"


def _key_of(diagram: Diagram) -> tuple[list[tuple[str, str, int]], int]:
    """The key of a model with a service: each look that occurs, with its words and its place, and then the width."""
    looks = {*map(_look, diagram.arrows), *(node.role for node in diagram.nodes)}
    entries, x = [], 0
    for look, words in _KEY_WORDS.items():
        if look in looks:
            entries.append((look, words, x))
            x += (38 if look in _INKS else 28) + math.ceil(size_of([words])[0]) + _KEY_GAP
    return entries, x - _KEY_GAP


def _quoted(lines: list[str], justification: str) -> str:
    """Lines as a quoted DOT label. Backslashes and entities are escaped, since Graphviz reads them."""
    escaped = (printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "".join(f"{line}\\{justification}" for line in escaped) + '"'


def _filled(paragraphs: Iterable[str], width: float) -> list[str]:
    columns = min(int(width / size_of(["m"])[0]), 130)
    return [line for paragraph in paragraphs for line in textwrap.wrap(printable(paragraph), columns)]


def _path(points: list[Point]) -> str:
    """The SVG path of an arrow.

    It runs from the head backwards, so that the dashes of arrows that merge coincide. A bend shows which way they
    merge.
    """
    points = [_towards(points[-1], points[-2], _HEAD_LENGTH - 1), *points[-2::-1]]
    steps = [f"M{_pair(points[0])}"]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        radius = min(_BEND, math.dist(before, corner) / 2, math.dist(corner, after) / 2)
        into, out = _towards(corner, before, radius), _towards(corner, after, radius)
        steps.append(f"L{_pair(into)} Q{_pair(corner)} {_pair(out)}")
    return " ".join([*steps, f"L{_pair(points[-1])}"])


def _head(line: Line) -> str:
    tip = line.points[-1]
    x, y = _towards(tip, line.points[-2], _HEAD_LENGTH)
    dx, dy = (_HEAD_WIDTH, 0.0) if line.arrow.is_fast else (0.0, _HEAD_WIDTH)
    return " ".join(map(_pair, (tip, (x + dx, y + dy), (x - dx, y - dy))))


def _towards(start: Point, end: Point, distance: float) -> Point:
    share = distance / (math.dist(start, end) or 1)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _pair(point: Point) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"
