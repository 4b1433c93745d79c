"""Machine code on disk: one file with a checksum, so that it is either whole and current or absent."""

import hashlib
import logging
import os
import pickle
import secrets
from contextlib import suppress
from pathlib import Path

from .code_key import code_key
from .folders import is_safe, is_writable, safe_folders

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
        for folder in safe_folders(self._package):
            with suppress(OSError):
                path = folder / f"{self._key}.nbc"
                stored = path.read_bytes() if is_safe(path) else b""
                content = stored[_CHECKSUM_BYTES:]
                if stored[:_CHECKSUM_BYTES] == self._checksum(content):
                    return content
            if is_writable(folder):
                break  # New code would go here, so later folders are never written.
        return None

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._key.encode() + content).digest()

    def _writable_folder(self) -> Path | None:
        folder = next(filter(is_writable, safe_folders(self._package)), None)
        if folder is None:
            log.warning("Compiled code cannot be kept: set NUMBA_CACHE_DIR to a folder only you can write.")
        return folder

    def _write(self) -> None:
        # After an upgrade under this process, its code may be of either version.
        if code_key(self._package) != self._key or not (folder := self._writable_folder()):
            return
        content = pickle.dumps(self._entries)
        draft = folder / f"{self._key}.{secrets.token_hex(4)}.tmp"
        try:
            draft.touch(0o644, exist_ok=False)
            draft.write_bytes(self._checksum(content) + content)
            draft.replace(folder / f"{self._key}.nbc")
        except OSError as error:
            log.warning("Compiled code cannot be kept in %s: %s", folder, error)
        with suppress(OSError):
            draft.unlink(missing_ok=True)
            for old in sorted(folder.glob(f"{'?' * len(self._key)}.*"), key=os.path.getmtime)[:-_FILES_KEPT]:
                old.unlink()
