"""Machine code on disk: one file with a checksum, so that it is either whole and current or absent."""

import hashlib
import logging
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.runtime.nrt import rtsys

from .code_key import code_key

log = logging.getLogger(__name__)

_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Installations and processors may share a folder, so another key is not always a stale one.
_FILES_KEPT = 24


class CodeCache:
    """The compiled functions of a package, by name and signature."""

    def __init__(self, package: Path) -> None:
        self._package = package
        # Now, while the sources are those being imported: an upgrade may replace them later.
        self._key = code_key(package)
        self._entries: dict[str, bytes] = {}
        self._complete = False

    def get(self, name: str) -> bytes | None:
        if not self._entries:
            self.read()
        return self._entries.get(name)

    def add(self, name: str, code: bytes) -> None:
        self._entries = self._entries | {name: code}
        if self._complete:
            self._write()

    def mark_complete(self) -> None:
        """Every function has been added, so other processes can count on the file."""
        if not self._complete:
            self._complete = True
            self._write()

    def read(self) -> bool:
        """Whether all the code is at hand."""
        if not self._complete and (content := self._sound_content()):
            self._entries, self._complete = pickle.loads(content), True
        return self._complete

    def is_on_disk(self) -> bool:
        return self._sound_content() is not None

    def lock_path(self) -> Path | None:
        folder = self._writable_folder()
        return folder / f"{self._key}.lock" if folder else None

    def _sound_content(self) -> bytes | None:
        for folder in _folders(self._package):
            with suppress(OSError):
                stored = (folder / f"{self._key}.nbc").read_bytes()
                content = stored[_CHECKSUM_BYTES:]
                if stored[:_CHECKSUM_BYTES] == self._checksum(content):
                    return content
            if _is_writable(folder):
                break
        return None

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._key.encode() + content).digest()

    def _writable_folder(self) -> Path | None:
        folder = next(filter(_is_writable, _folders(self._package)), None)
        if folder is None:
            log.warning("Compiled code cannot be kept: set NUMBA_CACHE_DIR to a folder that can be written.")
        return folder

    def _write(self) -> None:
        # After an upgrade under this process, its code may be of either version.
        if code_key(self._package) != self._key or not (folder := self._writable_folder()):
            return
        content = pickle.dumps(self._entries)
        draft = folder / f"{self._key}.{secrets.token_hex(4)}.tmp"
        try:
            draft.write_bytes(self._checksum(content) + content)
            draft.replace(folder / f"{self._key}.nbc")
        except OSError as error:
            log.warning("Compiled code cannot be kept in %s: %s", folder, error)
        with suppress(OSError):
            draft.unlink(missing_ok=True)
            for old in sorted(folder.iterdir(), key=os.path.getmtime)[:-_FILES_KEPT]:
                old.unlink()


class FunctionCache(caching.NullCache):
    """What a numba dispatcher asks before it compiles a signature, and tells afterwards."""

    def __init__(
        self, function: Callable[..., Any], cache: CodeCache, around_compiling: Callable[[], None]
    ) -> None:
        if function.__closure__:
            raise TypeError(f"{function.__qualname__} is a closure, so its name does not identify its code")
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._cache = cache
        self._around_compiling = around_compiling

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        code = self._cache.get(f"{self._name}{signature}")
        if code is None:
            self._around_compiling()
            return None
        # Not `refresh`, which also loads all that compiling needs, SciPy's BLAS included.
        rtsys.initialize(target_context)
        return CompileResult._rebuild(target_context, *pickle.loads(code))  # type: ignore[no-untyped-call]

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            raise TypeError(f"{self._name} holds an address, such as a large global array's: pass it in")
        code = serialize.dumps(result._reduce())  # type: ignore[no-untyped-call]
        self._cache.add(f"{self._name}{signature}", code)
        self._around_compiling()


def _folders(package: Path) -> Iterator[Path]:
    """By preference. The first that can be written is used, and those before it are only read."""
    name = f"{package.name}-compiled"
    if chosen := getattr(numba.config, "CACHE_DIR", ""):
        yield Path(chosen, name)
    yield package / "__pycache__" / name
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if user_cache.is_absolute():
        yield user_cache / name
    if sys.platform != "win32":
        with suppress(OSError):
            folder = Path(tempfile.gettempdir(), f"{name}-{os.getuid()}")
            folder.mkdir(mode=0o700, exist_ok=True)
            status = folder.lstat()
            # What is found here gets run, so nobody else may have been able to write it.
            if status.st_uid == os.getuid() and not status.st_mode & 0o022 and not folder.is_symlink():
                yield folder


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"a full disk refuses this")
    except OSError:
        return False
    return True
