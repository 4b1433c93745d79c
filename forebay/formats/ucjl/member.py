"""One object of the file, with what is needed to read its series and to point at its keys."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from forebay.errors import CaseError, pointer_to, refusal

from ..draft import Draft
from ..foreign import Record, one_or_all, varies
from .records import AtBus

Kind = TypeVar("Kind", bound=Record)


@dataclass(frozen=True)
class Member(Generic[Kind]):
    name: str
    record: Kind
    at: str
    periods: int
    steps_per_hour: int
    """The file's costs, penalties and ramps are per time step, whereas a case's are per hour."""
    draft: Draft

    def pointer(self, field: str) -> str:
        return self.at + _key_pointer(type(self.record), field)

    def fault(self, field: str, message: str) -> CaseError:
        return refusal(message, pointer=self.pointer(field))

    def unsupported(self, field: str, what: str, instead: str = "left out") -> None:
        self.draft.cannot_hold(what, self.pointer(field), instead=instead)

    def warn(self, warning: str) -> None:
        section = self.at.rpartition("/")[0]
        self.draft.note(f"{section}: {warning}", self.name)

    def series(self, field: str) -> list[Any]:
        return self.by_period(getattr(self.record, field), field)

    def by_period(self, value: Any, field: str) -> list[Any]:
        if not isinstance(value, list):
            return [value] * self.periods
        if len(value) != self.periods:
            raise self.fault(field, f"has {len(value)} values but the horizon has {self.periods} time steps")
        return value

    def per_hour(self, per_step: float | None) -> float | None:
        return None if per_step is None else per_step * self.steps_per_hour

    def price_per_mwh(self, field: str) -> Any:
        """The file's prices are per MW and time step."""
        return one_or_all([self.per_hour(price) for price in self.series(field)])

    def penalty_per_mwh(self, field: str) -> float | None:
        """Return None for a hard limit, which the file writes as a negative penalty."""
        penalties = self.series(field)
        if varies(penalties):
            self.unsupported(field, "a penalty that changes over time", "the highest is used throughout")
        return None if min(penalties) < 0 else self.per_hour(max(penalties))

    def add_to(self, section: str, entry: dict[str, Any], sources: dict[str, str]) -> None:
        """`sources` names the record's field behind each pointer within the entry, where the names differ."""
        if "network" in self.draft.document and isinstance(self.record, AtBus):
            entry = entry | {"bus": self.record.bus}
        sources = {name: name for name in entry.keys() & type(self.record).model_fields} | sources
        ours = self.draft.add(section, {"id": self.name, **entry})
        self.draft.origins[ours] = self.at
        self.draft.origins |= {f"{ours}/{path}": self.pointer(field) for path, field in sources.items()}


@cache
def _key_pointer(record: type[Record], field: str) -> str:
    return pointer_to(record.model_fields[field].alias or field)
