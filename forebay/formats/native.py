"""Forebay's own JSON."""

from ..errors import refusal
from .draft import Draft, Format
from .source import Source


def _read(source: Source) -> Draft:
    if {"status", "total_cost"} <= source.json_object.keys():
        raise refusal("this is a result, not a case")
    return Draft(source.json.value, faults=source.json.faults)


FORMAT = Format("Forebay JSON", lambda source: source.is_json, _read)
