"""What can happen to the parts of a group, and the change that each event makes itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

from toolchain.total import terms
from toolchain.total.deriving.cascade import Cascade
from toolchain.total.deriving.group_update import Crew, Part
from toolchain.total.deriving.state_encoding import Layout
from toolchain.total.system import ACTIVE, FAILED, MORTAL, Constant, Group, Measured, Status, Statuses
from toolchain.total.terms import Term

# The number of active parts at which a second one goes with the failed one.
TAKES_ANOTHER = {"3-1": 3, "2-0": 2}


@dataclass(frozen=True)
class Complement:
    """1 minus a probability."""

    of: Constant


Factors = tuple[Constant | Complement, ...]


class Kind(Enum):
    ARRIVAL = auto()
    PASSING = auto()  # a fault disappears, or turns benign or active
    REPLACEMENT = auto()
    DEGRADATION = auto()


@dataclass(frozen=True)
class Event:
    title: str
    rate: Factors | Measured
    statuses: Statuses  # of the parts that it can befall
    change: Callable[[Cascade, Crew, Part], None] | None  # None for a common cause, which strikes them all
    kind: Kind = Kind.ARRIVAL

    @property
    def arrival(self) -> bool:
        return self.kind is Kind.ARRIVAL


def events_of(group: Group) -> Iterator[Event]:
    good = frozenset({Status.GOOD})
    if rate := group.failure_rate:
        beta = group.common_cause
        alone: Factors = (Complement(beta), rate) if beta else (rate,)
        yield Event("a part fails permanently", alone, MORTAL, _to(Status.PERMANENT, "FAIL", "PERM"))
        if beta:
            yield Event("all parts fail from a common cause", (beta, rate), MORTAL, None)
    if rate := group.transient_rate:
        yield Event("a part fails transiently", (rate,), good, _to(Status.TRANSIENT, "FAIL", "TRANS"))
    if rate := group.intermittent_rate:
        yield Event("a part gets an intermittent fault", (rate,), good, _to(Status.INTERMITTENT, "FAIL"))
    for title, rate, start, end in (
        ("a transient fault disappears", group.disappearance_rate, Status.TRANSIENT, Status.GOOD),
        ("an intermittent fault turns benign", group.benign_rate, Status.INTERMITTENT, Status.BENIGN),
        ("a benign fault turns active", group.active_rate, Status.BENIGN, Status.INTERMITTENT),
    ):
        if rate:
            yield Event(title, (rate,), frozenset({start}), _to(end), Kind.PASSING)
    if group.stocks and group.spare_rate:
        yield Event("a spare replaces a failed part", _recovery(group.spare_rate), FAILED, _replace, Kind.REPLACEMENT)
    if group.degrades and group.degrade_rate:
        title = f"a failed part is removed ({group.degrade})"
        yield Event(title, _recovery(group.degrade_rate), FAILED, _degrade, Kind.DEGRADATION)


def start(event: Event, cascade: Cascade, group: Group, index: int | None) -> None:
    """Makes the event's own change. `index` names its part, where parts are told apart."""
    crew, layout = cascade.crew(group), cascade.layout
    if event.change:
        event.change(cascade, crew, crew.subject(index, event.statuses, alone=isinstance(event.rate, Measured)))
    else:
        cascade.branch.facts.add(crew.any_has(event.statuses))
        cascade.raise_for_all(crew, ("FAIL", "PERM"), event.statuses)
        crew.struck = True
    if event.arrival and layout.faults:
        cascade.own_updates.append((layout.faults, terms.plus(layout.faults, 1)))


def can_replace(layout: Layout, group: Group) -> Term:
    return terms.any_of(terms.compare(layout.available[stock], ">", 0) for stock in group.stocks)


def can_degrade(layout: Layout, group: Group) -> Term:
    no_spare = (terms.compare(layout.available[stock], "=", 0) for stock in group.stocks)
    return terms.all_of([group.degrades, *no_spare, terms.compare(layout.count(group, ACTIVE), ">", 1)])


def _recovery(rate: Constant | Measured) -> Factors | Measured:
    return rate if isinstance(rate, Measured) else (rate,)


def _to(status: Status, *causes: str) -> Callable[[Cascade, Crew, Part], None]:
    return partial(_become, status, causes)


def _become(status: Status, causes: tuple[str, ...], cascade: Cascade, crew: Crew, part: Part) -> None:
    part.changed = status
    cascade.raise_for(crew, part, causes)


def _replace(cascade: Cascade, crew: Crew, part: Part) -> None:
    layout, branch = cascade.layout, cascade.branch
    *earlier, last = crew.group.stocks
    stock = next((stock for stock in earlier if branch.ask(terms.compare(layout.available[stock], ">", 0))), last)
    kinds = ((Status.GOOD, layout.good_spares[stock]), (Status.PERMANENT, layout.bad_spares.get(stock)))
    status, spares = branch.draw([((s, slot), slot) for s, slot in kinds if slot], layout.available[stock])
    cascade.own_updates.append((spares, terms.minus(spares, 1)))
    _become(status, ("REC",), cascade, crew, part)


def _degrade(cascade: Cascade, crew: Crew, part: Part) -> None:
    layout, group = cascade.layout, crew.group
    cascade.branch.facts.add(can_degrade(layout, group))
    _become(Status.REMOVED, ("REM", "REC"), cascade, crew, part)
    size = TAKES_ANOTHER.get(group.degrade)
    if size and cascade.branch.ask(terms.compare(layout.count(group, ACTIVE), "=", size)) and (other := crew.draw()):
        _become(Status.REMOVED, ("REM",), cascade, crew, other)
