"""Offers that move and every kind of reserve: cases, and their costs worked out by hand.

The peaker gives any amount at 50 per MWh, so 100 MW from it alone cost 5,000 an hour.
"""

from .parts import base_and_peaker, battery, bid, case_of, running, thermal
from .worked import reserve

PEAKER = thermal("peaker", 50, 400, must_run=True)


def points(*pairs):
    return {"points": [{"mw": mw, "cost": cost} for mw, cost in pairs]}


def beside_peaker(price, periods=2, *, demand_mw=None, reserves=(), options=None, **fields):
    """One unit, `a`, and a demand of 100 MW."""
    units = [thermal("a", price, **fields), PEAKER]
    return case_of(demand_mw or [100] * periods, units, reserves=list(reserves), options=options)


OFFERS = {
    "a unit ramps ahead of its derating": (
        beside_peaker(10, max_mw=[100, 40], ramp_down_mw_per_hour=30),
        (70 + 40) * 10 + (30 + 60) * 50,
    ),
    # Staying on at 50 and 40 MW would cost 6,400.
    "or it stops": (beside_peaker(10, max_mw=[100, 40], ramp_down_mw_per_hour=10), 1000 + 5000),
    "a unit ramps ahead of a rising minimum": (
        beside_peaker(80, min_mw=[10, 60], ramp_up_mw_per_hour=20, must_run=True),
        (40 + 60) * 80 + (60 + 40) * 50,
    ),
    "a falling minimum is no help to the ramp": (
        beside_peaker(80, min_mw=[60, 10], ramp_down_mw_per_hour=20, must_run=True),
        (60 + 40) * 80 + (40 + 60) * 50,
    ),
    "no start while the minimum is above the start-up limit": (
        beside_peaker(10, min_mw=[60, 20], startup_limit_mw=30),
        30 * 10 + 170 * 50,
    ),
    "no stop after a minimum above the shut-down limit": (
        beside_peaker(80, 3, min_mw=[20, 60, 20], shutdown_limit_mw=30, must_run=[True, True, False]),
        (20 + 60 + 20) * 80 + 200 * 50,
    ),
    "under a maximum that is a list, the initial output is as given": (
        beside_peaker(80, max_mw=[100, 100], ramp_down_mw_per_hour=60, initial=running(150), must_run=True),
        (90 + 30) * 80 + 80 * 50,
    ),
    "an unknown output stops from the first minimum": (
        beside_peaker(80, min_mw=[20, 60], shutdown_limit_mw=30, initial=running(None)),
        200 * 50,
    ),
    "but not if that is too high": (
        beside_peaker(80, min_mw=[60, 20], shutdown_limit_mw=30, initial=running(None)),
        (60 + 20) * 80 + 120 * 50,
    ),
    # From 80 MW it could be down to 40 by the outage, were it not for the 90 MW on the way.
    "a high minimum on the way makes an outage a trip": (
        beside_peaker(
            80,
            3,
            min_mw=[90, 20, 20],
            ramp_down_mw_per_hour=20,
            shutdown_limit_mw=45,
            initial=running(80),
            available=[True, True, False],
        ),
        (90 + 70) * 80 + 140 * 50,
    ),
    "an earlier chance to stop makes it none": (
        beside_peaker(
            10,
            3,
            min_mw=[20, 60, 20],
            shutdown_limit_mw=30,
            initial=running(50),
            available=[True, True, False],
        ),
        30 * 10 + 270 * 50,
    ),
    "a minimum below zero in one period": (
        beside_peaker(80, min_mw=[-30, 0]),
        -30 * 80 + 230 * 50,
    ),
    # The slope is 10 up to the knee and 80 beyond it.
    "points move": (
        beside_peaker(0, cost=points((0, 0), ([50, 20], [500, 200]), (100, [4500, 6600]))),
        (50 + 20) * 10 + 130 * 50,
    ),
    # The marginal cost reaches 50 at 50 MW, and then at 25.
    "the square moves": (
        beside_peaker(0, cost={"quadratic": [0.5, 1]}),
        0.5 * 50**2 + 25**2 + 125 * 50,
    ),
    "a stop is paid for": (
        beside_peaker(0, cost={"linear": [10, 80]}, min_mw=20, shutdown_cost=500),
        1000 + 500 + 5000,
    ),
    # 60 MW would cost 4,100, although the curve's chord says 2,700.
    "a concave curve pays only near full load": (
        beside_peaker(0, demand_mw=[60, 100], cost=points((0, 0), (50, 4000), (100, 4500))),
        60 * 50 + 4500,
    ),
}


def cheap(*products, **fields):
    """Each MW that the cheap unit holds upward costs 40 in energy, on top of 1,000."""
    return beside_peaker(10, 1, reserves=products, **fields)


def dear(*products, **fields):
    """Each MW that the dear unit holds downward costs 30 in energy, on top of 5,000."""
    return beside_peaker(80, 1, reserves=products, must_run=True, **fields)


def down(mw, *eligible, **fields):
    return reserve(mw, *eligible, **{"id": "dip", "direction": "down"} | fields)


