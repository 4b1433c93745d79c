"""Where the fields of a case stand in the file that it was read from."""

import zlib
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date

from ..errors import Finding
from .load import read_draft
from .source import Limits, Source, gunzip
from .span import span_of

_GZIP_WINDOW = 31


def is_json(data: bytes) -> bool:
    """Only the first bytes are looked at, gzipped or not."""
    start = data[:1000]
    with suppress(zlib.error):
        start = zlib.decompressobj(_GZIP_WINDOW).decompress(start, 1000)
    return start.lstrip().startswith(b"{")


def places_in(
    data: bytes, pointers: Collection[str], day: date | None, days: int | None, limits: Limits
) -> dict[str, str]:
    """Map pointers to words such as a sheet, row and column. JSON needs none, as the pointer says it all."""
    if not any(pointers) or is_json(data):
        return {}
    draft = read_draft(Source(gunzip(data, limits), limits=limits, span=span_of(day, days)))
    draft.origins = {}
    located = (draft.locate(Finding(pointer=pointer, message="")) for pointer in pointers)
    return {finding.pointer: finding.message.removesuffix(": ") for finding in located if finding.message}


def with_places(findings: Iterable[Finding], places: Mapping[str, str]) -> list[Finding]:
    return [
        Finding(pointer=finding.pointer, message=f"{places[finding.pointer]}: {finding.message}")
        if finding.pointer in places
        else finding
        for finding in findings
    ]
