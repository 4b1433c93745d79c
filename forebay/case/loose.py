"""Reading a document that may be malformed anywhere, for checks that must run regardless."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Path = tuple[str | int, ...]
Problem = tuple[Path, str]


@dataclass(frozen=True)
class Node:
    """A value and where it stands. Whatever is missing or of the wrong type reads as None or empty."""

    value: Any
    path: Path = ()

    def __getitem__(self, key: str) -> "Node":
        return Node(self.value.get(key) if isinstance(self.value, dict) else None, (*self.path, key))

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
