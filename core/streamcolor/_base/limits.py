"""The limits that Linux sets on this process's memory: those of `ulimit`, and a container's.

Past the first kind an allocation fails, and past the second the process is killed.
"""

import contextlib
import errno
import functools
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_MB = 1 << 20
_PROCESS = Path("/proc/self")
_FOR_THREADS = 16 * _MB
_FAILED_MAPPING = re.compile("failed to map|load shared object|start new thread|allocate memory")


class Limit(NamedTuple):
    size: int
    subject: str
    """What it bounds, for messages."""
    measure: str
    """The line of the process's status that counts toward it."""
    for_numba: int
    """What loading Numba adds to that."""

    def room(self) -> int:
        """The largest budget that fits beside what the process holds by now."""
        found = re.search(rf"{self.measure}:\s*(\d+) kB", _read(_PROCESS / "status"))
        held = (int(found[1]) << 10 if found else 0) + self.for_numba * ("numba" not in sys.modules)
        return self.size - held - _FOR_THREADS

    def __str__(self) -> str:
        return f"{self.subject} is limited to {self.size // _MB}MB"


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def process_limits() -> list[Limit]:
    if sys.platform != "linux":
        return []
    import resource

    address_space, data = (
        resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    )
    limits = [
        Limit(address_space, "the address space (ulimit -v)", "VmSize", 200 * _MB),
        Limit(data, "the data segment (ulimit -d)", "VmData", 40 * _MB),
    ]
    return [limit for limit in limits if limit.size != resource.RLIM_INFINITY]


def _group_folders(process: Path) -> Iterator[Path]:
    """Those of the process's control groups that may limit memory, and of the groups above."""
    groups = re.findall(r"(?m)^\d+:([^:]*):(.*)$", _read(process / "cgroup"))
    mounts = re.findall(
        r"(?m)^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$", _read(process / "mountinfo")
    )
    for root, mount, version, options in mounts:
        controller = "" if version == "cgroup2" else "memory"
        for controllers, path in groups:
            if controller in controllers.split(",") and controller in ("", *options.split(",")):
                # A container may see only its own group, at the top of the mount.
                inside = PurePosixPath()
                with contextlib.suppress(ValueError):
                    inside = PurePosixPath(path).relative_to(root)
                yield from (Path(mount, step) for step in (inside, *inside.parents))


@functools.cache
def _container_limits(process: Path) -> list[Limit]:
    names = ("memory.max", "memory.limit_in_bytes")
    texts = [_read(folder / name).strip() for folder in _group_folders(process) for name in names]
    # The older groups spell "no limit" as a number near 2⁶³.
    sizes = [int(text) for text in texts if text.isdigit() and int(text) < 1 << 60]
    return [Limit(min(sizes), "this container", "RssAnon", 50 * _MB)] if sizes else []


def tightest_limit() -> Limit | None:
    limits = process_limits() + _container_limits(_PROCESS)
    return min(limits, key=Limit.room) if len(limits) > 1 else next(iter(limits), None)


def is_out_of_memory(error: BaseException) -> bool:
    """Under a limit, that may show as a library that does not load, or a thread not started."""
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if process_limits() and _FAILED_MAPPING.search(str(error)):
        return True
    return error.__cause__ is not None and is_out_of_memory(error.__cause__)
