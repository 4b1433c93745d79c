import pytest

from forebay import CaseError
from forebay.case import parse_case

from ..engine.parts import lake, psh_unit, thermal


def faults_of(**document):
    with pytest.raises(CaseError) as error:
        parse_case({"demand_mw": [10, 20]} | document)
    return {fault.pointer: fault.message for fault in error.value.faults}


def assert_faults(faults, expected):
    assert set(faults) == set(expected)
    for pointer, words in expected.items():
        assert words in faults[pointer]


def test_every_fault_is_listed_at_once():
    faults = faults_of(
        demand_mw=[10, float("nan")],
        thermal_units=[
            thermal("a", 10, min_mw=200, must_run=[True]),
            thermal("a", 10, cost={"quadratic": -1}, min_up_hour=3),
        ],
        psh_plants=[lake(psh_unit(pump_efficiency=90), reservoir={"final_mwh": 2000})],
        reserves=[{"id": "spin", "requirement_mw": 5, "eligible": ["b"]}],
        options={"formulation": "fast"},
    )
    assert_faults(
        faults,
        {
            "/demand_mw/1": "finite",
            "/thermal_units/0/min_mw": "above max_mw",
            "/thermal_units/0/must_run": "1 values but demand_mw has 2",
            "/thermal_units/1/id": "duplicate",
            "/thermal_units/1/cost/quadratic": "convex",
            "/thermal_units/1/min_up_hour": "did you mean min_up_hours",
            "/psh_plants/0/units/0/pump_efficiency": "write 90% as 0.9",
            "/psh_plants/0/reservoir/final_mwh": "outside the reservoir",
            "/reserves/0/eligible/0": "not the id",
            "/options/formulation": "aggregated",
        },
    )


def points(*pairs):
    return {"points": [{"mw": mw, "cost": cost} for mw, cost in pairs]}


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"max_mw": True}, "max_mw", "number"),
        ({"shutdown_cost": [1, 2]}, "shutdown_cost", "not a list by period"),
        ({"startup_cost": [1, 2]}, "startup_cost", "or a list of tiers"),
        ({"min_mw": [0, 60], "max_mw": [100, 50]}, "min_mw/1", "above max_mw"),
        ({"max_mw": [100, 100, 100]}, "max_mw", "3 values"),
        ({"cost": {"linear": [1, 2, 3]}}, "cost/linear", "3 values"),
        ({"cost": {"quadratic": [1, -1]}}, "cost/quadratic/1", "must"),
        ({"cost": points((0, 0), (100, [1, 2, 3]))}, "cost/points/1/cost", "3 values"),
        ({"cost": points((0, 0), ([50, 0], 5), (100, 9))}, "cost/points/1/mw/1", "greater than"),
        ({"cost": points((0, 0), ([100, 90], 9))}, "cost/points/1/mw/1", "reach max_mw"),
        ({"cost": points((5, 0), (100, 9)), "min_mw": [5, 4]}, "cost/points/0/mw", "below min_mw (4)"),
        ({"offline_reserve_mw": -1}, "offline_reserve_mw", "at least 0"),
        ({"cost": points((0, 0), (50, 900))}, "cost/points/1/mw", "reach max_mw"),
        ({"cost": points((0, 0), (100, 900)) | {"linear": 1}}, "cost/linear", "combined"),
        ({"initial": {"on": False, "mw": 6}}, "initial/mw", "must be 0"),
        ({"must_run": True, "available": [True, False]}, "available/1", "not available"),
        (
            {"startup_cost": [{"after_hours": 1, "cost": 9}, {"after_hours": 2, "cost": 8}]},
            "startup_cost/1/cost",
            "must not cost less",
        ),
    ],
)
def test_a_faulty_thermal_unit(fields, pointer, words):
    assert_faults(
        faults_of(thermal_units=[thermal("a", 10) | fields]), {f"/thermal_units/0/{pointer}": words}
    )


@pytest.mark.parametrize(
    ("plant", "pointer", "words"),
    [
        (lake(units=[]), "units", "empty"),
        (lake(psh_unit(), psh_unit()), "units/1/id", "duplicate"),
        (lake(psh_unit(drawn_per_mwh_generated=1.1)), "units/0/gen_efficiency", "exactly one"),
        (lake(psh_unit(gen_efficiency=None)), "units/0/gen_efficiency", "exactly one"),
        (
            lake(psh_unit(gen_efficiency=None, drawn_per_mwh_generated=0.7)),
            "units/0/drawn_per_mwh_generated",
            "create energy",
        ),
        (
            lake(psh_unit(initial_mode="gen"), psh_unit("u2", initial_mode="pump")),
            "units/1/initial_mode",
            "both pumping and generating",
        ),
        (lake(reservoir={"final_mwh": 5, "final_min_mwh": 5}), "reservoir/final_min_mwh", "combined"),
        (lake(reservoir={"inflow_mw": [1, 2, 3]}), "reservoir/inflow_mw", "3 values"),
    ],
)
def test_a_faulty_plant(plant, pointer, words):
    assert_faults(faults_of(psh_plants=[plant]), {f"/psh_plants/0/{pointer}": words})


