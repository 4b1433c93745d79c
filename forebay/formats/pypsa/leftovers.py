"""Checks that the tables fit together, and that nothing in them is passed over unnoticed."""

import re
from collections.abc import Iterable

from ..draft import Draft
from ..wording import listed
from .attributes import DEFAULTS, MAY_VARY, WITHOUT_EFFECT
from .cost_curve import COST_CURVES
from .files.export import Export, Table, is_missing


def check_tables(export: Export, snapshots: Table, draft: Draft) -> None:
    counted = export.lists.get("global_constraints", Table("", [], {})).columns.get("carrier_attribute", ())
    custom: list[str] = []
    for owner, table in export.lists.items():
        _check_names(owner, table, draft)
        _warn_of_missing_capacities(table, draft)
        others = _other_columns(owner, table, draft)
        if others := [name[:100] for name in others if owner != "carriers" or name not in counted]:
            custom.append(f"{table.place}: {listed(others)}")
    for (owner, attribute), table in export.series.items():
        if attribute in MAY_VARY and attribute in DEFAULTS[owner]:
            _check_series(owner, table, export, snapshots, draft)
        elif attribute in DEFAULTS[owner]:
            draft.cannot_hold(f"{attribute} by snapshot", place=table.place)
        elif not WITHOUT_EFFECT.fullmatch(attribute):
            custom.append(table.place)
    for (owner, attribute), curves in export.curves.items():
        if (owner, attribute) == COST_CURVES:
            _note_strangers(
                owner, dict.fromkeys(name for name, _ in curves.columns), curves.place, export, draft
            )
        elif attribute != "capital_cost":
            what, instead = f"a piecewise {attribute} of {owner}", "the plain attribute is used"
            draft.cannot_hold(what, place=curves.place, instead=instead)
    if custom:
        draft.warnings.append(f"attributes that are not PyPSA's own are passed over: {'; '.join(custom)}")


def _check_names(owner: str, table: Table, draft: Draft) -> None:
    heading = table.label_heading
    if heading in DEFAULTS[owner] or (heading and heading != "name" and "name" in table.columns):
        draft.fault(f"{table.place}: the first column must hold the names, but it is {heading[:100]!r}")
        return
    seen = set()
    for row, name in enumerate(table.labels):
        if not name or name in seen:
            draft.fault(f"{table.at(row)}: {'the name is given twice' if name else 'a name is required'}")
        seen.add(name)


def _warn_of_missing_capacities(table: Table, draft: Draft) -> None:
    for column in ("p_nom", "e_nom"):
        cells = table.columns.get(column, ())
        if names := [table.labels[row][:100] for row, cell in enumerate(cells) if is_missing(cell)]:
            draft.warnings.append(f"{table.place}: {column} is empty, and so 0, for {listed(names, 5)}")


def _other_columns(owner: str, table: Table, draft: Draft) -> list[str]:
    absent = {_letters(name): name for name in DEFAULTS[owner] if name not in table.columns}
    others = []
    for name in table.columns:
        if name in DEFAULTS[owner] or WITHOUT_EFFECT.fullmatch(name):
            continue
        if meant := absent.get(_letters(name)):
            what = f"the column {name[:100]!r} (PyPSA reads it only as {meant})"
            draft.cannot_hold(what, place=table.place)
        else:
            others.append(name)
    return others


def _letters(name: str) -> str:
    """Drop a name's case, its punctuation and any unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", name.lower())


def _check_series(owner: str, table: Table, export: Export, snapshots: Table, draft: Draft) -> None:
    if table.label_heading in export.names(owner):
        draft.fault(f"{table.place}: the first column must hold the snapshots, not {table.label_heading!r}")
    elif len(table.labels) != len(snapshots.labels):
        draft.fault(
            f"{table.place}: there are {len(table.labels):,} rows, "
            f"but {snapshots.place} has {len(snapshots.labels):,}",
        )
    elif table.labels not in (snapshots.labels, list(snapshots.columns.get("snapshot", ()))):
        draft.warnings.append(
            f"{table.place}: the rows are not labelled as in {snapshots.place}; "
            "they are taken in their order, as PyPSA does"
        )
    _note_strangers(owner, table.columns, table.place, export, draft)


def _note_strangers(owner: str, names: Iterable[str], place: str, export: Export, draft: Draft) -> None:
    known = set(export.names(owner))
    if strangers := [name[:100] for name in names if name not in known]:
        what = f"values for {listed(strangers)}, which is not among the {owner}"
        draft.cannot_hold(what, place=place)
