"""Where machine code may be kept. What is found there gets run, so nobody else may be able to write it."""

import functools
import logging
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numba

log = logging.getLogger(__name__)


def safe_folders(package: Path) -> Iterator[Path]:
    """Yield the folders in order of preference, making those that are missing."""
    name = f"{package.name}-compiled"
    beside_sources, home_cache = package / "__pycache__" / name, Path(os.path.expanduser("~/.cache"), name)
    if sys.platform == "win32":
        # Owner and mode say nothing there, so no folder is taken from a setting.
        folders = [beside_sources, home_cache]
    else:
        chosen, user_cache = getattr(numba.config, "CACHE_DIR", ""), os.environ.get("XDG_CACHE_HOME")
        folders = [Path(chosen, name).absolute()] if chosen else []
        folders += [beside_sources, Path(user_cache, name) if user_cache else home_cache]
        with suppress(OSError):
            folders.append(Path(tempfile.gettempdir(), f"{name}-{os.getuid()}"))
    for folder in filter(Path.is_absolute, folders):
        with suppress(OSError):
            _make(folder)
            # Nobody chose the folder beside the sources, and many a checkout is open to its group.
            if is_safe(folder, quietly=folder == beside_sources and not folder.exists()):
                yield folder


def is_safe(path: Path, *, quietly: bool = False) -> bool:
    """Say whether only this user and root can change what the path leads to, and warn if not."""
    exposed = _exposed_part(path)
    if exposed and not quietly:
        _warn_once(path, exposed)
    return not exposed


def is_writable(folder: Path) -> bool:
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"a full disk refuses this")
    except OSError:
        return False
    return True


def _make(folder: Path) -> None:
    """Make the missing folders closed to others whatever the umask, and none where others could swap it."""
    for part in (*reversed(folder.parents), folder):
        if not part.is_dir():
            if _exposed_part(part.parent, is_parent=True):
                return
            part.mkdir(mode=0o755, exist_ok=True)


def _exposed_part(path: Path, *, is_parent: bool = False) -> Path | None:
    """Find the first folder, link or file on the way to the path that another user owns or can write."""
    if sys.platform == "win32":
        return None
    for part in (*reversed(path.parents), path):
        status, holds_the_rest = part.lstat(), is_parent or part != path
        if status.st_uid not in (0, os.geteuid()):
            return part
        if stat.S_ISLNK(status.st_mode):
            part.stat()  # A loop of links raises here.
            if exposed := _exposed_part(part.parent / part.readlink(), is_parent=holds_the_rest):
                return exposed
        # In a sticky folder, such as /tmp, others can add entries but cannot replace ours.
        elif status.st_mode & 0o022 and not (holds_the_rest and status.st_mode & stat.S_ISVTX):
            return part
    return None


@functools.cache
def _warn_once(path: Path, exposed: Path) -> None:
    log.warning("%s is not used for compiled code, because another user can change %s.", path, exposed)
