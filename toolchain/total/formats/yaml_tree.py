"""YAML text as a tree of untyped scalars that keep their positions. `3-1` and `010` stay what they look like."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from toolchain.core.decoding import plain_punctuation
from toolchain.core.diagnostics import Diagnostic, ToolchainError, error
from toolchain.core.source import Source
from toolchain.total.formats.yaml_warnings import MarkWatcher
from toolchain.total.limits import MAX_VALUES, MAX_YAML_DEPTH

_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = [None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map"))]
# A word processor's marks, where YAML would read plain ones as its own: a list's dash, and quotes round a value.
_DASH = re.compile(r"^[ ]*[\u2010-\u2013\u2212](?= )", re.MULTILINE)
_QUOTED = re.compile(r"(?:(?<=[-:,] )|(?<=\[))(?:[“„][^“”\"\\\n]*[”“]|‘[^‘’'\n]*’)(?= *(?:$|[,\]}#]))", re.MULTILINE)
_BLANKS = re.compile(
    r"[\u00a0\u2002\u2003\u2007\u2009\u202f\u3000]|(?<=[^\s])[ \t]*\t[ \t]*|^[ \t]+(?=$|#)", re.MULTILINE
)


@dataclass
class YamlNode:
    kind: Literal["value", "list", "mapping"]
    start: int
    end: int
    text: str = ""
    items: list["YamlNode"] = field(default_factory=list)  # of a mapping: key, value, key, value
    size: int = 1  # with aliases written out
    closing: int | None = None  # where the bracket stands that ends it, if it is written in brackets
    alias: tuple[int, int] | None = None  # where it stands, if as an alias; start and end are then its anchor's

    @property
    def empty(self) -> bool:
        return not self.text and not self.items


class YamlTree(NamedTuple):
    source: Source
    root: YamlNode
    comments: list[tuple[int, str]]  # each with its offset
    warnings: list[Diagnostic]


def parse_yaml(name: str, text: str) -> YamlTree:
    spaced = _BLANKS.sub(lambda match: " " * len(match[0]), text)
    plain = spaced
    for pattern in (_DASH, _QUOTED):
        plain = pattern.sub(lambda match: plain_punctuation(match[0]), plain)
    try:
        return _tree(Source(name, plain))
    except ToolchainError:
        if plain == spaced:
            raise
        return _tree(Source(name, spaced))  # those marks stood inside quoted text


def _tree(source: Source) -> YamlTree:
    top = YamlNode("list", 0, 0)
    open_nodes: list[tuple[YamlNode, str | None]] = [(top, None)]
    anchors: dict[str | None, YamlNode] = {}
    scalars: list[tuple[int, int]] = []
    values = 0
    marks = MarkWatcher(source)
    for event in _events(source):
        marks.see(event)
        start, end = event.start_mark.index, event.end_mark.index
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            raise error(
                "a YAML tag has no meaning here", source.place(start), hint="put text that starts with ! in quotes"
            )
        if isinstance(event, events.CollectionStartEvent):
            if len(open_nodes) > MAX_YAML_DEPTH:
                raise error(f"this nests more than {MAX_YAML_DEPTH} deep, which is the limit", source.place(start))
            kind: Literal["list", "mapping"] = "list" if isinstance(event, events.SequenceStartEvent) else "mapping"
            open_nodes.append((YamlNode(kind, start, end), event.anchor))
            continue
        if isinstance(event, events.CollectionEndEvent):
            node, anchor = open_nodes.pop()
            node.closing = start if end > start and source.text[start] in "]}" else None
            values += 1
        elif isinstance(event, events.ScalarEvent):
            text = "" if event.style is None and event.value in _NULLS else event.value
            node, anchor = YamlNode("value", start, end, text), event.anchor
            # A comment may stand beside the | or > that opens a block of text.
            scalars.append((max(start, source.text.find("\n", start)) if event.style in ("|", ">") else start, end))
            values += 1 + len(text) // 100
            node.size += len(text) // 100
        elif isinstance(event, events.AliasEvent):
            if event.anchor not in anchors:
                raise error(f"no anchor &{event.anchor} is complete before this alias", source.place(start, end))
            node, anchor = replace(anchors[event.anchor], alias=(start, end)), None
            values += node.size
        else:
            continue
        if values > MAX_VALUES:
            message = f"with its aliases written out, this file has more than {MAX_VALUES:,} values, which is the limit"
            raise error(message, source.place(start, end))
        anchors[anchor] = node
        open_nodes[-1][0].items.append(node)
        open_nodes[-1][0].size += node.size
    documents = [node for node in top.items if not node.empty] or [YamlNode("mapping", 0, 0)]
    if len(documents) > 1:
        raise error("a second YAML document starts here, but a file holds one system", source.place(documents[1].start))
    return YamlTree(source, documents[0], list(_comments(source.text, scalars)), marks.warnings())


def _events(source: Source) -> Iterator[Any]:
    stream = YAML(typ="safe", pure=True).parse(source.text)
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                event = next(stream, None)
        except (YAMLError, AssertionError, ValueError, OverflowError) as failure:
            raise _explained(failure, source) from None
        if event is None:
            return
        yield event


def _explained(failure: Exception, source: Source) -> ToolchainError:
    mark = getattr(failure, "problem_mark", None)
    place = source.place(mark.index if mark else getattr(failure, "position", 0))
    problem = getattr(failure, "problem", None) or getattr(failure, "reason", None) or str(failure)
    if "\t" in (place.excerpt or ""):
        return error("YAML does not allow tabs for indentation", place, hint="use spaces")
    hint = "check the indentation, and put quotes round a value that holds ': ', or that holds [ or , inside brackets"
    return error(f"this is not valid YAML: {problem}", place, hint=hint)


def _comments(text: str, scalars: list[tuple[int, int]]) -> Iterator[tuple[int, str]]:
    """The comments of a text. Every # that stands outside a scalar starts one."""
    gap = 0
    for start, end in [*scalars, (len(text), len(text))]:
        for match in re.compile(r"#[ ]?(.*)").finditer(text, gap, max(gap, start)):
            yield match.start(), match[1].rstrip()
        gap = max(gap, end)
