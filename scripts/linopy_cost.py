"""What writing rows in linopy's own expressions would cost: `python scripts/linopy_cost.py CASE...`.

It writes only the thermal units' plainest rows and the balance, so it understates that cost.
"""

import sys
import time

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from forebay import load_case
from forebay.engine.build import build_model
from forebay.engine.resources.thermal.fleet import Fleet


def in_linopy(case):
    fleet, model = Fleet(case), linopy.Model()
    coords = [pd.RangeIndex(fleet.size, name="unit"), pd.RangeIndex(fleet.periods, name="period")]

    def by_unit(name):
        return xr.DataArray(getattr(fleet, name), coords[:1])

    def before(variable, lag=1):
        return variable.to_linexpr().shift(period=lag).fillna(0)

    def recent(variable, window):
        return linopy.merge([before(variable, lag) * (window > lag) for lag in range(int(window.max()))])

    on, start, stop = (model.add_variables(coords=coords, binary=True) for _ in range(3))
    above_min = model.add_variables(lower=0, coords=coords)
    was_on = by_unit("initially_on") * xr.DataArray(np.arange(fleet.periods) == 0, coords[1:])
    room, start_room, stop_room = map(by_unit, ("room", "start_room", "stop_room"))
    rise, staying = above_min - before(above_min), on - start
    for row in (
        on - before(on) - start + stop == 1.0 * was_on,
        recent(start, by_unit("min_up")) - on <= 0,
        recent(stop, by_unit("min_down")) + on <= 1,
        above_min - room * on + (room - start_room) * start + (room - stop_room) * before(stop, -1) <= 0,
        rise - by_unit("ramp_up") * staying - start_room * start <= 0,
        rise + by_unit("ramp_down") * staying + stop_room * stop >= 0,
        (by_unit("min_mw") * on + above_min).sum("unit") == xr.DataArray(case.demand_mw, coords[1:]),
    ):
        model.add_constraints(row)
    model.add_objective((by_unit("base_cost") * on + by_unit("slope") * above_min).sum())
    return model.matrices.A


def least_seconds(build, case):
    times = []
    for _ in range(3):
        began = time.perf_counter()
        build(case)
        times.append(time.perf_counter() - began)
    return min(times)


if __name__ == "__main__":
    for path in sys.argv[1:]:
        case = load_case(path)
        part, whole = least_seconds(in_linopy, case), least_seconds(build_model, case)
        print(f"{path}: these rows in linopy {part:.2f} s, the whole model in Forebay {whole:.2f} s")
