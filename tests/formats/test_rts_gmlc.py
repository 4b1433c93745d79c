import json
from datetime import date, datetime

import pytest

from forebay import load_case
from forebay.case.derived.window import window
from forebay.case.warnings import case_warnings
from forebay.formats import TooLargeError, read_case

from .rts_folder import rts_files
from .samples import faults_of, plant, zipped

DAY = "2020-07-06"


def changed(name, old, new):
    files = rts_files()
    (path,) = (path for path in files if path.endswith(f"/{name}.csv"))
    assert old in files[path]
    return zipped(files | {path: files[path].replace(old, new, 1)})


@pytest.fixture(scope="module")
def case():
    return load_case(zipped(rts_files()), day=DAY)


def test_the_folder_its_source_data_and_a_zip_are_the_same(case, tmp_path):
    for name, content in rts_files().items():
        (tmp_path / "RTS_Data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "RTS_Data" / name).write_text(content)
    for folder in ("", "RTS_Data", "RTS_Data/SourceData"):
        assert load_case(tmp_path / folder, day=DAY) == case
    packed = zipped({f"master/RTS_Data/{name}": content for name, content in rts_files().items()})
    assert read_case(packed, day=date(2020, 7, 6)) == case


def test_the_network_shares_out_each_areas_load(case):
    network = case.network
    assert [(bus.id, bus.demand_mw) for bus in network.buses] == [
        ("101", [150, 210]),
        ("102", [50, 70]),
        ("201", [70, 80]),
    ]
    lines = [(line.reactance_pu, line.limit_mw, line.emergency_limit_mw) for line in network.lines]
    assert lines == [(0.1, 175, 200), (0.206, 400, 600)]
    assert [(link.to_bus, link.min_mw, link.max_mw) for link in network.links] == [("201", -100, 100)]
    assert (case.period_minutes, case.times) == (720, [datetime(2020, 7, 6), datetime(2020, 7, 6, 12)])


def test_heat_becomes_cost(case):
    coal, gas = case.thermal_units
    # 100 MW at 12 MMBtu/MWh, 50 at 9 and 150 at 10; fuel at 2, and 1 for each MWh.
    assert [(point.mw, point.cost) for point in coal.cost.points] == [(100, 2500), (150, 3450), (300, 6600)]
    assert [(tier.after_hours, tier.cost) for tier in coal.startup_cost] == [(3, 250), (24, 450), (48, 650)]
    assert (coal.shutdown_cost, coal.ramp_up_mw_per_hour, coal.initial.on) == (7, 120, True)
    # It is cold before it may start again.
    assert (gas.startup_cost, gas.min_down_hours, gas.initial.on) == (120, 2.2, False)


def test_renewables_and_stores(case):
    units = [(unit.id, unit.min_mw, unit.max_mw) for unit in case.renewable_units]
    assert units == [("wind", 0, [20, 30]), ("river", [7, 8], [7, 8])]
    (cell,), (tower,) = case.batteries, case.psh_plants
    assert (cell.charge_max_mw, cell.discharge_max_mw, cell.max_mwh, cell.final_min_mwh) == (15, 20, 60, 30)
    assert cell.charge_efficiency * cell.discharge_efficiency == 0.85
    assert (tower.reservoir.max_mwh, tower.reservoir.inflow_mw, tower.units[0].gen_start_cost) == (
        200,
        [0, 25],
        160,
    )
    warnings = [warning.message for warning in case_warnings(case)]
    for name in ("river", "cell", "tower", "spinner", "initial states", "lossless, and free"):
        assert sum(name in warning for warning in warnings) == 1


def test_reserves_go_by_region_and_category(case):
    assert [(r.id, r.direction, r.response_minutes, r.requirement_mw, r.eligible) for r in case.reserves] == [
        ("Spin_Up_R1", "up", 10, 12, ["coal", "wind"]),
        ("Reg_Down", "down", 5, [5, 6], ["coal", "gas", "wind", "tower"]),
    ]
    misspelt = load_case(changed("reserves", "Coal", "Cole"), day=DAY)
    assert any("eligible category Cole" in warning for warning in misspelt.import_warnings)
    unlisted = load_case(changed("simulation_objects", "Spin_Up, ", ""), day=DAY)
    assert [product.id for product in unlisted.reserves] == ["Reg_Down"]
    assert any("left out: Spin_Up_R1" in warning for warning in unlisted.import_warnings)


def test_several_days_are_the_days_one_after_another(case):
    both = load_case(zipped(rts_files()), day="2020-07-05", days=2)
    assert both.demand_mw == [220, 330, 270, 360]
    assert window(both, 2, 4).model_dump(exclude={"name"}) == case.model_dump(exclude={"name"})


def test_an_added_plant_needs_a_bus():
    packed = zipped(rts_files())
    assert load_case(packed, day=DAY, plants=[plant() | {"bus": "102"}]).psh_plants[-1].bus == "102"
    assert load_case(packed, day=DAY, plants=[plant()], no_network=True).network is None
    assert "plants, entry 0, bus: is required" in faults_of(packed, day=DAY, plants=[plant()])[0].message


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("gen", "300,100", "many,100"), "gen.csv, row 2, column E (PMax MW): 'many' is not a number"),
        (("gen", "300,100", "1,300,100"), "gen.csv, row 2: there are more cells than headings"),
        (("gen", "PMin MW", "Least"), "gen.csv, row 1: the column 'PMin MW' is required"),
        (("gen", "gas,201", "gas,999"), "gen.csv, row 3 (gas): '999' is not the id of a bus"),
        (("wind", "6,2,30", "6,2,"), "wind.csv, row 5, column E (wind): is required"),
        (
            ("wind", "2020,7,6,2,30\n", ""),
            "wind.csv, row 4, column D (Period): 2020-07-06 needs the periods 1 to 2",
        ),
        (("timeseries_pointers", "WIND/wind", "WIND/gone"), "row 4, column F (Data File): there is no ../"),
        (
            ("timeseries_pointers", "wind,PMax", "wynd,PMax"),
            "gen.csv, row 4: Forebay cannot represent a unit",
        ),
        (("timeseries_pointers", "river,PMin MW", "river,VOM"), "row 6: Forebay cannot represent a series"),
        (("timeseries_pointers", "Area,2", "Area,3"), "bus.csv, row 4, column D (Area): no day-ahead series"),
        (("reserves", "12,1,", "12,4,"), "reserves.csv, row 2, column D (Eligible Regions): no bus"),
    ],
)
def test_a_fault_names_its_place(change, message):
    assert message in faults_of(changed(*change), day=DAY)[0].message


