"""Walking a graph of Python objects, such as the parts of an expression. Graphs of states are searched as arrays."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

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


class DisjointSets(Generic[Vertex]):
    """Union-find. An item that was never joined is a set by itself."""

    def __init__(self) -> None:
        self._parents: dict[Vertex, Vertex] = {}

    def find(self, item: Vertex) -> Vertex:
        """The item that stands for the whole of its set."""
        path = []
        while item in self._parents:
            path.append(item)
            item = self._parents[item]
        self._parents.update(dict.fromkeys(path, item))
        return item

    def join(self, items: Iterable[Vertex]) -> None:
        roots = list(dict.fromkeys(map(self.find, items)))
        self._parents.update((root, roots[0]) for root in roots[1:])
