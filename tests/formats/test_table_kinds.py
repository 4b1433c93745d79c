"""Batteries, bids and constraints as people type them, and a time series without demand."""

import pytest

from forebay import load_case

from .samples import battery, faults_of, small_case
from .test_tables import tables

BATTERIES = (
    "id,charge_max_mw,discharge_max_mw,max_mwh,initial_mwh,charge_efficiency,discharge_efficiency,"
    "self_discharge_per_hour\ncell,5,6,20,10,90%,0.8,0.05%\n"
)
TERMS = "constraint,id,kind,quantity,factor\ncap,Süd,,MW,0.5\ncap,cell,Battery,mw,\n"
KINDS = {
    "time_series": "demand_mw,price\n300,40\n1280.5,-2\n",
    "batteries": BATTERIES,
    "demand_bids": "id,max_mw,price_per_mwh\nmill,7,price\n",
    "constraints": "id,max,over\ncap,900,Horizon\n",
    "constraint_terms": TERMS,
}
WIND = {"renewable_units": "id,max_mw\nw,wind\n"}


def test_typed_tables_equal_the_json():
    terms = [
        {"id": "Süd", "quantity": "mw", "factor": 0.5},
        {"id": "cell", "kind": "battery", "quantity": "mw"},
    ]
    document = small_case() | {
        "batteries": [battery() | {"self_discharge_per_hour": 0.0005}],
        "demand_bids": [{"id": "mill", "max_mw": 7, "price_per_mwh": [40, -2]}],
        "constraints": [{"id": "cap", "max": 900, "over": "horizon", "terms": terms}],
    }
    assert load_case(tables(**KINDS)) == load_case(document)


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("batteries", "90%", "90", "batteries.csv, row 2, column F (charge_efficiency): must be a fraction"),
        ("batteries", ",10,", ",full,", "row 2, column E (initial_mwh): 'full' is not a number"),
        (
            "batteries",
            "hour\ncell,5,6,20,10,90%,0.8,0.05%",
            "hour (%)\ncell,5,6,20,10,90%,0.8,0.05",
            "0.05% or 5%",
        ),
        (
            "batteries",
            "\ncell,5,6,20,10,90%,0.8,0.05%",
            "\n,,,,,,,%/h\ncell,5,6,20,10,90%,0.8,0.05",
            "0.05% or 5%",
        ),
        ("demand_bids", ",7,", ",,", "demand_bids.csv, row 2, column B (max_mw): is required"),
        ("constraints", "900", "", "constraints.csv, row 2, column B (max): give min, max or both"),
        ("constraints", "900", "price", "row 2, column B (max): must be one number"),
        ("constraints", "Horizon", "day", "row 2, column C (over): must be 'period' or 'horizon'"),
        (
            "constraints",
            "Horizon\n",
            "Horizon\nidle,1,\n",
            "row 3, the constraint's rows in constraint_terms",
        ),
        ("constraint_terms", "Süd", "Sud", "terms.csv, row 2, column B (id): 'Sud' is not the id"),
        (
            "constraint_terms",
            "cap,cell",
            "cup,cell",
            "row 3, column A (constraint): no constraint has the id",
        ),
        ("constraint_terms", "Battery,mw", "Battery,on", "row 3, column D (quantity): a battery has no 'on'"),
    ],
    ids=range(12),
)
def test_a_fault_names_its_cell(table, old, new, words):
    (fault,) = faults_of(tables(**KINDS | {table: KINDS[table].replace(old, new)}))
    assert words in fault.message


def test_a_term_whose_ids_look_like_units_is_not_skipped():
    files = {
        "thermal_units": "id,min_mw,max_mw,cost_linear\nT,0,9,1\n",
        "constraints": "id,max\nlocal,5\n",
        "constraint_terms": "constraint,id,quantity\nlocal,T,mw\nlocal,T,on\n",
    }
    assert len(load_case(tables(**files)).constraints[0].terms) == 2


def test_offers_under_another_name_are_not_taken_for_bids():
    (fault,) = faults_of(tables(solar="id,max_mw,price_per_mwh\npv,5,0\n"))
    assert "the table 'solar'" in fault.message


@pytest.mark.parametrize(
    "series",
    [
        "wind\n4\n5.5\n",
        "wind\nMW\n4\n5,5\n",
        "wind\n$\n4\n5.5\n",
        "period,wind\n1,4\n2,5.5\n",
        "Forecast\nwind,#x\n4,\n5.5,\n",
    ],
)
def test_another_series_sets_the_horizon(series):
    case = load_case(tables(time_series=series, **WIND))
    assert (case.demand_mw, case.renewable_units[0].max_mw) == ([0, 0], [4, 5.5])


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"time_series": "Load,wind\n9,4\n"} | WIND, "nothing uses 'Load'"),
        ({"time_series": "300\n280\n"}, "the column demand_mw is required"),
        ({"time_series": "period\n0\n1\n"}, "row 1, missing column demand_mw: is required, unless"),
        ({"time_series": "wind\n5\n6\n7\n8\n26\n"} | WIND, "row 6, column A (wind): this is the sum"),
    ],
)
def test_a_time_series_without_demand_is_not_misread(files, words):
    (fault,) = faults_of(tables(**files), drop_unsupported=True)
    assert words in fault.message
