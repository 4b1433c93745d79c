"""Programs written against what release bcf8d8d added, in Python, in the shell and over HTTP."""

import io
import json

import openpyxl
import pytest

from forebay import Client, RollError, SolveError, load_case, roll, to_linopy, verify

from .support import CASE, COST, COST_WITHOUT_LAKE, FLEET, LAKE, PARTS, V2, read, run, stored, unreadable

# Each pair of four-hour periods buys 320 MWh at 10 and sells 252 at 60.
PROFIT = 3 * (252 * 60 - 320 * 10)
OWNER = {"psh_plants": [LAKE], "options": {"gap": 0}}
PRICES = "time,here,there\n"
PRICES += "".join(f"2026-06-15T{hour:02}:00+02:00,{60 if hour % 8 else 10},5\n" for hour in range(0, 24, 4))
CHOICE = {"price_column": "here", "day": "2026-06-15", "days": 1}
FLAGS = ("--prices", "prices.csv", "--price-column", "here", "--day", "2026-06-15", "--days", 1)

# The line lets only 50 MW of the base unit through: 20 × 10 + 50 × 10 + 150 × 60.
CONGESTED_COST = 9700
GRID = FLEET | {
    "thermal_units": [unit | {"bus": bus} for unit, bus in zip(FLEET["thermal_units"], "ab", strict=True)],
    "network": {
        "buses": [{"id": "a", "demand_share": 0}, {"id": "b", "demand_share": 1}],
        "lines": [{"id": "ab", "from_bus": "a", "to_bus": "b", "reactance_pu": 0.1, "limit_mw": 50}],
    },
}


def about(cost):
    return pytest.approx(cost, rel=0.001)


def sheets(content):
    return set(openpyxl.load_workbook(io.BytesIO(content)).sheetnames)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "owner.json").write_text(json.dumps(OWNER))
    (tmp_path / "grid.json").write_text(json.dumps(GRID))
    (tmp_path / "prices.csv").write_text(PRICES)
    return tmp_path


def test_a_program_rolls_stops_and_resumes(folder):
    case, done = load_case(OWNER, prices=folder / "prices.csv", **CHOICE), []
    how = {"step_hours": 8, "look_ahead_hours": 8, "window_end": "level", "checkpoint": folder / "checkpoint"}
    with pytest.raises(SolveError) as caught:
        roll(case, on_window=done.append, should_stop=lambda: bool(done), **how)
    error = caught.value
    assert (type(error), error.cause, error.case.periods) == (RollError, "stopped", 2)
    assert verify(error.case, error.result).valid

    result = roll(case, on_window=done.append, **how)
    spans = [(window.first_period, window.periods, window.start.hour) for window in done]
    assert spans == [(0, 2, 0), (2, 4, 8)]
    assert (result.status, result.gap, result.total_cost) == ("feasible", None, about(-PROFIT))
    assert [sum(result.period_cost), sum(window.cost for window in result.windows)] == about([-PROFIT] * 2)


def test_a_program_extends_and_solves_the_linopy_model():
    def optimum(model):
        assert model.solve(solver_name="highs", output_flag=False) == ("ok", "optimal")
        return model.objective.value

    model = to_linopy(case=load_case(CASE))
    assert optimum(model) == about(COST)
    model.add_constraints(model.variables["thermal_on"].sel(thermal="base", period=0) == 0)
    # The peaker meets the first hour, which makes pumping too dear.
    assert optimum(model) == about(COST_WITHOUT_LAKE + 20 * (60 - 10))


def test_a_script_rolls_at_the_prices_in_a_file(folder):
    windows = ("--step", 8, "--look-ahead", 8, "--window-end", "level", "--checkpoint", "kept")
    outputs = ("-o", "result.json", "-o", "result.xlsx", "--json")
    result = json.loads(run(folder, "roll", "owner.json", *FLAGS, *windows, *outputs).stdout)
    assert (result["total_cost"], len(result["windows"])) == (about(-PROFIT), 2)
    assert unreadable("Result", result) == []
    assert (folder / "kept").exists()
    assert sheets((folder / "result.xlsx").read_bytes())
    assert json.loads(run(folder, "verify", "owner.json", "result.json", *FLAGS, "--json").stdout)["valid"]


