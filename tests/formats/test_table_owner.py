"""A plant owner's tables: a market and no demand, and plants as they are built."""

import pytest

from forebay import load_case
from forebay.case.examples.owner import owner_case
from forebay.formats import load
from forebay.formats.tables import write

from .samples import faults_of, plant, zipped

PLANT = {
    "psh_plants": "id,min_mwh,max_mwh,initial_mwh,final_mwh\nlake,0,800,400,400\n",
    "psh_units": (
        "plant,id,gen_min_mw,gen_max_mw,pump_min_mw,pump_max_mw,pump_efficiency,gen_efficiency\n"
        "lake,u1,20,100,100,100,0.9,0.9\n"
    ),
}
MARKET = "id,price_per_mwh,max_sell_mw\nday-ahead,EUR/MWh,90\n"
PRICES = "time;EUR/MWh\n0:00;42,5\n0:15;-6\n"
CASCADE = {
    "time_series": "demand_mw,fish\n5,1\n6,2\n",
    "psh_plants": (
        "id,min_mwh,max_mwh,initial_mwh,min_release_mw,Flows to,Delay (hours),short_circuit\n"
        "top,0,800,400,fish,pond,1.5,yes\npond,0,90,10,,,,\n"
    ),
    "psh_units": (
        "plant,id,gen_min_mw,gen_max_mw,gen_efficiency,pump_min_mw,pump_max_mw,pump_efficiency,min_run_hours\n"
        "top,T,20,100,90%,,,,2\ntop,P,,,,50,50,0.8,\n"
    ),
    "head_bands": "plant,from_mwh,unit,gen_max_mw\n-,MWh,-,MW\ntop,500,T,110\n",
    "water_in_transit": "plant,mwh,until_hours\npond,12,1.5\n",
}


def owner(**files):
    return zipped({f"{name}.csv": text for name, text in (PLANT | files).items()})


@pytest.mark.parametrize("name", ["time_series", "Prices", "Sheet1"])
def test_a_plant_and_a_market_need_no_demand(name):
    market = {"id": "day-ahead", "price_per_mwh": [42.5, -6], "max_sell_mw": 90}
    document = {"period_minutes": 15, "psh_plants": [plant()], "markets": [market]}
    assert load_case(owner(markets=MARKET, **{name: PRICES})) == load_case(document)


@pytest.mark.parametrize(
    "files", [{"prices": PRICES, "load": "Load\n5\n6\n"}, {"load": "Load\n5\n6\n"}], ids=["beside", "alone"]
)
def test_a_sheet_that_could_be_the_demand_is_never_dropped(files):
    (fault,) = faults_of(owner(markets=MARKET, **files), drop_unsupported=True)
    assert "the table time_series" in fault.message


@pytest.mark.parametrize("files", [{}, {"time_series": "period,demand_mw\n"}], ids=["no table", "no rows"])
def test_tables_without_periods_wait_for_prices(files):
    source = owner(markets="id,max_sell_mw\nday-ahead,90\n", **files)
    draft = load.read_draft(load._open(source))
    assert (draft.faults, draft.unsupported) == ([], [])
    assert draft.document == {"psh_plants": [plant()], "markets": [{"id": "day-ahead", "max_sell_mw": 90}]}
    price, horizon = sorted(fault.message for fault in faults_of(source))
    assert price == "markets.csv, row 2, missing column price_per_mwh: is required"
    assert "or a file of prices: is required" in horizon


def test_an_owners_tables_are_written_without_demand():
    case = owner_case(3)
    files = write.as_csv_files(case)
    assert files["time_series.csv"].decode("utf-8-sig").splitlines()[0] == "period,day-ahead price_per_mwh"
    assert load_case(zipped(files)) == case


def test_zero_demand_is_written_where_it_alone_sets_the_horizon():
    case = load_case(
        {"demand_mw": [0, 0], "markets": [{"id": "m", "price_per_mwh": 5}], "psh_plants": [plant()]}
    )
    assert load_case(write.as_zip(case)) == case


@pytest.mark.parametrize("way", ["gen", "pump"])
def test_a_sheet_of_only_turbines_or_only_pumps_is_recognised_by_its_columns(way):
    files = {
        "lakes.csv": PLANT["psh_plants"],
        "machines.csv": f"plant,id,{way}_min_mw,{way}_max_mw,{way}_efficiency\nlake,u1,20,100,0.9\n",
        "load.csv": "demand_mw\n5\n",
    }
    (unit,) = load_case(zipped(files)).psh_plants[0].units
    assert getattr(unit, f"{way}_max_mw") == 100


def test_a_typed_cascade_equals_the_json():
    top = {
        "id": "top",
        "reservoir": {"min_mwh": 0, "max_mwh": 800, "initial_mwh": 400, "min_release_mw": [1, 2]},
        "units": [
            {"id": "T", "gen_min_mw": 20, "gen_max_mw": 100, "gen_efficiency": 0.9, "min_run_hours": 2},
            {"id": "P", "pump_min_mw": 50, "pump_max_mw": 50, "pump_efficiency": 0.8},
        ],
        "short_circuit": True,
        "flows_to": {"plant": "pond", "delay_hours": 1.5},
        "head_bands": [{"from_mwh": 500, "unit": "T", "gen_max_mw": 110}],
    }
    pond = {"min_mwh": 0, "max_mwh": 90, "initial_mwh": 10, "in_transit": [{"mwh": 12, "until_hours": 1.5}]}
    document = {"demand_mw": [5, 6], "psh_plants": [top, {"id": "pond", "reservoir": pond}]}
    assert load_case(owner(**CASCADE)) == load_case(document)


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("psh_plants", "fish,pond", "fish,pool", "row 2, column F (Flows to): 'pool' is not the id"),
        ("psh_plants", "fish,pond", "fish,", "row 2, column F (Flows to): is required"),
        ("psh_units", "50,0.8", "50,", "row 3, column H (pump_efficiency): is required, unless"),
        (
            "psh_units",
            "90%,,",
            "90%,-,",
            "(pump_min_mw): '-' is not a number; for none, leave the cell empty",
        ),
        ("head_bands", "500,T", "500,X", "head_bands.csv, row 3, column C (unit): 'X' is not the id"),
        ("water_in_transit", "1.5", "0", "row 2, column C (until_hours): must be after"),
    ],
    ids=range(6),
)
def test_a_fault_names_its_cell(table, old, new, words):
    faults = faults_of(owner(**CASCADE | {table: CASCADE[table].replace(old, new)}))
    assert words in faults[0].message
