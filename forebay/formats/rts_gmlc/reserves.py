"""A reserve product, from its row of reserves.csv."""

from typing import Any

from forebay.errors import refusal

from ..tables.table import key
from .records import Record
from .series import Series


def product(record: Record, units: list[Record], areas: dict[str, str], series: Series) -> dict[str, Any]:
    """`units` are the rows of gen.csv that are in the case, and `areas` go by bus."""
    name, regions = record.text("Reserve Product"), record.names("Eligible Regions")
    if unknown := [region for region in regions if region not in areas.values()]:
        raise refusal(f"{record.at('Eligible Regions')}: no bus is in the area {unknown[0][:100]!r}")
    categories = set(map(key, record.names("Eligible Device SubCategories")))
    if "generator" not in map(key, record.names("Eligible Device Categories")):
        categories = set()
    return {
        "id": name,
        "requirement_mw": series.read("Reserve", name, "Requirement") or record.number("Requirement (MW)"),
        "direction": record.text("Direction").lower(),
        "response_minutes": record.number("Timeframe (sec)") / 60,
        "eligible": [
            unit.text("GEN UID")
            for unit in units
            if key(unit.text("Category")) in categories and areas.get(unit.name("Bus ID")) in regions
        ],
    }


def absent_categories(products: list[Record], generators: list[Record]) -> list[str]:
    """A misspelt one would otherwise bar its units unnoticed."""
    known = {key(generator.text("Category")) for generator in generators} if products else set()
    named = (name for record in products for name in record.names("Eligible Device SubCategories"))
    return list(dict.fromkeys(name[:100] for name in named if key(name) not in known))
