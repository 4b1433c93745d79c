"""From a folder of CSV files, or its zip, to PyPSA's tables."""

import csv
import re
from collections import Counter
from collections.abc import Iterable

from forebay.errors import refusal

from ...source import Source, visible_paths
from ...text.csv_text import CellBudget, Row, csv_rows
from ...text.encodings import decode
from ...wording import listed
from ..attributes import DEFAULTS, LISTS_WITHOUT_EFFECT, MAY_VARY, RESULTS
from .export import Curves, Export, Table, several_futures

# Forebay's own tables may have these names too, so a heading has to tell.
_TELLING_HEADINGS = {"network": b"pypsa_version", "generators": b"p_nom", "loads": b"p_set"}
_HEADER_BYTES = 10_000


def is_csv_export(source: Source) -> bool:
    names = source.archive.namelist() if source.archive else source.files or ()
    paths = visible_paths(name for name in names if not name.endswith("/"))
    stems = {path.stem.lower() for path in paths.values()}
    if {"buses", "snapshots"} <= stems or stems & {"loads-p_set", "generators-p_max_pu"}:
        return "time_series" not in stems
    telling = {
        name: heading for name, path in paths.items() if (heading := _TELLING_HEADINGS.get(path.stem.lower()))
    }
    files = source.unpacked if telling else {}
    # Without its zero bytes, UTF-16 spells a heading as ASCII does.
    return any(
        re.search(rb"\b%s\b" % heading, files[name][:_HEADER_BYTES].replace(b"\0", b"").partition(b"\n")[0])
        for name, heading in telling.items()
    )


def read_csv_export(source: Source, warnings: list[str]) -> Export:
    files, export, budget = source.unpacked, Export(), CellBudget()
    unknown = []

    def rows(name: str) -> list[Row]:
        return _even_rows(name, decode(files[name], name, warnings), budget)

    def table(name: str) -> Table:
        return _table(name, rows(name))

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
            export.curves[owner, attribute.removesuffix("-pw")] = _curves(name, rows(name))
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


def _csv_names(names: Iterable[str]) -> dict[str, str]:
    """Map each table's stem to the name of its file."""
    paths = visible_paths(names)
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


def _curves(name: str, numbered_rows: list[Row]) -> Curves:
    rows = [cells for _, cells in numbered_rows]
    if len(rows) > 1 and rows[1][0].strip() != "attribute":
        raise refusal(f"{name}: the first row must hold the names, and the second begin with 'attribute'")
    curves = Curves(name)
    for component, axis, *cells in list(zip(*rows, strict=True))[1:] if len(rows) > 1 else ():
        if curves.columns.setdefault((component.strip(), axis.strip()), cells) is not cells:
            raise refusal(f"{name}: {axis[:100]} of {component[:100]!r} is given twice")
    return curves


def _table(name: str, all_rows: list[Row]) -> Table:
    (_, header), *rows = all_rows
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


def _even_rows(name: str, content: str, budget: CellBudget) -> list[Row]:
    first_line = re.split(r"[\r\n]", content.lstrip("\r\n"), maxsplit=1)[0]
    if first_line.startswith("sep=") or max(map(first_line.count, ";\t|")) > first_line.count(","):
        raise refusal(f"{name}: PyPSA's files have commas between cells and a decimal point; save it so")
    too_long = f", or a cell has more than {csv.field_size_limit():,} characters"
    if not (rows := csv_rows(name, content, ",", budget, too_long)):
        raise refusal(f"{name} is empty; fill it in or delete it")
    width = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            raise refusal(
                f"{name}, row {number}: there are {len(cells)} cells but the header has {width}; "
                "the header comes first, and a value that holds a comma goes in double quotes"
            )
    return rows
