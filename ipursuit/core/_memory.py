"""Refuse work that cannot fit in memory before anything is allocated."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_NEVER_REFUSED = 2**24


def available_memory() -> int:
    """Return the bytes that this process can still allocate."""
    process = psutil.Process()
    used = process.memory_info()
    bounds = [psutil.virtual_memory().available]
    if hasattr(process, "rlimit"):
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            bounds.append(address_space - used.vms)
    with suppress(OSError):
        limits = cgroup_limits(Path("/proc/self/cgroup").read_text(), Path("/sys/fs/cgroup"))
        bounds.extend(limit - used.rss for limit in limits)
    return max(0, min(bounds))


def cgroup_limits(membership: str, root: Path) -> Iterator[int]:
    """Yield the memory limits of a process's control group and of all the groups above it.

    `membership` is the text of /proc/self/cgroup, in version 1 or 2.
    """
    for line in membership.splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        nested = PurePosixPath(group.lstrip("/"))
        for folder in (nested, *nested.parents):
            path = root / controllers / folder / name
            if path.is_file() and (limit := path.read_text().strip()).isdigit():
                yield int(limit)


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Raise MemoryError, with `advice` on what would fit, if `n_bytes` are not free."""
    if n_bytes > _NEVER_REFUSED and n_bytes > (available := available_memory()):
        raise MemoryError(
            f"{what} needs about {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {advice}"
        )
