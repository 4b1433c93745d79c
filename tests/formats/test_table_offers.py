"""Hourly offers and kinds of reserve, as people type them."""

import io

import openpyxl
import pytest

from forebay import load_case
from forebay.formats.tables import write

from .samples import faults_of, plant, small_case, zipped

TYPED = {
    "settings": "setting,value\nPricing,Convex hull\n",
    "time_series": "demand_mw,derated,gas price,full load,need\n300,400,20,900,10\n280,350,35,1200,20\n",
    "thermal_units": (
        "id,min_mw,max_mw,cost_linear,offline_reserve_mw\ngas,-5,derated,gas price,\nct,0,30,,25\n"
    ),
    "cost_points": "unit,mw,cost\nct,0,0\nct,10,800\nct,30,full load\n",
    "reserves": (
        "id,requirement_mw,direction,response_minutes,offline,counts_toward,price_per_mwh\n"
        "name,MW,-,min,yes/no,-,$/MWh\n"
        "fast,,Up,5,,spin; slow,\nspin,need,,10,no,slow,\nslow,40,,30,yes,,\nfloor,,Down,,,,gas price\n"
    ),
    "reserve_offers": "reserve,provider,price_per_mwh,max_mw\nspin,gas,2.5,need\nslow,ct,1,\n",
    "shortfall_steps": "reserve,mw,price_per_mwh\nslow,10,100\nslow,20,400\n",
}


def typed(**changes):
    return zipped({f"{name}.csv": text for name, text in (TYPED | changes).items()})


def test_typed_tables_equal_the_json():
    points = [{"mw": 0, "cost": 0}, {"mw": 10, "cost": 800}, {"mw": 30, "cost": [900, 1200]}]
    spin = {"id": "spin", "requirement_mw": [10, 20], "response_minutes": 10, "counts_toward": ["slow"]}
    slow = {"id": "slow", "requirement_mw": 40, "response_minutes": 30, "offline": True}
    steps = [{"mw": 10, "price_per_mwh": 100}, {"mw": 20, "price_per_mwh": 400}]
    document = {
        "demand_mw": [300, 280],
        "thermal_units": [
            {"id": "gas", "min_mw": -5, "max_mw": [400, 350], "cost": {"linear": [20, 35]}},
            {"id": "ct", "min_mw": 0, "max_mw": 30, "cost": {"points": points}, "offline_reserve_mw": 25},
        ],
        "reserves": [
            {"id": "fast", "response_minutes": 5, "counts_toward": ["spin", "slow"]},
            spin | {"offers": [{"id": "gas", "price_per_mwh": 2.5, "max_mw": [10, 20]}]},
            slow | {"offers": [{"id": "ct", "price_per_mwh": 1}], "shortfall_steps": steps},
            {"id": "floor", "direction": "down", "price_per_mwh": [20, 35]},
        ],
        "options": {"pricing": "convex_hull"},
    }
    assert load_case(typed()) == load_case(document)


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("time_series", "350", "-9", "time_series.csv, row 3, column B (derated): min_mw (-5) is above"),
        (
            "thermal_units",
            "derated,",
            "derate,",
            "row 2, column C (max_mw): 'derate' is not a number, and no",
        ),
        ("reserves", "spin; slow", "spin; slo", "row 3, column F (counts_toward): 'slo' is not the id"),
        ("reserves", "spin; slow", "", "row 3, column B (requirement_mw): is required, unless"),
        ("reserves", "Down", "lower", "row 6, column C (direction): must be 'up' or 'down'"),
        ("reserves", ",min,", ",h,", "cannot be read in 'h'; give them in minutes"),
        ("reserve_offers", "slow,ct", "slow,gt", "row 3, column B (provider): 'gt' is not the id"),
        ("reserve_offers", "provider", "unit", "'unit' (did you mean provider?)"),
        ("shortfall_steps", "400", "50", "row 3, column C (price_per_mwh): a deeper shortfall"),
    ],
    ids=range(9),
)
def test_a_fault_names_its_cell(table, old, new, words):
    (fault,) = faults_of(typed(**{table: TYPED[table].replace(old, new)}), drop_unsupported=True)
    assert words in fault.message


def test_a_unit_whose_series_are_named_like_units_is_not_skipped():
    files = {
        "time_series.csv": "demand_mw,low,MW,EUR/MWh\n5,0,9,20\n",
        "thermal_units.csv": "id,min_mw,max_mw,cost_linear\ngas,low,MW,EUR/MWh\n",
    }
    assert load_case(zipped(files)).thermal_units[0].cost.linear == [20]


def test_what_few_cases_use_is_written_only_for_those():
    case = load_case(small_case() | {"reserves": [{"id": "r", "requirement_mw": 1}]}, plants=[plant()])
    files = write.as_csv_files(case)
    assert (
        files["reserves.csv"].decode("utf-8-sig").startswith("id,requirement_mw,shortfall_per_mwh,eligible\r")
    )
    assert not files.keys() & {"reserve_offers.csv", "shortfall_steps.csv"}
    assert not any(word in data for data in files.values() for word in (b"pricing", b"offline"))
    notes = openpyxl.load_workbook(io.BytesIO(write.as_workbook(case)))["notes"]
    may_be_added = {name: columns for name, _, columns in notes.values}
    assert (may_be_added["settings"], may_be_added["thermal_units"]) == ("pricing", "offline_reserve_mw")
    assert may_be_added["shortfall_steps"] == "reserve, mw, price_per_mwh"
