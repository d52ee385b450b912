"""Finds the distinct rows among some columns of a batch of states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from toolchain.assist.exploring.packing import Column

_DENSE_CODES = 1 << 16


def at(column: Column, states: Column) -> Column:
    return column[states] if column.ndim else column


def distinct(columns: Sequence[Column]) -> tuple[list[tuple[Any, ...]], Column]:
    """The different rows of these columns, and which of them each row is."""
    columns = np.broadcast_arrays(*map(np.atleast_1d, columns))
    codes, count = np.zeros(len(columns[0]), np.intp), 1
    for column in columns:
        if column.dtype.kind == "i" and (size := int(column.max()) - int(column.min()) + 1) <= _DENSE_CODES:
            digits = column.astype(np.intp) - column.min()
        else:
            values, digits = np.unique(column, return_inverse=True)
            size = len(values)
        codes, count = codes * size + digits, count * size
        if count > _DENSE_CODES:
            values, codes = np.unique(codes, return_inverse=True)
            count = len(values)
    example = np.full(count, -1)
    example[codes] = np.arange(len(codes))
    present = example >= 0
    rows = zip(*(column[example[present]].tolist() for column in columns), strict=True)
    return list(rows), (np.cumsum(present) - 1)[codes]
