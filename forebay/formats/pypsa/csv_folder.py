"""From a folder of CSV files, or its zip, to PyPSA's tables."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePosixPath

from forebay.errors import refusal

from ..source import Source
from ..tables.containers import unzip
from ..tables.sheets import CellBudget
from ..text import decode
from ..wording import listed
from .attributes import DEFAULTS, LISTS_WITHOUT_EFFECT, MAY_VARY, RESULTS
from .export import Curves, Export, Table, several_futures

# Forebay's own tables may have these names too, so a heading has to tell.
_TELLING_HEADINGS = {"network": b"pypsa_version", "generators": b"p_nom", "loads": b"p_set"}
_HEADER_BYTES = 10_000


def is_csv_export(source: Source) -> bool:
    paths = _paths(_names(source))
    stems = {path.stem.lower() for path in paths.values()}
    if {"buses", "snapshots"} <= stems or stems & {"loads-p_set", "generators-p_max_pu"}:
        return "time_series" not in stems
    telling = {
        name: heading for name, path in paths.items() if (heading := _TELLING_HEADINGS.get(path.stem.lower()))
    }
    files = _files(source) if telling else {}
    # Without its zero bytes, UTF-16 spells a heading as ASCII does.
    return any(
        re.search(rb"\b%s\b" % heading, files[name][:_HEADER_BYTES].replace(b"\0", b"").partition(b"\n")[0])
        for name, heading in telling.items()
    )


def read_csv_export(source: Source, warnings: list[str]) -> Export:
    files, export, budget = _files(source), Export(), CellBudget()
    unknown = []

    def table(name: str) -> Table:
        return _table(name, files[name], warnings, budget)

    for stem, name in _csv_names(files).items():
        owner, _, attribute = stem.partition("-")
        if stem == "network":
            about = table(name)
            export.name = "".join(about.labels[:1])
            export.version = "".join(map(str, about.columns.get("pypsa_version", [])[:1]))
        elif stem == "snapshots":
            export.snapshots = table(name)
        elif stem == "investment_periods":
            if table(name).labels:
                raise several_futures(name, "investment periods")
        elif stem in DEFAULTS:
            export.lists[stem] = table(name)
        elif owner in DEFAULTS and attribute.endswith("-pw"):
            export.curves[owner, attribute.removesuffix("-pw")] = _curves(name, files[name], warnings, budget)
        elif owner in DEFAULTS:
            if not re.fullmatch(RESULTS, attribute):
                export.series[owner, attribute] = table(name)
        elif owner not in LISTS_WITHOUT_EFFECT:
            unknown.append(name[:100])
    if unknown:
        warnings.append(f"files that are no part of a PyPSA network are passed over: {listed(unknown)}")
    if "buses" not in export.lists:
        raise refusal(f"{source.name or 'the input'} looks like a PyPSA network, but has no buses.csv")
    return export


def _names(source: Source) -> list[str]:
    if not source.is_zip:
        return list(source.files or ())
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            return [name for name in archive.namelist() if not name.endswith("/")]
    except (zipfile.BadZipFile, EOFError, OSError, RuntimeError, OverflowError, ValueError):
        return []  # The reader of tables says what is wrong with it.


def _files(source: Source) -> dict[str, bytes]:
    return unzip(source) if source.files is None else source.files


def _paths(names: Iterable[str]) -> dict[str, PurePosixPath]:
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in sorted(names)}
    return {name: path for name, path in paths.items() if not path.name.startswith((".", "~$"))}


def _csv_names(names: Iterable[str]) -> dict[str, str]:
    """By stem."""
    paths = _paths(names)
    found: dict[str, str] = {}
    for name, path in paths.items():
        if path.suffix.lower() == ".csv" and found.setdefault(path.stem.lower(), name) != name:
            raise refusal(f"{name}: that table is already given by {found[path.stem.lower()]}")
    for name, path in paths.items():
        stem = path.name.lower().partition(".")[0]
        owner, _, attribute = stem.partition("-")
        is_input = stem in (*DEFAULTS, "snapshots") or (owner in DEFAULTS and attribute in MAY_VARY)
        if is_input and stem not in found:
            raise refusal(f"{name} cannot be read as part of a PyPSA network; save it as {stem}.csv")
    return found


def _curves(name: str, data: bytes, warnings: list[str], budget: CellBudget) -> Curves:
    rows = [cells for _, cells in _even_rows(name, data, warnings, budget)]
    if len(rows) > 1 and rows[1][0].strip() != "attribute":
        raise refusal(f"{name}: the first row must hold the names, and the second begin with 'attribute'")
    curves = Curves(name)
    for component, axis, *cells in list(zip(*rows, strict=True))[1:] if len(rows) > 1 else ():
        if curves.columns.setdefault((component.strip(), axis.strip()), cells) is not cells:
            raise refusal(f"{name}: {axis[:100]} of {component[:100]!r} is given twice")
    return curves


def _even_rows(
    name: str, data: bytes, warnings: list[str], budget: CellBudget
) -> list[tuple[int, list[str]]]:
    text = decode(data, name)
    if text.warning:
        warnings.append(text.warning)
    rows = _rows(name, text.content, budget)
    width = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            raise refusal(
                f"{name}, row {number}: there are {len(cells)} cells but the header has {width}; "
                "the header comes first, and a value that holds a comma goes in double quotes"
            )
    return rows


def _table(name: str, data: bytes, warnings: list[str], budget: CellBudget) -> Table:
    (_, header), *rows = _even_rows(name, data, warnings, budget)
    label_heading, *headings = (heading.strip() for heading in header)
    for heading, count in Counter(headings).items():
        if heading and count > 1:
            raise refusal(f"{name}: the column {heading[:100]!r} is given twice")
    labels, *columns = list(zip(*(cells for _, cells in rows), strict=True)) or [()] * len(header)
    for position, (heading, column) in enumerate(zip(headings, columns, strict=True), start=2):
        if not heading and any(map(str.strip, column)):
            raise refusal(f"{name}: column {position} has no heading; the header must be the first row")
    return Table(
        name,
        [label.strip() for label in labels],
        {heading: column for heading, column in zip(headings, columns, strict=True) if heading},
        [number for number, _ in rows],
        label_heading,
    )


def _rows(name: str, content: str, budget: CellBudget) -> list[tuple[int, list[str]]]:
    first_line = re.split(r"[\r\n]", content.lstrip("\r\n"), maxsplit=1)[0]
    if first_line.startswith("sep=") or max(map(first_line.count, ";\t|")) > first_line.count(","):
        raise refusal(f"{name}: PyPSA's files have commas between cells and a decimal point; save it so")
    rows = []
    number = 0
    reader = csv.reader(io.StringIO(content, newline=""), skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, start=1):
            is_kept = any(map(str.strip, cells))
            budget.spend(len(cells), kept_rows=is_kept)
            if is_kept:
                rows.append((number, cells))
    except csv.Error:
        raise refusal(
            f'{name}, row {number + 1}: a double quote (") is misplaced or never closed, '
            f"or a cell has more than {csv.field_size_limit():,} characters"
        ) from None
    if not rows:
        raise refusal(f"{name} is empty; fill it in or delete it")
    return rows
