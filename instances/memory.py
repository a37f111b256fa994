"""Refusing work that cannot fit in memory, before the system kills it halfway."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from aidfront.instances.errors import InputError

# Less than this is not worth a look at the machine.
SMALL = 2**27
# Linux's control groups, versions 2 and 1: the controller, its limit, and what it cannot page out.
_CONTROL_GROUPS = (("", "memory.max", "anon"), ("memory", "memory.limit_in_bytes", "total_rss"))


def check_memory(needed: float, work: str, advice: str) -> None:
    """Refuse `work` that would take `needed` more bytes than this process now holds."""
    if needed > SMALL and needed > (free := free_memory()):
        raise InputError(
            f"{work} would take about {_gibibytes(needed)} more memory, and only "
            f"{_gibibytes(free)} is free. {advice}"
        )


def free_memory() -> int:
    """The bytes that the machine, its container and this process's own limits all still allow."""
    import psutil

    used = psutil.Process().memory_info()
    free = [psutil.virtual_memory().available]
    # Windows has no figures for swap where its performance counters are off.
    with contextlib.suppress(OSError, RuntimeError, psutil.Error):
        free[0] += psutil.swap_memory().free
    if sys.platform == "linux":
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                free.append(limit - taken)
        free += room_in_control_groups(used.rss)
    return max(0, int(min(free)))


def room_in_control_groups(own_bytes: int, root: Path = Path("/")) -> Iterator[int]:
    """What is left under each limit on this process's group, and on the groups above it."""
    groups = _text(root / "proc/self/cgroup")
    for controller, limit_file, held in _CONTROL_GROUPS:
        named = re.search(rf"^\d+:(?:\w+,)*{controller}(?:,\w+)*:/(.*)", groups, re.MULTILINE)
        group = Path(named[1] if named else "")
        # A container sees its own group at the top, and the folders that are named are missing.
        for level in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / controller / level
            if (limit := _text(folder / limit_file).strip()).isdecimal():
                taken = re.search(rf"^{held} (\d+)", _text(folder / "memory.stat"), re.MULTILINE)
                yield int(limit) - (int(taken[1]) if taken else own_bytes)


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return os.fsdecode(path.read_bytes())
    return ""


def _gibibytes(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB"
