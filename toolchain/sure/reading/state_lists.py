"""Reads a list of states such as `5, 7..9` all at once, since it may have a great many entries."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolchain.core.diagnostics import error
from toolchain.core.dialect import COMMENT
from toolchain.core.source import Source, Span
from toolchain.sure.reading.parser import MAX_STATE_DIGITS

_NUMBER = rf" *+[0-9]{{1,{MAX_STATE_DIGITS}}}+ *+"
_ENTRY = rf"{_NUMBER}(?:\.\.{_NUMBER})?+"
_LEADING_ENTRIES = re.compile(rf"(?:{_ENTRY},)*+".encode())
_LAST_ENTRY = re.compile(_ENTRY.encode())
_BLANKS = bytes.maketrans(bytes(range(32)), b" " * 32)
_SEPARATORS = bytes.maketrans(b",.", b"  ")


class StateList(NamedTuple):
    """The first and the last number of each entry."""

    firsts: NDArray[np.int64]
    lasts: NDArray[np.int64]
    span: Span

    def entry(self, index: int) -> Span:
        data = _plain(self.span)
        commas = np.flatnonzero(np.frombuffer(b"," + data, np.uint8) == ord(","))
        return _entry_at(self.span, data, int(commas[index]))


def read_states(source: Source, start: int, end: int) -> StateList:
    """The list between two positions, which holds only digits, commas, full stops, blanks and comments."""
    span = Span(source, start, end)
    data = _plain(span)
    leading = _LEADING_ENTRIES.match(data)
    if not _LAST_ENTRY.fullmatch(data, last := leading.end() if leading else 0):
        wrong = _entry_at(span, data, last)
        if re.search(f"[0-9]{{{MAX_STATE_DIGITS + 1}}}", wrong.text):
            raise error(f"this state's number has more than {MAX_STATE_DIGITS} digits, which is the limit", wrong.place)
        raise error("expected a state's number or a range here", wrong.place, hint="list the states as in 5, 7, 9..12")
    numbers = np.fromstring(data.translate(_SEPARATORS), np.int64, sep=" ")
    marks = np.frombuffer(b"," + data.replace(b"..", b".").translate(None, b" 0123456789") + b",", np.uint8)
    states = StateList(numbers[marks[:-1] == ord(",")], numbers[marks[1:] == ord(",")], span)
    if (is_reversed := states.firsts > states.lasts).any():
        index = int(is_reversed.argmax())
        hint = f"write {states.lasts[index]}..{states.firsts[index]}"
        raise error("this range of states runs backwards", states.entry(index).place, hint=hint)
    return states


def _plain(span: Span) -> bytes:
    """The text with a blank for each character of a comment, so that positions stay as they are."""
    text = span.source.text[span.start : span.end]
    if "(" in text or "{" in text:
        text = COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    return text.encode().translate(_BLANKS)


def _entry_at(span: Span, data: bytes, start: int) -> Span:
    entry = data[start:].partition(b",")[0]
    first = span.start + start + len(entry) - len(entry.lstrip())
    return Span(span.source, first, first + len(entry.strip()))
