"""One subsystem as a `System` of its own, which the other passes translate like any other."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from toolchain.core.graphs import reachable
from toolchain.total.splitting.ties import Owner
from toolchain.total.system import (
    Constant,
    Dependency,
    FailureCondition,
    GeneralRecovery,
    Group,
    Observable,
    SparePool,
    System,
    Variable,
)
from toolchain.total.terms import Op, Term


class Subsystem(NamedTuple):
    owners: list[Owner]
    dependencies: list[Dependency]
    deaths: list[FailureCondition]  # what fails the system from within this subsystem alone
    events: list[Term]  # its atoms in the other conditions

    @property
    def groups(self) -> list[Group]:
        return [owner for owner in self.owners if isinstance(owner, Group)]

    @property
    def name(self) -> str:
        names = list(dict.fromkeys(group.stem for group in self.groups))
        if len(names) == len(self.groups) == 1 or not names:
            return self.owners[0].name
        return "+".join(names[:3]) + "+..." * (len(names) > 3)

    def key(self) -> tuple[object, ...]:
        """A value that is equal for subsystems that differ only in the numbers of their copies."""
        place = {owner: position for position, owner in enumerate(self.owners)}

        def of(term: Term) -> Hashable:
            if isinstance(term, Observable):
                return term.function, place[term.owner], term.index
            return (term.name, *map(of, term.parts)) if isinstance(term, Op) else term

        def of_row(row: Dependency) -> Hashable:
            return row.origin, place[row.group], of(row.condition), *(place[effect.target] for effect in row.effects)

        return (
            tuple((type(owner), owner.origin) for owner in self.owners),
            tuple(tuple(map(place.__getitem__, group.spare_pools)) for group in self.groups),
            tuple(map(of_row, self.dependencies)),
            tuple((death.origin, of(death.condition)) for death in self.deaths),
            tuple(map(of, self.events)),
        )


class Carver:
    """Cuts subsystems out of a system, each with the constants that it needs."""

    def __init__(self, system: System) -> None:
        self._system = system
        constants = (*system.constants, *system.rates)
        self._order = {constant: position for position, constant in enumerate(constants)}
        self._by_name = {constant.name.upper(): constant for constant in system.constants}
        swept = [each for each in constants if any(node.kind == "range" for node in each.expression.walk())]
        self._everywhere = [system.time, *system.fixed, *swept]  # All subsystems have the same points.

    def system_of(self, subsystem: Subsystem) -> System:
        system, owners = self._system, subsystem.owners
        needed = reachable([*self._everywhere, *(c for owner in owners for c in _constants_of(owner))], self._used_by)
        constants = sorted(needed, key=self._order.__getitem__)
        # A trimmed state has no status, so a subsystem with events prunes its races instead.
        trim = "off" if subsystem.events else system.options.trim
        return replace(
            system,
            constants=tuple(each for each in constants if self._order[each] < len(system.constants)),
            rates=tuple(each for each in constants if self._order[each] >= len(system.constants)),
            pools=tuple(owner for owner in owners if isinstance(owner, SparePool) and owner in system.pools),
            groups=tuple(subsystem.groups),
            variables=tuple(owner for owner in owners if isinstance(owner, Variable)),
            dependencies=tuple(subsystem.dependencies),
            failure_conditions=tuple(subsystem.deaths),
            events=tuple(subsystem.events),
            options=replace(system.options, trim=trim, state_comments=True),
        )

    def _used_by(self, constant: Constant) -> Sequence[Constant]:
        return [self._by_name[node.word] for node in constant.expression.walk() if node.kind == "name"]


def _constants_of(owner: Owner) -> Iterator[Constant]:
    for value in (getattr(owner, field.name) for field in fields(owner)):
        if isinstance(value, GeneralRecovery):
            yield from (value.mean, value.deviation)
        elif isinstance(value, Constant):
            yield value
