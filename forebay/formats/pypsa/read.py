"""From a PyPSA network in any of its files to a draft of a case."""

import numpy as np

from forebay.case.rules.network import MOST_CELLS
from forebay.case.values import LARGEST
from forebay.errors import CaseError, refusal

from ..curves import check_curves_size
from ..draft import Draft, Format
from ..source import Limits, Source
from ..wording import listed, without_repeats
from .assembly import Assembly
from .branches import add_branches
from .cost_curve import COST_CURVES
from .files.csv_folder import is_csv_export, read_csv_export
from .files.export import Curves, Export, Table
from .files.netcdf import read_netcdf
from .generators import add_generators
from .global_constraints import add_global_constraints
from .grid import add_buses, add_links, drop_lone_bus
from .leftovers import check_tables
from .snapshots import read_snapshots
from .storage import add_storage

_STORAGE = ("storage_units", "stores")


def _read(source: Source) -> Draft:
    draft = Draft()
    export = read_netcdf(source) if source.is_netcdf else read_csv_export(source, draft.warnings)
    snapshots = export.snapshots or Table("a network without snapshots.csv", ["now"], {})
    _check_size(export, len(snapshots.labels), source.limits)
    timeline = read_snapshots(snapshots, bool(export.names(*_STORAGE)), draft)
    check_tables(export, snapshots, draft)
    _raise_faults(draft)

    cost_curves = export.curves.get(COST_CURVES, Curves(""))
    check_curves_size(sum(map(len, cost_curves.columns.values())) // 2, len(snapshots.labels), source.limits)
    assembly = Assembly(export, timeline, draft)
    # A number that overflows is refused when the case is validated.
    with np.errstate(all="ignore"):
        add_buses(assembly)
        add_branches(assembly)
        add_links(assembly)
        add_storage(assembly)
        add_global_constraints(assembly, add_generators(assembly, cost_curves))
    _raise_faults(draft)

    drop_lone_bus(draft.document)
    if export.name not in ("", "Unnamed Network"):
        draft.document["name"] = export.name
    if assembly.capped:
        draft.warnings.append(
            f"limits beyond {LARGEST:,.0f} are taken as that: {listed([*assembly.capped], 5)}"
        )
    if export.version.startswith("0."):
        draft.warnings.append(
            f"the network was written by PyPSA {export.version[:20]} and is read as PyPSA 1.4 reads it; "
            "p_set, ramps and initial states may have meant something else then"
        )
    return draft


def _check_size(export: Export, periods: int, limits: Limits) -> None:
    """The size is checked before anything is laid out by period."""
    if not export.names("buses"):
        raise refusal(f"{export.lists['buses'].place} has no buses")
    units = len(export.names("generators", *_STORAGE))
    limits.check_size(units, periods)
    # Each global constraint may have a term for every unit.
    terms = len(export.names("global_constraints")) * (units + len(export.names("carriers")))
    if (size := len(export.names(*export.lists)) + terms) * periods > MOST_CELLS:
        raise refusal(
            f"the network is too large: {size:,} components and terms of global constraints × {periods:,} "
            f"snapshots is above the limit of {MOST_CELLS:,}; export fewer snapshots"
        )


def _raise_faults(draft: Draft) -> None:
    """A default stands in for each bad cell, and would only bring on faults that are not the user's."""
    if draft.faults:
        raise CaseError(without_repeats(list({fault.message: fault for fault in draft.faults}.values())))


FORMAT = Format(
    "PyPSA (a folder or zip of CSV files, or netCDF)",
    lambda source: source.is_netcdf or is_csv_export(source),
    _read,
)
