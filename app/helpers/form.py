"""A body of several files, as `curl -F` sends it. Like any other, it is known by its content."""

import gzip
import io
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from email.parser import BytesHeaderParser
from email.utils import collapse_rfc2231_value

from forebay.case.suggestions import advice_for
from forebay.errors import refusal
from forebay.formats.source import Limits, gunzip

_OPENING = re.compile(rb"(?:\r\n)?(--[ -~]{1,70})\r\ncontent-", re.IGNORECASE)
_LONGEST_OPENING = 100
_LONGEST_HEADERS = 4000


def parts_of(body: bytes, names: Sequence[str], limits: Limits) -> dict[str, bytes] | None:
    """The form's parts by name, or None if the body is not a multipart form."""
    if not (opening := _OPENING.match(_start_of(body))):
        return None
    # One piece more than the names allow is enough to find the fault.
    _, *pieces = (b"\r\n" + gunzip(body, limits)).split(b"\r\n" + opening[1], len(names) + 2)
    parts: dict[str, bytes] = {}
    seen = set()
    for piece in pieces:
        if piece.startswith(b"--"):
            return parts
        head, blank_line, content = piece.partition(b"\r\n\r\n")
        if not blank_line or len(head) > _LONGEST_HEADERS:
            break
        headers = BytesHeaderParser().parsebytes(head.decode("ascii", errors="ignore").lstrip().encode())
        name = collapse_rfc2231_value(headers.get_param("name", "", "content-disposition"))
        name = name[:100].encode(errors="replace").decode()
        if name not in names:
            advice = advice_for(name, list(names))
            raise refusal(f"the form's part {name!r} is unknown; {advice} (parameters go in the query)")
        if name in seen:
            raise refusal(f"the form's part {name!r} is given more than once")
        seen.add(name)
        # A browser sends an empty part for a file that was not chosen.
        if content or headers.get_filename():
            parts[name] = content
    raise refusal("the form is damaged or cut short")


def _start_of(body: bytes) -> bytes:
    with suppress(OSError, EOFError, zlib.error), gzip.GzipFile(fileobj=io.BytesIO(body)) as stream:
        return stream.read(_LONGEST_OPENING)
    return body[:_LONGEST_OPENING]
