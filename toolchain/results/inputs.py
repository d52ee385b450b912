"""An input file as the report shows it: its checksum, and its text or its tables."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

MAX_SHOWN_BYTES = 200_000
_MAX_LINES = 1000
_HEAD_LINES = 150


class Sheet(NamedTuple):
    name: str
    rows: Sequence[Sequence[str]]  # the first holds the headings


class Input(NamedTuple):
    name: str
    checksum: str | None  # SHA-256; None for a pipe that cannot be read twice
    text: str = ""  # all of it, or over MAX_SHOWN_BYTES of its head
    sheets: Sequence[Sheet] = ()

    @property
    def is_cut(self) -> bool:
        return len(self.text.encode(errors="replace")) > MAX_SHOWN_BYTES or self.text.count("\n") > _MAX_LINES

    def lines(self) -> list[str]:
        if self.is_cut:
            return self.text[: MAX_SHOWN_BYTES // 10].expandtabs().split("\n")[:_HEAD_LINES]
        return self.text.expandtabs().removesuffix("\n").split("\n") if self.text else []


def file_checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
