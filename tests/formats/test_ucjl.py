import gzip
import json

import pytest

from forebay import CaseError, load_case, solve
from forebay.formats import read_case

from .samples import faults_of

THERMAL = {
    "Bus": "b1",
    "Production cost curve (MW)": [10, 50, 100],
    "Production cost curve ($)": [200, 600, 1600],
    "Initial status (h)": 3,
    "Initial power (MW)": 40,
}
STORAGE = {
    "Bus": "b1",
    "Maximum level (MWh)": 100,
    "Allow simultaneous charging and discharging": False,
    "Charge cost ($/MW)": 0,
    "Discharge cost ($/MW)": 0,
    "Charge efficiency": 0.8,
    "Discharge efficiency": 0.9,
    "Minimum charge rate (MW)": 4,
    "Maximum charge rate (MW)": 10,
    "Maximum discharge rate (MW)": 8,
    "Initial level (MWh)": 70,
    "Last period minimum level (MWh)": 60,
    "Last period maximum level (MWh)": 85,
}
HALF_HOURS = {"Time horizon (h)": None, "Time horizon (min)": 60, "Time step (min)": 30}


def instance(unit=(), parameters=(), sections=()):
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2} | dict(parameters),
        "Buses": {"b1": {"Load (MW)": 20}, "b2": {"Load (MW)": [30, 90]}},
        "Generators": {"g1": THERMAL | dict(unit)},
    } | dict(sections)


def with_storage(**changes):
    return instance(sections={"Storage units": {"s": STORAGE | changes}})


def with_load(**changes):
    load = {"Bus": "b1", "Revenue ($/MW)": [15, 5], "Demand (MW)": 30} | changes
    return instance(parameters=HALF_HOURS, sections={"Price-sensitive loads": {"p": load}})


def test_defaults_are_the_formats_own():
    case = load_case(instance())
    unit = case.thermal_units[0]
    assert case.demand_mw == [50, 110]
    assert (case.penalties.shortfall_per_mwh, case.penalties.surplus_per_mwh) == (1000, 1000)
    assert (unit.min_mw, unit.max_mw, unit.min_up_hours, unit.min_down_hours) == (10, 100, 1, 1)
    assert (unit.startup_cost, unit.ramp_up_mw_per_hour, unit.startup_limit_mw) == (0, None, None)
    assert (unit.initial.on, unit.initial.hours, unit.initial.mw) == (True, 3, 40)


def test_costs_penalties_and_ramps_are_per_time_step():
    case = load_case(instance({"Ramp up limit (MW)": 30}, HALF_HOURS))
    # 50 MW cost 600. The ramp then allows 80 MW for 1,200, which leaves 30 MW short at 1,000 each.
    assert solve(case).total_cost == pytest.approx(600 + 1200 + 30_000)


def test_durations_start_costs_and_limits_do_not_scale_with_the_step():
    changes = {
        "Startup delays (h)": [2, 5],
        "Startup costs ($)": [100, 400],
        "Minimum downtime (h)": 2,
        "Startup limit (MW)": 30,
        "Shutdown limit (MW)": 45,
    }
    unit = load_case(instance(changes, HALF_HOURS)).thermal_units[0]
    assert [(tier.after_hours, tier.cost) for tier in unit.startup_cost] == [(2, 100), (5, 400)]
    assert (unit.min_down_hours, unit.startup_limit_mw, unit.shutdown_limit_mw) == (2, 30, 45)


def test_commitment_status_fixes_the_periods_that_it_names():
    unit = load_case(instance({"Commitment status": [True, False]})).thermal_units[0]
    assert (unit.must_run, unit.available) == ([True, False], [True, False])
    unit = load_case(instance({"Commitment status": [None, True]})).thermal_units[0]
    assert (unit.must_run, unit.available) == ([False, True], True)


def test_reserves_go_to_units_that_list_them_and_a_negative_penalty_is_hard():
    reserves = {
        "r1": {"Type": "Spinning", "Amount (MW)": [5, 6], "Shortfall penalty ($/MW)": 70},
        "r2": {"Type": "spinning", "Amount (MW)": 1},
    }
    case = load_case(instance({"Reserve eligibility": ["r1"]}, HALF_HOURS, {"Reserves": reserves}))
    assert [(r.id, r.requirement_mw, r.eligible, r.shortfall_per_mwh) for r in case.reserves] == [
        ("r1", [5, 6], ["g1"], 140),
        ("r2", 1, [], None),
    ]


