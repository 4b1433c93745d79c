"""`to_linopy` gives a model that behaves like any other of linopy's."""

import highspy
import linopy
import pytest

from forebay import solve, to_linopy
from tests.engine.parts import base_and_peaker, case_of, lake, thermal
from tests.engine.random_cases import LINEAR, feasible_case

from .cases import optimum_of


@pytest.mark.parametrize("seed", range(6))
def test_the_linopy_model_has_the_cases_optimum(seed):
    case = feasible_case(seed, features=LINEAR)
    model = to_linopy(case)
    model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=1e-7)
    assert model.objective.value == pytest.approx(solve(case).total_cost, rel=2e-6)


def test_the_linopy_model_is_read_and_extended_by_id_and_period():
    """Kept off in the second hour, base leaves its 80 MW to the peaker: 800 + 4,000."""
    model = to_linopy(case_of([80, 80], [thermal("base", 10), thermal("peaker", 50)]))
    model.add_constraints(model.variables["thermal_on"].sel(thermal="base", period=1) == 0)
    model.solve("highs", output_flag=False)
    assert model.objective.value == pytest.approx(4800)
    assert model.solution["thermal_above_min_mw"].sel(thermal="peaker").values == pytest.approx([0, 80])


def test_the_linopy_model_keeps_the_squares():
    pytest.importorskip("gurobipy")
    units = [
        thermal(f"g{a}", 10, cost={"quadratic": a, "linear": 10, "no_load": 5}, min_mw=10) for a in (0.1, 0.2)
    ]
    model = to_linopy(case_of([90], units))
    model.solve("gurobi", io_api="direct", OutputFlag=0)
    assert model.objective.value == pytest.approx(1450)


def test_a_row_is_selected_printed_and_given_a_new_right_hand_side():
    """30 MW more in the second hour come from the peaker: 2 × 800 + 20 × 10 + 10 × 50."""
    model = to_linopy(case_of([80, 80], base_and_peaker()))
    balance = model.constraints["balance"]
    assert "thermal_above_min_mw[peaker, 1]" in repr(balance.sel(period=1))
    assert "thermal_min_up" in repr(model)
    balance.update(rhs=balance.rhs + 30 * (balance.coords["period"] == 1))
    assert optimum_of(model) == pytest.approx(2300)


@pytest.mark.parametrize("seed", range(2))
def test_the_model_is_written_and_read_back(tmp_path, seed):
    case = feasible_case(seed, features=LINEAR)
    model, cost = to_linopy(case), pytest.approx(solve(case).total_cost, rel=2e-6)
    model.to_netcdf(tmp_path / "model.nc")
    for name, source in (("model.lp", model), ("model.mps", linopy.read_netcdf(tmp_path / "model.nc"))):
        source.to_file(tmp_path / name)
        reader = highspy.Highs()
        reader.silent()
        reader.readModel(str(tmp_path / name))
        reader.setOptionValue("mip_rel_gap", 1e-7)
        reader.run()
        assert reader.getObjectiveValue() == cost


def test_squares_and_a_plants_name_come_back_from_netcdf(tmp_path):
    units = [thermal("coal", 10, cost={"linear": 10, "quadratic": 0.25})]
    model = to_linopy(case_of([80, 80], units, lake(id="Rønnskär 1-2")))
    model.to_netcdf(tmp_path / "model.nc")
    again = linopy.read_netcdf(tmp_path / "model.nc")
    assert list(again.variables) == list(model.variables)
    assert again.matrices.Q.sum() == 2 * 2 * 0.25


def test_a_curve_that_bends_both_ways_keeps_its_binaries():
    """Slopes of 30, 10 and 50: the first 40 MW cost 1,200, though a mixture of 0 and 80 MW costs 800."""
    points = [{"mw": mw, "cost": cost} for mw, cost in ((0, 0), (40, 1200), (80, 1600), (100, 2600))]
    model = to_linopy(case_of([40], [thermal("bent", 0, cost={"points": points}, must_run=True)]))
    assert optimum_of(model) == pytest.approx(1200)


@pytest.mark.parametrize("seed", range(6))
def test_tangents_miss_the_true_optimum_by_no_more_than_is_stated(seed):
    case = feasible_case(seed)
    model, result = to_linopy(case, linear=True), solve(case)
    error, rounding = float(model.parameters["tangent_error"]), 2e-6 * abs(result.total_cost)
    assert model.is_linear
    assert -rounding <= result.total_cost - optimum_of(model) <= error + rounding
    assert (error > 0) == to_linopy(case).is_quadratic
