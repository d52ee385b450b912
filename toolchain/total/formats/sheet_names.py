"""Which table a sheet or a CSV file holds, by its name."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from toolchain.core.diagnostics import Place, Reporter, error, nearest, warning
from toolchain.total.columns import CREWS, TABLES, Table, key_of
from toolchain.total.formats.sheets import Sheet

_NEARLY = 0.75
_ASIDE = "start its name with _ if it is no part of the description"
# Numbers adds the name of the table on the sheet, which starts as "Table 1" in the user's language.
_DEFAULT_TABLE = re.compile(r"(.+?) ?- ?(?:tab[elu]\w*|taulukko|таблица|表格?|표) ?\d+(?:-\d+)?", re.IGNORECASE)
_NAME = "|".join(name.replace("_", "[-_ ]") for name in TABLES)
_COPY = r"(?: ?\(\d+\))?"  # as a browser numbers its downloads
_EXPORTED = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf".*(?:- ?|\()(_.*?)\)?{_COPY}",
        rf"(?:.*[-_. ])?({_NAME}){_COPY}",
        rf".*\(({_NAME})\){_COPY}",
        rf"({_NAME}) ?-.*",
    )
]


def table_named(name: str, place: Place, taken: Iterable[Sheet], warn: Reporter) -> Table | None:
    """The table that a sheet or file holds.

    An unknown name gets a message, since a table left out by a slip would change the answer unseen.
    """
    if name.startswith("_"):
        return None
    if (table := TABLES.get(key_of(name))) is None:
        # A sheet such as `screws` is the user's own. If it was meant for crews, the crews will be missed.
        if near := nearest(key_of(name), TABLES.keys() - {CREWS.name}, _NEARLY):
            raise error(f"unknown table '{name}'", place, hint=f"did you mean {near}? Or {_ASIDE}")
        warn(warning(f"'{name}' is not read: the tables are {', '.join(TABLES)}", place, hint=_ASIDE))
    elif first := next((sheet for sheet in taken if sheet.table is table), None):
        raise error(f"the table {table.name} stands twice", place, details=[f"first at {first.place}"], hint=_ASIDE)
    return table


def without_default_tables(titles: list[str]) -> dict[str, str]:
    """Each title without a default table's name, so that `components-Table 1` means components.

    A title is left as it is if another sheet has the shorter name.
    """
    free = TABLES.keys() - map(key_of, titles)
    return {title: _without_table(title) if key_of(_without_table(title)) in free else title for title in titles}


def exported_sheets(stems: list[str]) -> dict[str, str]:
    """The sheet behind each file's name. Spreadsheets that export every sheet add the workbook's name, or a table's."""
    if any(_is_table(stem) and key_of(stem) != CREWS.name for stem in stems):
        return without_default_tables(stems)
    splits = {stem: stem.rpartition("-") for stem in stems}
    sheets = {stem: sheet.strip() for stem, (_, _, sheet) in splits.items()}
    if len({book for book, _, _ in splits.values()}) == 1 and any(map(_is_table, sheets.values())):
        return sheets
    return {stem: _without_workbook(_without_table(stem)) for stem in stems}


def odd_ones_out(sheets: Mapping[str, str]) -> list[str]:
    """The tables' files that are not named like most of them, and so may be left over from something else."""
    names = {stem: _without_table(stem) for stem in sheets}
    schemes = {stem: _scheme(names[stem], sheet) for stem, sheet in sheets.items() if _is_table(sheet)}
    if len({names[stem].removesuffix(sheets[stem]) for stem in schemes}) < 2:
        return []
    [(usual, _)] = Counter(schemes.values()).most_common(1)
    return [stem for stem, scheme in schemes.items() if scheme != usual]


def _scheme(name: str, sheet: str) -> str:
    return re.sub(r" ?\(\d+\)$|^\w+ \d+(?=-)", "", name.replace(sheet, ""))  # Numbers starts with "Sheet 1"


def _without_table(title: str) -> str:
    return match[1] if (match := _DEFAULT_TABLE.fullmatch(title)) else title


def _without_workbook(name: str) -> str:
    return next((match[1] for pattern in _EXPORTED if (match := pattern.fullmatch(name))), name)


def _is_table(name: str) -> bool:
    return key_of(name) in TABLES
