"""The one file that the editor was given: opening it, checking a draft of it, and saving."""

import hashlib
import os
import threading
from dataclasses import dataclass, replace

from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error
from toolchain.core.files import STREAM, open_output
from toolchain.editor.draft import Draft, Json, MalformedError, page_tables
from toolchain.editor.saving.revised_file import revised_file
from toolchain.editor.saving.workbook_formulas import Formulas, position_of
from toolchain.total.api import (
    MAX_UNPACKED_BYTES,
    Description,
    description_from_bytes,
    find_description,
    is_workbook,
    read_description,
    read_limited,
    translate_description,
)


class ChangedOnDiskError(Exception):
    pass


@dataclass(frozen=True)
class Original:
    """The file as a page opened it. Every save starts from this, so that undo brings back a row's comments too."""

    data: bytes
    description: Description
    warnings: tuple[Diagnostic, ...]  # of the reader


class Workspace:
    """The file that is being edited, and each version of it that a page has opened."""

    def __init__(self, name: str) -> None:
        if name == STREAM:
            raise error("the editor needs a file to save to, not standard input")
        self.path = find_description(name)
        if self.path.suffix.lower() == ".csv" or not self.path.is_file():
            hint = "`total convert` makes one of a folder of CSV files"
            raise error("the editor opens a YAML file or a workbook", Place(name), hint=hint)
        read_description(self.path, lambda _: None)
        self._originals: dict[str, Original] = {}
        self._saving = threading.Lock()

    def open(self) -> Json:
        data, name, warnings = self._read(), str(self.path), list[Diagnostic]()
        description = description_from_bytes(data, name, warnings.append)
        self._originals[_version(data)] = Original(data, description, tuple(warnings))
        return {
            "version": _version(data),
            "isWorkbook": is_workbook(data, name),
            "comments": description.comments,
            "tables": page_tables(description, _formulas(data, description) if is_workbook(data, name) else {}),
        }

    def edit(self, opened: object, tables: object) -> "Edit":
        if not isinstance(opened, str) or opened not in self._originals:
            raise MalformedError
        original = self._originals[opened]
        return Edit(original, Draft(original.description, tables))

    def has_changed(self, version: object) -> bool:
        try:
            return _version(self._read()) != version
        except ToolchainError:
            return True

    def holds(self, data: bytes) -> bool:
        return not self.has_changed(_version(data))

    def save(self, data: bytes, expected: object) -> str:
        """Replaces the file if it is still the version `expected`, and gives the new version."""
        with self._saving:
            if self.has_changed(expected):
                raise ChangedOnDiskError
            if _version(data) != expected:
                with open_output(self.path) as stream:
                    stream.write(data)
                    stream.flush()
                    os.fsync(stream.fileno())
                    if self.has_changed(expected):  # again, now that the slow part is over
                        raise ChangedOnDiskError
        return _version(data)

    def _read(self) -> bytes:
        return read_limited(self.path, MAX_UNPACKED_BYTES)


@dataclass(frozen=True)
class Edit:
    original: Original
    draft: Draft

    def saved(self) -> tuple[bytes, Description]:
        """The bytes that saving would write, and the description that the commands would read in them."""
        return revised_file(self.original.data, self.draft.revision)

    def check(self) -> list[Json]:
        """The messages of `total2assist`, and whatever stands in the way of saving. Errors come first."""
        diagnostics: list[Diagnostic] = []
        description = self.draft.revision.new
        try:
            saved = description_from_bytes(self.saved()[0], description.place.file, diagnostics.append)
            description = replace(description, errors=saved.errors)
        except ToolchainError as failure:
            diagnostics += [*self.original.warnings, *failure.diagnostics]
        try:
            translate_description(description, {}, diagnostics.append)
        except ToolchainError as failure:
            diagnostics += failure.diagnostics
        return self.draft.messages(sorted(diagnostics, key=lambda diagnostic: diagnostic.severity != "error"))

    def assist(self) -> str:
        return translate_description(self.saved()[1], {}, lambda _: None).text


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _formulas(data: bytes, description: Description) -> dict[Place, str]:
    texts = Formulas(data).texts
    places = (cell.place for rows in description.tables.values() for row in rows for cell in row.cells.values())
    return {place: texts[position_of(place)] for place in places if position_of(place) in texts}
