"""The rules by which spares are put in at once."""

from collections.abc import Iterator

from toolchain.total import terms
from toolchain.total.deriving.events import Kind
from toolchain.total.deriving.group_update import Assignment
from toolchain.total.deriving.rule_blocks import At, Block, Rule
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Is, Slot, StatusCode, in_order
from toolchain.total.deriving.symbolic_execution import Share
from toolchain.total.system import NOTICED, Group, Status
from toolchain.total.terms import Term

_TURNS = {
    "a permanently failed part": frozenset({Status.PERMANENT}),
    "a part with a transient or intermittent fault": NOTICED - {Status.PERMANENT},
}

Outcomes = dict[Status, list[Assignment]]
"""How a failed part changes, for each status that its spare may have."""


def instant_blocks(encoding: StateEncoding, group: Group) -> Iterator[Block]:
    """ASSIST fires the first such rule that holds, so their order is the order of replacement."""
    if not (group.is_instant and group.spare_pools):
        return
    for subject, statuses in _TURNS.items():
        if not (statuses := statuses & encoding.possible[group]):
            continue
        rules: dict[int | None, list[Rule]] = {}
        if group in encoding.parts:
            for index in range(1, group.count + 1):
                slot = Slot(encoding.parts[group], index)
                outcomes: Outcomes = {end: [(slot, StatusCode(end))] for end in _ends(encoding, group, statuses)}
                rules[index] = list(_rules(encoding, group, Is(slot, statuses, encoding.possible[group]), outcomes))
        else:
            rules[None] = [rule for status in in_order(statuses) for rule in _counted(encoding, group, status)]
        yield Block(f"a spare replaces {subject} at once", rules, Kind.INSTANT)


def _ends(encoding: StateEncoding, group: Group, statuses: frozenset[Status]) -> list[Status]:
    return in_order(encoding.possible[group] & {Status.GOOD, Status.PERMANENT} - statuses)


def _counted(encoding: StateEncoding, group: Group, status: Status) -> Iterator[Rule]:
    failed, outcomes = encoding.counters[group, status], Outcomes()
    for end in _ends(encoding, group, frozenset({status})):
        gaining = encoding.counters[group, end]
        outcomes[end] = [(gaining, terms.plus(gaining, 1)), (failed, terms.minus(failed, 1))]
    return _rules(encoding, group, terms.compare(failed, ">", 0), outcomes)


def _rules(encoding: StateEncoding, group: Group, is_failed: Term, outcomes: Outcomes) -> Iterator[Rule]:
    before = [is_failed]
    for pool in group.spare_pools:
        good, bad, available = encoding.good_spares[pool], encoding.bad_spares.get(pool), encoding.available[pool]
        # The rule for a spare that has failed is reached only if that for a good one has not fired.
        chance = Share(above=(good,), below=(available,)) if bad and pool.count > 1 else Share()
        for spares, end, share in ((good, Status.GOOD, chance), (bad, Status.PERMANENT, Share())):
            if spares:
                guard = terms.all_of([*before, terms.compare(spares, ">", 0)])
                yield Rule(guard, (*outcomes.get(end, ()), (spares, terms.minus(spares, 1))), At(), (share,))
        before.append(terms.compare(available, "=", 0))
