"""One small case for each feature, with its optimum worked out by hand."""

from .parts import base_and_peaker, case_of, lake, psh_unit, running, thermal

BASE, PEAKER = thermal("base", 10), thermal("peaker", 50, 400)
FLEET = base_and_peaker()
TIERS = [{"after_hours": 0, "cost": 100}, {"after_hours": 2, "cost": 700}]
LATE_TIERS = [{"after_hours": 3, "cost": 100}, {"after_hours": 5, "cost": 700}]
CURVE = {"points": [{"mw": 0, "cost": 0}, {"mw": 50, "cost": 500}, {"mw": 100, "cost": 3500}]}
OFF_AN_HOUR = {"on": False, "hours": 1}


def with_peaker(demand_mw, case_fields=None, **base_fields):
    return case_of(demand_mw, [BASE | base_fields, PEAKER], **(case_fields or {}))


def reserve(mw, *eligible, id="spin", **fields):
    return {"id": id, "requirement_mw": mw, "eligible": list(eligible)} | fields


def from_base(mw, **fields):
    return {"reserves": [reserve(mw, "base", **fields)]}


THERMAL = {
    "a piecewise curve is left where it gets dearer than the peaker": (
        with_peaker([80], cost=CURVE),
        500 + 30 * 50,
    ),
    "a curve of one point is a fixed block": (
        with_peaker([80], min_mw=60, max_mw=60, cost={"points": [{"mw": 60, "cost": 900}]}),
        900 + 20 * 50,
    ),
    "a quadratic and a no-load cost are per hour, a start is not": (
        with_peaker(
            [50, 50], {"period_minutes": 30}, cost={"quadratic": 0.1, "no_load": 100}, startup_cost=70
        ),
        0.1 * 50**2 + 100 + 70,
    ),
    "a start costs more after a longer stop": (
        with_peaker([50, 0, 50, 0, 0, 50], min_mw=20, startup_cost=TIERS, initial=running(50)),
        150 * 10 + 100 + 700,
    ),
    "time off before the horizon counts toward the tier": (
        with_peaker([0, 50], min_mw=20, startup_cost=TIERS, initial=OFF_AN_HOUR),
        500 + 700,
    ),
    "the first tier covers shorter stops": (
        with_peaker([50], startup_cost=LATE_TIERS, initial=OFF_AN_HOUR),
        500 + 100,
    ),
    "a minimum down time keeps the unit off": (
        with_peaker([50, 0, 50], min_mw=20, min_down_hours=2),
        500 + 2500,
    ),
    "down time still owed is rounded up": (
        with_peaker([50, 50, 50], min_down_hours=2.5, initial=OFF_AN_HOUR),
        2 * 2500 + 500,
    ),
    "0.4 less 0.1 hours is three periods of six minutes, not four": (
        with_peaker([50] * 4, {"period_minutes": 6}, min_down_hours=0.4, initial={"on": False, "hours": 0.1}),
        (3 * 2500 + 500) / 10,
    ),
    "the ramp up starts from the initial output": (
        with_peaker([100, 100], ramp_up_mw_per_hour=30, initial=running(20)),
        (50 + 80) * 10 + (50 + 20) * 50,
    ),
    "the ramp does not apply to a start": (with_peaker([100], ramp_up_mw_per_hour=5), 1000),
    "the ramp down holds a dear unit up": (
        case_of(
            [100, 100],
            [BASE, thermal("dear", 50, must_run=True, ramp_down_mw_per_hour=40, initial=running(100))],
        ),
        (60 + 20) * 50 + (40 + 80) * 10,
    ),
    "no stop is assumed after the last period": (with_peaker([100], shutdown_limit_mw=10), 1000),
    "a start-up limit below the minimum means no start": (
        with_peaker([50], min_mw=20, startup_limit_mw=10),
        2500,
    ),
    "must run": (
        case_of([50, 50], [BASE, thermal("dear", 50, min_mw=30, must_run=[False, True])]),
        500 + 30 * 50 + 20 * 10,
    ),
    "an outage": (with_peaker([50, 50], available=[True, False]), 500 + 2500),
    "the shut-down limit holds before an outage": (
        with_peaker([100, 100], available=[True, False], shutdown_limit_mw=40),
        400 + 160 * 50,
    ),
    "renewables are curtailed": (
        case_of([50, 50], [BASE], renewable_units=[{"id": "wind", "max_mw": [80, 10], "cost_per_mwh": 2}]),
        60 * 2 + 40 * 10,
    ),
    "a renewable minimum forces a priced surplus": (
        case_of(
            [50],
            renewable_units=[{"id": "sun", "min_mw": 80, "max_mw": 90}],
            penalties={"surplus_per_mwh": 7},
        ),
        30 * 7,
    ),
    "a priced shortfall": (case_of([130], [BASE], penalties={"shortfall_per_mwh": 200}), 1000 + 30 * 200),
    "nothing to schedule": (case_of([0, 0]), 0),
    "reserve takes capacity": (with_peaker([100], from_base(30)), 70 * 10 + 30 * 50),
    "reserve fits under the ramp": (
        with_peaker([100], from_base(15), ramp_up_mw_per_hour=20, initial=running(50)),
        55 * 10 + 45 * 50,
    ),
    "reserve fits under the start-up limit": (
        with_peaker([100], from_base(15), startup_limit_mw=60),
        45 * 10 + 55 * 50,
    ),
    "reserve fits under the shut-down limit": (
        with_peaker([100, 0], from_base([15, 0]), shutdown_limit_mw=60, available=[True, False]),
        45 * 10 + 55 * 50,
    ),
    "reserve held before the horizon delays a stop": (
        case_of(
            [50],
            [BASE, thermal("dear", 50, min_mw=20, shutdown_limit_mw=30, initial=running(20, reserve_mw=15))],
        ),
        20 * 50 + 30 * 10,
    ),
    "products share headroom": (
        with_peaker([100], {"reserves": [reserve(20, "base"), reserve(10, "base", id="slow")]}),
        70 * 10 + 30 * 50,
    ),
    "reserve is missed where that is cheaper": (
        with_peaker([100], from_base(30, shortfall_per_mwh=25)),
        1000 + 30 * 25,
    ),
}


