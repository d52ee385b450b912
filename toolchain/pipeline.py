"""From a description to a model ready for the solver, with no files, and with every message pointing at the tables.

Nothing here knows of the command line.
"""

import hashlib
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from toolchain.assist.generation import build
from toolchain.assist.limits import DEFAULT_MAX_STATES
from toolchain.assist.settings import OPTIONS
from toolchain.core.decoding import decode, program_source
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError
from toolchain.core.files import STDIN_NAME, STREAM, read_bytes
from toolchain.sure.modelling.specials import SPECIALS
from toolchain.sure.reading.document import Document
from toolchain.total.columns import CONSTANTS, SYSTEM, TABLES
from toolchain.total.forms.sizes import check_size
from toolchain.total.forms.storage import YAML_SUFFIXES, description_from_bytes, is_workbook, open_description
from toolchain.total.limits import MAX_UNPACKED_BYTES
from toolchain.total.tables import Description
from toolchain.total.translation import Translation, translate_description
from toolchain.views.inputs import Input, Sheet, file_checksum

_GENERATED = "<generated>"
_LINES = re.compile(r"\b(?:on|of) lines? (\d+(?:, (?:\d+|\.\.\.))*)")
_PRUNING_HINT = "lower prune_after, or raise --max-states"
_STATE_SPACE = re.compile(r"^\(\* =+ States =+ \*\)$(.*?^\);)$", re.MULTILINE | re.DOTALL)
_DEFINITION = re.compile(r'^[ "]*([A-Za-z]\w*) *=', re.MULTILINE)


class Origins:
    """Leads from the generated texts back to the tables."""

    def __init__(self, translation: Translation, file: str) -> None:
        self._translation = translation
        self.whole = Place(file)

    @property
    def legend(self) -> str:
        """The declaration of the state variables, whose comments say what they and their values mean."""
        found = _STATE_SPACE.search(self._translation.text)
        return found[1].strip() if found else ""

    def of_line(self, line: int | None) -> Place:
        return (self._translation.origin(line) if line else None) or self.whole

    def of_names(self, text: str) -> Place:
        """The cell behind the first constant in `text` that has one."""
        generated = self._translation.text
        lines = {
            found[1].upper(): generated.count("\n", 0, found.end()) + 1 for found in _DEFINITION.finditer(generated)
        }
        places = (self.of_line(lines.get(name)) for name in re.findall(r"\b[A-Z]\w*", text.upper()))
        return next((place for place in places if place != self.whole), self.whole)

    def moved(self, diagnostic: Diagnostic) -> Diagnostic:
        place = diagnostic.place
        return replace(
            diagnostic,
            message=_LINES.sub(self._rows, diagnostic.message),
            place=self.of_line(place.line) if place and place.file == _GENERATED else place,
            details=tuple(_LINES.sub(self._rows, detail) for detail in diagnostic.details),
            hint=_PRUNING_HINT if "--max-states" in (diagnostic.hint or "") else diagnostic.hint,
        )

    def _rows(self, lines: re.Match[str]) -> str:
        places = (self.of_line(int(line)) if line.isdigit() else None for line in lines[1].split(", "))
        names = ("..." if p is None else p.cell or (f"line {p.line}" if p.line else "no one row") for p in places)
        return f"from {', '.join(names)}"


class GeneratedModel(Document):
    """The text for SURE. It goes by the description's name, and its places are those of the tables."""

    def __init__(self, content: bytes, origins: Origins, defines: dict[str, str]) -> None:
        super().__init__(origins.whole.file, content)
        self.defines = defines  # those that are left for SURE
        self.legend = origins.legend
        self._origins = origins

    def place(self, start: int, end: int) -> Place:
        line = super().place(start, end).excerpt or ""
        return self._origins.of_names(re.sub(r"\(\*.*?\*\)", "", line))


@dataclass(frozen=True)
class Opened:
    description: Description
    paths: list[Path]  # which no output may replace
    inputs: list[Input]  # as a report shows them

    @property
    def title(self) -> str | None:
        name = self.description.settings(SYSTEM).cells.get("name")
        return name.text if name else None


def open_for_review(name: str, warn: Reporter) -> Opened:
    """A description with the checksums of its files."""
    if name == STREAM:
        data = sys.stdin.buffer.read(MAX_UNPACKED_BYTES + 1)
        check_size(len(data), MAX_UNPACKED_BYTES, STDIN_NAME)
        description = description_from_bytes(data, STDIN_NAME, warn)
        return Opened(description, [], [as_input(description, STDIN_NAME, data)])
    description, paths = open_description(name, warn)
    inputs = [Input(str(path), file_checksum(path)) for path in paths]
    if paths and paths[0].suffix.lower() in YAML_SUFFIXES and paths[0].is_file():
        inputs[0] = as_input(description, str(paths[0]), read_bytes(paths[0]))
    elif inputs:
        inputs[0] = replace(inputs[0], sheets=list(_sheets(description)))
    return Opened(description, paths, inputs)


def as_input(description: Description, name: str, data: bytes) -> Input:
    """YAML is shown as its text, which has the comments. A workbook, or text too long to show, is shown as tables."""
    text = "" if is_workbook(data, name) else decode(data, name)
    given = Input(name, hashlib.sha256(data).hexdigest(), text)
    return given if text and not given.is_cut else replace(given, text="", sheets=list(_sheets(description)))


def _sheets(description: Description) -> Iterator[Sheet]:
    for table in TABLES.values():
        rows = description.rows(table)
        keys = [key for key in table.keys if any(key in row.cells for row in rows)]
        cells = [keys, *([row.cells[key].text if key in row.cells else "" for key in keys] for row in rows)]
        if table.shape == "settings":
            cells = [["setting", "value"], *map(list, zip(*cells, strict=True))]
        elif table.shape == "records":  # Turned, since a component has too many columns for a page.
            cells = [list(column) for column in zip(*cells, strict=True)]
        if keys:
            yield Sheet(table.name.replace("_", " ").capitalize(), cells)


def generate_model(
    description: Description, defines: Mapping[str, str], warn: Reporter, *, max_states: int = DEFAULT_MAX_STATES
) -> GeneratedModel:
    """Runs the first two stages. `defines` has its names in upper case, and may hold settings for any of the three."""
    for_total, for_assist, for_sure = _by_stage(description, defines)
    translation = translate_description(description, for_total, warn)
    origins = Origins(translation, description.place.file)
    source = program_source(translation.text, _GENERATED)

    try:
        model = build(source, for_assist, warn=lambda found: warn(origins.moved(found)), max_states=max_states)
    except ToolchainError as failure:
        raise ToolchainError(*map(origins.moved, failure.diagnostics)) from None
    return GeneratedModel(b"".join(model.blocks()), origins, for_sure)


def _by_stage(
    description: Description, defines: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, str], dict[str, str]]:
    """All that the tables define goes to the first stage, so that -D gives what editing the cell would."""
    own = {"TIME", *(row.cells["name"].text.upper() for row in description.rows(CONSTANTS) if "name" in row.cells)}
    for_total: dict[str, str] = {}
    for_assist, for_sure = {"COMMENT": "ON"}, {}
    for name, value in defines.items():
        if name in SPECIALS.keys() - own:
            for_sure[name] = value
        elif name in OPTIONS.keys() - own - {"TRIM"}:  # the rules are written for trimming, or for none
            for_assist[name] = value
        else:
            for_total[name] = value
    return for_total, for_assist, for_sure
