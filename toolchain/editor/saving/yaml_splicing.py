"""Changing, adding and removing items in YAML text, and leaving every other character as it is."""

import re
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from toolchain.total.formats_api import YamlNode, parse_yaml, scalar_text

_PROPERTIES = re.compile(r"(?:[&!][^\s,\]}]+(?:\s+|$))*")  # an anchor or a tag; a bare ! goes with its value
_COLON = re.compile(r"\s*:")
_COMMA = re.compile(r"(?:\s|#.*)*+(,) *")
_BESIDE = re.compile(r" +(?=#)")
_BLOCK_SCALAR = re.compile(r"[|>][+-]?((?: +#.*)?\n)\n*( +)")


@dataclass(frozen=True, order=True)
class Splice:
    start: int
    end: int
    text: str = ""


def items_of(node: YamlNode) -> list[tuple[YamlNode, YamlNode]]:
    """The key and the value of each entry of a mapping. An item of a list stands for both."""
    step = 2 if node.kind == "mapping" else 1
    return list(zip(node.items[::step], node.items[step - 1 :: step], strict=True))


class YamlText:
    """YAML text with its tree. The methods only plan splices, which `apply` then makes all at once."""

    def __init__(self, name: str, text: str) -> None:
        self._name = name
        self._parse(text)

    def _parse(self, text: str) -> None:
        tree = parse_yaml(self._name, text)
        self.text, self.root, self._comments = text, tree.root, tree.comments
        self._plain = tree.source.text  # as long as the text, with plain spaces and dashes

    def apply(self, splices: Sequence[Splice]) -> None:
        pieces, done = [], 0
        for splice in sorted([*splices, *self._orphans(self.root, splices)], key=lambda s: (s.start, s.end)):
            pieces += [self.text[done : splice.start], splice.text]
            done = max(done, splice.end)
        if pieces:
            self._parse("".join(pieces) + self.text[done:])

    def replace(self, key: YamlNode, value: YamlNode, text: str) -> Splice:
        """Gives an entry another value. If `key` is `value`, that node itself is replaced."""
        start, end = self._start(value), self._end(key, value)
        if key is not value and (start >= end or self._is_block(value) or not text):
            start, text = self._after_colon(key), f" {text}".rstrip()
            if self._plain[start - 1] != ":":
                text = ":" + text
        elif not value.alias:
            start = min(end, _skip(_PROPERTIES, self._plain, start))
        if inner := self._comments_in(start, end):
            return Splice(start, end, text + "".join(f"\n{' ' * self._column(key.start)}{line}" for line in inner))
        if (gap := _BESIDE.match(self._plain, end)) and "\n" not in self.text[start:end]:  # comments stay in line
            return Splice(start, gap.end(), text.ljust(gap.end() - start - 1) + " ")
        return Splice(start, end, text)

    def replace_block(self, value: YamlNode, text: str) -> Splice | None:
        """The splice that keeps new text below the `|` or `>` of the old, or None if it cannot stand there."""
        head = None if value.alias else _BLOCK_SCALAR.match(self._plain, value.start, value.end)
        lines = text.removesuffix("\n").split("\n")
        if not head or not lines[0] or not lines[-1] or not all(x.isprintable() and x == x.strip() for x in lines):
            return None
        body = "\n".join(head[2] + line if line else "" for line in lines)
        mark = "|" if text.endswith("\n") else "|-"
        return Splice(value.start, self._end(value, value), mark + head[1] + body)

    def insert(self, node: YamlNode, after: int, items: list[str]) -> Splice:
        """Adds items behind the one numbered `after`, or first if that is -1. Those of a list come with no dash."""
        present = items_of(node)
        if node.closing is not None:
            if not present:
                return Splice(node.closing, node.closing, ", ".join(items))
            first = self._start(present[0][0])
            gap = "\n" + " " * self._column(first) if self._opens_line(first) else " "
            at = first if after < 0 else self._end(*present[after])
            return Splice(at, at, "".join(f"{item},{gap}" if after < 0 else f",{gap}{item}" for item in items))
        if not present:
            return Splice(len(self.text), len(self.text), "".join(f"{item}\n" for item in items))
        first = self._item_start(node, present[0][0])
        margin = "\n" + " " * self._column(first)
        texts = [(listed(item) if node.kind == "list" else item).replace("\n", margin) for item in items]
        if after < 0:
            first = first if node is self.root else self._above_comments(first)
            return Splice(first, first, "".join(text.lstrip() + margin for text in texts))
        at = self._line_end(self._end(*present[after]))
        return Splice(at, at, re.sub(r" +\n", "\n", "".join(margin + text for text in texts)))

    def fill(self, key: YamlNode, value: YamlNode, items: list[str]) -> list[Splice]:
        """Puts lines below a key that has no value, or empty brackets."""
        end, margin = self._end(key, value), "\n" + " " * (self._column(key.start) + 2)
        lines = "".join(margin + item.replace("\n", margin) for item in items)
        return [Splice(self._after_colon(key), end), Splice(self._line_end(end), self._line_end(end), lines)]

    def remove(self, node: YamlNode, numbers: Set[int], *, keep_comments: bool) -> Iterator[Splice]:
        """Removes items. Comments above an item always stay, and those beside it and inside it stay if asked."""
        present = items_of(node)
        for key, value in (present[number] for number in numbers):
            start, end = self._item_start(node, key), self._end(key, value)
            if node.closing is not None and (comma := _COMMA.match(self._plain, end)):
                end = comma.end()
            line_end = self._line_end(end)
            if node.closing is not None and not (self._opens_line(start) and self._closes_line(end)):
                yield Splice(start, end)
            elif keep_comments and (comments := self._comments_in(start, line_end)):
                yield Splice(start, line_end, ("\n" + " " * self._column(start)).join(comments))
            elif self._opens_line(start):
                yield Splice(start - self._column(start), line_end + 1)
            else:  # it shares its line with its row's dash
                yield Splice(start - 1, line_end)
        last = max(set(range(len(present))) - numbers, default=None)
        if node.closing is not None and last is not None and last < len(present) - 1:
            comma = _COMMA.match(self._plain, self._end(*present[last]))
            yield from [Splice(comma.start(1), comma.end(1 if self._closes_line(comma.end()) else 0))] if comma else []

    def _orphans(self, node: YamlNode, splices: Sequence[Splice]) -> Iterator[Splice]:
        """The splices that write out each alias whose anchor is removed."""

        def is_cut(offset: int) -> bool:
            return any(splice.start <= offset < splice.end for splice in splices)

        if node.alias is None:
            for item in node.items:
                yield from self._orphans(item, splices)
        elif is_cut(node.start) and not is_cut(node.alias[0]):
            yield Splice(*node.alias, _written_out(node))

    def _start(self, node: YamlNode) -> int:
        return node.alias[0] if node.alias else node.start

    def _item_start(self, parent: YamlNode, node: YamlNode) -> int:
        start = self._start(node)
        if parent.kind == "list" and parent.closing is None:
            dashes = re.compile(r"^ *(-)(?=\s)", re.MULTILINE).finditer(self._plain, 0, start + 1)
            return max((dash.start(1) for dash in dashes), default=start)
        return start

    def _end(self, key: YamlNode, value: YamlNode) -> int:
        if value.alias:
            return value.alias[1]
        if value.closing is not None:
            return value.closing + 1
        if value.items:
            return self._end(*items_of(value)[-1])
        if value.start == value.end and key is not value:
            return self._after_colon(key)
        return value.start + len(self._plain[value.start : value.end].rstrip())

    def _after_colon(self, key: YamlNode) -> int:
        return _skip(_COLON, self._plain, self._end(key, key))

    def _is_block(self, node: YamlNode) -> bool:
        return bool(node.items) and node.closing is None and not node.alias

    def _column(self, offset: int) -> int:
        return offset - self.text.rfind("\n", 0, offset) - 1

    def _line_end(self, offset: int) -> int:
        return self.text.index("\n", offset)

    def _opens_line(self, offset: int) -> bool:
        return not self._plain[offset - self._column(offset) : offset].strip()

    def _closes_line(self, offset: int) -> bool:
        return self._plain[offset : self._line_end(offset)].strip()[:1] in ("", "#")

    def _above_comments(self, offset: int) -> int:
        """The offset of the comments just above an item. They are about it, so nothing may come between."""
        margin = " " * self._column(offset)
        above = re.search(rf"^(?:{margin}#.*\n)+{margin}\Z", self._plain[:offset], re.MULTILINE)
        return above.start() + len(margin) if above else offset

    def _comments_in(self, start: int, end: int) -> list[str]:
        return [self.text[at : self._line_end(at)] for at, _ in self._comments if start <= at < end]


def listed(item: str) -> str:
    return "- " + item.replace("\n", "\n  ")


def _skip(pattern: re.Pattern[str], text: str, offset: int) -> int:
    return match.end() if (match := pattern.match(text, offset)) else offset


def _written_out(node: YamlNode) -> str:
    if node.kind == "value":
        return node.text if node.text == "<<" else scalar_text(node.text, is_text=False, in_brackets=True)
    if node.kind == "list":
        return f"[{', '.join(map(_written_out, node.items))}]"
    return "{" + ", ".join(f"{_written_out(key)}: {_written_out(value)}" for key, value in items_of(node)) + "}"
