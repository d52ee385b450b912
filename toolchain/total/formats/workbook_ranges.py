"""Positions and ranges on a sheet."""

from itertools import product
from typing import NamedTuple

from openpyxl.utils import get_column_letter, range_boundaries

At = tuple[int, int]
"""A row and a column, each from 1."""

LAST_COLUMN, _LAST_ROW = 16_384, 1_048_576


class Block(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    def __str__(self) -> str:
        return f"{coordinate((self.top, self.left))}:{coordinate((self.bottom, self.right))}"

    def cells(self) -> list[At]:
        return list(product(range(self.top, self.bottom + 1), range(self.left, self.right + 1)))

    def meets(self, other: "Block") -> bool:
        shares_columns = self.left <= other.right and other.left <= self.right
        return shares_columns and self.top <= other.bottom and other.top <= self.bottom


def coordinate(at: At) -> str:
    return f"{get_column_letter(at[1])}{at[0]}"


def block_of(reference: str) -> Block | None:
    try:
        left, top, right, bottom = range_boundaries(reference)
    except ValueError:
        return None
    if not (left or top):
        return None
    columns, rows = sorted((left or 1, right or LAST_COLUMN)), sorted((top or 1, bottom or _LAST_ROW))
    return Block(columns[0], rows[0], columns[1], rows[1])
