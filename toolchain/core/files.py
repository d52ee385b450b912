"""Finding and reading input, and writing output whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from toolchain.core.diagnostics import Place, ToolchainError, did_you_mean, error

STREAM = "-"
STDIN_NAME = "<stdin>"

# Larger files are generated models, which carry their own check against being cut short.
_LARGEST_SYNCED = 16 << 20


def find_input(name: str | os.PathLike[str], suffixes: Sequence[str], *, folders: bool = False) -> Path:
    """The file that `name` means. Its suffix may be left out, and its letter case may differ."""
    path = Path(name)
    try:
        candidates = [path, *(path.with_name(path.name + suffix) for suffix in suffixes if path.name)]
        for candidate in candidates:
            if candidate.exists() and not candidate.is_dir():
                return candidate
        if folders and path.is_dir():
            return path
        siblings = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
        for candidate in candidates:
            alike = [other for other in siblings if other.name.lower() == candidate.name.lower() and other.is_file()]
            if len(alike) == 1:
                return alike[0]
        if path.is_dir():
            raise error("this is a folder, not a file", Place(str(path)))
    except (OSError, ValueError) as failure:
        raise _failed("read", path, failure) from failure
    names = [other.name for other in siblings if other.suffix.lower() in suffixes]
    raise error("no such file", Place(str(path)), hint=did_you_mean(path.name, names))


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as failure:
        raise _failed("read", path, failure) from failure


def read_input(name: str | os.PathLike[str], suffixes: Sequence[str]) -> tuple[Path | None, bytes]:
    """The path and the bytes of a named file. For `-`, there is no path, and the bytes are standard input."""
    if name == STREAM:
        return None, sys.stdin.buffer.read()
    path = find_input(name, suffixes)
    return path, read_bytes(path)


def display_name(path: Path | None) -> str:
    return STDIN_NAME if path is None else str(path)


def output_name(given: str | None, input_path: Path | None, suffix: str) -> str:
    """The name of an output: what `-o` said, or the input's name with another suffix, or in a pipe `-`."""
    if given is not None:
        return given
    if input_path is None:
        return STREAM
    named = input_path if input_path.name not in ("", "..") else input_path.resolve()
    return str(named.with_suffix(suffix))


@contextmanager
def open_output(name: str | os.PathLike[str], *, inputs: Iterable[Path | None] = ()) -> Iterator[BinaryIO]:
    """A stream whose bytes replace the named file only when the block ends well. `-` is standard output."""
    path = Path(name)
    try:
        if name == STREAM:
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif path.exists() and not path.is_file():
            with path.open("wb") as device:
                yield device
        else:
            refuse_overwrite(path, inputs)
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as failure:
        raise _failed("write", "<stdout>" if name == STREAM else path, failure) from failure


def write_output(
    name: str | os.PathLike[str], content: str | bytes | Iterable[bytes], *, inputs: Iterable[Path | None] = ()
) -> None:
    if isinstance(content, str):
        content = content.encode(errors="replace")
    with open_output(name, inputs=inputs) as stream:
        stream.writelines([content] if isinstance(content, bytes) else content)


def write_folder(folder: Path, files: Mapping[str, Iterable[bytes]]) -> None:
    """Writes files that belong together into a folder. None replaces an older one until all have been written."""
    import tempfile

    is_new = not folder.is_dir()
    try:
        folder.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(".tmp", ".keep.", folder) as drafts:
            for name, blocks in files.items():
                with Path(drafts, name).open("xb") as stream:
                    stream.writelines(blocks)
            # The last file names the others. While they change, no older one of its name may read them.
            (folder / list(files)[-1]).unlink(missing_ok=True)
            for name in files:
                Path(drafts, name).replace(folder / name)
    except OSError as failure:
        raise _failed("write", folder, failure) from failure
    finally:
        if is_new:
            with suppress(OSError):  # which it raises once the files are there
                folder.rmdir()


def is_among(path: Path, others: Iterable[Path | None]) -> bool:
    """Whether a file exists and is one of the others, by whatever name or link."""
    return path.exists() and any(other is not None and other.exists() and path.samefile(other) for other in others)


def refuse_overwrite(path: Path, inputs: Iterable[Path | None]) -> None:
    if is_among(path, inputs):
        raise error("the output would overwrite this input", Place(str(path)), hint="give the output another name")


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(0, "it is read-only")
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            if stream.tell() <= _LARGEST_SYNCED:
                os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _failed(verb: str, path: Path | str, failure: Exception) -> ToolchainError:
    reason = getattr(failure, "strerror", None) or str(failure)
    return error(f"cannot {verb} this file: {reason[:1].lower()}{reason[1:]}", Place(str(path)))
