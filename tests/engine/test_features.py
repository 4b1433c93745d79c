import pytest

from forebay import CaseError, solve
from forebay.case.examples.system import example_case

from .parts import FORMULATIONS, case_of, lake, psh_unit, solved, with_options
from .worked import FLEET, PER_UNIT, PLANTS, THERMAL


@pytest.mark.parametrize("name", THERMAL)
def test_fleet_feature(name):
    case, cost = THERMAL[name]
    assert solved(case).total_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("name", PLANTS)
def test_plant_feature(name, formulation):
    case, cost = PLANTS[name]
    assert solved(case, formulation=formulation).total_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("formulation", ["standard", "aggregated"])
@pytest.mark.parametrize("name", PER_UNIT)
def test_feature_that_depends_on_which_units_run(name, formulation):
    case, cost, _ = PER_UNIT[name]
    assert solved(case, formulation=formulation).total_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("name", PER_UNIT)
def test_presolved_is_refused_by_name_and_auto_avoids_it(name):
    case, cost, feature = PER_UNIT[name]
    with pytest.raises(CaseError, match=feature) as refusal:
        solve(with_options(case, formulation="presolved"))
    assert refusal.value.faults[0].pointer.startswith("/psh_plants/0")
    result = solved(case)
    assert result.psh_plants[0].formulation in ("standard", "aggregated")
    assert result.total_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(("units", "expected"), [(49, "presolved"), (50, "aggregated")])
def test_auto_counts_mixed_units_beside_a_large_fleet(units, expected):
    case = example_case(thermal=units, psh_units=2, periods=2)
    first, second = case.psh_plants[0].units
    first.gen_start_cost = first.pump_start_cost = 0
    case.psh_plants[0].max_pump_starts_per_period = None
    case.psh_plants[0].units[1] = first.model_copy(
        update={"id": second.id, "gen_max_mw": first.gen_max_mw + 5}
    )
    assert solve(case).psh_plants[0].formulation == expected


def test_presolved_is_refused_when_the_intervals_do_not_merge():
    # Fixed pumps of 1, 2, 4, ... MW can draw any of 16,383 separate totals.
    units = [psh_unit(f"u{index}", pump=(2**index, 2**index)) for index in range(14)]
    with pytest.raises(CaseError, match="intervals"):
        solve(case_of([0, 200], FLEET, lake(*units), options={"formulation": "presolved"}))


def test_curtailment_spill_and_shortfall_are_reported():
    wind = solved(THERMAL["renewables are curtailed"][0]).renewable_units[0]
    assert (wind.mw, wind.curtailed_mw) == (pytest.approx([50, 10]), pytest.approx([30, 0]))
    plant = solved(PLANTS["what cannot be held is spilled"][0]).psh_plants[0]
    assert (plant.spill_mwh, plant.level_mwh) == (pytest.approx([10, 0]), pytest.approx([20, 0]))
    result = solved(THERMAL["a priced shortfall"][0])
    assert result.shortfall_mw == pytest.approx([30])
    assert (result.cost_breakdown.thermal_running, result.cost_breakdown.shortfall) == pytest.approx(
        (1000, 6000)
    )


def test_awards_name_the_unit_and_its_plant():
    (award,) = solved(PER_UNIT["generating headroom is reserve"][0]).reserves[0].awards
    assert (award.plant, award.id, award.mw) == ("lake", "u1", pytest.approx([20]))


def test_suspicious_input_is_solved_as_given_with_a_warning():
    result = solved(THERMAL["a start-up limit below the minimum means no start"][0])
    assert [warning.pointer for warning in result.warnings] == ["/thermal_units/0/startup_limit_mw"]
