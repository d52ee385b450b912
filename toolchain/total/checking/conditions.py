"""From the syntax of a condition to a formula over the system's parts and variables."""

from dataclasses import dataclass, replace
from math import lcm

from toolchain.core.diagnostics import ToolchainError, warning
from toolchain.total import terms
from toolchain.total.checking.condition_units import ConditionUnits
from toolchain.total.checking.misread_fractions import misread_fraction
from toolchain.total.checking.ratios import Ratio, total
from toolchain.total.checking.scope import Scope
from toolchain.total.checking.spare_counts import manual_spares, of_the_system, spares
from toolchain.total.limits import MAX_WHOLE
from toolchain.total.nasa_names import OF_COMPONENTS, OF_PARTS, OF_THE_SYSTEM
from toolchain.total.syntax import Node, Parsed
from toolchain.total.system import COUNTED, PART_COUNTS, Group, Index, Observable, Variable
from toolchain.total.tables import unknown
from toolchain.total.terms import Term

_FUNCTIONS = (*COUNTED, "MAJ", "EXH", "SPARES", "COUNT")


@dataclass(frozen=True)
class Resolver:
    """Resolves the names in one cell's condition, for one copy of its row, and checks its types."""

    scope: Scope
    parsed: Parsed
    copy: int
    has_cause: bool = False

    def condition(self, node: Node) -> Term:
        value = self._value(node)
        if isinstance(value, Ratio):
            raise self._no_condition(node)
        return value

    def index(self, reference: Node, owner: Group | Variable, *, every: bool = False) -> Index:
        size = owner.count if isinstance(owner, Group) else owner.size
        if not reference.parts:
            if isinstance(owner, Variable) and size is not None:
                raise self.parsed.error(f"{owner.name} is an array", reference, f"name an element: {owner.name}[1]")
            return None
        node = reference.parts[0]
        if size is None:
            raise self.parsed.error(f"{owner.name} is not an array", node, "give it a size")
        if node.kind == "each" and node.text == "*":
            if not every:
                raise self.parsed.error("[*] can stand only in the target of an effect", node)
            return "*"
        if node.kind == "each":
            if not self.has_cause:
                raise self.parsed.error("[=] is the index of a dependency's cause, so it cannot stand here", node)
            return "="
        index = self.scope.quantities.whole(self.parsed, node, "an index")
        if not 1 <= index <= size:
            things = "part" if isinstance(owner, Group) else "element"
            raise self.parsed.error(f"{owner.name} has no {things} {index}: they are numbered 1 to {size}", node)
        return index

    def _number(self, node: Node) -> Ratio:
        value = self._value(node)
        if not isinstance(value, Ratio):
            raise self._no_number(node)
        return value

    def _no_condition(self, node: Node) -> ToolchainError:
        return self.parsed.error("this is a number, but a condition is needed", node, "compare it: ... > 0")

    def _no_number(self, node: Node) -> ToolchainError:
        hint = "COUNT(a, b) gives how many conditions hold"
        return self.parsed.error("this is a condition, but a number is needed", node, hint)

    def _value(self, node: Node) -> Term | Ratio:
        self.scope.count_term(self.parsed)
        match node.kind:
            case "name":
                return self._name(node)
            case "call":
                return self._call(node)
            case "logic":
                return terms.build(node.text, *map(self.condition, node.parts))
            case "prefix" if node.word == "NOT":
                return terms.negation(self.condition(node.parts[0]))
            case "prefix" if node.text == "+":
                return self._number(node.parts[0])
            case "prefix" if node.parts[0].kind != "number":
                operand = self._number(node.parts[0])
                return operand._replace(top=terms.negative(operand.top))
            case "comparison":
                return self._comparison(node)
            case "sum":
                return self._sum(node)
            case "product":
                return self._product(node)
            case "power":
                return self._power(node)
        return self._whole(node)

    def _whole(self, node: Node) -> Ratio:
        value = self.scope.quantities.whole(self.parsed, node, "a number in a condition")
        if node.text.endswith("%") and value:
            message = f"{node.text} is the number {value} here, not a share of the parts"
            self.scope.warn(warning(message, self.parsed.place(node), hint="write a number of parts, such as NI_c"))
        return self._checked(Ratio(value, value), node)

    def _checked(self, ratio: Ratio, node: Node) -> Ratio:
        if max(ratio.most, ratio.bottom) > MAX_WHOLE:
            raise self.parsed.error(f"this can be above {MAX_WHOLE:,}, the limit for numbers in a condition", node)
        return ratio

    def _common(self, ratios: list[Ratio], node: Node) -> list[Ratio]:
        bottom = lcm(*(ratio.bottom for ratio in ratios))
        return [self._checked(ratio.over(bottom), node) for ratio in ratios]

    def _comparison(self, node: Node) -> Term:
        in_hours = ConditionUnits(self.scope.quantities, self.parsed).in_hours(node)
        left, right = map(self._value, in_hours.parts)
        if isinstance(left, Ratio) and isinstance(right, Ratio):
            if in_hours is node and (doubt := misread_fraction(self.parsed, node, (left, right))):
                self.scope.warn(doubt)
            first, second = self._common([left, right], node)
            return terms.compare(first.top, node.text, second.top)
        first_node, second_node = node.parts
        if node.text not in ("=", "<>"):
            raise self._no_number(second_node if isinstance(left, Ratio) else first_node)
        if _is_flag(left, first_node) and second_node.text in ("0", "1"):
            right = second_node.text == "1"
        elif _is_flag(right, second_node) and first_node.text in ("0", "1"):
            left, right = right, first_node.text == "1"
        if isinstance(left, Ratio):
            raise self._no_number(second_node)
        if isinstance(right, Ratio):
            raise self._no_condition(second_node)
        if isinstance(right, bool):
            return left if right == (node.text == "=") else terms.negation(left)
        return terms.compare(terms.count_of([left, right]), "<>" if node.text == "=" else "=", 1)

    def _sum(self, node: Node) -> Ratio:
        ratios = self._common([self._number(part) for part in node.parts], node)
        signs = ("+", *node.operators)
        tops = (r.top if sign == "+" else terms.negative(r.top) for sign, r in zip(signs, ratios, strict=True))
        return self._checked(Ratio(terms.plus(*tops), sum(ratio.most for ratio in ratios), ratios[0].bottom), node)

    def _product(self, node: Node) -> Ratio:
        left = self._number(node.parts[0])
        for operator, part in zip(node.operators, node.parts[1:], strict=True):
            if operator == "*":
                right = self._number(part)
                left = Ratio(terms.times(left.top, right.top), left.most * right.most, left.bottom * right.bottom)
            elif operator == "/":
                left = left._replace(bottom=left.bottom * self._constant(part, operator, 1))
            elif left.bottom == 1:
                left = left._replace(top=terms.build(operator, left.top, self._constant(part, operator, 1)))
            else:
                raise self.parsed.error(f"{operator} needs a whole number on its left, and / gives a fraction", node)
            self._checked(left, node)
        return left

    def _power(self, node: Node) -> Ratio:
        base = self._number(node.parts[0])
        # Past this only 0, 1 and -1 stay within the limit, and for them the exponent's parity is all that matters.
        exponent = self._constant(node.parts[1], "**", 0)
        exponent = min(exponent, 32 + exponent % 2)
        size = self._checked(Ratio(1, base.most**exponent, base.bottom**exponent), node)
        return size._replace(top=terms.build("**", base.top, exponent)) if exponent else size

    def _constant(self, node: Node, operator: str, least: int) -> int:
        ratio = self._number(node)
        if not isinstance(ratio.top, int) or ratio.top % ratio.bottom or ratio.top < least:
            message = f"in a condition, {operator} needs a whole constant of at least {least} on its right"
            hint = "multiply both sides instead: 2*FAILED(c) >= ACTIVE(c)" if operator == "/" else None
            raise self.parsed.error(message, node, hint)
        return ratio.top // ratio.bottom

    def _name(self, node: Node) -> Term | Ratio:
        if node.word in ("TRUE", "FALSE") and not node.parts:
            return node.word == "TRUE"
        if variable := self.scope.variable(node.text):
            observable = Observable("VALUE", variable, self.index(node, variable))
            return observable if variable.boolean else Ratio(observable, variable.high)
        if node.word in self.scope.quantities.declared:
            return self._whole(node)
        if manual := self.scope.manual_name(node.text):
            prefix, owner = manual
            if bool(node.parts) != (prefix in OF_PARTS):
                problem = "counts parts, so it takes no index" if node.parts else "is about one part: give its index"
                raise self.parsed.error(f"{node.text} {problem}", node)
            if function := OF_PARTS.get(prefix) or OF_COMPONENTS.get(prefix):
                return self._measure(function, node, owner)
            return manual_spares(self.scope, self.parsed, node, self.copy)
        if node.word in OF_THE_SYSTEM and not node.parts:
            return of_the_system(self.scope, self.parsed, node)
        raise self.scope.unknown_name(self.parsed, node)

    def _call(self, node: Node) -> Term | Ratio:
        if node.word not in _FUNCTIONS and not node.text[0].isdigit():
            place = self.parsed.cell.place_of(node.start, node.start + len(node.text))
            raise unknown("function", node.text, _FUNCTIONS, place)
        if node.word == "COUNT":
            listed = [item for part in node.parts for item in self._listed(part)]
            conditions = [item for item in listed if not isinstance(item, Ratio)]
            counts = [item for item in listed if isinstance(item, Ratio)]
            return total([Ratio(terms.count_of(conditions), len(conditions)), *counts])
        if len(node.parts) != 1 or node.parts[0].kind != "name":
            raise self.parsed.error(f"{node.word} takes the name of one component", node)
        if node.text[0].isdigit():
            return self._vote(node, node.parts[0])
        return self._measure(node.word, node.parts[0], node.parts[0].text)

    def _vote(self, node: Node, owner: Node) -> Term:
        """The failure of a group that needs M of its N parts, as in 2oo3(c)."""
        needed, parts = map(int, node.word.split("OO"))
        if not 1 <= needed <= parts:
            raise self.parsed.error(f"{node.text} cannot be: a group needs from one to all of its parts", node)
        if owner.parts:
            raise self.parsed.error(f"{node.text} is about a whole component, so it takes no index", owner)
        group = self.scope.group(self.parsed, owner, owner.text, self.copy)
        if group.count != parts:
            message = f"{node.text} is for a count of {parts}, but that of {group.stem} is {group.count}"
            raise self.parsed.error(message, node, f"mend one of them, or write WORKING({owner.text}) < {needed}")
        return terms.compare(Observable("WORKING", group), "<", needed)

    def _listed(self, node: Node) -> list[Term | Ratio]:
        """The conditions that an argument of COUNT stands for, or for W_c and its like, how many of them hold."""
        name = node.text if node.kind == "name" and not node.parts else ""
        if (array := self.scope.variable(name)) and array.boolean and array.size:
            return [Observable("VALUE", array, index + 1) for index in range(array.size)]
        copies = [replace(self, copy=copy) for copy in range(self.scope.copies(self.parsed, node))]
        prefix, owner = self.scope.manual_name(name) or ("", "")
        if prefix in OF_PARTS:
            return [each._measure(OF_PARTS[prefix], node, owner) for each in copies]
        return [each.condition(node) for each in copies]

    def _measure(self, function: str, node: Node, name: str) -> Term | Ratio:
        if node.parts and function not in PART_COUNTS:
            raise self.parsed.error(f"{function} is about a whole component, so it takes no index", node)
        if function == "SPARES" and (pool := self.scope.pool(name)):
            return spares((pool,))
        group = self.scope.group(self.parsed, node, name, self.copy)
        match function:
            case "SPARES":
                return spares(group.spare_pools)
            case "INITIAL":
                return Ratio(group.count, group.count)
            case "MAJ":
                return Observable("MAJ", group)
            case "EXH":
                return terms.compare(Observable("WORKING", group), "=", 0)
        observable = Observable(function, group, self.index(node, group))
        return Ratio(observable, group.count) if observable.index is None else observable


def _is_flag(term: Term | Ratio, node: Node) -> bool:
    """Whether the term is a Boolean variable or a single part's status, which may be compared with 1 and 0.

    EXH(c) is not one, since EXH(c) = 0 can be read in two ways.
    """
    return not isinstance(term, Ratio) and (node.kind == "name" or (isinstance(term, Observable) and bool(term.index)))
