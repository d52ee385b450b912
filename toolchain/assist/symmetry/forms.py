"""A program as one graph of forms, in which the order of rules, and of the terms of a sum or an AND, plays no part."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from toolchain.assist.exploring.classify import down_conditions, tests_in_turn
from toolchain.assist.resolving.nodes import Kind, Node, in_order
from toolchain.assist.resolving.program import Program, Rule
from toolchain.assist.symmetry.commuting import independent_lists, stages
from toolchain.core.graphs import reachable

Form = int
"""Forms are numbered after their parts. The first ones are the state variables, by their offsets."""

Swap = Mapping[int, int]
"""The new offset of each variable that moves."""

_SUMS = ("+", "-", "negate", "SUM", "COUNT")
_ANY_ORDER = ("AND", "OR", "*", "MIN", "MAX", "=", "<>")


class Forms:
    """Two parts of a program have the same form only if they have the same value in every state."""

    def __init__(self, program: Program) -> None:
        starts = zip(program.variables, program.start, strict=True)
        self.heads: list[Hashable] = [("variable", v.low, v.high, v.boolean, start) for v, start in starts]
        self.parts: list[tuple[Form, ...]] = [()] * len(self.heads)
        self.is_ordered = [True] * len(self.heads)
        self.variables = len(self.heads)
        self._known: dict[tuple[Hashable, tuple[Form, ...]], Form] = {}
        deaths, prunes = ([holds for _, holds in tests_in_turn(program, keyword)] for keyword in ("DEATHIF", "PRUNEIF"))
        fixed = [*prunes, *down_conditions(program), *program.events.values()]
        assertions, rules = [test.holds for test in program.assertions], (*program.rules, *program.untimed_rules)
        self._of: dict[Node, Form] = {}
        for node in in_order([*deaths, *fixed, *assertions, *(node for rule in rules for node in rule.nodes)]):
            self._of[node] = self._of_node(node)
        self.deaths = [self._of[node] for node in deaths]
        wholes = [
            self._form("rules", map(self._of_rule, program.rules), is_ordered=False),
            self._form("deaths", self.deaths, is_ordered=False),
            self._form("assertions", map(self._of.__getitem__, assertions), is_ordered=False),
            *(self._of_test(test.rules) for test in program.proof_tests),
            *([self._of_decisions(program.at_once)] if program.at_once else ()),
        ]
        self._root = self._form("program", [*wholes, *map(self._of.__getitem__, fixed)])
        self.users: dict[Form, list[Form]] = {form: [] for form in range(self.variables)}
        for form in sorted(reachable([self._root], self.parts.__getitem__)):
            self.users.setdefault(form, [])
            for part in set(self.parts[form]):
                self.users[part].append(form)

    def images(self, swap: Swap) -> dict[Form, Form] | None:
        """What becomes of the forms that a swap touches. None unless it maps the whole program onto itself."""
        if any(self.heads[old] != self.heads[new] for old, new in swap.items()):
            return None
        images = dict(swap)
        for form in sorted(reachable(swap, self.users.__getitem__) - swap.keys()):
            parts = [images.get(part, part) for part in self.parts[form]]
            image = self._known.get((self.heads[form], tuple(parts if self.is_ordered[form] else sorted(parts))))
            if image is None:
                return None
            images[form] = image
        return images if images.get(self._root, self._root) == self._root else None

    def _form(self, head: Hashable, parts: Iterable[Form], *, is_ordered: bool = True) -> Form:
        key = (head, is_ordered), tuple(parts if is_ordered else sorted(parts))
        if key not in self._known:
            self._known[key] = len(self.heads)
            self.heads.append(key[0])
            self.parts.append(key[1])
            self.is_ordered.append(is_ordered)
        return self._known[key]

    def _of_test(self, rules: Sequence[Rule]) -> Form:
        """Stage follows stage, but the rules within one may act in any order."""
        forms = [self._form("stage", map(self._of_rule, stage), is_ordered=False) for stage in stages(rules)]
        return self._form("test", forms)

    def _of_decisions(self, rules: Sequence[Rule]) -> Form:
        """The rules AT ONCE keep their order within each list, but the lists may come in any order."""
        forms = [self._form("decisions", map(self._of_rule, listed)) for listed in independent_lists(rules)]
        return self._form("at once", forms, is_ordered=False)

    def _of_rule(self, rule: Rule) -> Form:
        updates = (
            self._form("update", (int(update.target.low), self._of[update.value]))
            for update in rule.updates
            if update.stands.value and self._of[update.value] != update.target.low  # X = X changes nothing
        )
        rate = self._form(("rate", rule.fast, rule.rate.text), map(self._of.__getitem__, rule.rate.slots))
        return self._form("rule", (self._of[rule.guard], self._form("updates", updates, is_ordered=False), rate))

    def _of_node(self, node: Node) -> Form:
        if node.op == "column":
            return node.offset
        parts = [self._of[arg] for arg in node.args]
        if node.op in _SUMS and node.kind is Kind.WHOLE:
            terms = [self._terms("sum", part) for part in parts]
            if node.op in ("-", "negate"):
                terms[-1] = tuple(self._form("negative", [term]) for term in terms[-1])
            return self._form("sum", (term for each in terms for term in each), is_ordered=False)
        # Where an operand may have no value, those before it guard it, so the order matters.
        if node.op in _ANY_ORDER and not node.undefined_when:
            if node.op in ("AND", "OR"):
                parts = [term for part in parts for term in self._terms(node.op, part)]
            return self._form(node.op, parts, is_ordered=False)
        return self._form((node.op, node.kind, node.value, node.bounds if node.op == "within" else None), parts)

    def _terms(self, head: str, form: Form) -> tuple[Form, ...]:
        return self.parts[form] if self.heads[form] == (head, False) else (form,)
