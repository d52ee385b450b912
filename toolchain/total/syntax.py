"""Parsing the text of a cell by grammars/total.lark."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from toolchain.core.decoding import plain_punctuation
from toolchain.core.diagnostics import Place, ToolchainError, error, nearest
from toolchain.core.parsing import check_nesting, load_parser, syntax_error
from toolchain.core.source import Source, Span
from toolchain.core.units import UNIT_NAMES, UNITS
from toolchain.total.limits import MAX_DEPTH
from toolchain.total.nasa_names import OF_PARTS
from toolchain.total.tables import Cell

KEYWORDS = frozenset(["AND", "BY", "DIV", "FALSE", "IF", "MOD", "NOT", "OR", "THEN", "TO", "TRUE"])

Kind = Literal[
    "number", "name", "each", "call", "prefix", "power", "product", "sum", "comparison", "logic",
    "amount", "range", "measured", "step", "assignment", "dependency",
]  # fmt: skip

_WORDS = {
    "NUMBER": "a number", "NAME": "a name", "LPAR": "'('", "RPAR": "')'", "RSQB": "']'", "COMMA": "','",
    "_THEN": "THEN", "_ARROW": "'->'", "STEP": "'++', '--'", "EQUAL": "'='", "PLUS": "an operator",
    "AND": "AND", "OR": "OR",
}  # fmt: skip
_FOREIGN = {"^": "**", "\u00d7": "*", "≥": ">=", "≤": "<=", "≠": "<>", "&": "AND", "|": "OR", "!": "NOT"}
_AFTER_NUMBER = re.compile(r"(?:(?<=\d)|(?<=\d ))[A-Za-z]+\b")


@dataclass(frozen=True)
class Node:
    kind: Kind
    text: str  # the number, name, operator or unit
    start: int
    end: int
    parts: tuple["Node", ...] = ()  # operands, arguments, or a name's index
    operators: tuple[str, ...] = ()  # between the parts of a sum or product, which are flat however long
    depth: int = 0

    @property
    def word(self) -> str:
        return self.text.upper()

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.parts)


class Parsed(NamedTuple):
    root: Node
    cell: Cell

    def place(self, node: Node) -> Place:
        return self.cell.place_of(node.start, node.end)

    def error(self, message: str, node: Node, hint: str | None = None) -> ToolchainError:
        return error(message, self.place(node), hint=hint)


def parse(cell: Cell, start: Literal["quantity", "condition", "dependency"], text: str | None = None) -> Parsed:
    """Parses a cell. `text`, if given, is parsed in the place of the cell's own, character for character."""
    source = Source(cell.place.file, plain_punctuation(cell.text if text is None else text).replace("\n", " "))
    try:
        # A semicolon or a quote would restart or hide the count of brackets, but the parser stops at either.
        check_nesting(Span(source, 0, len(source.text)))
        try:
            root = _parser().parse(source.text, start=start)
        except UnexpectedInput as failure:
            raise syntax_error(failure, source, _WORDS) from None
    except ToolchainError as failure:
        complaint = failure.diagnostics[0]
        column, width = (complaint.place.column or 1, complaint.place.width) if complaint.place else (1, 1)
        word = _AFTER_NUMBER.match(source.text, column - 1) if start == "quantity" else None
        column = max(1, min(column, len(source.text)))
        ours = _FOREIGN.get(source.text[column - 1 : column])
        place, hint = cell.place_of(column - 1, column - 1 + width), f"write {ours}" if ours else complaint.hint
        if word and word[0].lower() not in UNITS:
            hint = hint or _unit_hint(word[0])
        raise ToolchainError(replace(complaint, place=place, hint=hint)) from None
    assert isinstance(root, Node)
    if root.depth > MAX_DEPTH:
        raise error(f"operators nest more than {MAX_DEPTH} deep here, which is the limit", cell.place)
    return Parsed(root, cell)


def units_in(root: Node, declared: Container[str]) -> Iterator[Node]:
    """The nodes whose text is a unit. A name that the description declares is never one."""
    for node in root.walk():
        if node.kind == "amount":
            yield node
        elif node.kind == "product":
            yield from (
                part
                for sign, part in zip(node.operators, node.parts[1:], strict=True)
                if is_per_unit(sign, part, declared)
            )


