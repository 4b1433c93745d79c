"""The optimum of a PyPSA network is the one that PyPSA finds."""

import pytest

from forebay import load_case, solve

from .pypsa_networks import NETWORKS, SIX_BUS, SIX_BUS_SOLVED, by_snapshot, network, table
from .samples import zipped

# PyPSA 1.4.0 on HiGHS, from these very files, with no gap.
OPTIMA = {
    "one snapshot": 3_100.0,
    "series": 32_550.0,
    "signs and consumers": 17_525.0,
    "quadratic": 34_153.333,
    "commitment": 20_580.0,
    "commitment with series": 27_155.0,
    "ramps": 69_300.0,
    "ramps with commitment": 34_992.0,
    "least output at a start": 25_700.0,
    "costs by snapshot": 56_380.0,
    "quadratic costs by snapshot": 31_320.0,
    "ramps between limits that move": 35_240.0,
    "a stop in the first snapshot": 15_140.0,
    "consumers with commitment or ramps": 12_660.0,
    "piecewise costs": 22_800.0,
    "storage": 26_824.746,
    "storage with set points": 17_305.0,
    "stores": 5_943.23,
    "weights that differ": 73_500.0,
    "emissions": 52_721.569,
    "output of a carrier": 16_490.0,
    "voltages": 25_040.0,
    "line types": 24_100.0,
    "direct current": 24_800.0,
    "tap and shift": 18_702.698,
    "transformer types": 21_795.851,
    "angle limit of a line": 26_325.82,
    "angle limit of a shifter": 25_796.461,
    "links": 25_640.0,
}


def optimum(source):
    result = solve(load_case(source, options={"gap": 1e-9, "threads": 1}))
    assert result.status == "optimal"
    return result.total_cost


@pytest.mark.parametrize("name", NETWORKS)
def test_small_networks(name):
    assert optimum(zipped(NETWORKS[name])) == pytest.approx(OPTIMA[name], abs=0.002)


@pytest.mark.parametrize(("p_min_pu", "saved"), [(0, 55 * 70), (-1, 55 * 70 + 15 * 70 - 30 / 0.8 * 10)])
def test_a_storage_unit_with_inflow(p_min_pu, saved):
    """By hand. It is full at 80 MWh after spilling, and yields half; 30 MWh more flow in for the last peak.

    Each MWh that it generates in a peak saves 70, and it never yields more than 30 MW.
    """
    columns = "name,bus,p_nom,p_min_pu,max_hours,efficiency_store,efficiency_dispatch"
    files = network(
        storage_units=table(columns, f"dam,b,30,{p_min_pu},{80 / 30},0.8,0.5"),
        storage_units__inflow=by_snapshot(dam=[200, 0, 0, 0, 30, 0]),
        loads__p_set=by_snapshot(town=[0, 150, 210, 40, 20, 170]),
    )
    assert optimum(zipped(files)) == pytest.approx(360 * 10 + 230 * 70 - saved)


@pytest.mark.parametrize("path", [SIX_BUS, SIX_BUS_SOLVED])
def test_six_bus(path):
    assert optimum(path) == pytest.approx(497_234.57, abs=0.01)


def test_scigrid(shared_data):
    assert optimum(shared_data / "pypsa" / "scigrid-de") == pytest.approx(6_684_817.32, abs=0.02)
