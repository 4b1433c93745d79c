"""Rows kept as ready JSON, beside what is needed to search and sort them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats

from .schema import Row

_BYTES_BESIDE_A_ROW = 300


class Table:
    def __init__(self, rows: Iterable[Row]) -> None:
        self._json: list[bytes] = []
        self._ids: list[str] = []
        self._kinds: list[str] = []
        self._words: list[str] = []
        figures = []
        for row in rows:
            self._json.append(row.model_dump_json().encode())
            self._ids.append(row.id.casefold())
            self._kinds.append(row.kind)
            names = (row.id, *row.about.values(), *(unit.id for unit in row.units))
            self._words.append("\n".join(names).casefold())
            figures.append(row.figures)
        self._keys: dict[str, Floats] = {"id": _natural_ranks(self._ids)}
        for name in dict.fromkeys(name for own in figures for name in own):
            self._keys[name] = np.array([own.get(name, np.nan) for own in figures])

    def __len__(self) -> int:
        return len(self._json)

    @property
    def size_bytes(self) -> int:
        return sum(map(len, self._json)) + _BYTES_BESIDE_A_ROW * len(self._json)

    @property
    def sort_keys(self) -> list[str]:
        return list(self._keys)

    def rows(self) -> Iterator[Row]:
        return map(Row.model_validate_json, self._json)

    def page(self, search: str, kinds: Collection[str], sort: str | None, offset: int, limit: int) -> bytes:
        """A `RowPage`. Rows without the figure to sort by come last, either way."""
        order = list(range(len(self._json)))
        if sort and order:
            key = self._keys[sort.removeprefix("-")]
            order = np.argsort(-key if sort.startswith("-") else key, kind="stable").tolist()
        if kinds:
            order = [index for index in order if self._kinds[index] in kinds]
        if wanted := search.strip().casefold():
            order = [index for index in order if wanted in self._words[index]]
            # Otherwise bus 12 would be lost among 112, 120 and 1234.
            order.sort(key=lambda index: self._ids[index] != wanted)
        rows = b",".join(self._json[index] for index in order[offset : offset + limit])
        return b'{"total":%d,"rows":[%b]}' % (len(order), rows)


@dataclass(frozen=True)
class Cut:
    """A result, or a comparison of two."""

    summary: bytes
    """An `Overview` or a `Comparison`."""
    tables: Mapping[str, Table]

    @property
    def size_bytes(self) -> int:
        return len(self.summary) + sum(table.size_bytes for table in self.tables.values())


def _natural_ranks(ids: list[str]) -> Floats:
    """Rank ids so that u2 comes before u10."""
    padded = [re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), id) for id in ids]
    return np.argsort(sorted(range(len(ids)), key=padded.__getitem__)).astype(float)