def is_per_unit(operator: str, node: Node, declared: Container[str]) -> bool:
    is_word = node.kind == "name" and not node.parts
    return operator == "/" and is_word and node.text.lower() in UNITS and node.word not in declared


def _unit_hint(word: str) -> str:
    meant = nearest(word, UNITS, 0.75)
    return f"did you mean {meant}?" if meant else f"the units are {UNIT_NAMES}; multiply with *"


@cache
def _parser() -> Lark:
    return load_parser("total", start=["quantity", "condition", "dependency"], transformer=_Builder())


def _node(kind: Kind, text: str, *items: Node | Token | None, operators: tuple[str, ...] = ()) -> Node:
    present = [item for item in items if item is not None]
    parts = tuple(item for item in present if isinstance(item, Node))
    first, last = present[0], present[-1]
    start = first.start if isinstance(first, Node) else first.start_pos or 0
    end = last.end if isinstance(last, Node) else last.end_pos or 0
    depth = max((part.depth + 1 for part in parts), default=0) + sum(map(str.isalpha, operators))
    return Node(kind, str(text), start, end, parts, operators, depth)


def _closed(node: Node) -> Node:
    """The node, extended over its closing bracket."""
    return replace(node, end=node.end + 1)


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    """Turns Lark's tree into nodes. Each method is named after a rule of the grammar."""

    def number(self, token: Token) -> Node:
        return _node("number", token, token)

    def reference(self, name: Token, index: Node | None) -> Node:
        node = _node("name", name, name, index)
        return node if index is None else _closed(node)

    def each(self, mark: Token) -> Node:
        return _node("each", mark, mark)

    def call(self, name: Token, *arguments: Node) -> Node:
        prefix, _, owner = name.upper().partition("_")
        is_index = owner and prefix in OF_PARTS and len(arguments) == 1  # the TOTAL manual writes FA_cpu(1)
        return _closed(_node("name" if is_index else "call", name, name, *arguments))

    def event(self, name: Token, part: Node) -> Node:
        return _closed(_node("call", name, name, part))

    def prefix(self, operator: Token, operand: Node) -> Node:
        return _node("prefix", operator, operator, operand)

    def power(self, base: Node, exponent: Node | None) -> Node:
        return base if exponent is None else _node("power", "**", base, exponent)

    def product(self, *items: Any) -> Node:
        operators = tuple("/" if item.type == "PER" else item.upper() for item in items[1::2])
        return _node("product", "", *items, operators=operators)

    def amount(self, number: Node, unit: Token) -> Node:
        return _node("amount", unit, number, unit)

    def sum(self, *items: Any) -> Node:
        return _node("sum", "", *items, operators=tuple(str(item) for item in items[1::2]))

    def relation(self, token: Token) -> str:
        return {"==": "=", "!=": "<>"}.get(token, str(token))

    def comparison(self, left: Node, relation: str | None, right: Node | None) -> Node:
        return left if relation is None else _node("comparison", relation, left, right)

    def conjunction(self, *items: Any) -> Node:
        return _node("logic", "AND", *items)

    def disjunction(self, *items: Any) -> Node:
        return _node("logic", "OR", *items)

    def range(self, first: Node, to: Token, last: Node, step: Node | None) -> Node:
        return _node("range", to, first, last, step)

    def measured(self, mean: Node, deviation: Node) -> Node:
        return _node("measured", "", mean, deviation)

    def step(self, variable: Node, operator: Token) -> Node:
        return _node("step", operator, variable, operator)

    def assignment(self, variable: Node, value: Node) -> Node:
        return _node("assignment", "=", variable, value)

    def dependency(self, condition: Node | None, cause: Node, *effects: Node) -> Node:
        """The node of a dependency, whose parts are the condition, the cause and the effects."""
        always = Node("name", "TRUE", cause.start, cause.start)
        return _node("dependency", "", condition or always, cause, *effects)
