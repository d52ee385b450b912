"""The geometry of diagrams, on random graphs."""

from itertools import combinations, pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from toolchain.results.diagram.geometry import Box, lay_out
from toolchain.results.diagram.grid import cells_of
from toolchain.results.diagram.model import Arrow, Diagram, Node
from toolchain.results.labels import greek, size_of, wrapped
from toolchain.results.styles import DiagramStyle

TEXTS = st.sampled_from(
    ["L", "3*LAMBDA", "FAST (1 - COVERAGE)*RECOVERY_RATE", "<1E-4, 1E-5, 0.5>", "X" * 70, "故障" * 9]
)


@st.composite
def diagrams(draw, has_loops=True):
    count = draw(st.integers(2, 12))
    states = st.integers(0, count - 1)
    ends = draw(st.lists(st.tuples(states, states, st.booleans()), min_size=1, max_size=30, unique=True))
    laws = st.lists(TEXTS, min_size=1, max_size=2).map(tuple)
    arrows = tuple(Arrow(*end, draw(laws)) for end in ends if has_loops or end[0] < end[1])
    nodes = tuple(Node(n, "live", n == 0, tuple(draw(st.lists(TEXTS, max_size=2)))) for n in range(count))
    places = st.tuples(st.integers(0, 4), st.integers(0, 4))
    positions = draw(st.dictionaries(states, places)) if has_loops and draw(st.booleans()) else {}
    return Diagram("", nodes, arrows, style=DiagramStyle(draw(st.sampled_from([1, 1, -1])), positions))


def overlap(a, b):
    return a.x < b.x + b.width and b.x < a.x + a.width and a.y < b.y + b.height and b.y < a.y + a.height


def inset(box, by):
    return Box(box.x + by, box.y + by, box.width - 2 * by, box.height - 2 * by)


def segments(line):
    pairs = pairwise(line.points)
    return [Box(min(x, u), min(y, v), abs(x - u), abs(y - v)) for (x, y), (u, v) in pairs]


def touches(point, box):
    dot = Box(*point, 0, 0)
    return overlap(dot, inset(box, -0.01)) and not overlap(dot, inset(box, 0.01))


@settings(max_examples=150)
@given(diagrams())
def test_nothing_overlaps(diagram):
    drawing = lay_out(diagram)
    boxes = {node.number: box for node, box in drawing.boxes.items()}
    solids = [*boxes.values(), *(line.label_box for line in drawing.lines if line.label)]

    assert not any(overlap(a, b) for a, b in combinations(solids, 2))
    for node, box in drawing.boxes.items():
        width, height = size_of(node.lines())
        assert width < box.width and height < box.height
    for line in drawing.lines:
        assert touches(line.points[0], boxes[line.arrow.source]) and touches(line.points[-1], boxes[line.arrow.dest])
        assert not any(overlap(part, inset(solid, 0.01)) for part in segments(line) for solid in solids)
    for box in solids + [part for line in drawing.lines for part in segments(line)]:
        assert 0 <= box.x <= box.x + box.width <= drawing.width + 0.01
        assert 0 <= box.y <= box.y + box.height <= drawing.height + 0.01


@settings(max_examples=150)
@given(diagrams())
def test_arrows_to_different_states_never_run_together(diagram):
    for one, other in combinations(lay_out(diagram).lines, 2):
        if one.arrow.dest != other.arrow.dest:
            parallel = [(a, b) for a in segments(one) for b in segments(other) if (a.width > 0) == (b.width > 0)]
            assert not any(overlap(inset(a, -2), b) for a, b in parallel)


@settings(max_examples=60)
@given(diagrams(has_loops=False))
def test_faults_run_right_and_recoveries_down(diagram):
    cells = cells_of(diagram)
    for arrow in diagram.arrows:
        assert cells[arrow.dest][arrow.is_fast] > cells[arrow.source][arrow.is_fast]


def test_saved_positions_keep_their_order():
    nodes = tuple(Node(number, "live") for number in (1, 2, 3))
    positions = {1: (7.25, 115.75), 2: (1.25, 118.75), 3: (1.3, 115.7)}
    assert cells_of(Diagram("", nodes, (), style=DiagramStyle(1, positions))) == {1: (1, 1), 2: (0, 0), 3: (0, 1)}


def test_only_greek_names_become_letters():
    assert greek("3*LAMBDA + mu_1*Rho2 + MUX + PIPE + A_PHI") == "3*λ + μ_1*ρ2 + MUX + PIPE + A_PHI"


def test_wrapping_keeps_numbers_whole():
    assert wrapped("FIRST_RATE*1.5E-10*OTHER", 15, 8) == ["FIRST_RATE*", "1.5E-10*OTHER"]
