"""Shows by interval arithmetic that the rates of some rules add up to no more than a limit, in any live state.

The sum of each rule at its largest is often too high, since rules exclude each other. So the rules that change the
same variables are taken case by case, and where that is not enough, so are the variables that most conditions read.
"""

from collections import Counter
from collections.abc import Sequence

from toolchain.assist.distance.bags import Bag
from toolchain.assist.distance.constraint_propagation import Region
from toolchain.assist.exploring.exit_rates import ROUNDING
from toolchain.assist.resolving.nodes import Node, in_order

_MAX_ALIKE = 6
_MAX_REGIONS = 32
_MAX_RULES_TRIED = 2_000


def stays_below(bags: Sequence[Bag], limit: float) -> bool:
    """Whether the total rate is shown to stay within the limit. False too if that would take too long to show."""
    limit *= 1 + ROUNDING
    alone = {id(bag): _largest(bag, bag.region) for bag in bags}
    if sum(alone.values()) <= limit:
        return True
    alike: dict[frozenset[Node], list[Bag]] = {}
    for bag in bags:
        alike.setdefault(frozenset(update.target for update in bag.rule.updates), []).append(bag)
    groups = [group[at : at + _MAX_ALIKE] for group in alike.values() for at in range(0, len(group), _MAX_ALIKE)]
    readers = Counter(node for bag in bags for node in in_order([bag.rule.guard, _rate(bag)]) if node.op == "column")
    waiting = [Region()]
    for _ in range(max(1, min(_MAX_REGIONS, _MAX_RULES_TRIED // len(bags)))):
        region = waiting.pop()
        if sum(_together(group, region, alone) for group in groups) > limit:
            if not (halves := _halves(region, readers)):
                return False
            waiting += halves
        if not waiting:
            return True
    return False


def _together(bags: Sequence[Bag], region: Region, alone: dict[int, float]) -> float:
    """The most that these rules add up to. No rate is negative, so to leave one out needs no condition."""
    best = 0.0
    for offset, bag in enumerate(bags):
        if (part := region.where(bag.rule.guard)) is not None:
            own = min(alone[id(bag)], _largest(bag, part))
            best = max(best, own + _together(bags[offset + 1 :], part, alone))
    return best


def _halves(region: Region, readers: Counter[Node]) -> list[Region]:
    for variable, _ in readers.most_common():
        low, high = map(int, region.bounds(variable))
        if low < high:
            middle = (low + high) // 2
            return [region.with_range(variable, low, middle), region.with_range(variable, middle + 1, high)]
    return []


def _rate(bag: Bag) -> Node:
    return bag.rule.rate_terms[0].value


def _largest(bag: Bag, region: Region) -> float:
    return max(0.0, float(region.bounds(_rate(bag))[1]))
