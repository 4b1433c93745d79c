import gzip
import math
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from forebay import load_case, solve
from forebay.cli.app import build_app
from forebay.formats import read_case
from forebay.result import Result

from .samples import faults_of, small_case

TRIANGLE = (Path(__file__).parent / "triangle.m").read_text()
RATED_LINE = "80 90 95 0 0 1 -360 360"
SECOND_COST = "2 50 20 2 30 100"
DC_LINE = "mpc.dcline = [1 3 {status} 0 0 0 0 1 1 -5 30 0 0 0 0 {loss} 0];"
RESERVES = """mpc.reserves.zones = [1 1; 0 1];
mpc.reserves.req = [50; 5];
mpc.reserves.cost = [2; 3];
mpc.reserves.qty = [Inf; 30];
"""
INTERFACE = "mpc.if.map = [7 -1; 7 -3];\nmpc.if.lims = [7 -70 Inf];"


def changed(*pairs, more=""):
    text = TRIANGLE.replace("\t", " ")
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return (text + more).encode()


def second_cost(row, **arguments):
    cost = load_case(changed(SECOND_COST, row), **arguments).thermal_units[1].cost
    return [(point.mw, point.cost) for point in cost.points]


def test_the_triangle_is_dispatched_as_by_hand():
    # With the tap and the shunt, the rated line carries 50 MW and a third of the cheap unit's output.
    result = solve(load_case(changed()))
    assert result.total_cost == pytest.approx(90 * 10 + 60 * 30 + 100)
    assert result.prices.nodal_per_mwh == {
        bus: [pytest.approx(price)] for bus, price in (("1", 10), ("2", 30), ("3", 50))
    }


