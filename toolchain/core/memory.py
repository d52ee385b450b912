"""How much more memory this process may take."""

import sys
from contextlib import suppress
from pathlib import Path

_MODEST = 2e8
_CGROUP = Path("/sys/fs/cgroup")
_CGROUP_FILES = (
    ("memory.max", "memory.current", "memory.stat", "inactive_file"),
    ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "memory/memory.stat", "total_inactive_file"),
)


def has_room(size: float) -> bool:
    """Whether this many bytes are free. Finding out takes time, so a modest need is simply granted."""
    return size <= _MODEST or size < free_bytes()


def free_bytes() -> int:
    """The least that the machine, a container and `ulimit` leave."""
    import psutil

    free = [psutil.virtual_memory().available, *_left_by_containers()]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                free.append(limit - taken)
    return max(min(free), 0)


def _left_by_containers() -> list[int]:
    """What each control group around this process leaves. Files that the system merely caches count as free."""
    folders, left = [_CGROUP], []
    with suppress(OSError, IndexError):
        own = _CGROUP / Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].splitlines()[0]
        folders += [folder for folder in (own, *own.parents) if _CGROUP in folder.parents]
    for folder in folders:
        for limit, usage, statistics, cached in _CGROUP_FILES:
            with suppress(OSError, ValueError, KeyError):  # no such group, or the limit "max"
                counts = dict(line.split() for line in (folder / statistics).read_text().splitlines())
                left.append(int((folder / limit).read_text()) - int((folder / usage).read_text()) + int(counts[cached]))
    return left