def night_and_peak(*units, demand_mw=(0, 200), **plant_fields):
    """Without the plant this costs 6,000. Each 50 MWh pumped costs 500 and returns 40 MWh, worth 2,000."""
    return case_of(list(demand_mw), FLEET, lake(*units, **plant_fields))


def lake_reserve(demand_mw, mw, plant, **fields):
    return case_of(demand_mw, FLEET, plant, reserves=[reserve(mw, "lake", **fields)])


PLANTS = {
    "a round trip": (night_and_peak(), 6000 + 500 - 2000),
    "quarter hours": (case_of([0, 200], FLEET, lake(), period_minutes=15), 4500 / 4),
    "a negative net load is pumped": (case_of([-50, 40], [], lake()), 0),
    "the better pump is used": (
        night_and_peak(psh_unit("old", pump_efficiency=0.5), psh_unit("new"), demand_mw=[50, 200]),
        500 + 4500,
    ),
    "two plants may pump and generate at once": (
        case_of(
            [0], FLEET, lake(reservoir={"final_mwh": 40}), lake(id="tarn", reservoir={"initial_mwh": 50})
        ),
        0,
    ),
    "a unit outage": (night_and_peak(psh_unit(), psh_unit("u2", available=[False, True])), 4500),
    "changeover is rounded up": (
        night_and_peak(psh_unit(gen=(0, 20)), demand_mw=[0, 200, 200], changeover_hours=0.5),
        12000 + 500 - 20 * 50,
    ),
    "changeover from an initial mode": (
        night_and_peak(psh_unit(initial_mode="gen"), demand_mw=[0, 100, 200], changeover_hours=1),
        1000 + 6000,
    ),
    "changeover still running": (
        night_and_peak(
            demand_mw=[200] * 3,
            reservoir={"initial_mwh": 500},
            changeover_hours=2,
            last_active={"mode": "pump", "hours_ago": 0.5},
        ),
        3 * 6000 - 50 * 50,
    ),
    "inflow is usable in its own period": (
        night_and_peak(demand_mw=[200], reservoir={"inflow_mw": 30}),
        6000 - 30 * 50,
    ),
    "what cannot be held is spilled": (
        night_and_peak(psh_unit(gen=(0, 100)), reservoir={"inflow_mw": 30, "max_mwh": 20}),
        6000 - (20 + 30) * 50,
    ),
    "what can be held is not spilled, even at a loss": (
        night_and_peak(demand_mw=[0], reservoir={"inflow_mw": 30, "final_value_per_mwh": -10}),
        30 * 10,
    ),
    "pumped water is not spilled": (
        case_of(
            [-50],
            [],
            lake(reservoir={"initial_mwh": 1000, "inflow_mw": 10}),
            penalties={"surplus_per_mwh": 7},
        ),
        50 * 7,
    ),
    "a minimum level by period": (
        night_and_peak(demand_mw=[200, 100], reservoir={"initial_mwh": 100, "min_mwh": [80, 0]}),
        6000 - 20 * 50 + 50 * 10,
    ),
    "a maximum level by period": (
        night_and_peak(psh_unit(pump=(0, 50)), reservoir={"max_mwh": [30, 1000]}),
        6000 + 37.5 * 10 - 30 * 50,
    ),
    "a fixed final level": (night_and_peak(reservoir={"final_mwh": 10}), 6000 + 500 - 30 * 50),
    "a floor may be passed": (night_and_peak(demand_mw=[0], reservoir={"final_min_mwh": 10}), 500),
    "stored water is valued": (
        night_and_peak(demand_mw=[0], reservoir={"initial_mwh": 100, "final_value_per_mwh": 30}),
        500 - 40 * 30,
    ),
}

