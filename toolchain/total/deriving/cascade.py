"""An event and all that its dependencies bring about, as one transition."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

from toolchain.total import terms
from toolchain.total.deriving.group_update import Assignment, GroupUpdate, Part
from toolchain.total.deriving.state_encoding import StateEncoding, reads_index
from toolchain.total.deriving.state_variables import Slot
from toolchain.total.deriving.symbolic_execution import Branch
from toolchain.total.system import ACTIVE, CAN_FAIL, RAISED, Dependency, Effect, Group, Statuses, Variable, wrapped
from toolchain.total.terms import Term

Listeners = Mapping[tuple[Group, str], Sequence[Dependency]]
"""The rows that each cause on each group can fire."""

_RAISING = {"FAIL": CAN_FAIL, "REM": ACTIVE, "CLEAR": frozenset()}
"""What the target of each effect must be in S, to raise its causes."""


class Cascade:
    """Follows one event through the dependencies that it fires, along one branch of the symbolic execution."""

    def __init__(self, encoding: StateEncoding, listeners: Listeners, branch: Branch) -> None:
        self.encoding, self.branch = encoding, branch
        self.group_updates: dict[Group, GroupUpdate] = {}
        self.own_updates: list[Assignment] = []
        self.fired: dict[Dependency, None] = {}
        self.conflicts: list[tuple[Effect, Effect]] = []  # the one that stands, and the one that does not
        self._listeners = listeners
        self._pending: deque[tuple[Dependency, int]] = deque()
        self._settings: dict[Slot, list[tuple[int, int, Effect]]] = {}
        self._each_part_counts = cache(_each_part_counts)

    def group_update(self, group: Group) -> GroupUpdate:
        if group not in self.group_updates:
            self.group_updates[group] = GroupUpdate(group, self.encoding, self.branch)
        return self.group_updates[group]

    def raise_for(self, group_update: GroupUpdate, part: Part, causes: Iterable[str], provided: Term = True) -> None:
        for row in self._rows(group_update, causes):
            again = row in (part.fired if self._each_part_counts(row) else self.fired)
            if not again and row.index in (None, part.index) and self._holds(row, part.index, provided):
                part.fired.add(row)
                self._fire(row, part.index)

    def raise_for_all(self, group_update: GroupUpdate, causes: Iterable[str], statuses: Statuses) -> None:
        """Raises the causes for each part that has one of the statuses after the event's own change."""
        one_by_one = False
        for row in self._rows(group_update, causes):
            if self._each_part_counts(row):
                one_by_one |= not group_update.counted or self._holds(row, 1, True)
            elif row not in self.fired and self._holds(row, 1, group_update.any_has(statuses)):
                self._fire(row, 1)
        if one_by_one:
            if group_update.counted:
                group_update.touch_all(statuses)
            for part in group_update.each():
                self.raise_for(group_update, part, causes, group_update.has(part, statuses))

    def finish(self) -> list[Assignment]:
        """Follows the rows that have been fired, and gives all the changes of the transition."""
        while self._pending:
            row, cause = self._pending.popleft()
            for position, effect in enumerate(row.effects):
                self.branch.budget.spend(steps=1)
                if isinstance(effect.target, Group):
                    self._act(self.group_update(effect.target), effect, cause)
                else:
                    for slot in self._elements(effect.target, effect, cause):
                        self._settings.setdefault(slot, []).append((row.origin.number, position, effect))
        of_parts = [update for group_update in self.group_updates.values() for update in group_update.updates()]
        self.branch.budget.spend(steps=len(of_parts) + len(self._settings))
        return [*of_parts, *self._variable_updates(), *self.own_updates]

    def _rows(self, group_update: GroupUpdate, causes: Iterable[str]) -> list[Dependency]:
        rows = [row for cause in causes for row in self._listeners.get((group_update.group, cause), ())]
        self.branch.budget.spend(steps=len(rows))
        return rows

    def _holds(self, row: Dependency, cause: int, provided: Term) -> bool:
        condition = self.encoding.condition(row.condition, cause)
        return self.branch.path_condition.decide(condition) is not False and all(
            map(self.branch.ask, (provided, condition))
        )

    def _fire(self, row: Dependency, cause: int) -> None:
        self.fired[row] = None
        self._pending.append((row, cause))

    def _act(self, group_update: GroupUpdate, effect: Effect, cause: int) -> None:
        causes, statuses = RAISED[effect.action], _RAISING[effect.action]
        if effect.action == "CLEAR" and not group_update.group.transient_rate:
            return
        if effect.index == "*" or group_update.group.count == 1:
            group_update.actions.add(effect.action)
            self.raise_for_all(group_update, causes, statuses)
            return
        index = wrapped(cause, group_update.group.count) if isinstance(effect.index, str) else effect.index
        if part := group_update.draw() if index is None else group_update.part(index):
            part.actions.add(effect.action)
            self.raise_for(group_update, part, causes, group_update.has(part, statuses))

    def _elements(self, target: Variable, effect: Effect, cause: int) -> list[Slot]:
        variable, size = self.encoding.of_users[target], target.size or 1
        if effect.index == "*":
            return [Slot(variable, index + 1) for index in range(size)]
        return [Slot(variable, wrapped(cause, size) if isinstance(effect.index, str) else effect.index)]

    def _variable_updates(self) -> Iterator[Assignment]:
        for slot, settings in self._settings.items():
            first, *others = (effect for *_, effect in sorted(settings, key=lambda setting: setting[:2]))
            self.conflicts += [(first, e) for e in others if (e.action, e.value) != (first.action, first.value)]
            if first.action == "=":
                yield slot, first.value
            elif first.action == "++":
                yield slot, terms.build("MIN", terms.plus(slot, 1), slot.variable.high)
            else:
                yield slot, terms.build("MAX", terms.minus(slot, 1), slot.variable.low)


def _each_part_counts(row: Dependency) -> bool:
    """Whether it matters which parts fire the row, or how many. Otherwise a second firing changes nothing."""
    draws = any(e.random and isinstance(e.target, Group) and e.target.count > 1 for e in row.effects)
    return row.group.count > 1 and (draws or row.index is not None or reads_index(row))
