"""Text in bulk: a matrix of bytes with a row for each item, in which zero bytes are padding."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from toolchain.assist.exploring.packing import Column

_GROUP = 10_000


@cache
def _words() -> Column:
    """Four digits as one word: without leading zeros, and then with them."""
    full = (np.arange(_GROUP)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8)
    short = np.where(np.arange(_GROUP)[:, None] >= [1000, 100, 10, 1], full, 0).astype(np.uint8)
    return np.concatenate([short, full]).view(np.uint32).ravel()


def digits(numbers: Column) -> Column:
    """The digits of an array of whole numbers, along one more axis."""
    negative = numbers < 0
    rest = np.abs(numbers)
    width = len(str(rest.max(initial=0)))
    groups = np.empty((*numbers.shape, -(-width // 4)), np.uint32)
    for group in reversed(range(1, groups.shape[-1])):
        higher = rest // _GROUP
        groups[..., group] = _words().take(rest - (higher - (higher > 0)) * _GROUP)
        rest = higher
    groups[..., 0] = _words().take(rest)
    text = groups.view(np.uint8)[..., -width:]
    text[..., -1] |= ord("0")
    if negative.any():
        return np.concatenate([(negative * np.uint8(ord("-")))[..., None], text], axis=-1)
    return text


def rows(texts: Sequence[bytes]) -> Column:
    return np.array(texts, np.bytes_).reshape(-1, 1).view(np.uint8)


def joined(parts: Sequence[Column | bytes]) -> bytes:
    """The bytes of row after row, each with its parts side by side. The first part must be a matrix."""
    matrices = [np.frombuffer(part, np.uint8)[None] if isinstance(part, bytes) else part for part in parts]
    # As records, each part is copied as one item and not byte by byte.
    items = [np.dtype((np.void, matrix.shape[1])) for matrix in matrices]
    lines = np.empty(len(matrices[0]), [(str(offset), item) for offset, item in enumerate(items)])
    for offset, (matrix, item) in enumerate(zip(matrices, items, strict=True)):
        lines[str(offset)] = matrix.view(item)[:, 0]
    return lines.tobytes().translate(None, b"\0")
