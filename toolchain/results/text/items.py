"""Listings and answers as one stream of text."""

from collections.abc import Iterator

from toolchain.results.items import Answer, Item
from toolchain.results.text.listing import listing
from toolchain.results.text.verdicts import verdict_lines


class TextStream:
    """Lays out one item after another. One-line answers stay together, and all else is set off by a blank line."""

    def __init__(self) -> None:
        self._previous: Item | None = None  # the last item that had any lines

    def encoded(self, item: Item) -> Iterator[bytes]:
        for index, line in enumerate(_lines(item)):
            if index == 0:
                if self._previous is not None and not (_is_brief(self._previous) and _is_brief(item)):
                    yield b"\n"
                self._previous = item
            yield f"{line}\n".encode(errors="replace")


def _is_brief(item: Item) -> bool:
    return isinstance(item, Answer) and item.is_brief


def _lines(item: Item) -> Iterator[str]:
    has_body = isinstance(item, Answer) or (not item.to_file and item.result.model.list_level > 0)
    if has_body:
        yield from item.lines if isinstance(item, Answer) else listing(item.result)
    if item.judged and item.judged.decisions:
        if has_body:
            yield ""
        yield from verdict_lines(item.judged)
