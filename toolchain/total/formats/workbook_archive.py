"""A workbook's archive, whose parts are parsed when they are asked for, within limits on time and memory."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.total.formats.unsupported import archive_error
from toolchain.total.limits import MAX_UNPACKED_BYTES

MAX_ELEMENTS = 300_000
"""Of XML in the parts that are read. A cell with a value takes two or three."""

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),  # of the archive
    *(expat.ExpatError, ValueError, LookupError, OverflowError),  # of a part
)


@dataclass(frozen=True)
class Link:
    kind: str  # such as worksheet, styles or table
    part: str


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as failure:
        hint = "open it in a spreadsheet program, and save it again as .xlsx"
        raise error("this is not an .xlsx workbook, or it is damaged", Place(name), hint=hint) from failure


class Archive:
    """The parts of a workbook as XML, without namespaces, which are all that sets Strict Open XML apart here."""

    def __init__(self, data: bytes, name: str) -> None:
        self._place = Place(name)
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {_name(member).lower(): member for member in self._zip.infolist()}
        self._elements = 0
        self.check_unpacked(sum(member.file_size for member in self._zip.infolist()))
        self.main = self.linked("", "officeDocument", "xl/workbook.xml")
        if self.main not in self or self.main.lower().endswith(".bin"):
            raise archive_error(self._members, self._place)

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def contents(self) -> dict[str, bytes]:
        return {_name(member): self._read(member) for member in self._zip.infolist()}

    def xml(self, part: str) -> Element:
        builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator=" ")

        def start(tag: str, attributes: dict[str, str]) -> None:
            self.count(1)
            builder.start(_local(tag), {_local(name): value for name, value in attributes.items()})

        parser.StartElementHandler = start
        parser.EndElementHandler = lambda tag: builder.end(_local(tag))
        parser.CharacterDataHandler = builder.data
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.Parse(self._read(self._members[part.lower()]), True)
        return builder.close()

    def xml_if_sound(self, part: str) -> Element | None:
        """The XML of a part, or None if it is damaged. Use it only for a part that holds no cells."""
        try:
            return self.xml(part)
        except _DAMAGE:
            return None

    def links(self, part: str) -> dict[str, Link]:
        """The parts that this one refers to, by the names that it has for them."""
        links = {}
        root = self.xml_if_sound(links_part(part))
        for link in () if root is None else root:
            target = posixpath.join(posixpath.dirname(part), link.get("Target", "").replace("\\", "/"))
            target = posixpath.normpath(target).lstrip("/")
            member = self._members.get(target.lower()) or self._members.get(unquote(target).lower())
            kind = link.get("Type", "").rpartition("/")[2]
            links[link.get("Id", "")] = Link(kind, _name(member) if member else target)
        return links

    def linked(self, part: str, kind: str, usual: str) -> str:
        return next((link.part for link in self.links(part).values() if link.kind == kind and link.part in self), usual)

    def count(self, elements: int) -> None:
        self._elements += elements
        if self._elements > MAX_ELEMENTS:
            raise self._too_large(f"has more than {MAX_ELEMENTS:,} cells, values and formats")

    def check_unpacked(self, size: int) -> None:
        if size > MAX_UNPACKED_BYTES:
            raise self._too_large(f"unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")

    def _read(self, member: zipfile.ZipInfo) -> bytes:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("unknown compression")
        with self._zip.open(member) as stream:
            return stream.read(member.file_size + 1)  # with no size, it would unpack more than the member declares

    def _too_large(self, what: str) -> ToolchainError:
        hint = "copy the tables alone into a new workbook"
        return error(f"this workbook {what}, which is the limit", self._place, hint=hint)


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def is_on(value: str | None) -> bool:
    return value in ("1", "true", "on")


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/")


def _local(name: str) -> str:
    return name.rpartition(" ")[2]


def _refuse_entities(*_: object) -> None:
    raise ValueError("it declares XML entities")
