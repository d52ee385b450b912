"""Finds where the order of untimed rules plays no part. The targets of their updates must not depend on the state."""

from collections.abc import Sequence

from toolchain.assist.resolving.nodes import in_order
from toolchain.assist.resolving.program import Rule
from toolchain.core.graphs import DisjointSets


def stages(rules: Sequence[Rule]) -> list[list[Rule]]:
    """The rules of a test in stages, which do the same as the rules in turn.

    No rule changes a variable that another of its stage reads or changes, and two rules that do keep their order.
    """
    listed: list[list[Rule]] = []
    after_read, after_change = dict[int, int](), dict[int, int]()  # by variable, the first stage after that
    for rule in rules:
        reads, changes = _reads(rule), _changes(rule)
        stage = max([0, *(after_change.get(v, 0) for v in reads | changes), *(after_read.get(v, 0) for v in changes)])
        if stage == len(listed):
            listed.append([])
        listed[stage].append(rule)
        after_read |= {variable: max(stage + 1, after_read.get(variable, 0)) for variable in reads}
        after_change |= dict.fromkeys(changes, stage + 1)
    return listed


def independent_lists(rules: Sequence[Rule]) -> list[list[Rule]]:
    """The rules AT ONCE in lists, each of which comes to the same outcomes whenever the others act.

    No list changes a variable that another reads or changes. A list with a WITH must also stand in one piece: if a
    foreign rule came between a draw and the rule for the rest of its probability, the draw would be made again.
    """
    changed = set[int]().union(*map(_changes, rules))
    tied: DisjointSets[int] = DisjointSets()  # of variables, and of rules as negative numbers
    for number, rule in enumerate(rules):
        tied.join([~number, *_changes(rule), *(_reads(rule) & changed)])
    lists: dict[int, list[int]] = {}
    for number in range(len(rules)):
        lists.setdefault(tied.find(~number), []).append(number)
    if any(own[-1] - own[0] >= len(own) and any(rules[n].chance for n in own) for own in lists.values()):
        return [list(rules)]
    return [[rules[number] for number in own] for own in lists.values()]


def _reads(rule: Rule) -> set[int]:
    return {node.offset for node in in_order(rule.nodes) if node.op == "column"}


def _changes(rule: Rule) -> set[int]:
    return {int(update.target.low) for update in rule.updates}