def with_turbine(*products, **fields):
    """It could not start in this period, and holds 30 MW while off."""
    resting = {"min_down_hours": 5, "initial": {"on": False, "hours": 1}}
    turbine = thermal("gt", 200, min_mw=20, offline_reserve_mw=30, ramp_up_mw_per_hour=6, **resting | fields)
    return case_of([100], [*base_and_peaker(), turbine], reserves=list(products))


def steps(*pairs):
    return [{"mw": mw, "price_per_mwh": price} for mw, price in pairs]


def with_wind(product, **fields):
    wind = {"id": "wind", "max_mw": 40} | fields
    return case_of([100], [PEAKER], renewable_units=[wind], reserves=[product])


def with_bid(product, price):
    return case_of([100], [PEAKER], demand_bids=[bid(price, 40)], reserves=[product])


def nearly_full(demand_mw, required_mw=30, **fields):
    """Alone with the demand. It has 8 MWh of room, stores 0.8 for each MWh and draws 2."""
    cell = battery(initial_mwh=92, discharge_efficiency=0.5, **fields)
    return case_of(demand_mw, batteries=[cell], reserves=[down(required_mw, "cell", shortfall_per_mwh=100)])


SOFT = {"shortfall_per_mwh": 100}
IN_TEN = {"response_minutes": 10}
OFFER = [{"id": "peaker", "price_per_mwh": 15, "max_mw": 20}]
WINDY = {"renewable_units": [{"id": "wind", "max_mw": 150}]}
RESERVES = {
    "a response time caps an award": (
        cheap(reserve(30, "a", **IN_TEN, **SOFT), ramp_up_mw_per_hour=60),
        1000 + 10 * 40 + 20 * 100,
    ),
    "it caps each award by itself": (
        cheap(reserve(10, "a", **IN_TEN), reserve(10, "a", id="other", **IN_TEN), ramp_up_mw_per_hour=60),
        1000 + 20 * 40,
    ),
    "no ramp that way, no cap": (
        cheap(reserve(30, "a", response_minutes=0), ramp_down_mw_per_hour=1),
        1000 + 30 * 40,
    ),
    "downward reserve lies above the minimum": (dear(down(15, "a"), min_mw=20), 5000 + 35 * 30),
    "and within the ramp down": (
        dear(down(15, "a"), ramp_down_mw_per_hour=20, initial=running(50)),
        5000 + 45 * 30,
    ),
    "its response time goes by the ramp down": (
        dear(down(15, "a", response_minutes=5, **SOFT), ramp_down_mw_per_hour=60, ramp_up_mw_per_hour=12),
        5000 + 5 * 30 + 10 * 100,
    ),
    "it takes nothing from the start-up limit": (
        cheap(down(30, "a"), reserve(10, "a"), startup_limit_mw=50),
        40 * 10 + 60 * 50,
    ),
    "offline reserve, whatever the down time and the ramp": (
        with_turbine(reserve(40, "base", "gt", offline=True, **IN_TEN)),
        1000 + 10 * 40,
    ),
    "offline products share it": (
        with_turbine(*(reserve(20, "base", "gt", id=id, offline=True) for id in "xy")),
        1000 + 10 * 40,
    ),
    "none for a spinning product": (with_turbine(reserve(40, "base", "gt")), 1000 + 40 * 40),
    "none in an outage": (
        with_turbine(reserve(40, "base", "gt", offline=True), available=False),
        1000 + 40 * 40,
    ),
    "an offer has a price and a limit": (
        cheap(reserve(30, "a", "peaker", offers=OFFER)),
        1000 + 20 * 15 + 10 * 40,
    ),
    "its price is by the hour": (
        case_of(
            [100],
            base_and_peaker(),
            reserves=[reserve(30, "base", "peaker", offers=OFFER)],
            period_minutes=30,
        ),
        (1000 + 20 * 15 + 10 * 40) / 2,
    ),
    "awards count at any remove, and once": (
        cheap(
            reserve(20, "a", id="fast", counts_toward=["middle", "zone"]),
            reserve(None, id="middle", counts_toward=["spin"]),
            reserve(None, id="zone", counts_toward=["spin"]),
            reserve(30),
        ),
        1000 + 30 * 40,
    ),
    "a shortfall counts toward nothing": (
        cheap(reserve(20, id="fast", counts_toward=["spin"], shortfall_per_mwh=5), reserve(30, "a")),
        1000 + 20 * 5 + 30 * 40,
    ),
    "a shortfall takes the steps that are cheaper than holding": (
        cheap(reserve(30, "a", shortfall_steps=steps((10, 5), (10, 30), (10, 45)))),
        1000 + 10 * 5 + 10 * 30 + 10 * 40,
    ),
    "and then the last price": (
        cheap(reserve(30, shortfall_steps=steps((10, 5)), **SOFT)),
        1000 + 10 * 5 + 20 * 100,
    ),
    "what is sold comes on top of the requirement": (
        cheap(reserve(10, "a", price_per_mwh=45, max_sell_mw=25)),
        1000 + 35 * 40 - 25 * 45,
    ),
    "a MW is sold once, as the faster product first": (
        cheap(
            reserve(None, "a", id="fast", counts_toward=["spin"], price_per_mwh=60, max_sell_mw=30),
            reserve(None, price_per_mwh=45),
        ),
        5000 - 30 * 60 - 70 * 45,
    ),
    "what is sold meets no slower requirement": (
        cheap(reserve(None, "a", id="fast", counts_toward=["spin"], price_per_mwh=45), reserve(30)),
        5000 - 70 * 45,
    ),
    "none is sold at a loss": (cheap(reserve(10, "a", price_per_mwh=35)), 1000 + 10 * 40),
    "without a limit, all is sold": (cheap(reserve(None, "a", price_per_mwh=45)), 5000 - 100 * 45),
    "a shortfall is not sold where nothing is required": (
        beside_peaker(10, reserves=[reserve([5, 0], price_per_mwh=[1, 45], shortfall_per_mwh=2)]),
        2000 + 5 * 2,
    ),
    "a renewable unit holds what it curtails": (with_wind(reserve(15, "wind")), 75 * 50),
    "and downward, its output above the minimum": (
        with_wind(down(15, "wind"), min_mw=10, cost_per_mwh=80),
        25 * 80 + 75 * 50,
    ),
    "but only if it is named": (
        case_of([100], reserves=[{"id": "spin", "requirement_mw": 20} | SOFT], **WINDY),
        20 * 100,
    ),
    "a bid holds what it is served": (with_bid(reserve(15, "smelter"), 30), 5000 + 15 * (50 - 30)),
    "and downward, what it is not": (with_bid(down(15, "smelter"), 70), 5000 - 25 * (70 - 50)),
    "a battery needs room for downward reserve": (nearly_full([0]), (30 - 8 / 0.8) * 100),
    "discharge that is stopped comes on top": (nearly_full([5]), (30 - 5 - 8 / 0.8) * 100),
    "it needs the power too": (nearly_full([5], charge_max_mw=6), (30 - 5 - 6) * 100),
    # The level ends at 82 MWh.
    "under a falling ceiling, not all discharge can stop": (
        nearly_full([0, 5], [0, 30], max_mwh=[100, 86]),
        (30 - 4 / 2) * 100,
    ),
    "or all can, and some charging follows": (
        nearly_full([0, 5], [0, 30], max_mwh=[100, 96]),
        (30 - 5 - 4 / 0.8) * 100,
    ),
}

