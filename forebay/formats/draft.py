"""The one interface that every format fills in."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..errors import CaseError, Finding
from .source import Source


@dataclass(frozen=True)
class Unsupported:
    """Something in the user's file that a case cannot hold."""

    what: str
    pointer: str = ""
    place: str = ""
    """A file that is not JSON has its place in words."""
    instead: str = "left out"
    """The draft's document does this about it."""


@dataclass
class Draft:
    """A file put in the shape of a native case, before that case is validated."""

    document: Any = field(default_factory=dict)
    faults: list[Finding] = field(default_factory=list)
    """Faults of the file itself. They are reported together with those of the document."""
    unsupported: list[Unsupported] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    noted: dict[str, list[str]] = field(default_factory=dict)
    """This holds the parts of the file that each warning is about, for the reader to word once at its end."""
    origins: dict[str, str] = field(default_factory=dict)
    """A JSON format maps each pointer into the document to the pointer into the user's file."""
    places: dict[str, str] = field(default_factory=dict)
    """Any other format maps it to words, such as a sheet, row and column."""
    period_places: dict[str, Callable[[int], str]] = field(default_factory=dict)
    """Each period of a series may have a place of its own."""
    is_snapshot: bool = False
    """One period of a network, whose units are held on and whose constraints all limit flows."""
    is_cut_to_span: bool = False
    """Its horizon is already the days that were asked for."""

    def add(self, path: str, entry: dict[str, Any], place: str = "") -> str:
        """Append an entry to the document's list at a path such as network/lines, and return its pointer."""
        owner, _, name = path.rpartition("/")
        entries = (self.document.setdefault(owner, {}) if owner else self.document).setdefault(name, [])
        pointer = f"/{path}/{len(entries)}"
        entries.append(entry)
        if place:
            self.places[pointer] = place
        return pointer

    def fault(self, message: str, pointer: str = "") -> None:
        self.faults.append(Finding(pointer=pointer, message=message))

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        """A refusal ends only this block, so that one reply can list every fault."""
        try:
            yield
        except CaseError as error:
            self.faults += error.faults

    def cannot_hold(self, what: str, pointer: str = "", place: str = "", instead: str = "left out") -> None:
        self.unsupported.append(Unsupported(what, pointer, place, instead))

    def note(self, warning: str, about: object) -> None:
        self.noted.setdefault(warning, []).append(str(about))

    def locate(self, fault: Finding) -> Finding:
        """Restate a fault of the document so that it names the place in the user's file."""
        pointer = fault.pointer
        series, _, period = pointer.rpartition("/")
        if series in self.period_places and period.isdigit():
            place = self.period_places[series](int(period))
            return Finding(pointer=pointer, message=f"{place}: {fault.message}")
        while pointer:
            if pointer in self.places:
                return Finding(pointer=fault.pointer, message=f"{self.places[pointer]}: {fault.message}")
            if pointer in self.origins:
                return Finding(
                    pointer=self.origins[pointer], message=f"{fault.message} (read as {fault.pointer})"
                )
            pointer = pointer.rpartition("/")[0]
        return fault


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Draft]
    """Raises CaseError when the file is too broken to make a draft of."""
