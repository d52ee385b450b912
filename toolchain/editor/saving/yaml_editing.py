"""Applies edits to YAML text. Comments, order, spelling and encoding stay, but for what was changed."""

from collections.abc import Iterator
from contextlib import suppress

from toolchain.core.decoding import decode, tidy
from toolchain.core.diagnostics import error
from toolchain.editor.saving.revision import Revision, row_texts
from toolchain.editor.saving.yaml_splicing import Splice, YamlText, items_of, listed
from toolchain.total.api import SYSTEM, TABLES, Cell, Row, Table, key_of
from toolchain.total.formats_api import HeaderUnits, YamlNode, split_header, value_text

_TOP_KEYS = [*SYSTEM.keys, *(name for name in TABLES if name != SYSTEM.name)]
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252")
_MAX_ROUNDS = 6


def revised_yaml(data: bytes, revision: Revision) -> bytes:
    name = revision.old.place.file
    text = decode(data, name)
    document = YamlText(name, text.removesuffix("\n") + "\n")
    editors = [_TableEditor(document, table, revision) for table in TABLES.values()]
    for editor in editors:
        editor.prepare()
    # A change to an anchored value reaches its aliases, which the next round gives their own values back.
    for _ in range(_MAX_ROUNDS):
        before = document.text
        for editor in editors:
            document.apply(list(editor.cell_splices(emptied=False)))
            document.apply(list(editor.cell_splices(emptied=True)))
        if document.text == before:
            break
    for editor in editors:
        editor.add_and_remove_rows()
    return _encoded_like(data, text, document.text)


def _encoded_like(data: bytes, old: str, new: str) -> bytes:
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            if tidy(raw := data.decode(encoding)) == old:
                line_end = max(("\r\n", "\n", "\r"), key=lambda end: raw.count(end) * len(end) + (end == "\n") / 2)
                return (("\ufeff" if raw.startswith("\ufeff") else "") + new.replace("\n", line_end)).encode(encoding)
    raise error("saving would garble this file's text, which is not in UTF-8", hint="convert the file to UTF-8 first")


def _key(node: YamlNode) -> str:
    return split_header(node.text)[0]


def _entry(mapping: YamlNode, key: str) -> int | None:
    return next((at for at, (own, _) in enumerate(items_of(mapping)) if _key(own) == key), None)


def _last_before(mapping: YamlNode, key: str, order: list[str]) -> int:
    """The number of the entry behind which a new key goes."""
    earlier = ("<<", *order[: order.index(key)])
    return max((at for at, (own, _) in enumerate(items_of(mapping)) if _key(own) in earlier), default=-1)


def _inherited(mapping: YamlNode, key: str) -> tuple[str, str]:
    """The value that a key gets through the merge key `<<`, and the key as it is written there."""
    bases = [value for own, value in items_of(mapping) if own.text == "<<"]
    for base in (item for value in bases for item in (value.items if value.kind == "list" else [value])):
        if (at := _entry(base, key)) is not None:
            return _text(items_of(base)[at][1]), items_of(base)[at][0].text
        if (inherited := _inherited(base, key))[0]:
            return inherited
    return "", key


def _text(node: YamlNode) -> str:
    return ", ".join(item.text for item in node.items) if node.kind == "list" else node.text