def test_a_script_prices_a_network_or_leaves_it_out(folder):
    result = json.loads(run(folder, "solve", "grid.json", "--pricing", "convex_hull", "--json").stdout)
    assert result["total_cost"] == about(CONGESTED_COST)
    assert unreadable("Result", result) == []
    assert load_case(run(folder, "convert", "grid.json", "--no-network").stdout.encode()).network is None


def test_a_script_makes_the_new_examples(folder):
    assert load_case(run(folder, "example", "--owner").stdout.encode()).markets
    assert len(load_case(run(folder, "example", "--buses", 5).stdout.encode()).network.buses) == 5


def test_a_program_uses_the_new_parts_of_the_client(upgraded_v2):
    with Client(upgraded_v2.url) as client:
        owner = client.submit({"options": {"gap": 0}}, plants=[LAKE], prices=PRICES.encode(), **CHOICE)
        one_bus = client.submit(GRID, no_network=True, options={"pricing": "convex_hull"})
        costs = [client.result(client.wait(job.id).id).total_cost for job in (owner, one_bus)]
        assert costs == about([-PROFIT, COST_WITHOUT_LAKE])
        assert sheets(client.workbook(job_id=owner.id))


def test_the_release_reads_the_new_routes(upgraded_v2):
    def get(path, name, **query):
        return read(upgraded_v2.http.get(path, params=query), name, since=V2)

    first, second = upgraded_v2.submit(GRID, name="named"), upgraded_v2.submit(GRID, no_network=True)
    assert [upgraded_v2.ended(job)["name"] for job in (first, second)] == ["named", None]
    path = f"/v1/jobs/{first}"
    assert get(f"{path}/overview", "Overview")["total_cost"] == about(CONGESTED_COST)
    assert get(f"{path}/history", "History")["points"][-1]["best_cost"] == about(CONGESTED_COST)
    assert get(f"{path}/case", "Case")["network"]["lines"][0]["id"] == "ab"
    assert {part for part in PARTS if get(f"{path}/parts/{part}", "RowPage")["total"]} >= {"buses", "lines"}
    (dearest,) = get(f"{path}/parts/buses", "RowPage", sort="-highest_per_mwh", offset=0, limit=1)["rows"]
    assert (dearest["id"], dearest["figures"]["highest_per_mwh"]) == ("b", about(60))
    difference = get(f"{path}/comparison/{second}", "Comparison")["cost_difference"]
    assert difference == about(COST_WITHOUT_LAKE - CONGESTED_COST)
    rows = get(f"{path}/comparison/{second}/members", "RowPage", kind="thermal", search="peak")["rows"]
    assert [row["id"] for row in rows] == ["peaker"]
    for name in ("day-ahead", "network", "owner"):
        get(f"/v1/examples/{name}", "Case")


def test_the_release_reads_answers_about_its_own_cases(upgraded_v2):
    job = upgraded_v2.submit(stored("network.json", V2))
    path = f"/v1/jobs/{upgraded_v2.ended(job)['id']}"
    routes = {"result": "Result", "case": "Case", "overview": "Overview"}
    for route, name in (routes | {f"parts/{part}": "RowPage" for part in PARTS}).items():
        read(upgraded_v2.http.get(f"{path}/{route}"), name, since=V2)


def test_a_form_carries_a_case_with_its_prices_and_plants(upgraded_v2):
    http, form = upgraded_v2.http, {"case": b"{}", "prices": PRICES, "plants": json.dumps([LAKE])}
    assert read(http.post("/v1/cases/validate", files=form, params=CHOICE), "Validation")["periods"] == 6
    result = upgraded_v2.result(read(http.post("/v1/jobs", files=form, params=CHOICE), "Job", 202)["id"])
    reply = http.post("/v1/schedules/verify", files=form | {"result": json.dumps(result)}, params=CHOICE)
    assert read(reply, "Verification")["total_cost"] == about(-PROFIT)
