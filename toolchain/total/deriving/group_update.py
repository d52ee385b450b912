"""The symbolic state of one group's parts during one event.

An event has two steps: its own change, and then the effects of the dependencies that it fires. Questions about a part's
status are answered for the intermediate state, between those two.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from toolchain.total import terms
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Slot, StatusCode, in_order
from toolchain.total.deriving.symbolic_execution import Branch
from toolchain.total.system import ACTIVE, CAN_FAIL, LATENT, NOTICED, Dependency, Group, Status, Statuses
from toolchain.total.terms import Term

Assignment = tuple[Slot, Term]


@dataclass(eq=False)
class Part:
    """A part that the event has touched. Where parts are counted, its status is known and its index is not."""

    index: int = 1
    before: Status | None = None
    changed: Status | None = None  # by the event itself
    actions: set[str] = field(default_factory=set)
    fired: set[Dependency] = field(default_factory=set)


class GroupUpdate:
    """Records which of a group's parts an event touches, and gives the assignments that result."""

    def __init__(self, group: Group, encoding: StateEncoding, branch: Branch) -> None:
        self.group, self._encoding, self._branch = group, encoding, branch
        self.counted = group not in encoding.parts
        self.common_cause: Status | None = None  # what one has made of each part that it could strike
        self.actions: set[str] = set()  # on every part
        self._possible = encoding.possible[group]
        self._touched: dict[int, Part] = {}

    def part(self, index: int) -> Part:
        return self._touched.setdefault(index, Part(index))

    def subject(self, index: int | None, statuses: Statuses, *, alone: bool) -> Part:
        """The part that the event befalls. Unless it is `alone`, the rate is multiplied by the number of such parts."""
        if index is not None:
            self._branch.path_condition.add(self._encoding.part_is(self.group, index, statuses))
            return self.part(index)
        if alone:
            status = Status.PERMANENT  # a general recovery meets no other kind of fault
            self._branch.path_condition.add(terms.compare(self._others(frozenset({status})), ">", 0))
            return self._touch(status)
        return self._touch(self._branch.draw(self._by_status(statuses)))

    def draw(self) -> Part | None:
        """Picks at random one of the parts that are active in the intermediate state."""
        gone = sum(part.changed is Status.REMOVED for part in self._touched.values())
        active = terms.minus(self._encoding.count(self.group, ACTIVE), gone)
        if not self._branch.ask(terms.compare(active, ">", 0)):
            return None
        if not self.counted:
            parts = [(part, terms.count_of([self.has(part, ACTIVE)])) for part in self.each()]
            return self._branch.draw(parts, active)
        alike: dict[object, list[Part]] = {}
        for part in self._touched.values():
            if self.has(part, ACTIVE):
                key = part.changed or part.before, frozenset(part.actions), frozenset(part.fired)
                alike.setdefault(key, []).append(part)
        options: list[tuple[Part | Status, Term]] = [(parts[0], len(parts)) for parts in alike.values()]
        drawn = self._branch.draw([*options, *self._by_status(ACTIVE)], active)
        return drawn if isinstance(drawn, Part) else self._touch(drawn)

    def each(self) -> list[Part]:
        """All the parts, or where they are counted, all that have been touched."""
        return list(self._touched.values()) if self.counted else [self.part(i + 1) for i in range(self.group.count)]

    def touch_all(self, statuses: Statuses) -> None:
        """Singles out each counted part that has one of the statuses in the intermediate state."""
        for status in in_order(self._leading_to(statuses)):
            while self._branch.ask(terms.compare(self._others(frozenset({status})), ">", 0)):
                self._touch(status)

    def has(self, part: Part, statuses: Statuses) -> Term:
        """The condition that the part has one of the statuses in the intermediate state."""
        if part.changed:
            return part.changed in statuses
        if part.before:
            return part.before in self._leading_to(statuses)
        return self._encoding.part_is(self.group, part.index, self._leading_to(statuses))

    def any_has(self, statuses: Statuses) -> Term:
        """The condition that some part has one of the statuses in the intermediate state."""
        changed = [part for part in self._touched.values() if part.changed]
        if any(part.changed in statuses for part in changed):
            return True
        before = self._leading_to(statuses)
        lost = sum(
            part.before in before if part.before else self._branch.ask(self._was(part, before)) for part in changed
        )
        return terms.compare(self._encoding.count(self.group, before), ">", lost)

    def updates(self) -> Iterator[Assignment]:
        if self.counted:
            return self._count_updates()
        return (update for part in self._affected() for update in self._part_updates(part))

    def newly_failed(self) -> list[Status]:
        """The status of each part that the event may leave with a new noticed fault, or with a failed spare."""
        statuses = []
        for part in self._affected():
            moves = self._moves(part).items()
            ends = (end for start, end in moves if end in NOTICED and (part.changed or end != start))
            statuses += list(ends)[:1]
        if self.counted and self._end(Status.GOOD, set()) is Status.PERMANENT:
            statuses += [Status.PERMANENT] * min(2, self.group.count - len(self._touched))
        return statuses

    def _affected(self) -> list[Part]:
        return self.each() if self.actions or self.common_cause else list(self._touched.values())

    def _was(self, part: Part, statuses: Statuses) -> Term:
        return self._encoding.part_is(self.group, part.index, statuses)

    def _touch(self, status: Status) -> Part:
        self._touched[len(self._touched)] = part = Part(before=status)
        return part

    def _others(self, statuses: Statuses) -> Term:
        """How many untouched parts had one of the statuses."""
        if len(self._touched) == self.group.count:
            return 0
        self._branch.budget.spend(steps=len(self._touched) // 8)
        touched = sum(part.before in statuses for part in self._touched.values())
        return terms.minus(self._encoding.count(self.group, statuses), touched)

    def _by_status(self, statuses: Statuses) -> list[tuple[Status, Term]]:
        return [(status, self._others(frozenset({status}))) for status in in_order(statuses & self._possible)]

    def _leading_to(self, statuses: Statuses) -> Statuses:
        """The statuses before the event that become one of these in the intermediate state."""
        return frozenset(status for status in self._possible if self._struck(status) in statuses)

    def _struck(self, status: Status) -> Status:
        return self.common_cause if self.common_cause and status in CAN_FAIL else status

    def _end(self, status: Status, own_actions: set[str]) -> Status:
        actions = self.actions | own_actions
        if status is Status.REMOVED or "REM" in actions:
            return Status.REMOVED
        status = self._struck(status)
        if "FAIL" in actions and status in CAN_FAIL:
            return Status.PERMANENT
        return Status.GOOD if status is Status.TRANSIENT and "CLEAR" in actions else status

    def _moves(self, part: Part) -> dict[Status, Status]:
        """The part's final status, for each status that it may have had."""
        if part.before:
            starts = [part.before]
        else:
            starts = in_order(self._branch.path_condition.statuses(self._slot(part), self._possible))
        return {start: self._end(part.changed or start, part.actions) for start in starts}

    def _slot(self, part: Part) -> Slot:
        return Slot(self._encoding.parts[self.group], part.index)

    def _part_updates(self, part: Part) -> Iterator[Assignment]:
        moves, slot = self._moves(part), self._slot(part)
        moved_to = {end for start, end in moves.items() if end != start}
        if not moved_to:
            return
        if len(set(moves.values())) == 1:
            yield slot, StatusCode(*moved_to)
        elif moved_to == {Status.PERMANENT} and LATENT.isdisjoint(moves):
            yield slot, terms.build("MIN", slot, StatusCode(Status.PERMANENT))
        elif moved_to == {Status.GOOD}:
            yield slot, terms.minus(slot, terms.count_of([self._was(part, frozenset({Status.TRANSIENT}))]))
        else:
            (end,) = moved_to  # Whatever fails a part fails it in one way, and leaves nothing to clear.
            is_moved = terms.count_of([self._was(part, CAN_FAIL)])
            yield slot, terms.plus(slot, terms.times(is_moved, terms.minus(StatusCode(end), slot)))

    def _count_updates(self) -> Iterator[Assignment]:
        statuses = in_order(self._possible & ACTIVE)
        counters = {status: self._encoding.counters[self.group, status] for status in statuses}
        moves = [move for part in self._touched.values() for move in self._moves(part).items()]
        for status, counter in counters.items():
            sources = [source for source in statuses if self._end(source, set()) is status]
            gain = sum((end is status) - (start in sources) for start, end in moves)
            value = terms.plus(*(counters[source] for source in sources), gain)
            if value != counter:
                yield counter, value
