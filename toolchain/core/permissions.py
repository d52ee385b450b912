"""Whether other users of this machine could change a file or a folder."""

import os
import stat
from pathlib import Path

HAS_OWNERS = hasattr(os, "geteuid")
"""Windows has access lists instead, which keep other users out of a home folder."""

_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH  # an access list that lets anyone write shows in the group's bit


def is_own(status: os.stat_result) -> bool:
    """Whether a file belongs to this user, and no other may write to it."""
    return not HAS_OWNERS or (status.st_uid == os.geteuid() and not status.st_mode & _OTHERS_WRITE)


def is_guarded(folder: Path) -> bool:
    """Whether no other user, but for root, can replace `folder` or a file of ours in it."""
    if not HAS_OWNERS:
        return folder.resolve().is_relative_to(Path.home().resolve())
    # From the top down, so that what has been checked cannot be swapped meanwhile.
    return folder.is_absolute() and all(map(_holds, (*reversed(folder.parents), folder)))


def _holds(step: Path) -> bool:
    status = step.lstat()
    if status.st_uid not in (os.geteuid(), 0):
        return False
    if stat.S_ISLNK(status.st_mode):
        return is_guarded(step.parent / step.readlink())
    # In a sticky folder, such as /tmp, each user can remove or rename only what is theirs.
    return not status.st_mode & _OTHERS_WRITE or bool(status.st_mode & stat.S_ISVTX)
