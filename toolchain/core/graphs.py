"""Walking a graph of Python objects, such as the parts of an expression. Graphs of states are searched as arrays."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def reachable(roots: Iterable[Vertex], children: Callable[[Vertex], Iterable[Vertex]]) -> set[Vertex]:
    """The roots and all that lies below them. It does not recurse, since a long sum is a deep graph."""
    seen = set(roots)
    pending = list(seen)
    while pending:
        for child in children(pending.pop()):
            if child not in seen:
                seen.add(child)
                pending.append(child)
    return seen