def steps(*prices):
    return [{"mw": 5, "price_per_mwh": price} for price in prices]


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"requirement_mw": None}, "requirement_mw", "is required, unless"),
        ({"direction": "both"}, "direction", "'up' or 'down'"),
        ({"response_minutes": -1}, "response_minutes", "at least 0"),
        ({"counts_toward": ["other"]}, "counts_toward/0", "not the id of a reserve"),
        ({"counts_toward": ["slow"], "direction": "down"}, "counts_toward/0", "other direction"),
        ({"counts_toward": ["spin"]}, "counts_toward", "leads back"),
        ({"offers": [{"id": "b"}]}, "offers/0/id", "not the id"),
        ({"offers": [{"id": "wind"}]}, "offers/0/id", "not eligible"),
        ({"offers": [{"id": "a"}], "eligible": ["wind"]}, "offers/0/id", "not eligible"),
        ({"offers": [{"id": "a"}, {"id": "a"}]}, "offers/1/id", "duplicate"),
        ({"offers": [{"id": "a", "price_per_mwh": -1}]}, "offers/0/price_per_mwh", "at least 0"),
        ({"offers": [{"id": "a", "max_mw": [1]}]}, "offers/0/max_mw", "1 values"),
        ({"shortfall_steps": steps(9, 8)}, "shortfall_steps/1/price_per_mwh", "must not cost less"),
        ({"shortfall_steps": steps(9), "shortfall_per_mwh": 8}, "shortfall_per_mwh", "must not cost less"),
        ({"max_sell_mw": 5}, "max_sell_mw", "give its price_per_mwh"),
        ({"price_per_mwh": [7, 9], "shortfall_per_mwh": 8}, "price_per_mwh/1", "could be sold"),
        ({"price_per_mwh": 8, "shortfall_per_mwh": 8}, "price_per_mwh", "could be sold"),
        ({"price_per_mwh": 5, "shortfall_steps": steps(0, 9)}, "price_per_mwh", "could be sold"),
    ],
)
def test_a_faulty_reserve(fields, pointer, words):
    reserves = [{"id": "spin", "requirement_mw": 5} | fields, {"id": "slow", "requirement_mw": 5}]
    wind = {"id": "wind", "max_mw": 9}
    faults = faults_of(thermal_units=[thermal("a", 10)], renewable_units=[wind], reserves=reserves)
    assert_faults(faults, {f"/reserves/0/{pointer}": words})


@pytest.mark.parametrize("id", ["u1", "lake/u1"])
def test_a_plants_unit_is_no_supplier(id):
    faults = faults_of(psh_plants=[lake()], reserves=[{"id": "spin", "requirement_mw": 5, "eligible": [id]}])
    assert_faults(faults, {"/reserves/0/eligible/0": "so name 'lake'"})


def test_a_circle_of_reserves():
    reserves = [{"id": id, "counts_toward": [other]} for id, other in ("ab", "bc", "cb")]
    assert_faults(faults_of(reserves=reserves), {"/reserves/1/counts_toward": "leads back"})


def test_reserve_that_would_be_sold_twice():
    fast, north, south = ({"id": id, "price_per_mwh": 4} for id in ("fast", "north", "south"))
    fast["counts_toward"] = ["north", "south"]
    assert_faults(
        faults_of(reserves=[fast, north, south]),
        {"/reserves/0/counts_toward": "sold twice, as 'north' and as 'south'"},
    )
    fleet = {"thermal_units": [thermal("a", 10)]}
    parse_case({"demand_mw": [0], "reserves": [fast, north, south | {"counts_toward": ["north"]}]} | fleet)


@pytest.mark.parametrize("junk", [7, "x", [[]], {"id": []}, [{"id": {}, "mw": []}], [None]], ids=str)
def test_junk_in_a_reserve_is_a_fault_not_a_crash(junk):
    for name in ("eligible", "counts_toward", "offers", "shortfall_steps", "direction"):
        reserves = [{"id": "spin", "price_per_mwh": 1, name: junk}, {"id": "fast", "counts_toward": ["spin"]}]
        assert any(pointer.startswith(f"/reserves/0/{name}") for pointer in faults_of(reserves=reserves))


@pytest.mark.parametrize(
    "document", [None, [], "case", {"demand_mw": 5}, {"demand_mw": [1], "psh_plants": [7]}]
)
def test_a_document_of_the_wrong_kind(document):
    with pytest.raises(CaseError, match="must be"):
        parse_case(document)