# These depend on which units run. The last item is the word that a refusal of `presolved` must hold.
PER_UNIT = {
    "start costs": (night_and_peak(psh_unit(gen_start_cost=100, pump_start_cost=200)), 4500 + 300, "start"),
    "an initial mode saves a start": (
        night_and_peak(psh_unit(gen_start_cost=100, pump_start_cost=200, initial_mode="pump")),
        4500 + 100,
        "start",
    ),
    "an outage hands over to a twin at the cost of a start": (
        night_and_peak(
            psh_unit(gen_start_cost=100, available=[True, False], initial_mode="gen"),
            psh_unit("u2", gen_start_cost=100, available=[False, True]),
            demand_mw=[200, 200],
            reservoir={"initial_mwh": 100},
        ),
        12000 - 100 * 50 + 100,
        "start",
    ),
    "a cap on pump starts": (
        night_and_peak(psh_unit(), psh_unit("u2"), max_pump_starts_per_period=1),
        4500,
        "pump starts",
    ),
    "a pump that is running needs no start": (
        night_and_peak(psh_unit(), psh_unit("u2", initial_mode="pump"), max_pump_starts_per_period=1),
        6000 + 2 * (500 - 2000),
        "pump starts",
    ),
    "generating headroom is reserve": (
        lake_reserve([200], 20, lake(reservoir={"initial_mwh": 100})),
        6000 - 30 * 50,
        "reserve",
    ),
    "generating reserve is backed by water": (
        lake_reserve([200], 20, lake(psh_unit(gen_efficiency=0.8), reservoir={"initial_mwh": 30})),
        6000 - (30 * 0.8 - 20) * 50,
        "reserve",
    ),
    "pump load that can be turned down is reserve": (
        lake_reserve([0], 15, lake(psh_unit(pump=(30, 50)))),
        45 * 10,
        "reserve",
    ),
    "a unit at rest holds no reserve": (
        lake_reserve(
            [0], 10, lake(psh_unit(gen=(20, 50)), reservoir={"initial_mwh": 100}), shortfall_per_mwh=9
        ),
        10 * 9,
        "reserve",
    ),
}
