"""From a netCDF file to PyPSA's tables."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from forebay.errors import refusal

from ...source import Source, TooLargeError
from ..attributes import DEFAULTS, RESULTS
from .export import Cell, Curves, Export, Table, several_futures

_SKIPPED = rf"shapes_.*|\w+_t_(?:{RESULTS})(?:_i)?"
# Ten million numbers, as for CSV files.
_MOST_BYTES = 80_000_000
_MOST_SECONDS = 30
_SECONDS_IN = {
    "days": 86400, "hours": 3600, "minutes": 60, "seconds": 1,
    "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9,
}  # fmt: skip


@dataclass
class _File:
    name: str
    attributes: dict[str, str]
    shapes: dict[str, list[int]]
    units: dict[str, str]
    values: dict[str, Any]

    def cells(self, variable: str, *shape: int) -> Any:
        if self.shapes[variable] != list(shape):
            found, wanted = (" × ".join(map(str, sizes)) or "1" for sizes in (self.shapes[variable], shape))
            raise refusal(f"{self.name}, {variable}: it has {found} values where {wanted} are expected")
        return _times(self.values[variable], self.units[variable])

    def labels(self, variable: str) -> list[str]:
        if len(self.shapes.get(variable, ())) != 1:
            raise refusal(f"{self.name}: the list of names {variable} is missing")
        return [str(label).strip() for label in self.cells(variable, *self.shapes[variable])]

    def table(self, owner: str, index: str) -> Table:
        labels = self.labels(index)
        columns = {
            found[1]: self.cells(variable, len(labels))
            for variable in self.values
            if variable != index and (found := re.fullmatch(rf"{owner}_(?!t_|pw_)(.+)", variable))
        }
        return Table(f"{self.name}, {owner}", labels, columns)

    def series(self, variable: str) -> Table:
        snapshots, names = self.labels("snapshots"), self.labels(f"{variable}_i")
        if len(set(names)) < len(names):
            raise refusal(f"{self.name}, {variable}_i: a name is given twice")
        columns = self.cells(variable, len(snapshots), len(names))
        return Table(f"{self.name}, {variable}", snapshots, dict(zip(names, columns, strict=True)))

    def curves(self, variable: str) -> Curves:
        names, axes = self.labels(f"{variable}_i"), self.labels(f"{variable}_attr_i")
        by_axis = self.cells(variable, len(self.labels("breakpoint")), len(names), len(axes))
        columns = {
            (name, axis): cells
            for axis, by_name in zip(axes, by_axis, strict=True)
            for name, cells in zip(names, by_name, strict=True)
        }
        return Curves(f"{self.name}, {variable}", columns)


def read_netcdf(source: Source) -> Export:
    file = _open(source)
    for variable, what in (("investment_periods", "investment periods"), ("scenario", "scenarios")):
        if file.values.get(variable):
            raise several_futures(f"{file.name}, {variable}", what)
    if "buses_i" not in file.values:
        raise refusal(f"{file.name} is HDF5 or netCDF, but not a network from PyPSA's export_to_netcdf")
    export = Export(file.attributes.get("network_name", ""), file.attributes.get("network_pypsa_version", ""))
    if "snapshots" in file.values:
        export.snapshots = file.table("snapshots", "snapshots")
    for owner in DEFAULTS:
        variables = [variable for variable in file.values if variable.startswith(f"{owner}_")]
        if variables:
            export.lists[owner] = file.table(owner, f"{owner}_i")
        for variable in variables:
            if found := re.fullmatch(rf"{owner}_t_(.+)(?<!_i)", variable):
                export.series[owner, found[1]] = file.series(variable)
            elif found := re.fullmatch(rf"{owner}_pw_(.+)(?<!_i)", variable):
                export.curves[owner, found[1]] = file.curves(variable)
    return export


def _open(source: Source) -> _File:
    name = source.name or "the netCDF file"
    if source.data.startswith(b"CDF"):
        raise refusal(f"{name} is in the old netCDF-3 format; export it as netCDF-4, or as CSV files")
    if find_spec("h5py") is None:
        raise refusal(
            f"reading {name} needs the h5py package: install forebay[netcdf], "
            "or export the network with export_to_csv_folder"
        )
    max_bytes = min(source.limits.max_bytes or _MOST_BYTES, _MOST_BYTES)
    program = Path(__file__).with_name("hdf5.py")
    command = [sys.executable, "-P", str(program), _SKIPPED, str(max_bytes), str(_MOST_SECONDS)]
    try:
        run = subprocess.run(
            command, input=source.data, capture_output=True, timeout=2 * _MOST_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        raise refusal(f"{name} is damaged or cut short (with curl, send it with --data-binary)") from None
    answer = json.loads(run.stdout)
    if "too_large" in answer:
        if source.limits.max_bytes is not None:
            raise TooLargeError(max_bytes)
        raise refusal(f"{name} is too large: {TooLargeError(max_bytes)}; export fewer snapshots")
    if "refused" in answer:
        raise refusal(f"{name}: {answer['refused']}")
    return _File(name, **answer)


def _times(values: Any, units: str) -> list[Cell]:
    """netCDF counts time from a date that its units name. Anything else stays as it is."""
    step, _, origin = units.partition(" since ")
    try:
        start, seconds = datetime.fromisoformat(origin), _SECONDS_IN[step]
        return [str(start + timedelta(seconds=value * seconds)) for value in values]
    except (KeyError, ValueError, TypeError, OverflowError):
        return list(values)
