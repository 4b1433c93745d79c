import pytest

from forebay import CaseError, Result, carry_over
from forebay.carry import final_state

from ..engine.parts import case_of, lake, psh_unit, running, thermal

FLEET = [
    thermal("steady", 10, initial=running(40, hours=3)),
    thermal("cycling", 10, initial=running(40, hours=3)),
    thermal("cold", 10),
]


def today(plant=None, **fields):
    return case_of([0] * 4, FLEET, plant or lake(), period_minutes=30, **fields)


def result_with(modes=("off", "pump", "off", "off")):
    zeros = {"gen_mw": [0] * 4, "pump_mw": [0] * 4}
    return Result(
        status="optimal",
        thermal_units=[
            {"id": "steady", "on": [True] * 4, "mw": [40, 50, 60, 100.000001]},
            {"id": "cycling", "on": [False, True, False, False], "mw": [0, 30, 0, 0]},
            {"id": "cold", "on": [False] * 4, "mw": [0] * 4},
        ],
        psh_plants=[
            {"id": "lake", "level_mwh": [0, 20, 20, -1e-9], "units": [{"id": "u1", "mode": modes} | zeros]}
            | zeros
        ],
    )


def thermal_states(case):
    return {unit.id: (unit.initial.on, unit.initial.hours, unit.initial.mw) for unit in case.thermal_units}


def test_the_next_case_starts_where_the_last_ended():
    next_case = today()
    tomorrow = carry_over(today(), result_with(), next_case)
    assert thermal_states(tomorrow) == {
        "steady": (True, 5, 100),
        "cycling": (False, 1, None),
        "cold": (False, None, None),
    }
    plant = tomorrow.psh_plants[0]
    assert (plant.reservoir.initial_mwh, plant.last_active.mode, plant.last_active.hours_ago) == (
        0,
        "pump",
        1,
    )
    assert next_case == today()


def test_only_the_kept_periods_count():
    tomorrow = carry_over(today(), result_with(), today(), periods=2)
    assert thermal_states(tomorrow)["steady"] == (True, 4, 50)
    assert thermal_states(tomorrow)["cycling"] == (True, 0.5, 30)
    plant = tomorrow.psh_plants[0]
    assert (plant.reservoir.initial_mwh, plant.units[0].initial_mode, plant.last_active) == (20, "pump", None)


def test_reserve_over_all_products_is_carried():
    case = today(reserves=[{"id": id, "requirement_mw": 0} for id in ("fast", "slow")])
    reserves = [{"id": id, "awards": [{"id": "steady", "mw": [0, 4, 0, 0]}]} for id in ("fast", "slow")]
    result = Result.model_validate(result_with().model_dump() | {"reserves": reserves})
    assert final_state(case, result, 2).thermal_units[0].initial.reserve_mw == 8


@pytest.mark.parametrize(
    ("plant", "last_active"),
    [
        (lake(), None),
        (lake(psh_unit(initial_mode="gen")), {"mode": "gen", "hours_ago": 2}),
        (lake(last_active={"mode": "pump", "hours_ago": 1.5}), {"mode": "pump", "hours_ago": 3.5}),
    ],
)
def test_a_changeover_runs_on_through_an_idle_day(plant, last_active):
    state = final_state(today(plant), result_with(["off"] * 4))
    assert state.psh_plants[0].model_dump()["last_active"] == last_active


def test_units_are_matched_by_id():
    next_case = case_of([0], [thermal("new", 10, initial=running(7)), FLEET[0]], lake(psh_unit("u9")))
    tomorrow = carry_over(today(), result_with(), next_case, periods=2)
    assert thermal_states(tomorrow) == {"new": (True, None, 7), "steady": (True, 4, 50)}
    assert tomorrow.psh_plants[0].last_active.model_dump() == {"mode": "pump", "hours_ago": 0}


def test_keeping_the_look_ahead_by_mistake_is_refused():
    first, second = today(start="2026-03-29T01:30:00+01:00"), today(start="2026-03-29T03:30:00+02:00")
    with pytest.raises(CaseError, match="starts 2 periods after the first, but 4 are kept"):
        carry_over(first, result_with(), second)
    assert carry_over(first, result_with(), second, periods=2).start == second.start


@pytest.mark.parametrize(
    ("result", "next_case", "periods", "words"),
    [
        (Result(status="infeasible"), today(), None, "no schedule"),
        (Result(status="optimal"), today(), None, "steady"),
        (result_with(), today(), 0, "1 to 4"),
        (result_with(), today(), 5, "1 to 4"),
    ],
)
def test_what_cannot_be_carried_is_a_clear_error(result, next_case, periods, words):
    with pytest.raises(CaseError, match=words):
        carry_over(today(), result, next_case, periods=periods)


def battery(id):
    limits = {"charge_max_mw": 50, "discharge_max_mw": 50, "min_mwh": 5, "max_mwh": [40, 40, 30, 40]}
    return {"id": id, "initial_mwh": 10, "charge_efficiency": 1, "discharge_efficiency": 1} | limits


def result_with_battery(id, **fields):
    levels = [10, 20, 30 + 1e-9, 5 - 1e-9]
    schedule = {"id": id, "charge_mw": [0, 20, 20, 0], "discharge_mw": [0, 0, 0, 50], "level_mwh": levels}
    return Result.model_validate(result_with().model_dump() | {"batteries": [schedule]} | fields)


@pytest.mark.parametrize(("periods", "level_mwh"), [(2, 20), (3, 30), (None, 5)])
def test_a_batterys_level_is_carried_within_its_limits(periods, level_mwh):
    case, result = today(batteries=[battery("cell")]), result_with_battery("cell")
    assert final_state(case, result, periods).model_dump()["batteries"] == [
        {"id": "cell", "initial_mwh": level_mwh}
    ]
    tomorrow = carry_over(case, result, today(batteries=[battery("new"), battery("cell")]), periods=periods)
    assert [battery.initial_mwh for battery in tomorrow.batteries] == [10, level_mwh]


def test_a_batterys_reserve_is_not_carried_by_a_unit_of_the_same_id():
    case = today(batteries=[battery("steady")], reserves=[{"id": "spin", "requirement_mw": 0}])
    reserves = [{"id": "spin", "awards": [{"id": "steady", "kind": "battery", "mw": [4] * 4}]}]
    state = final_state(case, result_with_battery("steady", reserves=reserves), 2)
    assert state.thermal_units[0].initial.reserve_mw == 0
