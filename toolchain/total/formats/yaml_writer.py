"""From tables to YAML."""

import re
from collections.abc import Iterator

from toolchain.total.columns import SYSTEM, TABLES, Column, Table
from toolchain.total.tables import Description, Row, marked_comments

_PLAIN = re.compile(r"[\w(.][\w .+\-*/()<>=\[\],%']*(?<! )")
_NOT_TEXT = re.compile(r"[\d.].*|true|false|yes|no|on|off", re.IGNORECASE)
_NAMES = re.compile(r"[A-Za-z]\w*([ ,;]+[A-Za-z]\w*)*")
# The reader takes a word processor's opening quotes for plain ones, unless they are escaped.
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"} | {mark: f"\\u{ord(mark):04x}" for mark in "“„‘"}


def yaml_text(description: Description) -> str:
    sections = [marked_comments(description.comments)]
    for table in TABLES.values():
        lines = [line for row in description.rows_to_write(table) for line in _row(table, row)]
        if table is SYSTEM:
            sections[0] += lines
        elif lines:
            sections.append([f"{table.name}:", *(f"  {line}" for line in lines)])
    return "\n".join("".join(f"{line}\n" for line in section) for section in sections)


def _row(table: Table, row: Row) -> Iterator[str]:
    values = {c.name: value_text(c, row.cells[c.name].text) for c in table.columns if c.name in row.cells}
    comments, beside = [], {}
    for comment in marked_comments(row.comments):
        key, _, text = comment.removeprefix("# ").partition(": ")
        if text and key in values and key not in beside and len(values) > 1 and table.shape != "pairs":
            beside[key] = f"  # {text}"
        else:
            comments.append(comment)
    entries = [f"{key}: {value}{beside.get(key, '')}" for key, value in values.items()]
    if table is SYSTEM:  # above the first key, they would join the comments that open the file
        yield from (entries[0], *comments, *entries[1:])
        return
    yield from comments
    if table.shape == "settings":
        yield from entries
    elif table.shape == "lines":
        yield from (f"- {value}" for value in values.values())
    elif table.shape == "records":
        yield from (("  " if number else "- ") + entry for number, entry in enumerate(entries))
    elif values:
        name = values.get("name", '""')
        yield f"{name}: {values.get('value', '')}".rstrip()


def value_text(column: Column, text: str, *, in_brackets: bool = False) -> str:
    if column.kind == "names" and _NAMES.fullmatch(text):
        return f"[{', '.join(scalar_text(name, is_text=True) for name in re.split('[ ,;]+', text))}]"
    return scalar_text(text, is_text=column.kind in ("text", "name"), in_brackets=in_brackets)


def scalar_text(text: str, *, is_text: bool, in_brackets: bool = False) -> str:
    is_plain = _PLAIN.fullmatch(text) and not (in_brackets and re.search(r"[\[\],]", text))
    if is_plain and text.lower() != "null" and not (is_text and _NOT_TEXT.fullmatch(text)):
        return text
    return '"' + "".join(_ESCAPES.get(c) or (c if c.isprintable() else f"\\U{ord(c):08x}") for c in text) + '"'
