"""Keeping text as text in a CSV file that a spreadsheet will open."""

import re

# A spreadsheet runs what starts with a formula's sign (East Asian locales also with a full-width one),
# and rewrites what looks like a number or a date, so that 007 becomes 7.
_AT_RISK = re.compile(
    r"'*(?:[\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|(?![1-9]\d{0,9}\Z|0\Z)[\d.][\d.,:/eE+%-]*\Z)"
)


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would not leave alone."""
    return f"'{text}" if _AT_RISK.match(text) else text


def unguard_text(text: str) -> str:
    """The inverse of `guard_text`. A name such as 's-Hertogenbosch keeps its apostrophe."""
    return text[1:] if text.startswith("'") and _AT_RISK.match(text) else text
