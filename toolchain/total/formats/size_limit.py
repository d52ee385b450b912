"""Refusing a file that is too large, before it fills the memory."""

from pathlib import Path

from toolchain.core.diagnostics import Place, error


def read_limited(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as failure:
        raise error(f"cannot read this file: {str(failure.strerror).lower()}", Place(str(path))) from failure
    check_size(len(data), limit, str(path))
    return data


def check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise error(f"this file has more than {limit:,} bytes, which is the limit", Place(name))