def test_the_day_must_be_given_and_be_there():
    packed = zipped(rts_files())
    assert "from 2020-07-05 to 2020-07-06; choose a day with --day" in faults_of(packed)[0].message
    assert "has no values for 2020-07-07" in faults_of(packed, day=DAY, days=2)[0].message


def test_an_upload_keeps_to_the_limits_in_what_is_read():
    files, day = rts_files(), date(2020, 7, 6)
    assert read_case(zipped(files | {"unread.csv": " " * 100_000}), day=day, max_bytes=50_000)
    with pytest.raises(TooLargeError):
        read_case(changed("wind", "\n", "\n" * 100_000), day=day, max_bytes=50_000)
    with pytest.raises(ValueError, match="too large"):
        read_case(zipped(files), day=day, days=100, max_unit_periods=1000)


@pytest.fixture(scope="module")
def published(shared_data):
    return load_case(shared_data / "rts-gmlc", day=DAY, days=2)


def test_the_published_system_agrees_with_pglibs_copy(published, shared_data):
    theirs = json.loads((shared_data / "pglib-uc" / f"rts_gmlc-{DAY}.json").read_text())
    assert published.demand_mw == pytest.approx(theirs["demand"], abs=0.01)
    spinning = [product.requirement_mw for product in published.reserves if product.id.startswith("Spin")]
    assert list(map(sum, zip(*spinning, strict=True))) == pytest.approx(theirs["reserves"], abs=0.01)
    assert (len(published.thermal_units), len(published.renewable_units), len(published.reserves)) == (
        73,
        80,
        7,
    )
    for unit in published.renewable_units:
        other = theirs["renewable_generators"][unit.id]
        assert unit.max_mw == pytest.approx(other["power_output_maximum"])
        assert (unit.min_mw or [0] * 48) == pytest.approx(other["power_output_minimum"])
    for unit in published.thermal_units:
        other = theirs["thermal_generators"][unit.id]
        assert (unit.min_mw, unit.max_mw) == (other["power_output_minimum"], other["power_output_maximum"])
        assert unit.ramp_up_mw_per_hour == pytest.approx(3 * other["ramp_up_limit"])
        tiers = (
            [tier.cost for tier in unit.startup_cost]
            if isinstance(unit.startup_cost, list)
            else [unit.startup_cost]
        )
        assert tiers == pytest.approx([tier["cost"] for tier in other["startup"]], abs=0.01)


def test_the_published_system_agrees_with_its_matpower_file(published, shared_data):
    theirs = load_case(shared_data / "rts-gmlc" / "RTS_GMLC.m", drop_unsupported=True)
    for ours, other in zip(published.network.lines, theirs.network.lines, strict=True):
        assert (ours.from_bus, ours.to_bus, ours.limit_mw) == (other.from_bus, other.to_bus, other.limit_mw)
        assert ours.reactance_pu == pytest.approx(other.reactance_pu)
    assert published.network.links[0].max_mw == theirs.network.links[0].max_mw
    curves = {unit.id: unit.cost for unit in theirs.thermal_units}
    for unit in published.thermal_units:
        # That file gives the nuclear unit's last 4 MW a heat rate, where gen.csv has none.
        count = 1 if "NUCLEAR" in unit.id else None
        costs = [point.cost for point in curves[unit.id].points]
        assert [point.cost for point in unit.cost.points][:count] == pytest.approx(costs[:count], abs=0.01)
