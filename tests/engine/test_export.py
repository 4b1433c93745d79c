import highspy
import pytest

from forebay.case import parse_case
from forebay.engine.export import write_model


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
