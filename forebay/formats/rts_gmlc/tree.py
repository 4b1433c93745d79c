"""The files of the source folder, on disk or in a zip. Only those that are asked for are read."""

import posixpath
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from forebay.errors import refusal

from ..source import BOUNDED_COMPRESSIONS, ZIP_ERRORS, Source

POINTERS = "timeseries_pointers.csv"
_MARKS = (POINTERS, "gen.csv")
# From SourceData itself, the folder above it, or the whole repository.
_USUAL_PLACES = (".", "SourceData", "RTS_Data/SourceData")


Tree = Callable[[str], bytes | None]
"""A tree reads a file by its path from SourceData, in any case: the pointers say HYDRO for Hydro."""


def open_tree(source: Source) -> Tree | None:
    """The answer is None for an input that is not RTS-GMLC."""
    if source.folder:
        for place in _USUAL_PLACES:
            if (folder := _find(source.folder, place)) and all(_find(folder, mark) for mark in _MARKS):
                return partial(_read_file, folder)
    return _zipped_tree(source, source.archive) if source.archive else None


def _zipped_tree(source: Source, archive: zipfile.ZipFile) -> Tree | None:
    name, unpacked_bytes = source.name or "the input", 0
    members = {_plain(member.filename): member for member in archive.infolist()}
    folders = [posixpath.dirname(path) for path in members if posixpath.basename(path) == POINTERS]
    folders = [folder for folder in folders if posixpath.join(folder, "gen.csv") in members]
    folders = [folder for folder in folders if folder.endswith("sourcedata")] or folders
    if len(folders) > 1:
        raise refusal(f"{name} holds several copies of RTS-GMLC's SourceData; keep one")

    def read(path: str) -> bytes | None:
        nonlocal unpacked_bytes
        if (member := members.get(_plain(posixpath.join(folders[0], path)))) is None:
            return None
        unpacked_bytes += member.file_size
        source.limits.check_bytes(unpacked_bytes)
        if member.compress_type not in BOUNDED_COMPRESSIONS:
            raise refusal(f"{name} uses an unusual compression; zip it with the default method")
        try:
            return archive.open(member).read(member.file_size)
        except ZIP_ERRORS:
            raise refusal(f"{name} is damaged or protected by a password") from None

    return read if folders else None


def _read_file(folder: Path, path: str) -> bytes | None:
    file = _find(folder, path)
    try:
        return file.read_bytes() if file and file.is_file() else None
    except OSError as error:
        raise refusal(f"cannot read {path[:300]}: {error.strerror}") from None


def _plain(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lower()


def _find(folder: Path, path: str) -> Path | None:
    try:
        for name in path.replace("\\", "/").split("/"):
            if (folder / name).exists():
                folder /= name
            else:
                folder = min(entry for entry in folder.iterdir() if entry.name.lower() == name.lower())
    except (OSError, ValueError):
        return None
    return folder
