"""Where compiled grammars and templates are kept between runs. Loading one runs whatever code is in it."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from toolchain.core.permissions import is_guarded, is_own


def cache_folder() -> Path | None:
    """A folder whose files `*.cache` only this user can have written, or None if that is in doubt.

    The libraries' default is the shared temporary folder, where anyone could plant code.
    """
    try:
        given = Path(os.environ.get("XDG_CACHE_HOME", ""))
        folder = (given if given.is_absolute() else Path.home() / ".cache") / "reliability-toolchain"
        if not (_make_guarded(folder) and is_own(folder.stat())):
            return None
        for name in os.listdir(folder):  # noqa: PTH208 (a glob takes longer than all the rest)
            if name.endswith(".cache"):
                _drop_unless_own(folder / name)
    except (OSError, RuntimeError):
        return None
    return folder


def cache_file(name: str) -> Path | None:
    """A file in that folder, which is made empty if need be, so that the umask does not choose its mode."""
    if (folder := cache_folder()) is None:
        return None
    path = folder / f"{name}.cache"
    with suppress(OSError):
        path.touch(mode=0o600, exist_ok=False)
    return path


def _make_guarded(folder: Path) -> bool:
    """Creates the folder if it can be private, and says whether it is.

    It makes nothing in another user's folder, as root otherwise would under sudo.
    """
    if not folder.exists() and folder != folder.parent:
        if not _make_guarded(folder.parent):
            return False
        folder.mkdir(mode=0o700, exist_ok=True)
    return is_guarded(folder)


def _drop_unless_own(path: Path) -> None:
    with suppress(FileNotFoundError):  # another run was quicker
        status = path.lstat()
        if not (stat.S_ISREG(status.st_mode) and is_own(status)):
            path.unlink()
