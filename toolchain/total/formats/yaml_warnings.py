"""Warnings where YAML takes for its own syntax what may have been meant as part of a value: !, &, # and -."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import events

from toolchain.core.diagnostics import Diagnostic, Place, warning
from toolchain.core.source import Source

_LIKE_A_LABEL = re.compile(r"(?!(NOT|IF)$)[^\W\d][\w.-]*", re.IGNORECASE)
_TIGHT_COMMENT = re.compile(r"[ :]*(#[^\s#]+)")
_NUMBER_SIGN = re.compile(r" +(#\d\S*)")
_INNER_DASH = re.compile(r"\n +(-) ")


class MarkWatcher:
    """Follows the tags and anchors in the parser's events."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._warnings: list[Diagnostic] = []
        self._anchors: dict[str, list[int]] = {}  # where each is defined
        self._odd: dict[str, Place] = {}  # those that look like part of a value, until an alias uses them

    def see(self, event: Any) -> None:
        start, anchor = event.start_mark.index, getattr(event, "anchor", None)
        if getattr(event, "tag", None) == "!":
            place = self._source.place(max(start, self._source.text.find("!", start)))
            hint = "write NOT for a negation, or else remove the !"
            self._warnings.append(warning("YAML takes this ! for a tag, and drops it", place, hint=hint))
        if isinstance(event, events.AliasEvent):
            self._odd.pop(event.anchor, None)
            if len(starts := self._anchors.get(event.anchor, [])) > 1:
                line = self._source.line_of(starts[-1])
                message = f"the anchor &{anchor} stands more than once, and this takes the one on line {line}"
                place = self._source.place(start, event.end_mark.index)
                self._warnings.append(warning(message, place, hint="give each anchor a name of its own"))
        elif anchor is not None:
            self._anchors.setdefault(anchor, []).append(start)
            if isinstance(event, events.ScalarEvent) and not (event.value and _LIKE_A_LABEL.fullmatch(anchor)):
                self._odd[anchor] = self._source.place(start, start + len(anchor) + 1)

    def warnings(self) -> list[Diagnostic]:
        hint = "remove the &; to join two conditions, write them in one row with AND between them"
        return self._warnings + [
            warning(f"YAML takes &{anchor[:60]} for an anchor, and drops it from the value", place, hint=hint)
            for anchor, place in self._odd.items()
        ]


def cut_by_comment(source: Source, end: int, *, is_empty: bool) -> Iterator[Diagnostic]:
    """Warns where a # cuts off the value that ends at `end`, as in `#REF!` or `pump #2`."""
    if is_empty:
        match, outcome = _TIGHT_COMMENT.match(source.text, end), "the value is empty"
    elif source.text[end - 1] not in "\"'\n":
        match, outcome = _NUMBER_SIGN.match(source.text, end), "the value ends before it"
    else:
        return
    if match:
        hint = "put the whole value in quotes, or put a space after the # if it starts a comment"
        message = f"YAML takes {match[1][:60]} for a comment, so {outcome}"
        yield warning(message, source.place(*match.span(1)), hint=hint)


def folded_item(source: Source, start: int, end: int) -> Iterator[Diagnostic]:
    """Warns of a list's item that is indented too far, and so has become part of the one above."""
    if source.text[start : start + 1] not in "\"'|>" and (dash := _INNER_DASH.search(source.text, start, end)):
        hint = "line it up with the dash above, or end the line above with the minus sign"
        message = "this dash starts no new row: YAML joins the line to the one above, where it is a minus sign"
        yield warning(message, source.place(dash.start(1)), hint=hint)
