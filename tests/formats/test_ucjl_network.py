import pytest

from forebay import load_case, solve

from .samples import faults_of
from .test_ucjl import HALF_HOURS, STORAGE, instance

LINE = {"Source bus": "b1", "Target bus": "b2", "Susceptance (S)": 20, "Reactance (ohms)": 7}
OUTAGE = {"Affected lines": ["l2"]}


def networked(line=(), outage=OUTAGE, unit=(), parameters=()):
    lines = {"l1": LINE | dict(line), "l2": LINE}
    return instance(unit, parameters, {"Transmission lines": lines, "Contingencies": {"c": outage}})


def test_buses_lines_and_outages_are_read():
    limits = {"Normal flow limit (MW)": [40, 50], "Emergency flow limit (MW)": 60}
    case = load_case(networked(limits, parameters=HALF_HOURS))
    ends = {"from_bus": "b1", "to_bus": "b2", "reactance_pu": 0.05}
    assert case.network.model_dump(exclude_defaults=True) == {
        "buses": [{"id": "b1", "demand_mw": 20}, {"id": "b2", "demand_mw": [30, 90]}],
        "lines": [
            {"id": "l1", **ends, "limit_mw": [40, 50], "emergency_limit_mw": 60, "overload_per_mwh": 10_000},
            {"id": "l2", **ends},
        ],
        "contingencies": [{"id": "c", "lines": ["l2"]}],
    }
    assert (case.penalties.shortfall_per_mwh, case.penalties.surplus_per_mwh) == (2000, None)


def test_every_resource_has_its_bus():
    document = networked()
    document["Generators"]["w"] = {"Bus": "b2", "Type": "Profiled", "Maximum power (MW)": 1, "Cost ($/MW)": 0}
    document["Storage units"] = {"p": STORAGE | {"Bus": "b2"}, "b": STORAGE | {"Loss factor": 0.1}}
    document["Price-sensitive loads"] = {"d": {"Bus": "b2", "Revenue ($/MW)": 1, "Demand (MW)": 1}}
    case = load_case(document)
    members = case.thermal_units + case.renewable_units + case.psh_plants + case.batteries + case.demand_bids
    assert [member.bus for member in members] == ["b1", "b2", "b2", "b1", "b2"]


def test_the_normal_limit_does_not_hold_after_an_outage():
    # The unit gives 50 and 100 MW, of which l1 carries 15 and 40 until l2 fails. 10 MW are short.
    result = solve(load_case(networked({"Normal flow limit (MW)": 45})))
    assert result.total_cost == pytest.approx(600 + 1600 + 10_000)


@pytest.mark.parametrize("key", ["Affected generators", "Affected units"])
def test_the_outage_of_a_generator_is_refused_by_name(key):
    document = networked(outage={key: ["g1"]})
    (fault,) = faults_of(document)
    assert (fault.pointer, "outage of a generator" in fault.message) == (f"/Contingencies/c/{key}", True)
    assert load_case(document, drop_unsupported=True).network.contingencies == []


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        (networked({"Target bus": "b9"}), "/Transmission lines/l1/Target bus"),
        (networked({"Susceptance (S)": 0}), "/Transmission lines/l1/Susceptance (S)"),
        (networked({"Normal flow limit (MW)": [1]}), "/Transmission lines/l1/Normal flow limit (MW)"),
        (networked(outage={"Affected lines": ["l9"]}), "/Contingencies/c/Affected lines"),
        (networked(unit={"Bus": None}), "/Generators/g1/Bus"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_points_into_the_users_file(document, pointer):
    assert [fault.pointer for fault in faults_of(document)] == [pointer]


def test_too_many_lines_are_refused_before_series_are_expanded():
    document = networked(parameters={"Time horizon (h)": 100_000})
    document["Transmission lines"] = {f"l{number}": LINE for number in range(101)}
    assert "101 lines × 100,000 periods" in faults_of(document)[0].message


@pytest.mark.parametrize(
    ("number", "prices"), [(1, [50, 50]), (2, [50, 60]), (3, [50, 70, 100]), (4, [50, 70, 90])]
)
def test_prices_are_those_of_that_packages_tests(shared_data, number, prices):
    result = solve(load_case(shared_data / "unitcommitment-jl" / f"lmp_simple_test_{number}.json.gz"))
    assert [price for (price,) in result.prices.nodal_per_mwh.values()] == pytest.approx(prices)
