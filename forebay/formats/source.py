"""A user's input, unpacked and decoded once for whichever format recognises it."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from ..errors import CaseError, refusal
from .span import Span
from .text.encodings import decode
from .text.json_text import Json, parse_json

_GZIP_MAGIC = b"\x1f\x8b"
_ZIP_MAGIC = b"PK\x03\x04"
# Old .xls workbooks, and .xlsx ones locked with a password, are compound files.
_COMPOUND_FILE_MAGIC = b"\xd0\xcf\x11\xe0"
# netCDF-4 is HDF5; the others are the kinds of netCDF-3.
_NETCDF_MAGICS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
# A file and its transfer may each be gzipped; gzip can also be made to unpack to itself for ever.
_MOST_GZIP_LAYERS = 2
# In an upload. Each takes three bytes to send and far more to hold; 1,000 units need about 15,000.
_MOST_JSON_CONTAINERS = 2_000_000
_MOST_MEMBERS = 1000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError, ValueError)
# Only these two methods can be stopped at the size that a member declares.
BOUNDED_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class TooLargeError(ValueError):
    """The input unpacks to more bytes than allowed."""

    def __init__(self, max_bytes: int) -> None:
        super().__init__(max_bytes)
        self.max_bytes = max_bytes

    def __str__(self) -> str:
        return f"the content unpacks to more than the limit of {self.max_bytes:,} bytes"


@dataclass(frozen=True)
class Limits:
    max_bytes: int | None = None
    max_unit_periods: int | None = None

    def check_bytes(self, size: int) -> None:
        if self.max_bytes is not None and size > self.max_bytes:
            raise TooLargeError(self.max_bytes)

    def check_size(self, units: int, periods: int) -> None:
        if self.max_unit_periods is not None and max(units, 1) * max(periods, 1) > self.max_unit_periods:
            raise refusal(
                f"the case is too large: {units:,} units × {periods:,} periods "
                f"is above the limit of {self.max_unit_periods:,} unit-periods "
                "(every resource counts as a unit, and so does a reserve or a term of a constraint)"
            )


@dataclass
class Source:
    """Exactly one of `data`, `files` and `parsed` holds the input."""

    data: bytes = b""
    files: dict[str, bytes] | None = None
    """The files of a folder, by name."""
    parsed: Json | None = None
    name: str | None = None
    """The file's name, for messages only."""
    limits: Limits = field(default_factory=Limits)
    folder: Path | None = None
    """A format may reach from this folder of `files` into others. An upload never has one."""
    span: Span | None = None
    """The days that were asked for."""
    warnings: list[str] = field(default_factory=list, init=False)
    """Decoding `text` adds to these."""

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(_ZIP_MAGIC)

    @property
    def is_netcdf(self) -> bool:
        return self.data.startswith(_NETCDF_MAGICS)

    @property
    def is_compound_file(self) -> bool:
        return self.data.startswith(_COMPOUND_FILE_MAGIC)

    @cached_property
    def archive(self) -> zipfile.ZipFile | None:
        """This is None for a damaged zip too, which `unpacked` then refuses."""
        with suppress(*ZIP_ERRORS):
            return zipfile.ZipFile(io.BytesIO(self.data)) if self.is_zip else None
        return None

    @cached_property
    def unpacked(self) -> dict[str, bytes]:
        """The files of a folder or a zip are given by name."""
        if self.files is not None:
            return self.files
        name = self.name or "the input"
        if archive := self.archive:
            members = [member for member in archive.infolist() if not member.filename.endswith("/")]
            self.limits.check_bytes(sum(member.file_size for member in members))
            if len(members) > _MOST_MEMBERS:
                raise refusal(f"{name} holds more than {_MOST_MEMBERS:,} files")
            if len({member.filename for member in members}) < len(members):
                raise refusal(f"{name} holds two files of the same name")
            if any(member.compress_type not in BOUNDED_COMPRESSIONS for member in members):
                raise refusal(f"{name} uses an unusual compression; zip it again with the default method")
            with suppress(*ZIP_ERRORS):
                return {member.filename: archive.open(member).read(member.file_size) for member in members}
        raise refusal(f"{name} is damaged or protected by a password (with curl, send it with --data-binary)")

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.name or "the file", self.warnings)

    @cached_property
    def json(self) -> Json:
        if self.parsed:
            return self.parsed
        text = self.text
        if self.limits.max_bytes is not None and text.count("[") + text.count("{") > _MOST_JSON_CONTAINERS:
            raise refusal(f"the JSON holds more than {_MOST_JSON_CONTAINERS:,} lists and objects")
        return parse_json(text)

    @property
    def strict_json(self) -> Any:
        if self.json.faults:
            raise CaseError(self.json.faults)
        return self.json.value

    @cached_property
    def is_json(self) -> bool:
        """This is true of whatever is meant as JSON, valid or not."""
        return self.parsed is not None or self.text.lstrip().startswith(("{", "[", "//", "/*"))

    @property
    def json_object(self) -> dict[str, Any]:
        """The top-level object; empty for anything else."""
        return self.json.value if self.is_json and isinstance(self.json.value, dict) else {}


def gunzip(data: bytes, limits: Limits) -> bytes:
    """The data itself unless it is gzipped. Never holds more than the limit in memory."""
    for _ in range(_MOST_GZIP_LAYERS):
        if not data.startswith(_GZIP_MAGIC):
            break
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                data = stream.read(-1 if limits.max_bytes is None else limits.max_bytes + 1)
        except (OSError, EOFError, zlib.error):
            message = "the gzip data is damaged or cut short (with curl, send it with --data-binary)"
            raise refusal(message) from None
        limits.check_bytes(len(data))
    limits.check_bytes(len(data))
    return data


def visible_paths(names: Iterable[str]) -> dict[str, PurePosixPath]:
    """Finder and Excel leave hidden files of their own beside the user's, and those are left out."""
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in sorted(names)}
    return {name: path for name, path in paths.items() if not path.name.startswith((".", "~$"))}
