import gzip
import json

import pytest

from forebay import load_case

from .samples import faults_of

MOD = """ProblemNum 0
HorizonLen 3
NumThermal 2
NumHydro 0
NumCascade 0
LoadCurve
MinSystemCapacity 70
MaxSystemCapacity 300
MaxThermalCapacity 300
Loads	1	3
150.5	200	180
SpinningReserve	3
0.0	0.0	0.0
ThermalSection
0	0.01	40	1000	30	100	-2	4	3	0.0	0.0	1	5	170	99	0
RampConstraints	42	32
1	0.02	50	2000	40	200	6	5	7	0.0	0.0	1	5	260	99	75
RampConstraints	31	36
HydroSection
HydroCascadeSection
2 1
"""


def test_every_field_is_carried_over():
    case = load_case(gzip.compress(MOD.replace("\n", "\r\n").encode()))
    assert case.demand_mw == [150.5, 200, 180]
    assert case.thermal_units[0].model_dump(exclude_defaults=True) == {
        "id": "g0",
        "min_mw": 30,
        "max_mw": 100,
        "cost": {"quadratic": 0.01, "linear": 40, "no_load": 1000},
        "startup_cost": 170,
        "min_up_hours": 4,
        "min_down_hours": 3,
        "ramp_up_mw_per_hour": 42,
        "ramp_down_mw_per_hour": 32,
        "startup_limit_mw": 30,
        "shutdown_limit_mw": 30,
        "initial": {"on": False, "hours": 2, "mw": 0},
    }
    assert case.thermal_units[1].initial.model_dump(exclude_defaults=True) == {
        "on": True,
        "hours": 6,
        "mw": 75,
    }


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("40	200	6", "400	200	6", "fleet.mod, line 17: min_mw (400) is above max_mw (200)"),
        ("0.02", "0,02", "fleet.mod, line 17: '0,02' is not a number"),
        ("	99	75", "", "fleet.mod, line 17: expected 16 numbers but found 14"),
        ("31	36", "31	-36", "fleet.mod, line 18: must be at least 0"),
        ("NumThermal 2", "NumThermal 3", "fleet.mod, line 14: NumThermal is 3"),
        ("150.5	", "", "fleet.mod, line 10: there are 2 loads"),
        ("\n", "", "--data-binary"),
    ],
)
def test_a_fault_names_its_line(tmp_path, old, new, words):
    (tmp_path / "fleet.mod").write_text(MOD.replace(old, new))
    (fault,) = faults_of(tmp_path / "fleet.mod")
    assert words in fault.message


@pytest.mark.parametrize(
    ("old", "new", "feature"),
    [
        ("NumHydro 0", "NumHydro 1", "conventional hydro"),
        ("3	0.0	0.0	1", "3	8.0	0.0	1", "cooling"),
        ("0.0	0.0	0.0\n", "0.1	0.1	0.1\n", "spinning reserve"),
    ],
)
def test_what_cannot_be_represented_is_refused_or_dropped_with_a_warning(old, new, feature):
    data = MOD.replace(old, new).encode()
    assert feature in faults_of(data)[0].message
    (warning,) = load_case(data, drop_unsupported=True).import_warnings
    assert feature in warning


def test_the_published_files_load(shared_data):
    files = list((shared_data / "rcuc").glob("*.mod"))
    assert files
    for file in files:
        assert len(load_case(file).thermal_units) == int(file.name.split("_")[0])


def test_with_the_papers_plant_they_are_the_reference_cases(shared_data):
    references = list((shared_data / "cases").glob("*-24h-*.json"))
    assert references
    for reference in references:
        fleet = shared_data / "rcuc" / f"{reference.name.split('-')[0]}_w.mod"
        assert load_case(fleet, plants=json.loads(reference.read_text())["psh_plants"]) == load_case(
            reference
        )
