"""The text of a model, which may be too large to keep: it is read in blocks, and again for a message."""

import shutil
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from toolchain.core.decoding import program_bytes
from toolchain.core.diagnostics import Place, error
from toolchain.core.files import read_bytes
from toolchain.core.source import Source, place_in_bytes

BLOCK_BYTES = 1 << 20
_LARGEST_KEPT = 8 << 20


class Document:
    """A model's text as UTF-8 with LF line ends, however it was saved. Offsets count those bytes."""

    def __init__(self, name: str, content: bytes | IO[bytes], path: Path | None = None, first_line: int = 1) -> None:
        """Takes over a stream, which must be seekable."""
        self.name = name
        self.path = path
        self._first_line = first_line
        self._content = program_bytes(content, name) if isinstance(content, bytes) else content
        if not isinstance(content, bytes):
            weakref.finalize(self, content.close)

    @classmethod
    def from_path(cls, path: Path) -> "Document":
        if path.is_file() and path.stat().st_size <= _LARGEST_KEPT:
            return cls(str(path), read_bytes(path), path)
        try:
            if path.is_file():
                return cls._from_large(str(path), path.open("rb"), path)
            with path.open("rb") as stream:
                return cls.from_pipe(str(path), stream)
        except OSError as failure:
            raise error(f"cannot read this file: {str(failure.strerror).lower()}", Place(str(path))) from failure

    @classmethod
    def from_pipe(cls, name: str, stream: IO[bytes]) -> "Document":
        head = stream.read(_LARGEST_KEPT)
        if len(head) < _LARGEST_KEPT:
            return cls(name, head)
        if b"\0" * 8 in head:
            raise error("this is not a text file: it holds NUL bytes", Place(name, 1, 1))
        import tempfile

        copy = tempfile.TemporaryFile()  # noqa: SIM115 (the document closes it)
        copy.write(head)
        shutil.copyfileobj(stream, copy, BLOCK_BYTES)
        return cls._from_large(name, copy, None)

    @classmethod
    def _from_large(cls, name: str, stream: IO[bytes], path: Path | None) -> "Document":
        stream.seek(0)
        if b"\0" not in stream.read(400):
            return cls(name, stream, path)
        with stream:  # UTF-16 cannot be cut at the bytes of its line ends.
            stream.seek(0)
            return cls(name, stream.read(), path)

    @property
    def folder(self) -> Path:
        """The folder to which the names of files in this text are relative."""
        return Path() if self.path is None else self.path.parent

    def blocks(self) -> Iterator[bytes]:
        content, position = self._content, 0
        if isinstance(content, bytes):
            yield from (content[start : start + BLOCK_BYTES] for start in range(0, len(content), BLOCK_BYTES))
            return
        while True:
            content.seek(position)
            block = content.read(BLOCK_BYTES) + content.readline(BLOCK_BYTES)
            if not block:
                return
            if b"\0" in block:
                raise error("this is not a text file: it holds a NUL byte", Place(self.name))
            position += len(block)
            yield program_bytes(block, self.name)

    def read(self, start: int, end: int) -> bytes:
        data, offset, _ = self._around(start, end)
        return data[start - offset : end - offset]

    def place(self, start: int, end: int) -> Place:
        data, offset, line = self._around(start, end)
        place = place_in_bytes(self.name, data, start - offset, end - offset)
        return replace(place, line=line - 1 + (place.line or 1))

    def _around(self, start: int, end: int) -> tuple[bytes, int, int]:
        """The whole blocks that hold a range of the text, with their offset and their first line."""
        if isinstance(self._content, bytes):
            return self._content, 0, self._first_line
        data, offset, line = b"", 0, self._first_line
        for block in self.blocks():
            if offset + len(data) <= start:
                data, offset, line = b"", offset + len(data), line + data.count(b"\n")
            data += block
            if offset + len(data) > end:
                break
        return data, offset, line


@dataclass(frozen=True, eq=False)
class Excerpt(Source):
    """A statement or comment of a document, whose places are those in the document."""

    document: Document
    offset: int

    def place(self, start: int, end: int | None = None) -> Place:
        first, last = (self.offset + len(self.text[:at].encode()) for at in (start, start if end is None else end))
        return self.document.place(first, last)

    @property
    def whole(self) -> Place:
        return self.place(0, len(self.text.removesuffix(";")))


def excerpt(document: Document, offset: int, data: bytes) -> Excerpt:
    return Excerpt(document.name, data.decode(errors="replace"), document, offset)


def typed(name: str, text: str) -> Excerpt:
    """An excerpt for text that comes from no file, such as the value of a `-D`."""
    document = Document(name, text.encode(errors="replace"))
    return excerpt(document, 0, b"".join(document.blocks()))


class ProducedDocument(Document):
    """A text that the command itself has made, and so no input of it."""
