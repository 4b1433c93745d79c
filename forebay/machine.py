"""What this machine lets a process use."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def usable_cores() -> int:
    """The cores that it may run on, or its CPU quota rounded up if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quotas = [_quota_cores(group) for group in _control_groups()]
    except (OSError, ValueError):  # Not Linux, or a sandbox that hides them.
        return cores
    return math.ceil(min([cores, *quotas]))


def _control_groups() -> Iterator[Path]:
    """The folders of this process's groups and of those above them, whose quotas bind it too."""
    group_by_version: dict[str, PurePosixPath] = {}
    for line in _lines("cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers:
            group_by_version["cgroup2"] = PurePosixPath(path)
        elif "cpu" in controllers.split(","):
            group_by_version["cgroup"] = PurePosixPath(path)
    for line in _lines("mountinfo"):
        mount, _, filesystem = line.partition(" - ")
        version, options = filesystem.partition(" ")[0], filesystem.rpartition(" ")[2]
        group = group_by_version.get(version)
        if group is None or (version == "cgroup" and "cpu" not in options.split(",")):
            continue
        # A container mounts only its own part of the tree.
        root, mount_point = map(_unescaped, mount.split(" ")[3:5])
        if group.is_relative_to(root) and ".." not in (inside := group.relative_to(root)).parts:
            yield from (Path(mount_point, level) for level in (inside, *inside.parents))


def _quota_cores(group: Path) -> float:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        try:
            quota_us, period_us = map(int, " ".join((group / name).read_text() for name in names).split())
        except (OSError, ValueError):  # The other version's files, or "max".
            continue
        if quota_us > 0 and period_us > 0:
            return quota_us / period_us
    return math.inf


def _lines(name: str) -> list[str]:
    return os.fsdecode((_PROCESS / name).read_bytes()).splitlines()


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)
