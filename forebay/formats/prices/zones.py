"""Whose clock a file says that it keeps."""

import re
from collections.abc import Iterable
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from .table import words

# Only the name of summer time proves that the clock changes: CET alone is also used all year round.
_BY_SUMMER_TIME = {
    "cest": "Europe/Berlin",
    "mesz": "Europe/Berlin",
    "eest": "Europe/Athens",
    "west": "Europe/Lisbon",
    "bst": "Europe/London",
    "edt": "America/New_York",
    "cdt": "America/Chicago",
    "mdt": "America/Denver",
    "pdt": "America/Los_Angeles",
}
_SMARD = re.compile(r"originalaufl|berechnete aufl|(?:original|calculated) resolution", re.IGNORECASE)
_FIXED = re.compile(r"(?:utc|gmt) ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?(?!\d)", re.IGNORECASE)


def stated_zone(heading: str, cells: Iterable[object] = (), headings: Iterable[str] = ()) -> tzinfo | None:
    """A zone may be named in a time column's heading or cells, or implied by the other headings."""
    names = {*words(heading), *map(str.lower, re.findall(r"[A-Z]{3,4}", " ".join(map(str, cells))))}
    if summer_time := next((name for name in _BY_SUMMER_TIME if name in names), None):
        return ZoneInfo(_BY_SUMMER_TIME[summer_time])
    if fixed := _FIXED.search(heading):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    if names & {"utc", "gmt"}:
        return UTC
    return ZoneInfo("Europe/Berlin") if any(map(_SMARD.search, headings)) else None
