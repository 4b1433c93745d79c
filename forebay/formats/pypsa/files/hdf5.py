"""The variables of a netCDF-4 file, as plain lists.

The HDF5 library can crash or hang on a damaged file, so this runs as a program of its own: the file on
standard input, JSON on standard output. It imports nothing of Forebay's, which keeps its start quick.
"""

import io
import json
import math
import re
import sys
from typing import Any

import h5py
import numpy as np

_BYTES_PER_CELL = 8
# Python's lists, and the JSON made of them, take many times the room of the arrays.
_MEMORY_PER_BYTE = 16
_SPARE_MEMORY_BYTES = 500_000_000
# Deflate, shuffle and checksum. Any other would have the library look for a plugin.
_BUILT_IN_FILTERS = {1, 2, 3}


def contents(data: bytes, skipped: str, max_bytes: int) -> dict[str, Any]:
    with h5py.File(io.BytesIO(data), "r") as file:
        variables = {}
        for name in file:
            # Links and outside storage would read other files of this machine.
            if not isinstance(file.get(name, getlink=True), h5py.HardLink):
                return {"refused": f"{name[:100]} refers to another place"}
            variable = file[name]
            if isinstance(variable, h5py.Dataset) and not re.fullmatch(skipped, name):
                if variable.external or variable.is_virtual:
                    return {"refused": f"{name[:100]} refers to another place"}
                if not _filters(variable) <= _BUILT_IN_FILTERS:
                    return {"refused": f"{name[:100]} uses an unusual compression; export it with zlib"}
                variables[name] = variable
        if sum(map(_unpacked_bytes, variables.values())) > max_bytes:
            return {"too_large": True}
        return {
            "attributes": {
                name: _text(file.attrs[name]) for name in file.attrs if name.startswith("network_")
            },
            "shapes": {name: variable.shape for name, variable in variables.items()},
            "units": {name: _text(variable.attrs.get("units", "")) for name, variable in variables.items()},
            "values": {name: _values(variable) for name, variable in variables.items()},
        }


def _filters(variable: Any) -> set[int]:
    layout = variable.id.get_create_plist()
    return {layout.get_filter(index)[0] for index in range(layout.get_nfilters())}


def _unpacked_bytes(variable: Any) -> int:
    # An empty table of many columns still takes a list for each.
    cells = math.prod(max(length, 1) for length in variable.shape)
    return int(cells * max(variable.dtype.itemsize, _BYTES_PER_CELL))


def _text(value: Any) -> str:
    if isinstance(value, h5py.Empty):
        return ""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _values(variable: Any) -> Any:
    """A table comes as its columns."""
    if h5py.check_string_dtype(variable.dtype):
        return np.asarray(variable.asstr("utf-8", "replace")[()]).T.tolist()
    values, attributes = np.asarray(variable[()]), variable.attrs
    if "_FillValue" in attributes:
        values = np.where(values == attributes["_FillValue"], np.nan, values)
    if "scale_factor" in attributes or "add_offset" in attributes:
        values = values * attributes.get("scale_factor", 1.0) + attributes.get("add_offset", 0.0)
    return (values if values.dtype.kind in "iu" else values.astype(float)).T.tolist()


def _limit_resources(memory_bytes: int, seconds: int) -> None:
    if sys.platform == "linux":
        import resource

        import psutil

        for kind, wanted in (
            (resource.RLIMIT_AS, psutil.Process().memory_info().vms + memory_bytes),
            (resource.RLIMIT_CPU, seconds),
            (resource.RLIMIT_CORE, 0),
        ):
            _, hard = resource.getrlimit(kind)
            limit = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(kind, (limit, limit))


def main(skipped: str, max_bytes: int, seconds: int) -> None:
    data = sys.stdin.buffer.read()
    _limit_resources(_SPARE_MEMORY_BYTES + _MEMORY_PER_BYTE * max_bytes, seconds)
    answer = json.dumps(contents(data, skipped, max_bytes))
    # The size of text shows only once it is read. A number's 8 bytes take at most 26 characters.
    sys.stdout.write(answer if len(answer) <= 4 * max_bytes else json.dumps({"too_large": True}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
