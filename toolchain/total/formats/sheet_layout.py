"""Finding the title, the header and the rows of a sheet."""

import re
from collections.abc import Set
from dataclasses import dataclass

from toolchain.core.diagnostics import Reporter, error, warning
from toolchain.total.columns import LATER_KEYS, key_of
from toolchain.total.formats.headers import split_header
from toolchain.total.formats.sheets import COMMENT, Entry, Line, Sheet, column_of, comment_lines
from toolchain.total.formats.user_columns import accept_own_column, remark
from toolchain.total.spelling import NUMBER

_RULE = re.compile(r"->|→|[\w)\]] *(<>|[<>=!]?=|[<>]) *[\w(]|\b(MAJ|EXH|COUNT|WORKING|FAILED) *\(", re.IGNORECASE)
_PART_TEST = re.compile(r"\w *\(\w+(\.\d+)?\[")
_LATER_SETTING = re.compile(r"(measure|require|trip.on.detection) *[:=]", re.IGNORECASE)
_KEY_HEADERS = ("key", "setting", "option", "name")


@dataclass(frozen=True)
class SheetLayout:
    title: list[str]
    header: Line
    body: list[Line]
    is_upright: bool = False  # the header runs down the sheet

    def cells_at(self, column: int) -> list[Entry]:
        return [line.entries[column] for line in self.body if column in line.entries and not line.is_comment]

    def cells_under(self, key: str) -> list[Entry]:
        columns = [at for at, head in self.header.entries.items() if key_of(head.text) == key]
        return [cell for at in columns for cell in self.cells_at(at)]


def find_layout(sheet: Sheet, variables: Set[str], warn: Reporter) -> SheetLayout:
    """Finds a sheet's header and rows.

    `variables`, in upper case, help to tell a title from a row that has strayed above the header.
    """
    table, lines = sheet.table, sheet.lines
    filled = [line for line in lines if not line.is_comment]
    if not filled:
        return SheetLayout(_title(lines, sheet, variables, warn), Line({}, sheet.place), [])
    if table.shape == "settings" and (upright := _upright(sheet, filled, warn)):
        return upright
    header = next((line for least in (2, 1) for line in filled if _is_header(line, sheet, least)), None)
    if header is not None:
        start = lines.index(header)
        return SheetLayout(_title(lines[:start], sheet, variables, warn), header, lines[start + 1 :])
    if table.shape != "lines":
        hint = f"above the rows, name the columns that you use: {', '.join(table.keys)}"
        raise error(f"{table.name} has no header", filled[0].first.place, hint=hint)
    # A list of lines needs no header, or may have its table's name for one.
    names = (table.name, table.name.removesuffix("s"), "conditions")
    named = next((line for line in filled if key_of(line.text) in names), None)
    start = 0 if named is None else lines.index(named) + 1
    body = lines[start:]
    column = next((min(line.entries) for line in body if not line.is_comment), 1)
    header = Line({column: Entry(table.keys[0], sheet.place)}, sheet.place)
    return SheetLayout(_title(lines[: max(start - 1, 0)], sheet, variables, warn), header, body)


def _is_header(line: Line, sheet: Sheet, least: int) -> bool:
    has_own_key = any(split_header(entry.text)[0] in sheet.table.keys for entry in line.entries.values())
    return has_own_key and line.known_keys(sheet.table) >= least