@pytest.mark.parametrize(
    "data",
    [
        changed("\n", "\r\n"),
        changed("\n", "\r"),
        changed(";\n", "\n"),
        changed("0.9;\n", "0.9; "),
        changed("0.9;\n]", "0.9]"),
        changed(" 0.01 ", ",0.01, "),
        changed(" 230 ", " ... the bus's kV ]\n 230 "),
        changed("mpc.bus = [", "mpc.bus = ...\n[ % it's [MW]\n% 4 1 99 0 0 0 1 1 0 230 1 1.1 0.9;"),
        changed("145", "+1.45D2"),
        changed("99 -99", "Inf -Inf"),
        changed("mpc", "grid"),
        changed("mpc = ", "[baseMVA, bus, gen, branch] = ", "mpc.", "", "'2'", '"1"', " -360 360", ""),
        changed("30 100;", "30 100;\n 2 0 0 1 7;\n 2 0 0 1 7;"),
        changed("2 0 0 2 10 0", "2 0 0 4 0 0 10 0 0 0"),
        changed("-360 360", "0 0"),
        changed(more="%{\nmpc.bus(:, 3) = 0;\n%}\nmpc.areas = [1 1]; mpc.A = [];\nend\n"),
        changed(more="return;\nmpc.bus(:, 3) = 0;"),
        gzip.compress(TRIANGLE.encode("utf-16")),
    ],
    ids=lambda data: "",
)
def test_layout_does_not_change_the_case(data):
    assert read_case(data) == load_case(changed())


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        (changed(more="mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;"), 23, "does not run"),
        (changed("0.9;\n];", "0.9;\n] / 1e3;"), 5, "does not run"),
        (changed("= 100;", "= 10 * 10;"), 4, "not a number"),
        (changed("145", "290/2"), 8, "'290/2' is not a number"),
        (changed("145", "NaN"), 8, "PD must be a finite"),
        (changed("145 30", "145"), 8, "12 values, but others have 13"),
        (changed("0.9;\n];", "0.9;\n"), 10, "is a ] missing"),
        (changed("100;\n];", "100;"), 19, "ends before"),
        (changed(more="mpc.baseMVA = 1;"), 23, "already given in line 4"),
        (changed("'2'", "'3'"), 3, "versions 1 and 2"),
        (changed(" 2 2 0", " 1 2 0"), 7, "already given in line 6"),
        (changed(" 2 0 0 99", " 9 0 0 99"), 12, "'9' is not the id of a bus"),
        (changed("100 10;", "100 101;"), 12, "above max_mw"),
        (changed("0.05", "0"), 16, "no reactance"),
        (changed("80 90", "-80 90"), 17, "at least 0"),
        (changed(f" {SECOND_COST};\n", ""), 19, "gen has 2"),
        (changed(SECOND_COST, "2 50 20 3 30 100"), 21, "NCOST is 3"),
        (changed(SECOND_COST, "2 -50 20 2 30 100"), 21, "at least 0"),
        (changed(SECOND_COST, "1 0 0 2 50 1 10 2"), 21, "must rise"),
        (changed(more="mpc.reserves.req = 10;"), 23, "also need reserves.zones and reserves.cost"),
        (changed(more=RESERVES.replace("0 1]", "0 2]")), 23, "a 0 or a 1 for each of the 2 rows"),
        (changed(more=RESERVES.replace("50; 5", "50")), 23, "has 2 rows, but reserves.req has 1"),
        (changed(more=RESERVES.replace("50; 5", "50; -5")), 24, "at least 0"),
        (changed(more=RESERVES.replace("2; 3", "2")), 25, "give one for each of the 2 units"),
        (changed(more=RESERVES.replace("2; 3", "2; -3")), 25, "at least 0"),
        (changed(more=RESERVES.replace("30", "NaN")), 26, "finite"),
        (changed(more=INTERFACE.replace("-3", "-4")), 23, "4 is not the number of a row of branch"),
        (changed(more=INTERFACE.replace("7 -70", "8 -70")), 24, "interface 8 no branch in service"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_names_its_line(data, line, words):
    (fault,) = faults_of(data, drop_unsupported=True)
    assert fault.message.startswith(f"line {line}: ")
    assert words in fault.message


def test_lost_line_breaks_are_explained():
    assert "--data-binary" in faults_of(changed("\n", ""))[0].message


@pytest.mark.parametrize(
    ("data", "feature"),
    [
        (changed(SECOND_COST, "2 0 0 4 1 0 0 0"), "above the second degree"),
        (changed(SECOND_COST, "2 0 0 3 -0.01 30 0"), "concave"),
        (changed(more=DC_LINE.format(status=1, loss=2)), "losses of a DC line"),
        (changed(more="mpc.dclinecost = [2 0 0 2 1 0];"), "'dclinecost'"),
        (changed(TRIANGLE.replace("\t", " ").partition("mpc.gencost")[2], "", "mpc.gencost", ""), "gencost"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_represented_is_refused_or_dropped_with_a_warning(data, feature):
    (fault,) = faults_of(data)
    (warning,) = load_case(data, drop_unsupported=True).import_warnings
    assert feature in fault.message
    assert feature in warning


@pytest.mark.parametrize(
    ("ratings", "limits"),
    [("80 90 95", (80, 95)), ("80 90 0", (80, 90)), ("80 0 0", (80, None)), ("Inf 0 0", (None, None))],
)
def test_ratings(ratings, limits):
    line = load_case(changed("80 90 95", ratings)).network.lines[2]
    assert (line.limit_mw, line.emergency_limit_mw) == limits


def test_a_phase_shift_pushes_flow_off_its_line():
    # 0.03 rad round a loop of 0.3 pu move 10 MW, which lets the cheap unit give 30 MW more.
    data = changed(RATED_LINE, f"80 90 95 0 {math.degrees(0.03)} 1 -360 360")
    assert solve(load_case(data)).total_cost == pytest.approx(120 * 10 + 30 * 30 + 100)


@pytest.mark.parametrize("least_deg", [-math.degrees(0.07), -360])
def test_an_angle_limit_holds(least_deg):
    # 0.07 rad over 0.1 pu are 70 MW.
    data = changed(RATED_LINE, f"80 90 95 0 0 1 {least_deg} {math.degrees(0.07)}")
    assert solve(load_case(data)).total_cost == pytest.approx(60 * 10 + 90 * 30 + 100)
    assert solve(load_case(data, no_network=True)).total_cost == pytest.approx(140 * 10 + 10 * 30 + 100)


def test_a_curve_goes_on_beyond_its_points():
    assert second_cost("1 0 0 3 20 200 40 400 60 800") == [
        *((10, 100), (20, 200), (40, 400), (60, 800), (100, 1600))
    ]


def test_a_curve_that_rounding_bends_is_straightened_with_a_warning():
    row = "1 0 0 3 10 1000 40 1333.3334 100 2000"
    assert second_cost(row) == [(10, 1000), (100, 2000)]
    assert "line 21" in load_case(changed(SECOND_COST, row)).import_warnings[0]


def test_a_curve_that_is_not_convex_is_followed():
    case = load_case(changed(SECOND_COST, "1 0 0 3 10 300 70 2100 100 2550"))
    # The line needs 60 MW of the dear unit. Its last 30 MW, at 15 each, are still dearer than the other's.
    assert solve(case).total_cost == pytest.approx(90 * 10 + 1800)
    assert ["not convex" in warning for warning in case.import_warnings] == [True]


def test_a_polynomial_that_is_dropped_becomes_points_on_it():
    points = second_cost("2 0 0 4 1 0 0 5", drop_unsupported=True)
    assert (len(points), points[0], points[10], points[-1]) == (
        21,
        (10, 1005),
        (55, 166_380),
        (100, 1_000_005),
    )
    fixed = load_case(changed("100 10;", "10 10;", SECOND_COST, "2 0 0 4 1 0 0 5")).thermal_units[1]
    assert fixed.cost.model_dump() == {"points": [{"mw": 10, "cost": 1005}]}


@pytest.mark.parametrize(
    ("data", "reserve_cost"),
    [
        # What the dear unit holds for its own zone also counts in the wider one.
        (changed(more=RESERVES), 45 * 2 + 5 * 3),
        (changed(more=RESERVES + "mpc.reserves.prc = [2; 3];"), 45 * 2 + 5 * 3),
        (changed(more=RESERVES.replace("Inf", "40")), 40 * 2 + 10 * 3),
        (
            changed("200 0;", f"200 0{' 0' * 7} 25;", "100 10;", f"100 10{' 0' * 8};", more=RESERVES),
            25 * 2 + 25 * 3,
        ),
        (changed(more="mpc.reserves.zones = [0 1]; mpc.reserves.req = 9; mpc.reserves.cost = 4;"), 9 * 4),
    ],
    ids=["zones", "solved", "qty", "RAMP_10", "costs of those in a zone"],
)
def test_reserves_by_zone(data, reserve_cost):
    assert solve(load_case(data)).total_cost == pytest.approx(2800 + reserve_cost)


def test_an_interface_limits_the_sum_of_its_flows():
    # Both lines leave the cheap unit's bus.
    assert solve(load_case(changed(more=INTERFACE))).total_cost == pytest.approx(70 * 10 + 80 * 30 + 100)


def test_what_is_out_of_service_stays_in_the_case_but_off():
    case = load_case(changed("100 1 100 10", "100 0 100 10", RATED_LINE, "80 90 95 0 0 0 -360 360"))
    assert (case.thermal_units[1].available, case.network.lines[2].available) == (False, False)
    assert solve(case).total_cost == pytest.approx(150 * 10)


def test_an_isolated_bus_is_left_out_with_all_that_is_at_it():
    case = load_case(changed(" 2 2 0", " 2 4 7"))
    assert (case.demand_mw, len(case.thermal_units), len(case.network.lines)) == ([150], 1, 1)
    assert "7 MW of load: 2" in case.import_warnings[0]
    assert "lines 12, 15, 16" in case.import_warnings[1]


def test_a_dc_line_is_a_link():
    (link,) = load_case(changed(more=DC_LINE.format(status=1, loss=0))).network.links
    assert (link.from_bus, link.to_bus, link.min_mw, link.max_mw) == ("1", "3", -5, 30)
    case = load_case(changed(more=DC_LINE.format(status=0, loss=0)))
    assert (case.network.links, len(case.import_warnings)) == ([], 1)


def test_units_take_their_names_and_buses_keep_their_numbers():
    names = "mpc.gen_name = {'O''Neil 100%' 'CT'; \"b;]\" 'CT'};\nmpc.bus_name = {'a'; 'a'; 'c'};"
    case = load_case(changed(more=names))
    assert [(unit.id, unit.bus) for unit in case.thermal_units] == [("O'Neil 100%", "1"), ("b;]", "2")]
    assert ["bus_name" in warning for warning in case.import_warnings] == [True]


def test_the_manuals_example_commits_the_units(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    profile, commands = re.findall(r"```\w+\n(.*?)```", manual.partition("### A demand profile")[2], re.S)[:2]
    monkeypatch.chdir(tmp_path)
    Path("grid.m").write_text(TRIANGLE)
    Path("day.csv").write_text(profile)
    for command in commands.splitlines():
        assert CliRunner().invoke(build_app(), shlex.split(command, comments=True)[1:]).exit_code == 0
    # The dear unit is needed only for the 150 MW, so it stops, starts and stops.
    result = Result.model_validate_json(Path("result.json").read_text())
    assert result.total_cost == pytest.approx(900 + 2800 + 600 + 20 + 50 + 20)


def test_a_demand_is_shared_as_the_files_load_is():
    case = load_case(changed(" 2 2 0", " 2 2 50"), demand=b"time;demand_mw\n0:00;90,5\n0:30;150")
    assert [bus.demand_share for bus in case.network.buses] == [None, 0.25, 0.75]
    assert (case.demand_mw, case.period_minutes) == ([90.5, 150], 30)
    assert load_case(changed(), demand=(90, 150)).demand_mw == [90, 150]


@pytest.mark.parametrize(
    ("source", "demand", "words"),
    [
        (small_case(), [1], "only be given to a MATPOWER file"),
        (changed(), b"load\n1", "demand_mw is required"),
        (changed(), b"", "demand_mw is required"),
        (changed(), b"demand_mw\n", "must not be empty"),
        (changed(), b"demand_mw\n1\nmuch", "row 3"),
        (changed(), [], "must not be empty"),
        (changed(), [1] * 4_000_000, "3 buses × 4,000,000 periods"),
        (changed("145 30 5", "0 0 0"), [1], "cannot share"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_demand_that_cannot_be_used_is_refused(source, demand, words):
    assert words in faults_of(source, demand=demand)[0].message


@pytest.mark.parametrize(
    ("file", "cost", "prices"),
    [
        ("matpower/pglib_opf_case3_lmbd.m", 5693.80, [36.7533, 30.2133, 41.2587]),
        ("matpower/pglib_opf_case5_pjm.m", 17_479.90, [16.9774, 26.3845, 30, 39.9427, 10]),
        ("matpower/pglib_opf_case30_ieee.m", 7504.44, None),
        ("matpower/pglib_opf_case39_epri__api.m", 252_766.08, None),
        ("matpower/pglib_opf_case118_ieee.m", 93_132.68, None),
        ("matpower/pglib_opf_case89_pegase.m", 104_939.29, None),
        ("rts-gmlc/RTS_GMLC.m", 225_806.07, None),
    ],
)
def test_published_networks_cost_what_pypower_and_matpower_find(shared_data, file, cost, prices):
    result = solve(load_case(shared_data / file, options={"gap": 1e-8}))
    assert result.total_cost == pytest.approx(cost, abs=0.01)
    if prices:
        assert [price for (price,) in result.prices.nodal_per_mwh.values()] == pytest.approx(prices, abs=1e-3)
