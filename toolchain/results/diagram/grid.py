"""Gives each state a cell of a grid, so that faults run to the right and recoveries downward.

Layered layouts, which is what libraries offer, know one direction only.
"""

from collections.abc import Iterable

from toolchain.results.diagram.model import Arrow, Diagram

Cell = tuple[int, int]
"""Column and row."""

# Saved positions that are closer than this, in inches, share a column or row.
_ALIGNED = 0.3


def cells_of(diagram: Diagram) -> dict[int, Cell]:
    """The cell of each state. States with a saved position keep their order, both across and down."""
    order = _ordered(diagram)
    cells: dict[int, Cell] = {}

    def settle(state: int, column: int, row: int) -> None:
        while (column, row) in cells.values():
            row += 1
        cells[state] = column, row

    saved = {state: diagram.style.positions[state] for state in order if state in diagram.style.positions}
    columns, rows = _ranks(x for x, _ in saved.values()), _ranks(-y for _, y in saved.values())
    for state, (x, y) in saved.items():
        settle(state, columns[x], rows[-y])
    for state in order:
        if state in cells:
            continue
        entries = [(cells[a.source], a.is_fast) for a in diagram.arrows if a.dest == state and a.source in cells]
        if not entries:
            settle(state, 0, max((row + 1 for _, row in cells.values()), default=0))
            continue
        column = max(column + (not is_fast) for (column, _), is_fast in entries)
        below = [row + 1 for (_, row), is_fast in entries if is_fast]
        beside = [row for (left, row), _ in entries if left == column - 1]
        settle(state, column, max(below) if below else min(beside))
    return cells


def _ordered(diagram: Diagram) -> list[int]:
    """The states in topological order, loops aside, with a recovery's end as soon as may be after its start."""
    exits: dict[int, list[Arrow]] = {node.number: [] for node in diagram.nodes}
    for arrow in sorted(diagram.arrows, key=lambda arrow: not arrow.is_fast):
        exits[arrow.source].append(arrow)
    roots = [node.number for node in sorted(diagram.nodes, key=lambda node: not node.is_start)]
    forward = _without_loops(roots, exits)
    order: list[int] = []

    def visit(state: int) -> None:
        if state not in order and all(arrow.source in order for arrow in forward if arrow.dest == state):
            order.append(state)
            for arrow in exits[state]:
                visit(arrow.dest)

    for root in roots:
        visit(root)
    return order


def _without_loops(roots: list[int], exits: dict[int, list[Arrow]]) -> list[Arrow]:
    """The arrows without those that close a loop. They are taken breadth first, so it is the way back that goes."""
    reaches = {state: {state} for state in roots}
    forward: list[Arrow] = []
    seen: list[int] = []
    for root in roots:
        queue = [root]
        for state in queue:
            if state in seen:
                continue
            seen.append(state)
            for arrow in exits[state]:
                queue.append(arrow.dest)
                if state not in reaches[arrow.dest]:
                    forward.append(arrow)
                    for reached in reaches.values():
                        if state in reached:
                            reached |= reaches[arrow.dest]
    return forward


def _ranks(values: Iterable[float]) -> dict[float, int]:
    ranks: dict[float, int] = {}
    rank, first = -1, float("-inf")
    for value in sorted(values):
        if value - first > _ALIGNED:
            rank, first = rank + 1, value
        ranks[value] = rank
    return ranks
