"""Networks in tables, on one bus, and against the size limit."""

import json
from itertools import pairwise

import pytest

from forebay import CaseError, load_case
from forebay.case import case_document
from forebay.case.examples.system import example_case
from forebay.formats import read_case
from forebay.formats.tables import write

from .samples import faults_of, plant, zipped
from .test_tables import AWKWARD_IDS

TYPED = {
    "settings": "setting,value\nContingencies,ALL\n",
    "time_series": "period,town\n1,30\n2,40\n",
    "Buses": "id,Demand (MW)\n1,\n2,town\n",
    "Branches": "id,From bus,To bus,Reactance (pu),Limit (MW)\na,1,2,0.1,50\nb,1,2,-0.3,\n",
    "HVDC": "id,from_bus,to_bus,min_mw,max_mw\nc,2,1,-5,5\n",
    "thermal_units": "id,bus,min_mw,max_mw,cost_linear\ng,1,0,99,10\n",
}


def typed(**changes):
    return zipped({f"{name}.csv": text for name, text in (TYPED | changes).items()})


def test_typed_tables_are_read():
    case = load_case(typed())
    assert (case.demand_mw, case.thermal_units[0].bus) == ([30, 40], "1")
    ends = {"from_bus": "1", "to_bus": "2"}
    assert case.network.model_dump(exclude_defaults=True) == {
        "buses": [{"id": "1"}, {"id": "2", "demand_mw": [30, 40]}],
        "lines": [
            {"id": "a", **ends, "reactance_pu": 0.1, "limit_mw": 50},
            {"id": "b", **ends, "reactance_pu": -0.3},
        ],
        "links": [{"id": "c", "from_bus": "2", "to_bus": "1", "min_mw": -5, "max_mw": 5}],
        "contingencies": "all",
    }


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Branches": TYPED["Branches"].replace("b,1,2", "b,1,3")}, "Branches.csv, row 3, column C"),
        ({"thermal_units": "id,min_mw,max_mw,cost_linear\ng,0,99,10"}, "row 2, missing column bus"),
        ({"Buses": "id\n", "time_series": "demand_mw\n1"}, "the table buses"),
        (
            {"contingencies": "id\nx", "contingency_lines": "contingency,line\nx,a"},
            "leave contingencies empty",
        ),
        ({"settings": "setting,value", "contingencies": "id\nx"}, "rows in contingency_lines"),
        (
            {
                "settings": "setting,value",
                "contingencies": "id\nx",
                "contingency_lines": "contingency,line\nx,z",
            },
            "contingency_lines.csv, row 2, column B",
        ),
    ],
)
def test_a_fault_names_its_cell(changes, words):
    assert words in faults_of(typed(**changes))[0].message


@pytest.mark.parametrize("pack", [write.as_zip, write.as_workbook])
def test_networks_read_back_equal(pack):
    pairs = pairwise(AWKWARD_IDS)
    lines = [{"id": start, "from_bus": start, "to_bus": end, "reactance_pu": 1 / 3} for start, end in pairs]
    awkward = {
        "buses": [{"id": id, "demand_mw": [0.1, 1]} for id in AWKWARD_IDS],
        "lines": lines,
        "contingencies": [{"id": line["id"], "lines": [line["id"]]} for line in lines],
    }
    for case in (example_case(buses=5), load_case({"network": awkward})):
        assert load_case(pack(case)) == case


def test_an_added_plant_needs_a_bus_unless_there_is_no_network():
    (fault,) = faults_of(typed(), plants=[plant()])
    assert fault.message == "plants, entry 0, bus: is required, as the case has a network"
    assert load_case(typed(), plants=[plant() | {"bus": "2"}]).psh_plants[0].bus == "2"
    case = load_case(typed(), plants=[plant()], no_network=True)
    assert (case.network, case.psh_plants[0].bus, case.demand_mw) == (None, None, [30, 40])
    assert ["2 buses is left out" in warning for warning in case.import_warnings] == [True]


@pytest.mark.parametrize("pack", [write.as_zip, lambda case: json.dumps(case_document(case)).encode()])
def test_ten_network_elements_count_as_a_unit(pack):
    # 30 buses, 40 lines and 40 outages count as 11 units.
    data = pack(example_case(thermal=2, psh_units=0, periods=10, buses=30))
    assert read_case(data, max_unit_periods=110)
    with pytest.raises(CaseError, match="network is too large: 110 buses, lines"):
        read_case(data, max_unit_periods=109)
