"""Refuse work that cannot fit in memory before anything is allocated."""

from pathlib import Path

import psutil

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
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
    for path in map(Path, _CONTAINER_LIMITS):
        if path.is_file() and (limit := path.read_text().strip()).isdigit():
            bounds.append(int(limit) - used.rss)
    return max(0, min(bounds))


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Raise MemoryError, with `advice` on what would fit, if `n_bytes` are not free."""
    if n_bytes > _NEVER_REFUSED and n_bytes > (available := available_memory()):
        raise MemoryError(
            f"{what} needs about {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {advice}"
        )
