"""A result in parts, and two results compared."""

import numpy as np
import pytest
from forebay.app.parts.comparison import cut_comparison
from forebay.app.parts.overview import cut_result
from forebay.app.parts.schema import Comparison, Overview
from forebay.app.parts.table import Cut

from forebay import load_case, solve

from .cases import TINY_COST, tiny, two_buses
from .conftest import OTHER_KEY, problem


def solved(service, case):
    id = service.submit(case, gap=0)
    service.ended(id)
    return id


def get(service, path, **query):
    return service.http.get(f"/v1/jobs/{path}", params=query).raise_for_status().json()


def by_id(service, path, **query):
    return {row["id"]: row for row in get(service, path, **query)["rows"]}


def test_the_overview_and_the_members_of_a_case_worked_by_hand(service):
    id = solved(service, tiny(reserves=[{"id": "up", "requirement_mw": 1, "eligible": ["base"]}]))
    overview = get(service, f"{id}/overview")
    assert overview["total_cost"] == pytest.approx(TINY_COST)
    assert overview["counts"] == {"thermal": 2, "psh_plant": 1, "reserve": 1}
    net_mw = sum(np.multiply(total["mw"], -1 if total["takes"] else 1) for total in overview["totals"])
    assert net_mw == pytest.approx([200, 500])
    assert sum(part["value"] for part in overview["breakdown"]) == pytest.approx(TINY_COST)
    lake = by_id(service, f"{id}/parts/members")["lake"]
    assert lake["series"]["level_mwh"] == pytest.approx([390, 300])
    assert lake["units"] == [{"id": "u1", "mode": ["pump", "gen"], "net_mw": pytest.approx([-100, 81])}]
    assert [lake["figures"][name] for name in ("given_mwh", "taken_mwh")] == pytest.approx([81, 100])
    assert by_id(service, f"{id}/parts/reserves")["up"]["series"]["required_mw"] == [1, 1]
    assert get(service, f"{id}/parts/buses") == {"total": 0, "rows": []}


def test_buses_lines_and_accounts_of_a_congested_network(service):
    id = solved(service, two_buses())
    prices = get(service, f"{id}/overview")["prices"]
    assert [prices["lowest"], prices["highest"]] == [pytest.approx([10, 10]), pytest.approx([10, 50])]
    assert by_id(service, f"{id}/parts/buses")["south"]["series"]["price_per_mwh"] == pytest.approx([10, 50])
    tie = by_id(service, f"{id}/parts/lines", search="NORTH")["tie"]
    assert tie["series"]["flow_mw"] == pytest.approx([50, 60])
    expected = {"peak_mw": 60, "peak_loading": 1, "congested_hours": 1, "value_per_mw": 40}
    assert tie["figures"] == pytest.approx(expected)
    assert by_id(service, f"{id}/parts/accounts")["dear"]["figures"]["energy_revenue"] == pytest.approx(2000)


def test_every_kind_of_member_adds_up_to_the_demand():
    battery = {"id": "cell", "charge_max_mw": 20, "discharge_max_mw": 20, "max_mwh": 40, "initial_mwh": 0}
    extras = {
        "period_minutes": 30,
        "renewable_units": [{"id": "wind", "max_mw": [30, 5]}],
        "batteries": [battery | {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}],
        "demand_bids": [{"id": "smelter", "max_mw": 25, "price_per_mwh": 200}],
        "markets": [{"id": "border", "price_per_mwh": [35, 15], "max_buy_mw": 10, "max_sell_mw": 10}],
        "constraints": [{"id": "cap", "max": 400, "terms": [{"id": "base", "quantity": "mw"}]}],
    }
    case = load_case(tiny(**extras))
    tables = cut_result(case, solve(case), {}).tables
    members = list(tables["members"].rows())
    assert len({row.kind for row in members}) == 6
    assert sum(np.array(row.series["net_mw"]) for row in members) == pytest.approx([200, 500])
    assert sum(row.figures["given_mwh"] - row.figures["taken_mwh"] for row in members) == pytest.approx(350)
    assert [row.series["max"] for row in tables["constraints"].rows()] == [[400, 400]]


