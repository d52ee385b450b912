"""The rules of a component's test, which reveals faults for repair or, where there is no repair, is an overhaul."""

from collections.abc import Iterator

from toolchain.total import terms
from toolchain.total.deriving.events import Kind
from toolchain.total.deriving.group_update import Assignment
from toolchain.total.deriving.rule_blocks import At, Block, Rule
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Slot, StatusCode, in_order
from toolchain.total.system import ACTIVE, REPAIRABLE, Group, SparePool, Status, Statuses


def blocks_of_test(encoding: StateEncoding, group: Group) -> Iterator[Block]:
    if not group.test_interval:
        return
    revealed, spares = frozenset({Status.LATENT}), group.own_spares
    if group.repair_rate:
        yield from _parts(encoding, group, "a test reveals the latent faults", revealed, Status.PERMANENT)
        if spares and spares.hides_failures:
            yield _reveal_spares(encoding, group, spares)
    else:
        title = "a test is an overhaul, which mends the faults that are known or revealed"
        yield from _parts(encoding, group, title, revealed | REPAIRABLE, Status.GOOD)
        if spares:
            yield _restock(encoding, group, spares)


def _parts(encoding: StateEncoding, group: Group, title: str, found: Statuses, end: Status) -> Iterator[Block]:
    possible = encoding.possible[group]
    if not (found := found & possible):
        return
    rules: dict[int | None, list[Rule]] = {}
    if group in encoding.parts:
        for index in range(1, group.count + 1):
            update = Slot(encoding.parts[group], index), StatusCode(end)
            rules[index] = [Rule(encoding.part_is(group, index, found), (update,), At(group))]
    else:
        gaining, number = encoding.counters[group, end], encoding.count(group, found)
        total = encoding.count(group, found | {end}) if end is Status.GOOD else terms.plus(gaining, number)
        emptied = ((encoding.counters[group, status], 0) for status in in_order(found & ACTIVE))
        rules[None] = [Rule(terms.compare(number, ">", 0), ((gaining, total), *emptied), At(group))]
    yield Block(title, rules, Kind.TEST)


def _reveal_spares(encoding: StateEncoding, group: Group, spares: SparePool) -> Block:
    bad = encoding.bad_spares[spares]
    updates: list[Assignment] = [(bad, 0)]
    if lost := encoding.lost_spares.get(spares):
        updates.append((lost, terms.plus(lost, bad)))
    rule = Rule(terms.compare(bad, ">", 0), tuple(updates), At(group))
    return Block("a test reveals the spares that have failed unnoticed", {None: [rule]}, Kind.TEST)


def _restock(encoding: StateEncoding, group: Group, spares: SparePool) -> Block:
    good = encoding.good_spares[spares]
    emptied = ((slots[spares], 0) for slots in (encoding.bad_spares, encoding.lost_spares) if spares in slots)
    rule = Rule(terms.compare(good, "<", spares.count), ((good, spares.count), *emptied), At(group))
    return Block("an overhaul makes the dedicated spares whole", {None: [rule]}, Kind.TEST)
