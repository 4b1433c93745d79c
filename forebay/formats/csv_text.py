"""Keeping text as text in a CSV file that a spreadsheet will open."""

# The last four are the full-width signs, which spreadsheets in East Asian locales also run.
_FORMULA_SIGNS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or that starts with one itself."""
    return (
        f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) or text.startswith(("'", "\t", "\r")) else text
    )