def test_rows_are_searched_sorted_and_paged(service):
    units = [{"id": f"G{n}", "min_mw": 0, "max_mw": n, "cost": {"linear": 10}} for n in (21, 10, 2, 1)]
    case = {"demand_mw": [39], "thermal_units": units, "renewable_units": [{"id": "sun", "max_mw": 5}]}
    path = f"{solved(service, case)}/parts/members"
    for query, total, ids in (
        ({}, 5, "G21 G10 G2 G1 sun"),
        ({"sort": "id"}, 5, "G1 G2 G10 G21 sun"),
        ({"sort": "-peak_mw", "offset": 1, "limit": 2}, 5, "G10 sun"),
        ({"sort": "hours_on", "offset": 4}, 5, "sun"),
        ({"search": "g1"}, 2, "G1 G10"),
        ({"kind": "renewable"}, 1, "sun"),
        ({"offset": 9}, 5, ""),
    ):
        page = get(service, path, **query)
        assert (page["total"], " ".join(row["id"] for row in page["rows"])) == (total, ids), query
    for query, advice in (("sort=peak_mv", "peak_mw"), ("serach=g", "search"), ("limit=501", "500")):
        assert advice in problem(service.http.get(f"/v1/jobs/{path}?{query}"), 422)["errors"][0]["message"]


def test_a_comparison_of_a_fleet_without_and_with_its_plant(service):
    without, with_it = solved(service, tiny(psh_plants=[])), solved(service, tiny())
    path = f"{without}/comparison/{with_it}"
    comparison = get(service, path)
    assert comparison["cost_difference"] == pytest.approx(TINY_COST - (20 * 620 + 90 * 80))
    assert (comparison["is_proven"], comparison["changed_members"], comparison["notes"]) == (True, 1, [])
    lake, peaker, base = get(service, f"{path}/members")["rows"]
    assert (lake["id"], lake["about"]) == ("lake", {"only_in": "second"})
    assert (peaker["id"], peaker["series"]["changed"]) == ("peaker", [0, 1])
    assert base["figures"]["difference_mwh"] == pytest.approx(99)

    longer = solved(service, tiny(demand_mw=[200, 300, 400]))
    assert "horizons differ" in get(service, f"{without}/comparison/{longer}")["notes"][0]
    assert (
        "demands differ" in get(service, f"{without}/comparison/{solved(service, two_buses())}")["notes"][0]
    )
    service.http.delete(f"/v1/jobs/{with_it}")
    for gone in (path, f"{with_it}/overview"):
        problem(service.http.get(f"/v1/jobs/{gone}"), 404)


@pytest.mark.parametrize(
    ("first", "second", "interval", "is_proven"),
    [
        ((100, 98), (90, 87), (-13, -8), True),
        ((100, 98), (99, 97), (-3, 1), False),
        ((-50, -51), (-40, -45), (5, 11), True),
        ((100, None), (90, 90), (-10, None), False),
        ((100, 95), (90, None), (None, -5), True),
        ((100, 100), (100, 100), (0, 0), False),
    ],
)
def test_a_difference_is_proven_only_beyond_both_gaps(first, second, interval, is_proven):
    case = load_case(tiny())
    cut = cut_result(case, solve(case), {})

    def with_sums(cost, bound):
        overview = Overview.model_validate_json(cut.summary)
        overview.total_cost, overview.lower_bound = cost, bound
        return Cut(overview.model_dump_json().encode(), cut.tables)

    found = Comparison.model_validate_json(cut_comparison(with_sums(*first), with_sums(*second)).summary)
    assert ((found.least_difference, found.most_difference), found.is_proven) == (interval, is_proven)


def test_an_infeasible_job_has_an_overview_and_nothing_to_compare(service):
    id = solved(service, tiny(demand_mw=[200, 900], psh_plants=[]))
    overview = get(service, f"{id}/overview")
    assert (overview["diagnosis"][0]["period"], overview["capacity_mw"]) == (1, [570, 570])
    assert get(service, f"{id}/parts/members")["total"] == 0
    assert "no schedule" in problem(service.http.get(f"/v1/jobs/{id}/comparison/{id}"), 409)["detail"]


def test_parts_wait_for_the_result_and_belong_to_the_key(api_alone):
    id, other_key = api_alone.submit(tiny()), {"Authorization": f"Bearer {OTHER_KEY}"}
    for part in ("overview", "parts/members", f"comparison/{id}", f"comparison/{id}/buses", "result.xlsx"):
        problem(api_alone.http.get(f"/v1/jobs/{id}/{part}"), 409)
        problem(api_alone.http.get(f"/v1/jobs/{id}/{part}", headers=other_key), 404)
    problem(api_alone.http.get(f"/v1/jobs/{id}/history", headers=other_key), 404)
    theirs = api_alone.http.post("/v1/jobs", json=tiny(), headers=other_key).json()["id"]
    problem(api_alone.http.get(f"/v1/jobs/{id}/comparison/{theirs}"), 404)
    api_alone.http.delete(f"/v1/jobs/{theirs}", headers=other_key)