# The case, then the period, id and amount of the reason, and words from its message.
IMPOSSIBLE = {
    "a derating that the ramp cannot follow": (
        beside_peaker(10, max_mw=[100, 40], ramp_down_mw_per_hour=10, initial=running(100), must_run=True),
        (1, "a", None),
        "ramp down",
    ),
    "a derating in the first period, with no way to stop": (
        beside_peaker(10, max_mw=[100, 100], ramp_down_mw_per_hour=20, initial=running(150), must_run=True),
        (0, "a", None),
        "ramp down",
    ),
    "the same under a shut-down limit": (
        beside_peaker(
            10, max_mw=[100, 100], ramp_down_mw_per_hour=20, initial=running(150), shutdown_limit_mw=50
        ),
        (0, "a", None),
        "ramp down",
    ),
    "a minimum that rises faster than the unit": (
        beside_peaker(10, min_mw=[10, 60], ramp_up_mw_per_hour=20, initial=running(10), must_run=True),
        (1, "a", None),
        "ramp up",
    ),
    "a start under a high minimum": (
        beside_peaker(
            10, min_mw=[20, 60], startup_limit_mw=30, must_run=[False, True], available=[False, True]
        ),
        (1, "a", None),
        "start-up limit",
    ),
    "a derating below the demand": (
        case_of([80, 80], [thermal("a", 10, max_mw=[100, 55])]),
        (1, None, 25),
        "demand exceeds",
    ),
    "downward reserve": (
        case_of([100], [thermal("a", 10, 200, 80)], reserves=[down(50, "a")]),
        (0, "dip", 30),
        "30 MW short",
    ),
    "a response time": (cheap(reserve(30, "a", **IN_TEN), ramp_up_mw_per_hour=60), (0, "spin", 20), "20 MW"),
    "offline reserve": (with_turbine(reserve(42, "gt", offline=True)), (0, "spin", 12), "12 MW"),
    "an offer's limit": (cheap(reserve(27, "peaker", offers=OFFER)), (0, "spin", 7), "7 MW"),
    "the last step": (cheap(reserve(30, shortfall_steps=steps((10, 5), (4, 9)))), (0, "spin", 16), "16 MW"),
    "the slower product, with a sale beside it": (
        cheap(reserve(20, "a", id="fast", counts_toward=["spin"], price_per_mwh=70), reserve(130)),
        (0, "spin", 30),
        "30 MW",
    ),
    "room in a battery": (
        case_of([0], batteries=[battery(initial_mwh=92)], reserves=[down(13, "cell")]),
        (0, "dip", 3),
        "3 MW",
    ),
}
