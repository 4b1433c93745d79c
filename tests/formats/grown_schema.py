"""Grows the schema before the formats are imported, then takes a case through tables and back."""

import sys
from typing import Literal

import forebay.case
from forebay.case.values import Efficiency, Id, Mw, Part, Series


class Flywheel(Part):
    id: Id
    spin_mw: Series[Mw]
    efficiency: Efficiency = 1.0
    bearing: Literal["steel", "magnetic"] = "steel"


class Sited(forebay.case.ThermalUnit):
    site: Id | None = None
    derating_mw: Series[Mw] = 0.0


class Cable(Part):
    id: Id
    in_service: Series[bool] = True


class Failure(Part):
    id: Id
    cables: list[Id]


class Harbour(Part):
    base_kv: float = 100.0
    cables: list[Cable]
    failures: Literal["all"] | list[Failure] | None = None


class Grown(forebay.case.Case):
    thermal_units: list[Sited] = []
    flywheels: list[Flywheel] = []
    harbour: Harbour | None = None


def main():
    forebay.case.Case = sys.modules["forebay.case.parse"].Case = Grown
    from forebay.formats import load_case
    from forebay.formats.tables import write

    unit = {"id": "g", "min_mw": 0, "max_mw": 1, "cost": {"linear": 1}, "site": "007", "derating_mw": [0, 1]}
    flywheel = {"id": "f", "spin_mw": [3, 4], "efficiency": 0.9, "bearing": "magnetic"}
    harbour = {"base_kv": 20, "cables": [{"id": "a", "in_service": [True, False]}, {"id": "b"}]}
    for failures in (None, "all", [{"id": "both", "cables": ["a", "b"]}]):
        document = {"demand_mw": [1, 2], "thermal_units": [unit], "flywheels": [flywheel]}
        case = load_case(document | {"harbour": failures and harbour | {"failures": failures}})
        assert load_case(write.as_zip(case)) == load_case(write.as_workbook(case)) == case
    lines = {name: data.decode("utf-8-sig").splitlines() for name, data in write.as_csv_files(case).items()}
    assert lines["flywheels.csv"] == ["id,spin_mw,efficiency,bearing", "f,f spin_mw,0.9,magnetic"]
    assert lines["failure_cables.csv"] == ["failure,cable", "both,a", "both,b"]
    assert lines["thermal_units.csv"][1].endswith(",'007,g derating_mw")
    assert "base_kv,20" in lines["settings.csv"]


if __name__ == "__main__":
    main()
