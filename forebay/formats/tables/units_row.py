"""The row of units that people put under a header."""

import re
from typing import Any

from .cells import is_blank
from .table import key

_MONEY = (
    "usd|eur|euros?|gbp|chf|jpy|yen|cny|rmb|krw|won|inr|rs|idr|rp|cad|aud|nzd|nok|sek|dkk|pln|czk|brl|mxn|zar"
    "|dollars?|円|元|원"
)
_HOURS = "h|hrs?|hours?"
# As keys, so that $/MWh is mwh, and - and $ are nothing. A multiple, such as kW or k$, must not match.
_OURS = re.compile(
    rf"(?:{_MONEY})?(?:per)?(?:mw2?(?:per)?(?:{_HOURS})?2?|{_HOURS}|start(?:up)?)?"
    r"|pu|na|none|fraction|percent|mwhmwh"
)
_MINUTES = re.compile("min(?:ute)?s?")
_SIGN = re.compile("[$€£¥%]")
_DESCRIPTION = re.compile(
    r"text|string|name|bool(?:ean)?|flag|yesno|yn|truefalse|onoff|local(?:time)?"
    r"|(?:yyyymmdd|ddmmyyyy|mmddyyyy)?t?(?:hhmm(?:ss)?)?"
)


def is_our_unit(cell: Any) -> bool:
    """Values under one of our units can be read as they stand."""
    return is_blank(cell) or (isinstance(cell, str) and _OURS.fullmatch(key(cell)) is not None)


def is_unit_of(column: str, cell: Any) -> bool:
    """A few of our columns are in minutes, and the others take our usual units."""
    if column.endswith("_minutes"):
        return is_placeholder(cell) or _MINUTES.fullmatch(key(str(cell))) is not None
    return is_our_unit(cell)


def is_description(cell: Any) -> bool:
    """A description stands in place of a unit under a column that holds no numbers."""
    return is_our_unit(cell) or _DESCRIPTION.fullmatch(key(str(cell))) is not None


def is_percent(cell: Any) -> bool:
    return isinstance(cell, str) and ("%" in cell or "percent" in key(cell))


def is_placeholder(cell: Any) -> bool:
    """It may as well stand for a value that is missing."""
    return is_blank(cell) or (key(str(cell)) in ("", "na", "none") and not _SIGN.search(str(cell)))
