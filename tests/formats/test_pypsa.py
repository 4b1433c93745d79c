"""What a PyPSA network's CSV files become, and what is refused or warned of."""

import subprocess
import sys

import pytest

from forebay import CaseError, load_case
from forebay.formats import TooLargeError, read_case

from .pypsa_networks import NETWORKS, SIX_BUS, by_snapshot, cost_curves, network, snapshots, table, triangle
from .samples import faults_of, zipped


def generator(columns, cells, **tables):
    return network(generators=table(f"name,bus,p_nom,{columns}", f"g,b,300,{cells}"), **tables)


def storage(columns, cells, **tables):
    return network(storage_units=table(f"name,bus,p_nom,{columns}", f"s,b,30,{cells}"), **tables)


def branch(kind, columns, cells):
    return triangle(**{kind: table(f"name,bus0,bus1,{columns}", f"one,a,b,{cells}")})


CURVE = cost_curves(g={0: 0, 0.5: 40, 1: 10})


def with_curve(curve, columns="active", cells="True"):
    return generator(columns, cells, generators__marginal_cost__pw=curve)


def messages(files):
    return " | ".join(fault.message for fault in faults_of(zipped(files)))


def test_six_bus_is_restated_in_hours_and_per_unit():
    case = load_case(SIX_BUS)
    unit, line = case.thermal_units[2], case.network.lines[0]
    assert (case.period_minutes, case.times[1].isoformat()) == (120, "2026-03-02T02:00:00")
    assert (unit.min_up_hours, unit.min_down_hours, unit.initial.on, unit.initial.hours) == (4, 6, False, 10)
    assert (line.reactance_pu, line.limit_mw) == pytest.approx((24 * 100 / 380**2, 171 * 0.9))
    assert (case.batteries[0].cyclic, case.batteries[0].max_mwh) == (True, 360)


