"""Formulas and rules as ASSIST text, bracketed so that ASSIST and SURE read them alike."""

from dataclasses import dataclass

from toolchain.core.arithmetic import COMPARISONS
from toolchain.total import terms
from toolchain.total.deriving.events import Complement
from toolchain.total.deriving.rule_blocks import At, Rule
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Is, Slot, StatusCode, Total, in_order
from toolchain.total.deriving.symbolic_execution import Share
from toolchain.total.numerals import literal
from toolchain.total.syntax import Node
from toolchain.total.system import GeneralRecovery
from toolchain.total.terms import Op, Term

_OR, _AND, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_LEVELS = {"OR": _OR, "AND": _AND, "*": _PRODUCT, "DIV": _PRODUCT, "MOD": _PRODUCT, "**": _POWER}
_LEVELS |= dict.fromkeys(COMPARISONS, _RELATION)

Text = tuple[str, int]
"""A formula, and how tightly its loosest operator binds."""


@dataclass(frozen=True)
class Notation:
    """Writes formulas, quantities and rules with the names of one state encoding."""

    encoding: StateEncoding

    def term(self, term: Term, level: int = _OR) -> str:
        return _within(self._term(term), level)

    def quantity(self, node: Node, level: int = _OR) -> str:
        return _within(self._quantity(node), level)

    def rule(self, rule: Rule) -> list[str]:
        """The clauses of a rule: IF, TRANTO, and BY or AT."""
        updates = ", ".join(self._update(slot, value) for slot, value in rule.updates)
        guard = [] if rule.guard is True else [f"IF {self.term(rule.guard)}"]
        return [*guard, f"TRANTO {updates}", f"{self._timing(rule)};"]

    def _update(self, slot: Slot, value: Term) -> str:
        rest, step = terms.split_constant(value)
        if rest == slot and abs(step) == 1:
            return self.term(slot) + ("++" if step > 0 else "--")
        return f"{self.term(slot)} = {self.term(value)}"

    def _timing(self, rule: Rule) -> str:
        names = self.encoding.names.constants
        shares = " + ".join(map(self._share, rule.shares))
        if isinstance(rule.rate, At):
            if rule.rate.tested:
                return f"AT {self.encoding.names.tests[rule.rate.tested.stem]}"
            return "AT ONCE" if shares == "1" else f"AT ONCE WITH {shares}"
        if isinstance(rule.rate, GeneralRecovery):
            moments = [names[rule.rate.mean], names[rule.rate.deviation]]
            if shares != "1":
                moments.append(shares)
            return f"BY <{', '.join(moments)}>"
        factors = [f"(1 - {names[f.of]})" if isinstance(f, Complement) else names[f] for f in rule.rate]
        if shares != "1":
            factors.insert(0, f"({shares})" if len(rule.shares) > 1 or "/" in shares else shares)
        return f"BY {'FAST ' * rule.fast}{' * '.join(factors)}{' UNCOUNTED' * rule.uncounted}"

    def _share(self, share: Share) -> str:
        top, bottom = share.coefficient.as_integer_ratio()
        return " / ".join([" * ".join(self._factors(top, share.above)) or "1", *self._factors(bottom, share.below)])

    def _factors(self, coefficient: int, others: tuple[Term, ...]) -> list[str]:
        texts = [self.term(term, _ATOM) for term in others]
        return texts if coefficient == 1 else [literal(str(coefficient)), *texts]

    def _term(self, term: Term) -> Text:
        match term:
            case bool():
                return str(term).upper(), _ATOM
            case int():
                return (str(term), _ATOM) if term >= 0 else (f"0 - {-term}", _SUM)
            case Slot(variable, None):
                return variable.name, _ATOM
            case Slot(variable, index):
                return f"{variable.name}[{index}]", _ATOM
            case Total(name):
                return name, _ATOM
            case StatusCode(status):
                return self.encoding.codes[status], _ATOM
            case Is(part, statuses, possible):
                if len(statuses) <= len(possible - statuses):
                    return self._term(terms.any_of(Op("=", (part, StatusCode(s))) for s in in_order(statuses)))
                return self._term(terms.all_of(Op("<>", (part, StatusCode(s))) for s in in_order(possible - statuses)))
            case Op("NOT", (Is(part, statuses, possible),)):
                return self._term(Is(part, possible - statuses, possible))
            case Op("NOT", (operand,)):
                return f"NOT {self.term(operand, _ATOM)}", _RELATION
            case Op("+" | "-"):
                return self._sum(term.parts if term.name == "+" else (term,))
        assert isinstance(term, Op)
        if term.name not in _LEVELS:
            return f"{term.name}({', '.join(map(self.term, term.parts))})", _ATOM
        level = _LEVELS[term.name]
        return f" {term.name} ".join(self.term(part, level + (level > _AND)) for part in term.parts), level

    def _sum(self, parts: tuple[Term, ...]) -> Text:
        signed = [
            f"- {self.term(terms.negative(part), _PRODUCT)}"
            if terms.is_op(part, "-") or (isinstance(part, int) and part < 0)
            else f"+ {self.term(part, _PRODUCT)}"
            for part in parts
        ]
        return f"0 {' '.join(signed)}".removeprefix("0 + "), _SUM

    def _quantity(self, node: Node) -> Text:
        match node.kind:
            case "number":
                return literal(node.text), _ATOM
            case "name":
                return self.encoding.names.of_users[node.word], _ATOM
            case "call":
                return f"{node.word}({', '.join(map(self.quantity, node.parts))})", _ATOM
            case "prefix":
                operand = self.quantity(node.parts[0], _ATOM)
                return (operand, _ATOM) if node.text == "+" else (f"-{operand}", _OR)
            case "power":
                return " ** ".join(self.quantity(part, _ATOM) for part in node.parts), _POWER
        operators = (node.word, "BY") if node.kind == "range" else node.operators
        level = _PRODUCT if node.kind == "product" else _SUM
        first, *others = (self.quantity(part, level + 1) for part in node.parts)
        return " ".join([first, *(f"{a} {b}" for a, b in zip(operators, others, strict=False))]), level


def _within(text: Text, level: int) -> str:
    return text[0] if text[1] >= level else f"({text[0]})"