@pytest.mark.parametrize(("unit", "eligible"), [({}, ["g1"]), ({"Provides spinning reserves?": False}, [])])
def test_in_version_02_every_unit_holds_reserve_unless_it_opts_out(unit, eligible):
    old = instance(unit, sections={"Parameters": {"Time (h)": 2}, "Reserves": {"Spinning (MW)": [5, 6]}})
    (reserve,) = load_case(old).reserves
    assert (reserve.requirement_mw, reserve.eligible, reserve.shortfall_per_mwh) == ([5, 6], eligible, None)


@pytest.mark.parametrize(
    "generator",
    [
        {"Type": "Profiled", "Maximum power (MW)": [10, 4], "Cost ($/MW)": 3},
        THERMAL | {"Production cost curve (MW)": [0, [10, 4]], "Production cost curve ($)": [0, [30, 12]]},
    ],
)
def test_weather_driven_units_become_renewables(generator):
    case = load_case(instance(parameters=HALF_HOURS, sections={"Generators": {"wind": generator}}))
    (unit,) = case.renewable_units
    assert (unit.min_mw, unit.max_mw, unit.cost_per_mwh, case.thermal_units) == (0, [10, 4], 6, [])


def test_a_curve_may_change_over_time():
    curve = {
        "Production cost curve (MW)": [[10, 20], 50, [100, 90]],
        "Production cost curve ($)": [200, [600, 800], 2000],
    }
    case = load_case(instance(curve | {"Ramp up limit (MW)": 30, "Must run?": True}, HALF_HOURS))
    assert (case.thermal_units[0].min_mw, case.thermal_units[0].max_mw) == ([10, 20], [100, 90])
    # The ramp counts from the 50 MW and not from the minimum: 80 MW, of which 30 at 30 each, and 30 short.
    assert solve(case).total_cost == pytest.approx(600 + 800 + 30 * 30 + 30_000)


def test_points_may_fall_together_in_some_time_steps():
    curve = {
        "Production cost curve (MW)": [[0, 10], [0, 50], [0, 100]],
        "Production cost curve ($)": [[0, 200], [0, 600], [0, 1600]],
    }
    assert solve(load_case(instance(curve))).total_cost == pytest.approx(50_000 + 1600 + 10_000)


def test_repairs_hold_in_each_time_step():
    changes = {
        "Production cost curve (MW)": [[10, 30], 50, 100],
        "Production cost curve ($)": [200, [600, 800], 1600],
        "Startup limit (MW)": 20,
    }
    (unit,) = load_case(instance(changes)).thermal_units
    assert (unit.cost.points[-1].cost, unit.startup_limit_mw) == ([1600, 800 + 50 * 30], 30)


@pytest.mark.parametrize(("provides", "missing_mw"), [([True, False], 6), ([False, True], 5)])
def test_in_version_02_a_unit_may_hold_reserve_in_some_time_steps(provides, missing_mw):
    sections = {
        "Parameters": {"Time (h)": 2, "Reserve shortfall penalty ($/MW)": 7},
        "Buses": {"b1": {"Load (MW)": 50}},
        "Reserves": {"Spinning (MW)": [5, 6]},
    }
    case = load_case(instance({"Provides spinning reserves?": provides}, sections=sections))
    assert solve(case).total_cost == pytest.approx(2 * 600 + 7 * missing_mw)


def test_storage_becomes_a_plant_of_one_unit():
    assert load_case(with_storage()).psh_plants[0].model_dump(exclude_defaults=True) == {
        "id": "s",
        "reservoir": {"min_mwh": 0, "max_mwh": [100, 85], "initial_mwh": 70, "final_min_mwh": 60},
        "units": [
            {
                "id": "s",
                "gen_min_mw": 0,
                "gen_max_mw": 8,
                "pump_min_mw": 4,
                "pump_max_mw": 10,
                "pump_efficiency": 0.8,
                "gen_efficiency": 0.9,
            }
        ],
    }


