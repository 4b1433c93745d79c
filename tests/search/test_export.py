import highspy
import pytest

from forebay import solve, to_linopy
from forebay.case import parse_case
from forebay.engine.export import write_model
from tests.engine.parts import case_of, thermal
from tests.engine.random_cases import LINEAR, feasible_case


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_another_solver_finds_the_true_optimum_in_the_exported_model(tmp_path, suffix):
    """Equal marginal cost at 60 and 30 MW costs 1,440; the no-load cost adds 2 × 5."""
    gurobipy = pytest.importorskip("gurobipy")
    units = [
        {"id": f"é {a}", "min_mw": 10, "max_mw": 100, "cost": {"quadratic": a, "linear": 10, "no_load": 5}}
        for a in (0.1, 0.2)
    ]
    path = tmp_path / f"model.{suffix}"
    write_model(parse_case({"demand_mw": [90], "thermal_units": units}), path)

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        assert model.ObjVal == pytest.approx(1450)
        assert pytest.approx(50, abs=1e-3) == model.getVarByName("thermal_above_min_mw(e_0.1,0)").X
    reader = highspy.Highs()
    reader.silent()
    assert reader.readModel(str(path)) == highspy.HighsStatus.kOk


def test_names_that_lose_their_letters_stay_apart(tmp_path):
    units = [
        {"id": id, "min_mw": 1, "max_mw": 9, "cost": {"linear": 1}} for id in ("coal-1", "coal 1", "煤", "气")
    ]
    write_model(parse_case({"demand_mw": [5], "thermal_units": units}), tmp_path / "model.lp")
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(tmp_path / "model.lp"))
    names = [name for name in reader.getLp().col_names_ if name.startswith("thermal_on")]
    assert sorted(names) == [f"thermal_on({id},0)" for id in ("_", "_~3", "coal_1", "coal_1~1")]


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