def _upright(sheet: Sheet, filled: list[Line], warn: Reporter) -> SheetLayout | None:
    """The layout of settings that run down the sheet, each key beside its value, as a header and one row."""
    table = sheet.table
    keyed = [line for line in filled if split_header(line.first.text)[0] in table.keys]
    if not keyed or keyed[0].known_keys(table) > 1:
        return None
    headers = [line for line in filled if key_of(line.first.text) in _KEY_HEADERS and "value" in _keys(line)[1:2]]
    if not headers and len(keyed) == 1 and (keyed[0] is not filled[-1] or len(keyed[0].entries) < 2):
        return None
    start = sheet.lines.index((headers or keyed)[0])
    title = _title(sheet.lines[:start], sheet, set(), warn)
    body = sheet.lines[start + bool(headers) :]
    further = dict(list(headers[0].entries.items())[2:]) if headers else {}
    comment_columns = [at for at, entry in further.items() if column_of(entry.text, table)]
    for at in sorted(further.keys() - comment_columns):
        cells = [line.entries[at] for line in body if at in line.entries and not line.is_comment]
        if cells:
            accept_own_column(further[at], cells, table, set(), warn)
    keys, values = {}, {}
    notes: list[str] = []
    for number, line in enumerate(body, 1):
        notes += line.notes
        if line.is_comment:
            notes += comment_lines(line.text)
            continue
        column = min(line.entries)
        keys[number] = line.first
        for other, entry in list(line.entries.items())[1:]:
            if other == column + 1:
                values[number] = entry
            elif other in comment_columns and not NUMBER.fullmatch(entry.text.strip()):
                notes += comment_lines(entry.text)
            elif other in further and other not in comment_columns:
                notes += remark(further[other], entry)
            else:
                hint = f"for remarks, put a row above the settings that reads key, value, {COMMENT}"
                raise error("a setting takes one value, in the cell beside its key", entry.place, hint=hint)
    place = sheet.lines[start].place
    return SheetLayout(title, Line(keys, place), [Line(values, place, tuple(notes))] if values else [], is_upright=True)


def _keys(line: Line) -> list[str]:
    return [key_of(entry.text) for entry in line.entries.values()]


def _title(lines: list[Line], sheet: Sheet, variables: Set[str], warn: Reporter) -> list[str]:
    hint = "move it below the header, or start it with '# ' if it is a remark"
    for line in lines:
        if line.is_comment:
            continue
        if sheet.table.shape == "settings" and _looks_like_setting(line, sheet):
            keys = ", ".join(sheet.table.keys)
            remedy = f"write one of {keys} in a cell of its own, or start the row with '# ' if it is a remark"
            raise error("this looks like a setting, but it would be read as a title", line.first.place, hint=remedy)
        if _looks_like_row(line, sheet, variables):
            message = f"this looks like a row of {sheet.table.name}, but it stands above the header"
            raise error(message, line.first.place, hint=hint)
        if len(line.entries) > 1:
            warn(warning("this stands above the header, so it is read as a title", line.first.place, hint=hint))
        elif sheet.table.shape == "settings" and _LATER_SETTING.match(line.text):
            remedy = "put the key and the value into a cell each, or start it with '# ' if it is a remark"
            warn(warning("this looks like a setting, but it is read as a title", line.first.place, hint=remedy))
    return [text for line in lines for text in comment_lines(line.text)]


def _looks_like_setting(line: Line, sheet: Sheet) -> bool:
    """Whether a line reads like `Mission time | 100` or `time = 100`.

    If such a line were passed over, it would leave the default in force.
    """
    label, *values = (entry.text.strip() for entry in line.entries.values())
    columns = (column for column in sheet.table.columns if column.kind != "text" and column.name not in LATER_KEYS)
    keys = "|".join(column.name.replace("_", ".") for column in columns)
    value = "" if values else r"( *\(\w+\))?[ :=]+\d"
    names_a_key = re.search(rf"(?<![a-z])({keys})(?![a-z]){value}", label, re.IGNORECASE)
    return bool(names_a_key) or any(map(NUMBER.fullmatch, values))


def _looks_like_row(line: Line, sheet: Sheet, variables: Set[str]) -> bool:
    if sheet.table.shape == "lines":
        words = set(re.findall(r"[A-Z]\w*", line.first.text.upper())) - {"NOT", "AND", "OR"}
        return bool(_RULE.search(line.text) or _PART_TEST.search(line.text) or (words and words <= variables))
    texts = [entry.text.strip() for entry in line.entries.values()]
    return any(text.isidentifier() for text in texts) and any(map(NUMBER.fullmatch, texts))
