"""The files of the source folder, on disk or in a zip. Only those that are asked for are read."""

import io
import posixpath
import zipfile
import zlib
from pathlib import Path
from typing import Protocol

from forebay.errors import refusal

from ..source import Source

POINTERS = "timeseries_pointers.csv"
_MARKS = (POINTERS, "gen.csv")
# From SourceData itself, the folder above it, or the whole repository.
_USUAL_PLACES = (".", "SourceData", "RTS_Data/SourceData")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError, ValueError)


class Tree(Protocol):
    def read(self, path: str) -> bytes | None:
        """By a path from SourceData, in any case: the published pointers say HYDRO for the folder Hydro."""


def open_tree(source: Source) -> Tree | None:
    """None if it is not RTS-GMLC."""
    if source.folder:
        for place in _USUAL_PLACES:
            if (folder := _find(source.folder, place)) and all(_find(folder, mark) for mark in _MARKS):
                return _Folder(folder)
    elif source.is_zip:
        try:
            archive = zipfile.ZipFile(io.BytesIO(source.data))
        except _ZIP_ERRORS:
            return None  # The reader of tables says what is wrong with it.
        members = {_plain(member.filename): member for member in archive.infolist()}
        folders = [posixpath.dirname(path) for path in members if posixpath.basename(path) == POINTERS]
        folders = [
            folder for folder in folders if all(posixpath.join(folder, mark) in members for mark in _MARKS)
        ]
        folders = [folder for folder in folders if folder.endswith("sourcedata")] or folders
        if len(folders) > 1:
            raise refusal(
                f"{source.name or 'the input'} holds several copies of RTS-GMLC's SourceData; keep one"
            )
        if folders:
            return _Archive(source, archive, members, folders[0])
    return None


def _plain(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lower()


def _find(folder: Path, path: str) -> Path | None:
    try:
        for name in path.replace("\\", "/").split("/"):
            if (folder / name).exists():
                folder /= name
            else:
                folder = next(
                    entry for entry in sorted(folder.iterdir()) if entry.name.lower() == name.lower()
                )
    except (StopIteration, OSError, ValueError):
        return None
    return folder


class _Folder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def read(self, path: str) -> bytes | None:
        file = _find(self._folder, path)
        try:
            return file.read_bytes() if file and file.is_file() else None
        except OSError as error:
            raise refusal(f"cannot read {path[:300]}: {error.strerror}") from None


class _Archive:
    def __init__(
        self, source: Source, archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo], folder: str
    ) -> None:
        self._source, self._archive, self._members, self._folder = source, archive, members, folder
        self._unpacked_bytes = 0

    def read(self, path: str) -> bytes | None:
        member, name = self._members.get(_plain(posixpath.join(self._folder, path))), self._source.name
        if member is None:
            return None
        self._unpacked_bytes += member.file_size
        self._source.limits.check_bytes(self._unpacked_bytes)
        # Only these two methods can be stopped at the size that a member declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise refusal(
                f"{name or 'the input'} uses an unusual compression; zip it with the default method"
            )
        try:
            return self._archive.open(member).read(member.file_size)
        except _ZIP_ERRORS:
            raise refusal(f"{name or 'the input'} is damaged or protected by a password") from None