@pytest.mark.parametrize(
    ("document", "feature"),
    [
        (instance(sections={"Buses": {"b1": {"Load (MW)": 20}}, "Transmission lines": {"l": {}}}), "lines"),
        (instance(sections={"Contingencies": {"c1": {}}}), "contingencies"),
        (instance(sections={"Reserves": {"r": {"Type": "flexiramp", "Amount (MW)": 1}}}), "flexiramp"),
        (instance(sections={"Reserves": {"Up-flexiramp (MW)": [1, 1]}}), "flexiramp"),
        (instance(parameters={"Power balance penalty ($/MW)": [1, 2]}), "penalty that changes"),
        (instance({"Maximum daily starts": 2}), "Maximum daily starts"),
        (instance({"Startup delays (h)": [3, 5], "Startup costs ($)": [1, 2]}), "first start-up tier"),
        (with_storage(**{"Loss factor": 1 - 1e-8 / 2}) | {"Parameters": HALF_HOURS}, "next to nothing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_represented_is_refused_or_dropped_with_a_warning(document, feature):
    (fault,) = faults_of(document)
    (warning,) = load_case(document, drop_unsupported=True).import_warnings
    assert feature in fault.message
    assert feature in warning


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        (instance(parameters={"Version": "0.5"}), "/Parameters/Version"),
        (instance(parameters={"Time step (min)": 45}), "/Parameters/Time step (min)"),
        (instance(parameters={"Time horizon (h)": 1e12}), "/Parameters/Time horizon (h)"),
        (instance(parameters={"Time horizon (h)": 3}), "/Buses/b2/Load (MW)"),
        (instance({"Initial status (h)": None}), "/Generators/g1/Initial status (h)"),
        (instance({"Initial status (h)": -1}), "/Generators/g1/Initial power (MW)"),
        (instance({"Minimum uptime (h)": -1}), "/Generators/g1/Minimum uptime (h)"),
        (
            instance({"Production cost curve (MW)": [[], 50, 100]}),
            "/Generators/g1/Production cost curve (MW)",
        ),
        (
            instance({"Production cost curve (MW)": [10, 50, [100, 40]]}),
            "/Generators/g1/Production cost curve (MW)",
        ),
        (instance({"Reserve eligibility": ["r9"]}), "/Generators/g1/Reserve eligibility"),
        (with_storage(**{"Loss factor": 2}), "/Storage units/s/Loss factor"),
        (with_storage(**{"Charge efficiency": [0.8, 80]}), "/Storage units/s/Charge efficiency"),
        (with_load(**{"Demand (MW)": -1}), "/Price-sensitive loads/p/Demand (MW)"),
        (with_load(**{"Revenue ($/MW)": [1]}), "/Price-sensitive loads/p/Revenue ($~1MW)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_points_into_the_users_file(document, pointer):
    assert [fault.pointer for fault in faults_of(document)] == [pointer]


def test_a_spare_closing_brace_is_harmless_but_more_content_is_not():
    text = json.dumps(instance())
    assert load_case(f"{text}\n}}\n".encode()) == load_case(instance())
    assert "more text" in faults_of(f'{text}, "Reserves": {{}}}}'.encode())[0].message


def test_the_size_limit_is_checked_before_series_are_expanded():
    data = json.dumps(instance(parameters={"Time horizon (h)": 9000})).encode()
    with pytest.raises(CaseError, match="too large"):
        read_case(data, max_unit_periods=1000)


def test_so_is_that_of_curves_that_change():
    curve = {
        "Production cost curve (MW)": [*range(2000)],
        "Production cost curve ($)": [[0, 1], *range(1999)],
    }
    assert "2,000 cost points × 9,000" in faults_of(instance(curve, {"Time horizon (h)": 9000}))[0].message


def test_each_published_file_loads_or_is_refused_by_name(shared_data):
    files = list((shared_data / "unitcommitment-jl").glob("*.json.gz"))
    assert files
    for file in files:
        content, _ = json.JSONDecoder().raw_decode(gzip.decompress(file.read_bytes()).decode())
        if file.name.startswith("case118-initcond"):
            # It is the input to that package's generator of initial conditions, and has none yet.
            assert faults_of(file)[0].pointer == "/Generators/g1/Initial status (h)"
            continue
        case = load_case(file, drop_unsupported=True)
        assert case.thermal_units
        assert len(case.network.lines if case.network else ()) == len(content.get("Transmission lines", ()))
        if file.name.startswith("case14-flex"):
            assert "flexiramp" in faults_of(file)[0].message
        else:
            assert load_case(file) == case


@pytest.mark.parametrize(
    ("delays", "costs", "parameters", "tiers", "words"),
    [
        ([1, 4, 8], [300, 200, 500], {}, [(1, 300), (4, 300), (8, 500)], "cost that falls"),
        ([1, 1, 1], [1, 2, 3], {}, [(1, 1), (2, 2), (3, 3)], "delay that does not rise"),
        ([1, 4, 2], [1, 2, 3], HALF_HOURS, [(1, 1), (4, 2), (4.5, 3)], "delay that does not rise"),
    ],
)
def test_start_tiers_are_repaired_with_a_warning(delays, costs, parameters, tiers, words):
    case = load_case(instance({"Startup delays (h)": delays, "Startup costs ($)": costs}, parameters))
    assert [(tier.after_hours, tier.cost) for tier in case.thermal_units[0].startup_cost] == tiers
    (warning,) = case.import_warnings
    assert words in warning
    assert "'g1'" in warning


def test_a_curve_that_is_not_convex_is_repaired_with_a_warning():
    case = load_case(instance({"Production cost curve ($)": [200, 1400, 1600]}))
    # The first slope is 1,200 / 40 = 30, and holds for the last 50 MW too.
    assert [point.cost for point in case.thermal_units[0].cost.points] == [200, 1400, 2900]
    assert ["not convex" in warning for warning in case.import_warnings] == [True]


def test_a_start_limit_below_the_minimum_is_raised_with_a_warning():
    case = load_case(instance({"Startup limit (MW)": 4}))
    assert case.thermal_units[0].startup_limit_mw == 10
    assert ["start-up limit" in warning for warning in case.import_warnings] == [True]


HOLDS_RESERVE = {"Reserve eligibility": ["r"]}
HIGH_MINIMUM = {"Production cost curve (MW)": [60, 80, 100], "Initial power (MW)": 60}


@pytest.mark.parametrize(
    ("unit", "reason"),
    [
        ({"Ramp up limit (MW)": 89}, "ramps to starts and stops"),
        ({"Ramp up limit (MW)": 90}, None),
        ({"Ramp up limit (MW)": 20, "Startup limit (MW)": 30}, None),
        ({"Ramp up limit (MW)": 20, "Must run?": True}, None),
        ({"Ramp down limit (MW)": 20}, "ramps to starts and stops"),
        ({"Ramp down limit (MW)": 20, "Shutdown limit (MW)": 30}, None),
        (HOLDS_RESERVE, None),
        (HOLDS_RESERVE | {"Ramp down limit (MW)": 20, "Must run?": True}, "against the ramp down"),
        (HOLDS_RESERVE | {"Shutdown limit (MW)": 99}, "against the shut-down limit"),
        ({"Production cost curve (MW)": [-10, 50, 100]}, "below zero"),
        (HIGH_MINIMUM, None),
        (HIGH_MINIMUM | {"Must run?": True}, "no surplus"),
        (HIGH_MINIMUM | {"Minimum uptime (h)": 4}, "no surplus"),
        ({"Initial power (MW)": 90, "Ramp down limit (MW)": 20, "Shutdown limit (MW)": 30}, "no surplus"),
    ],
)
def test_a_file_is_warned_of_only_where_the_two_models_differ(unit, reason):
    reserves = {"Reserves": {"r": {"Type": "spinning", "Amount (MW)": 1}}}
    warnings = load_case(instance(unit, sections=reserves)).import_warnings
    assert len(warnings) == bool(reason)
    assert all(reason in warning for warning in warnings)


def test_a_fleet_gets_one_warning_for_each_reason():
    fleet = {f"g{number}": THERMAL | {"Ramp up limit (MW)": 5} for number in range(300)}
    (warning,) = load_case(instance(sections={"Generators": fleet})).import_warnings
    assert warning.endswith("'g4' and 295 more)")


AT_ONCE = {"Allow simultaneous charging and discharging": True}
IDEAL = {"Charge efficiency": 1, "Discharge efficiency": 1, "Minimum charge rate (MW)": 0}


@pytest.mark.parametrize(
    ("changes", "is_battery", "could_gain"),
    [
        (AT_ONCE | IDEAL, False, False),
        ({"Charge cost ($/MW)": 2}, True, False),
        ({"Discharge cost ($/MW)": [0, 2]}, True, False),
        ({"Loss factor": 0.01}, True, False),
        ({"Charge efficiency": [0.8, 0.7]}, True, False),
        ({"Maximum discharge rate (MW)": [8, 0]}, True, False),
        (AT_ONCE, True, True),
        (AT_ONCE | IDEAL | {"Minimum discharge rate (MW)": 1}, True, True),
        (AT_ONCE | IDEAL | {"Charge cost ($/MW)": -2, "Discharge cost ($/MW)": 1}, True, True),
        (AT_ONCE | IDEAL | {"Charge cost ($/MW)": -2, "Discharge cost ($/MW)": 2}, True, False),
    ],
)
def test_storage_that_is_no_plant_becomes_a_battery(changes, is_battery, could_gain):
    case = load_case(with_storage(**changes))
    assert (len(case.batteries), len(case.psh_plants)) == (is_battery, not is_battery)
    assert len(case.import_warnings) == could_gain
    assert all(text.startswith("/Storage units: ") and "at once" in text for text in case.import_warnings)


def test_a_batterys_costs_and_loss_are_per_time_step():
    changes = {"Charge cost ($/MW)": 2, "Discharge cost ($/MW)": [3, 4], "Loss factor": 0.1}
    (battery,) = load_case(with_storage(**changes) | {"Parameters": HALF_HOURS}).batteries
    assert battery.model_dump(exclude_defaults=True) == {
        "id": "s",
        "charge_min_mw": 4,
        "charge_max_mw": 10,
        "discharge_max_mw": 8,
        "max_mwh": [100, 85],
        "initial_mwh": 70,
        "final_min_mwh": 60,
        "charge_efficiency": 0.8,
        "discharge_efficiency": 0.9,
        "self_discharge_per_hour": pytest.approx(1 - 0.9 * 0.9),
        "charge_cost_per_mwh": 4,
        "cost_per_mwh": [6, 8],
    }


def test_a_battery_solves_as_in_that_package():
    changes = {"Discharge cost ($/MW)": 3, "Loss factor": 0.5, "Initial level (MWh)": 10}
    document = with_storage(
        **changes, **{"Last period minimum level (MWh)": 0, "Maximum charge rate (MW)": 4}
    )
    # Charging 4 MW at 20 stores 1.6 MWh, so 6.6 MWh are held and 3.3 are left a step later.
    # They give 3.3 × 0.9 / 0.5 = 5.94 MW of the 10 that the generator lacks.
    cost = (600 + 4 * 20) + 1600 + 5.94 * 3 + (10 - 5.94) * 1000
    assert solve(load_case(document | {"Parameters": HALF_HOURS})).total_cost == pytest.approx(cost)


def test_a_battery_holds_no_reserve_even_under_a_generators_name():
    storage = {"g1": STORAGE | {"Loss factor": 0.01}, "g1 storage": STORAGE | {"Loss factor": 0.01}}
    sections = {"Reserves": {"r": {"Type": "spinning", "Amount (MW)": 1}}, "Storage units": storage}
    case = load_case(instance(HOLDS_RESERVE, sections=sections))
    assert case.reserves[0].eligible == ["g1"]
    assert [battery.id for battery in case.batteries] == ["g1 storage storage", "g1 storage"]
    assert ["added to its id" in warning for warning in case.import_warnings] == [True]


def test_a_price_sensitive_load_becomes_a_bid():
    (bid,) = load_case(with_load()).demand_bids
    assert (bid.id, bid.max_mw, bid.price_per_mwh) == ("p", 30, [30, 10])


def test_a_surplus_that_a_bid_can_take_is_not_warned_of():
    generators = {"Generators": {"g1": THERMAL | HIGH_MINIMUM | {"Must run?": True}}}
    assert load_case(with_load() | generators).import_warnings == []
    assert "no surplus" in load_case(with_load(**{"Demand (MW)": 9}) | generators).import_warnings[0]


def test_the_published_storage_and_loads_are_all_read(shared_data):
    file = shared_data / "unitcommitment-jl" / "case14-storage.json.gz"
    content, case = json.loads(gzip.decompress(file.read_bytes())), load_case(file, drop_unsupported=True)
    assert {store.id for store in (*case.batteries, *case.psh_plants)} == set(content["Storage units"])
    assert [bid.id for bid in case.demand_bids] == list(content["Price-sensitive loads"])