def test_a_zip_of_the_folder_is_the_same_network():
    files = {f"grid/{path.name}": path.read_bytes() for path in SIX_BUS.iterdir()}
    assert read_case(zipped(files | {"__MACOSX/grid/._buses.csv": b"\0\5"})) == load_case(SIX_BUS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(encoding):
    files = NETWORKS["one snapshot"]
    saved = {name.title(): text.replace("\n", "\r\n").encode(encoding) for name, text in files.items()}
    assert load_case(zipped(saved)) == load_case(zipped(files))


def test_reading_needs_no_heavy_library():
    program = (
        "import sys, forebay; forebay.load_case(sys.argv[1]); "
        "assert not {'pandas', 'xarray', 'h5py'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, SIX_BUS], check=True)


def test_results_and_what_the_optimum_does_not_depend_on_are_passed_over():
    solved = generator(
        "p_nom_opt,capital_cost,control",
        "5,900,Slack",
        generators__p=by_snapshot(g=range(6)),
        buses__marginal_price=by_snapshot(b=range(6)),
        shunt_impedances=table("name,bus,g", "coil,b,1"),
    )
    assert load_case(zipped(solved)) == load_case(zipped(generator("active", "True")))


def test_a_transformer_keeps_apart_from_a_line_of_its_name():
    lines = load_case(zipped(NETWORKS["tap and shift"])).network.lines
    assert [line.id for line in lines] == ["ab", "ac", "transformer ab"]


def test_what_is_inactive_is_not_refused():
    files = network(links=table("name,bus0,bus1,p_nom_extendable,active", "idea,b,nowhere,True,False"))
    assert load_case(zipped(files)) == load_case(zipped(network()))


def test_a_thermal_units_limits_by_snapshot_are_its_own_series():
    case = load_case(zipped(NETWORKS["commitment with series"]))
    unit = case.thermal_units[0]
    assert (unit.min_mw, unit.max_mw) == ([32, 16, 32, 48, 16, 32], [160, 160, 96, 160, 160, 144])
    assert (unit.available, case.constraints) == ([True, False, True, True, True, True], [])


UNSUPPORTED = [
    (generator("p_nom_extendable", "True"), "row 2, column p_nom_extendable", "capacity expansion"),
    (branch("lines", "x,s_nom_extendable", "1,True"), "lines.csv, row 2", "capacity expansion"),
    (storage("p_nom_extendable", "True"), "storage_units.csv, row 2", "capacity expansion"),
    (generator("maintainable", "True"), "column maintainable", "maintenance planning"),
    (generator("committable,p_nom_mod", "True,100"), "column p_nom_mod", "modules"),
    (generator("committable,sign,ramp_limit_down", "True,-1,0.5"), "column sign", "a negative one"),
    (generator("committable,ramp_limit_up", "True,0.2"), "ramp_limit_start_up", "before a stop"),
    (generator("Marginal Cost", "5"), "generators.csv", "reads it only as marginal_cost"),
    (
        generator("committable", "True", generators__start_up_cost=by_snapshot(g=range(6))),
        "generators-start_up_cost.csv, column g",
        "cost that changes over time",
    ),
    (network(generators__ramp_limit_up=by_snapshot(cheap=[1, 1, 0.5, 1, 1, 1])), "cheap", "a ramp limit"),
    (network(generators__p_max_pu=by_snapshot(ghost=[1] * 6)), "p_max_pu.csv", "ghost"),
    (network(generators__p_nom=by_snapshot(cheap=[1] * 6)), "generators-p_nom.csv", "p_nom by snapshot"),
    (network(generators__efficiency__pw="name,cheap\n"), "efficiency-pw.csv", "piecewise"),
    (with_curve(CURVE, "marginal_cost_quadratic", "1"), "column marginal_cost_quadratic", "on top of"),
    (with_curve(cost_curves(shade={0: 0, 1: 5})), "marginal_cost-pw.csv", "shade"),
    (storage("inflow,cyclic_state_of_charge", "3,True"), "column inflow", "unit with cyclic_state_of_charge"),
    (storage("inflow,spill_cost", "3,1"), "column inflow", "unit with spill_cost"),
    (storage("inflow,marginal_cost", "3,1"), "column inflow", "unit with marginal_cost"),
    (
        storage("inflow", "3", storage_units__p_max_pu=by_snapshot(s=[1, 1, 0.5, 1, 1, 1])),
        "column inflow",
        "unit with p_max_pu by snapshot",
    ),
    (storage("marginal_cost_storage", "3"), "column marginal_cost_storage", "holding energy"),
    (storage("p_store_set", "0"), "column p_store_set", "set point"),
    (branch("links", "efficiency", "0.97"), "links.csv, row 2, column efficiency", "efficiency"),
    (branch("links", "marginal_cost", "1"), "column marginal_cost", "a cost on a link"),
    (branch("links", "bus2", "c"), "column bus2", "more than two buses"),
    (branch("links", "committable", "True"), "column committable", "commitment of a link"),
    (branch("links", "delay", "1"), "column delay", "delay"),
    (branch("processes", "p_nom", "1"), "processes.csv, row 2", "a process"),
    (branch("transformers", "x,s_nom,phase_shift_max", "0.1,50,20"), "phase_shift_max", "optimised"),
    (network(snapshots=snapshots([1, 2, 1, 1, 1, 1])), "snapshots.csv, column objective", "differ in length"),
    (network(snapshots=snapshots(1460)), "snapshots.csv", "over a day"),
    (
        storage(
            "carrier",
            "water",
            global_constraints=table("name,type,carrier_attribute", "c,operational_limit,water"),
        ),
        "global_constraints.csv, row 2",
        "drawn from storage",
    ),
]


@pytest.mark.parametrize(("files", "place", "what"), UNSUPPORTED, ids=[case[2] for case in UNSUPPORTED])
def test_what_cannot_be_represented_is_refused_or_dropped_by_name(files, place, what):
    dropped = " | ".join(load_case(zipped(files), drop_unsupported=True).import_warnings)
    for told in (messages(files), dropped):
        assert "cannot represent" in told
        assert place in told
        assert what in told


FAULTS = [
    (generator("marginal_cost", "ten"), "generators.csv, row 2, column marginal_cost: 'ten' is not a number"),
    (generator("marginal_cost", "inf"), "column marginal_cost: must be a finite number"),
    (generator("committable", "maybe"), "column committable: 'maybe' is not True or False"),
    (generator("committable,min_up_time", "True,1.5"), "column min_up_time: must be a whole number"),
    (generator("committable,start_up_cost", "True,-1"), "column start_up_cost (read as startup_cost): must"),
    (generator("p_set", "301"), "generators.csv, row 2: no output meets"),
    (generator("marginal_cost", "1,400"), "generators.csv, row 2: there are 5 cells but the header has 4"),
    (with_curve(CURVE.replace("40", "ten")), "cost-pw.csv, generator 'g': 'ten' is not a number"),
    (with_curve(CURVE.replace("40", "")), "each breakpoint needs a finite p_pu"),
    (with_curve(CURVE.replace("p_pu", "p")), "needs the columns p_pu and marginal_cost"),
    (with_curve(CURVE.replace("p_pu", "marginal_cost")), "marginal_cost of 'g' is given twice"),
    (with_curve(table("p_pu,marginal_cost", "0,0")), "the second begin with 'attribute'"),
    (with_curve(cost_curves(g={0.2: 0, 1: 5})), "must start at a p_pu of 0"),
    (generator("p_nom", "1"), "the column 'p_nom' is given twice"),
    (generator("carrier", '"gas'), "generators.csv, row 2: a double quote"),
    (network(generators=table("name,bus,p_nom", "g,b,1", "g,b,2")), "row 3: the name is given twice"),
    (network(generators=table("bus,name,p_nom", "b,g,1")), "the first column must hold the names"),
    (network(generators=table("name;bus;p_nom", "g;b;1,5")), "commas between cells"),
    (network(generators=""), "generators.csv is empty"),
    (network(generators=None) | {"generators.xlsx": "PK"}, "save it as generators.csv"),
    (network() | {"old/buses.csv": "name\n"}, "already given by buses.csv"),
    (network(buses=None), "has no buses.csv"),
    (network(buses="name\n"), "buses.csv has no buses"),
    (
        network(loads=table("name,bus", "town,z")),
        "loads.csv, row 2, column bus: 'z' is not the name of a bus",
    ),
    (network(loads__p_set=by_snapshot(town=[1, "", 1, 1, 1, 1])), "row 3, column town: a number is required"),
    (network(loads__p_set=by_snapshot(town=[1, 2])), "there are 2 rows, but snapshots.csv has 6"),
    (network(loads__p_set="town\n" + "1\n" * 6), "the first column must hold the snapshots"),
    (network(snapshots=snapshots(-1)), "snapshots.csv, row 2, column objective: a weight of 0 or more"),
    (network(investment_periods=table("period,years", "2030,10")), "cannot represent investment periods"),
    (branch("lines", "s_nom", "5"), "lines.csv, row 2, column x (read as reactance_pu): line 'one' has no"),
    (branch("lines", "type", "string"), "column type: 'string' is not a standard type"),
    (branch("lines", "type,num_parallel", "NAYY 4x50 SE,0"), "column num_parallel: must be above 0"),
    (branch("transformers", "x", "0.1"), "transformers.csv, row 2, column s_nom: must be finite and above 0"),
    (
        storage("max_hours", "2", storage_units__efficiency_store=by_snapshot(s=[1, 1, 90, 1, 1, 1])),
        "storage_units-efficiency_store.csv, row 4, column s: must be at most 1",
    ),
]


@pytest.mark.parametrize(("files", "message"), FAULTS, ids=[case[1][-30:] for case in FAULTS])
def test_a_fault_names_its_place(files, message):
    assert message in messages(files)


WARNINGS = [
    (network(generators=table("name,bus,p_nom", "g,b,n/a")), "p_nom is empty, and so 0, for g"),
    (storage("efficiency_store", "0.9"), "charge and discharge at once"),
    (storage("inflow", "3"), "spill before it is full"),
    (generator("owner", "us"), "passed over: generators.csv: owner"),
    (network(generator=table("name", "g")), "passed over: generator.csv"),
    (NETWORKS["links"], "limits beyond 1,000,000,000 are taken as that: links.csv, row 3"),
    (NETWORKS["weights that differ"], "scaled by their ratio"),
    (network(network=table("name,pypsa_version", "old,0.25.1")), "written by PyPSA 0.25.1"),
    (network(loads__p_set=table(",town", *(f"{5 - row},1" for row in range(6)))), "taken in their order"),
    (network(snapshots=by_snapshot(snapshot=[f"2026-01-01 00:{m}0" for m in range(6)])), "not all 1 h apart"),
    (network(global_constraints=table("name", "cap")), "no generator counts"),
]


@pytest.mark.parametrize(("files", "warning"), WARNINGS, ids=[case[1][:30] for case in WARNINGS])
def test_warnings(files, warning):
    assert warning in " | ".join(load_case(zipped(files)).import_warnings)


def test_a_plain_network_has_no_warning():
    assert load_case(zipped(triangle())).import_warnings == []


def test_limits_hold_before_the_network_is_laid_out():
    with pytest.raises(TooLargeError):
        read_case(zipped(network(carriers="name\n" + " " * 100_000)), max_bytes=50_000)
    with pytest.raises(CaseError, match="2 units × 6 periods"):
        read_case(zipped(network()), max_unit_periods=11)
    many = table("name", *map(str, range(4000)))
    with pytest.raises(CaseError, match="× 4,000 snapshots is above the limit"):
        read_case(zipped(network(buses=many, snapshots=many)))
