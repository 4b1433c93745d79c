"""Where each row goes in the draft, and what there is to say about it."""

from typing import Any

from ..draft import Draft, Unsupported
from .matrices import Record

_MOST_LINES = 5


class Notes:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._lines_by_warning: dict[str, list[int]] = {}

    def add(self, section: str, entry: dict[str, Any], record: Record) -> str:
        """Returns the entry's pointer."""
        owner, _, name = section.rpartition("/")
        entries = (self._draft.document[owner] if owner else self._draft.document).setdefault(name, [])
        pointer = f"/{section}/{len(entries)}"
        entries.append(entry)
        self.locate(pointer, record)
        return pointer

    def locate(self, pointer: str, record: Record) -> None:
        self._draft.places[pointer] = record.row.place

    def unsupported(self, record: Record, what: str, instead: str) -> None:
        self._draft.unsupported.append(Unsupported(what, place=record.row.place, instead=instead))

    def warn(self, record: Record, warning: str) -> None:
        self._lines_by_warning.setdefault(warning, []).append(record.row.line)

    def warnings(self) -> list[str]:
        return [f"{warning} ({_listed(lines)})" for warning, lines in self._lines_by_warning.items()]


def _listed(lines: list[int]) -> str:
    more = f" and {len(lines) - _MOST_LINES:,} more" if len(lines) > _MOST_LINES else ""
    return f"the file's line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_MOST_LINES]))}{more}"
