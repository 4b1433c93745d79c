"""Cells and tables in Markdown."""

from collections.abc import Sequence


def number(value: float | None, style: str, unit: str = "") -> str:
    return "" if value is None else f"{value:{style}}{unit}"


def text(words: str) -> str:
    """File names and messages stay text in Markdown and on a terminal."""
    printable = "".join(character if character.isprintable() else " " for character in words)
    return "".join(f"\\{character}" if character in "\\|<>[]*`" else character for character in printable)


def table(rows: Sequence[dict[str, str]]) -> str:
    """Columns that are empty throughout are left out."""
    names = [name for name in (rows[0] if rows else ()) if any(row.get(name) for row in rows)]
    lines = [names] + [[text(row.get(name, "")) for name in names] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    padded = (
        " | ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)) for line in lines
    )
    return "\n".join(f"| {line} |" for line in padded) if names else ""