class _TableEditor:
    """Plans and applies the splices that carry a revision into one table of a YAML file."""

    def __init__(self, document: YamlText, table: Table, revision: Revision) -> None:
        self.document, self.table, self.revision = document, table, revision
        self.units = HeaderUnits(revision.new)
        self.slots: list[int] = []  # of each old row, its number among the items, some of which are no rows

    def _key_and_value(self) -> tuple[YamlNode, YamlNode] | None:
        root = self.document.root
        at = _entry(root, self.table.name)
        return (root, root) if self.table is SYSTEM else None if at is None else items_of(root)[at]

    def prepare(self) -> None:
        table, entry = self.table, self._key_and_value()
        if entry is None or entry[1].empty:
            return
        key, node = entry
        if table.shape == "lines" and node.kind == "value" and self.revision.touches(table):  # one line, in no list
            self.document.apply([self.document.replace(key, node, f"[{self._value(table.keys[0], node.text, True)}]")])
            self.slots = [0]
        elif node.kind == ("list" if table.shape in ("records", "lines") else "mapping"):
            items = list(enumerate(items_of(node)))
            if table.shape == "pairs":
                self.slots = sorted({key_of(name.text): at for at, (name, _) in reversed(items)}.values())
            else:
                kinds = ("mapping",) if table.shape == "records" else ("mapping", "list", "value")
                self.slots = [at for at, (_, item) in items if item.kind in kinds and not item.empty]
        is_mapped = table.shape == "settings" or len(self.slots) == len(self.revision.old.rows(table))
        if self.revision.touches(table) and not (is_mapped and self.slots):
            raise error(f"{table.name} is written in a way that can only be changed in the file itself")

    def cell_splices(self, *, emptied: bool) -> Iterator[Splice]:
        """The splices for the rows that stay: either for the cells that get a value, or for those that lose it."""
        table, entry = self.table, self._key_and_value()
        if entry is None or (table is not SYSTEM and not self.slots):
            return
        node = entry[1]
        if table.shape == "settings":
            yield from self._record_splices(node, self.revision.new.settings(table), emptied)
            return
        items = items_of(node)
        for origin, row in self.revision.rows(table):
            if origin is None or origin >= len(self.slots) or not row.cells:
                continue
            key, value = items[self.slots[origin]]
            if table.shape == "records":
                yield from self._record_splices(value, row, emptied)
            elif not emptied:
                places = [(key, key), (key, value)][: len(table.keys)]
                for column, place in zip(table.keys, places, strict=True):
                    yield from self._set(node, *place, column, row_texts(row).get(column, ""))

    def _record_splices(self, node: YamlNode, row: Row, emptied: bool) -> Iterator[Splice]:
        document, wanted, items, gone = self.document, row_texts(row), items_of(node), set()
        for column in self.table.keys:
            text, at, (inherited, header) = wanted.get(column, ""), _entry(node, column), _inherited(node, column)
            definition, cell = self.table.column(column), Cell(text, row.place_of(column))
            if emptied:
                if at is not None and not text and not inherited and _text(items[at][1]).strip():
                    gone.add(at)
            elif at is not None:
                text = self.units.stored(definition, cell, items[at][0].text, _text(items[at][1]).strip())
                yield from self._set(node, *items[at], column, text) if text or inherited else ()
            elif self.units.stored(definition, cell, header, inherited.strip()).strip() != inherited.strip():
                entry = f"{column}: {self._value(column, text, node.closing is not None)}"
                yield document.insert(node, _last_before(node, column, self.table.keys), [entry])
        yield from document.remove(node, gone, keep_comments=True)

    def _set(self, parent: YamlNode, key: YamlNode, value: YamlNode, column: str, text: str) -> Iterator[Splice]:
        is_text = self.table.column(column).kind == "text"
        present = _text(value) if is_text and text else _text(value).strip()
        if present != text:
            block = self.document.replace_block(value, text) if is_text else None
            yield block or self.document.replace(key, value, self._value(column, text, parent.closing is not None))

    def _value(self, column: str, text: str, in_brackets: bool) -> str:
        return value_text(self.table.column(column), text, in_brackets=in_brackets)

    def add_and_remove_rows(self) -> None:
        table, document = self.table, self.document
        if table is SYSTEM or not self.revision.touches(table):
            return
        entry = self._key_and_value()
        if entry is None or not self.slots:
            self._create(entry)
        elif table.shape != "settings":
            node, after, added = entry[1], -1, dict[int, list[str]]()
            in_brackets = node.closing is not None
            is_compact = in_brackets or items_of(node)[self.slots[-1]][1].closing is not None
            for origin, row in self.revision.rows(table):
                if origin is None:
                    added.setdefault(after, []).append(self._item(row, in_brackets, is_compact))
                else:
                    after = self.slots[origin]
            gone = [self.slots[origin] for origin in self.revision.removed(table)]
            document.apply([document.insert(node, after, items) for after, items in added.items()])
            moved = {slot + sum(len(items) for after, items in added.items() if after < slot) for slot in gone}
            _, node = self._key_and_value() or entry
            document.apply(list(document.remove(node, moved, keep_comments=False)))

    def _create(self, existing: tuple[YamlNode, YamlNode] | None) -> None:
        table, document, root = self.table, self.document, self.document.root
        in_brackets, is_list = root.closing is not None, table.shape in ("records", "lines")
        items = [self._item(row, in_brackets, in_brackets and is_list) for row in self.revision.new.rows(table)]
        if in_brackets:
            value = f"[{', '.join(items)}]" if is_list else f"{{{', '.join(items)}}}"
            entry = f"{table.name}: {value}"
        else:
            items = list(map(listed, items)) if is_list else items
            entry = f"\n{table.name}:" + "".join(f"\n{item}" for item in items).replace("\n", "\n  ")
        if existing is None:
            document.apply([document.insert(root, _last_before(root, table.name, _TOP_KEYS), [entry])])
        else:
            document.apply([document.replace(*existing, value)] if in_brackets else document.fill(*existing, items))

    def _item(self, row: Row, in_brackets: bool, is_compact: bool) -> str:
        table, cells = self.table, row_texts(row)
        if table.shape in ("lines", "pairs"):
            return ": ".join(self._value(key, cells.get(key, ""), in_brackets) for key in table.keys)
        is_inline = in_brackets or is_compact
        entries = [f"{key}: {self._value(key, cells[key], is_inline)}" for key in table.keys if key in cells]
        return f"{{{', '.join(entries)}}}" if is_compact else (", " if in_brackets else "\n").join(entries)
