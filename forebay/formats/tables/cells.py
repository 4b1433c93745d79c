"""What one cell means. Each reader raises ValueError with advice for the person who typed it."""

import json
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from forebay.case.reflection import ValueKind

from ..text.csv_text import unguard_text
from .layout import DECIMAL_MARK
from .moments import date_orders, is_undated, read_moment

# Spreadsheets write truth values in their own language.
_TRUE = {"true", "yes", "y", "t", "on", "1", "1.0", "ja", "wahr", "waar", "oui", "vrai", "verdadero", "vero"}
_FALSE = {"false", "no", "n", "f", "off", "0", "0.0", "nein", "falsch", "onwaar", "non", "faux", "falso"}

_CURRENCY_SIGNS = "$€£"
_GROUP_SPACES = " '\u00a0\u2009\u202f\u2019"
_NUMBER_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_GROUP_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
# The typographic minus, and the full-width forms that East Asian keyboards type.
_PLAIN_SIGNS = {0x2212: ord("-")} | {code + 0xFEE0: code for code in range(ord("+"), ord("9") + 1)}
_LONGEST_NUMBER = 64


@dataclass(frozen=True)
class Broken:
    """A workbook's cell that holds no usable value."""

    reason: str


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def read_cell(cell: Any, kind: ValueKind, decimal_mark: str | None) -> Any:
    if isinstance(cell, Broken):
        raise ValueError(cell.reason)
    match kind:
        case "text":
            return read_text(cell)
        case "word":
            return _read_word(cell)
        case "flag":
            return _read_flag(cell)
        case "time":
            return _read_time(cell)
        case "fraction" | "share" if isinstance(cell, str) and cell.strip().endswith("%"):
            return round(_read_number(cell.strip()[:-1], decimal_mark) / 100, 15)
        case _:
            return _read_number(cell, decimal_mark)


def read_text(cell: Any) -> str:
    """Spaces around text do not count; text in JSON's double quotes is taken exactly."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell).strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        with suppress(ValueError):
            return str(json.loads(text))
    # Ids link one table to another, so those that look alike must be alike.
    return unguard_text(unicodedata.normalize("NFC", text).replace("\u00a0", " "))


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    readings = (_readings(text.strip().removesuffix("%")) for text in texts)
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def _readings(text: str) -> dict[str, float]:
    """The number that the text would be under each decimal mark."""
    if len(text) > _LONGEST_NUMBER:
        return {}
    text = text.translate(_PLAIN_SIGNS).strip().strip(_CURRENCY_SIGNS).strip().removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _NUMBER_BY_MARK.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: Any) -> bool:
    return bool(_readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def _read_number(cell: Any, decimal_mark: str | None) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    readings = _readings(cell) if isinstance(cell, str) else {}
    if not readings:
        # Accountants mean a negative number by (2), but others a footnote.
        is_accounting = re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", str(cell).strip())
        advice = "; if it is negative, write a minus sign before it" if is_accounting else ""
        raise ValueError(f"{shown(cell)} is not a number{advice}")
    if len(set(readings.values())) == 1:
        return readings.popitem()[1]
    if decimal_mark is None:
        smaller, larger = sorted(readings.values(), key=abs)
        raise ValueError(
            f"{shown(cell)} could be {smaller:.10g} or {larger:.10g}; "
            f"add the row {DECIMAL_MARK} to the settings, with the value point or comma"
        )
    return readings[decimal_mark]


def _read_word(cell: Any) -> str:
    return unicodedata.normalize("NFKC", read_text(cell)).lower().replace(" ", "_").replace("-", "_")


def _read_flag(cell: Any) -> bool:
    word = _read_word(cell)
    if word not in _TRUE and word not in _FALSE:
        raise ValueError(f"{shown(cell)} is not true or false (yes, no, 1 and 0 also work)")
    return word in _TRUE


def _read_time(cell: Any) -> datetime:
    written = cell if isinstance(cell, datetime) else read_text(cell)
    readings = [moment for order in date_orders(written) if (moment := read_moment(written, order))]
    if len(set(readings)) != 1 or (is_undated(readings[0]) and not readings[0].tzinfo):
        raise ValueError(f"{shown(cell)} is not a time such as 2026-03-29T00:00+01:00")
    return readings[0]


def shown(cell: Any) -> str:
    return repr(str(cell).strip()[:60])


def read_ids(text: str, known: Collection[str]) -> list[str]:
    """A cell is a JSON list, one known id, or ids with commas or semicolons between them."""
    with suppress(ValueError, RecursionError):
        if isinstance(listed := json.loads(text), list) and all(isinstance(id, str) for id in listed):
            return listed
    return [text] if text in known else [id for part in re.split("[,;]", text) if (id := part.strip())]


def ids_text(ids: list[str], known: Collection[str]) -> str:
    plain = ", ".join(ids)
    return plain if read_ids(plain, known) == ids else json.dumps(ids, ensure_ascii=False)
