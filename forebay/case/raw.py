"""Reading a document that may be malformed anywhere, for checks that must run regardless."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from .values import values_of

Path = tuple[str | int, ...]
Problem = tuple[Path, str]


@dataclass(frozen=True)
class Node:
    """A value and where it stands. Whatever is missing or of the wrong type reads as None or empty."""

    value: Any
    path: Path = ()

    def __getitem__(self, key: str) -> "Node":
        fields = vars(self.value) if isinstance(self.value, BaseModel) else self.value
        return Node(fields.get(key) if isinstance(fields, dict) else None, (*self.path, key))

    def __iter__(self) -> Iterator["Node"]:
        if isinstance(self.value, list):
            for index, item in enumerate(self.value):
                yield Node(item, (*self.path, index))

    @property
    def given(self) -> bool:
        return self.value is not None

    @property
    def number(self) -> float | None:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            return None
        return self.value if abs(self.value) < 1e300 and math.isfinite(self.value) else None

    def at(self, period: int) -> "Node":
        """A series' entry for one period."""
        if not isinstance(self.value, list):
            return self
        return Node(self.value[period] if period < len(self.value) else None, (*self.path, period))

    def alongside(self, other: "Node") -> Iterator[tuple["Node", "Node"]]:
        """Two series period by period, or once if both are single values."""
        lengths = [len(node.value) for node in (self, other) if isinstance(node.value, list)]
        for period in range(max(lengths, default=1)):
            yield self.at(period), other.at(period)

    def problem(self, text: str) -> Problem:
        return self.path, text


def duplicate_ids(items: Node) -> Iterator[Problem]:
    first_use: dict[str, int] = {}
    for index, item in enumerate(items):
        name = item["id"].value
        if isinstance(name, str) and first_use.setdefault(name, index) != index:
            yield item["id"].problem(f"duplicate id: {name!r} is already used by entry {first_use[name]}")


def ordered(owner: Node, low_name: str, high_name: str) -> Iterator[Problem]:
    lows, highs = owner[low_name].value, owner[high_name].value
    # Nearly always there is nothing to find, and that is quick to see.
    with suppress(TypeError, ValueError):
        if lows is None or highs is None or max(values_of(lows)) <= min(values_of(highs)):
            return
    for low, high in owner[low_name].alongside(owner[high_name]):
        if low.number is not None and high.number is not None and low.number > high.number:
            blamed = high if len(high.path) > len(low.path) else low
            yield blamed.problem(f"{low_name} ({low.number:.10g}) is above {high_name} ({high.number:.10g})")
