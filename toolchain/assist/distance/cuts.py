"""The minimal cuts of the DEATHIF tree, for failure distances and `assist --cuts`. They have no probabilities."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby

import numpy as np

from toolchain.assist.distance.deathif_tree import Event, FaultTree, Gate, Input
from toolchain.assist.limits import MAX_CUT_WORK, MAX_CUTS, past_limit
from toolchain.assist.resolving.program import Program
from toolchain.core import progress

_Cut = frozenset[Input]
"""With each input it holds the lower thresholds on the same variable, so a cut that asks more is a superset."""

_HINT = "--distance bound needs no cuts"


class Cuts:
    """The minimal cuts of every event of a fault tree, found from the inputs up."""

    def __init__(self, program: Program, tree: FaultTree) -> None:
        self._variables, self._root, self._span = program.variables, tree.root, program.deaths[0].written.span
        self._work = 0
        self._cuts: dict[Event, list[_Cut]] = {}
        inputs = sorted((event for event in tree.events if isinstance(event, Input)), key=_order)
        for _, thresholds in groupby(inputs, lambda event: event.offset):
            implied = _Cut()
            for event in thresholds:
                implied |= {event}
                self._spend(1, len(implied))
                self._cuts[event] = [implied]
        for gate in tree.events:
            if isinstance(gate, Gate):
                self._cuts[gate] = self._of_gate(gate)

    def __len__(self) -> int:
        return len(self._cuts[self._root])

    def of(self, event: Event) -> list[list[Input]]:
        """The minimal cuts of an event. Each has one threshold for each of its variables."""
        return [list({each.offset: each for each in sorted(cut, key=_order)}.values()) for cut in self._cuts[event]]

    def lines(self) -> Iterator[str]:
        """The system's cuts as conditions, those of the fewest components first."""
        cuts = sorted(self.of(self._root), key=lambda cut: (sum(each.count for each in cut), [*map(_order, cut)]))
        return (" AND ".join(map(self._condition, cut)) for cut in cuts)

    def _condition(self, event: Input) -> str:
        variable = self._variables[event.offset]
        return variable.name if variable.boolean else f"{variable.name} >= {event.count}"

    def _of_gate(self, gate: Gate) -> list[_Cut]:
        if gate.needed == 1:
            return self._either([self._cuts[event] for event in gate.inputs])
        # For each k that can still lead to `needed`, the cuts of "at least k of the inputs so far".
        so_far = {0: [_Cut()]}
        for taken, event in enumerate(gate.inputs, 1):
            least = max(0, gate.needed - (len(gate.inputs) - taken))
            so_far = {
                k: self._either([so_far.get(k, []), self._both(so_far.get(k - 1, []), self._cuts[event])])
                for k in range(least, min(taken, gate.needed) + 1)
            }
        return so_far[gate.needed]

    def _both(self, first: list[_Cut], second: list[_Cut]) -> list[_Cut]:
        self._spend(len(first) * len(second), len(second) * sum(map(len, first)) + len(first) * sum(map(len, second)))
        return [one | other for one in first for other in second]

    def _either(self, families: Sequence[list[_Cut]]) -> list[_Cut]:
        self._spend(sum(map(len, families)), sum(map(len, chain(*families))))
        return _minimal(sorted(dict.fromkeys(chain(*families)), key=len))

    def _spend(self, cuts: int, entries: int) -> None:
        self._work += entries
        if cuts > MAX_CUTS:
            raise past_limit("a gate of the fault tree has", MAX_CUTS, "cuts", self._span, _HINT)
        if self._work > MAX_CUT_WORK:
            raise past_limit("finding the minimal cuts takes", MAX_CUT_WORK, "steps", self._span, _HINT)
        progress.report(f"finding the minimal cuts: {self._work:,} steps")


def _minimal(cuts: list[_Cut]) -> list[_Cut]:
    """The cuts that contain no other. They must be distinct, and in order of length."""
    if not cuts or len(cuts[0]) == len(cuts[-1]) or not cuts[0]:
        return cuts if cuts and cuts[0] else cuts[:1]
    rows: dict[Input, int] = {}
    members = [[rows.setdefault(event, len(rows)) for event in cut] for cut in cuts]
    lengths = np.array([len(cut) for cut in cuts])
    # A row of bits for each input says which cuts hold it, so the AND of a cut's rows marks its supersets.
    owners = np.repeat(np.arange(len(cuts)), lengths)
    holders = np.zeros((len(rows), len(cuts) // 8 + 1), np.uint8)
    cells = np.array(list(chain(*members))) * holders.shape[1] + owners // 8
    np.bitwise_or.at(holders.reshape(-1), cells, (128 >> owners % 8).astype(np.uint8))
    dropped = np.zeros(len(cuts), bool)
    ends = (np.flatnonzero(np.diff(lengths)) + 1).tolist()
    for start, end in zip([0, *ends], ends, strict=False):
        supersets = np.zeros_like(holders[0, end // 8 :])
        for offset in start + np.flatnonzero(~dropped[start:end]):
            supersets |= np.bitwise_and.reduce(holders[members[offset], end // 8 :])
        dropped[end:] |= np.unpackbits(supersets).view(bool)[end % 8 :][: len(cuts) - end]
    return [cut for cut, is_dropped in zip(cuts, dropped.tolist(), strict=True) if not is_dropped]


def _order(event: Input) -> tuple[int, int]:
    return event.offset, event.count
