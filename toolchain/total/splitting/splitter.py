"""Finds the subsystems of a system, and the formula over their events that each failure condition is."""

from collections.abc import Callable, Hashable, Iterable

from toolchain.core.annotations import UNCOVERED_LABEL
from toolchain.core.graphs import DisjointSets
from toolchain.core.structure_function import Condition, Event, Formula, Gate
from toolchain.core.translation import Split, Translation
from toolchain.total import terms
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.splitting.atoms import Atom, Atomiser, Threshold, atoms_in
from toolchain.total.splitting.subsystems import Carver, Subsystem
from toolchain.total.splitting.ties import Owner, most_states, owners_of, ties_of
from toolchain.total.system import FailureCondition, Group, System
from toolchain.total.terms import Term

FEW_STATES = 500
"""Subsystems that a condition joins are solved as one if they have no more, which gives closer rows."""
FEW_STATES_GOING_ON = 200
"""The same where a failed system goes on, since such a model is followed through time as a dense matrix."""

_MAX_EVENTS = 48

Alternatives = list[list[Atom | Threshold]]
"""For each failure condition, the parts that an OR at its top joins."""


class SystemSplitter:
    """The `Splitter` of a description."""

    def __init__(self, encoding: StateEncoding, translate: Callable[[System], Translation]) -> None:
        self._encoding, self._system, self._translate = encoding, encoding.system, translate
        self._ties, self._carver = ties_of(self._system), Carver(self._system)
        self._atomiser = Atomiser(encoding, self._ties)
        self._translations: dict[Hashable, Translation] = {}
        self._around: dict[Event, list[Term]] = {}

    def rejoin(self, events: Iterable[Event]) -> None:
        for term in (term for event in events for term in self._around[event]):
            self._atomiser.tie(term)

    def split(self) -> Split:
        conditions = self._alternatives()
        subsystems = self._subsystems(conditions)
        number = {root: index for index, root in enumerate(subsystems)}
        self._around = {}

        def formula(part: Atom | Threshold) -> Formula:
            if isinstance(part, Threshold):
                return Gate(part.least, tuple(map(formula, part.parts)))
            own = subsystems[part.subsystem]
            event = Event(number[part.subsystem], _deaths(own) + own.events.index(part.condition) + 1)
            self._around.setdefault(event, []).append(part.around)
            return event

        rows, counts = [], dict.fromkeys(subsystems, 0)
        for failure, parts in zip(self._system.failure_conditions, conditions, strict=True):
            formulas = [formula(part) for part in parts if isinstance(part, Threshold)]
            for root in dict.fromkeys(part.subsystem for part in parts if isinstance(part, Atom)):
                counts[root] += 1
                formulas.append(Event(number[root], counts[root]))
            rows.append(Condition(failure.label, Gate(1, tuple(formulas))))
        listed = list(subsystems.values())
        if uncovered := [Event(n, _deaths(own)) for n, own in enumerate(listed) if any(map(_may_miss, own.groups))]:
            rows.append(Condition(UNCOVERED_LABEL, Gate(1, tuple(uncovered))))
        if len(listed) <= 1:  # It keeps every condition, and so the numbers that total2assist gives the death states.
            whole = listed[0] if listed else Subsystem(owners_of(self._system), [*self._system.dependencies], [], [])
            listed, rows = [whole._replace(deaths=list(self._system.failure_conditions))], []
        return Split([own.name for own in listed], list(map(self._translation, listed)), rows)

    def _alternatives(self) -> Alternatives:
        """Reads the conditions again and again, until that ties no more subsystems."""
        atomiser = self._atomiser
        while True:
            atomiser.has_tied = False
            conditions = [atomiser.alternatives(failure.condition) for failure in self._system.failure_conditions]
            if not atomiser.has_tied:
                self._tie_where_better([part for parts in conditions for part in parts if isinstance(part, Threshold)])
            if not atomiser.has_tied:
                return conditions

    def _tie_where_better(self, gates: list[Threshold]) -> None:
        """Ties the subsystems of a cluster that is small, and those around a subsystem with too many atoms."""
        clusters: DisjointSets[Owner] = DisjointSets()
        atoms: dict[Owner, list[Atom]] = {}
        for gate in gates:
            clusters.join(atom.subsystem for atom in atoms_in(gate))
            for atom in atoms_in(gate):
                atoms.setdefault(atom.subsystem, []).append(atom)
        members: dict[Owner, list[Owner]] = {}
        for owner in owners_of(self._system):
            if (root := self._ties.find(owner)) in atoms:
                members.setdefault(clusters.find(root), []).append(owner)
        few = FEW_STATES_GOING_ON if self._system.measure.goes_on else FEW_STATES
        # Measured recoveries stay apart, since in one model they would race.
        small = {
            cluster
            for cluster, owners in members.items()
            if most_states(owners, self._encoding) <= few
            and not any(isinstance(owner, Group) and owner.general_recovery for owner in owners)
        }
        for root, own in atoms.items():
            if clusters.find(root) in small or len({atom.condition for atom in own}) > _MAX_EVENTS:
                for atom in own:
                    self._atomiser.tie(atom.around)

    def _subsystems(self, conditions: Alternatives) -> dict[Owner, Subsystem]:
        """The subsystems that can bear on a failure, by the owner that stands for each."""
        system, find = self._system, self._ties.find
        found: dict[Owner, Subsystem] = {}
        for owner in owners_of(system):
            found.setdefault(find(owner), Subsystem([], [], [], [])).owners.append(owner)
        for row in system.dependencies:
            if row.condition is not False:
                found[find(row.group)].dependencies.append(row)
        for failure, parts in zip(system.failure_conditions, conditions, strict=True):
            deaths: dict[Owner, list[Term]] = {}
            for part in parts:
                if isinstance(part, Atom):
                    deaths.setdefault(part.subsystem, []).append(part.condition)
                for atom in atoms_in(part) if isinstance(part, Threshold) else ():
                    if atom.condition not in (events := found[atom.subsystem].events):
                        events.append(atom.condition)
            for root, own in deaths.items():
                found[root].deaths.append(FailureCondition(failure.label, terms.any_of(own), failure.origin))
        return {root: own for root, own in found.items() if _deaths(own) or own.events}

    def _translation(self, subsystem: Subsystem) -> Translation:
        if (key := subsystem.key()) not in self._translations:
            self._translations[key] = self._translate(self._carver.system_of(subsystem))
        return self._translations[key]


def _may_miss(group: Group) -> bool:
    return bool(group.coverage and group.arrivals)


def _deaths(subsystem: Subsystem) -> int:
    """The number of its DEATHIFs, of which that for an uncovered fault is the last."""
    return len(subsystem.deaths) + any(map(_may_miss, subsystem.groups))
