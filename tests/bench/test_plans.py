import json

import pytest

from forebay import CaseError, load_case
from forebay.bench.names import Suite
from forebay.bench.suites import Choices, plan
from forebay.case import case_document
from forebay.case.examples.system import example_case


def test_the_full_grid_is_the_papers():
    # Identical units: 16 settings and four contenders. Mixed units: 12 and two. Five fleets each.
    planned = plan(Suite.PAPER_FULL, Choices())
    assert len(planned.runs) == 16 * 5 * 4 + 12 * 5 * 2
    assert (planned.settings.gap, planned.settings.time_limit_s) == (1e-4, 1800)


def test_files_are_picked_by_size_and_number(tmp_path):
    for name, thermal in (("a", 2), ("b", 3), ("c", 3), ("d", 3)):
        (tmp_path / f"{name}.json").write_text(
            json.dumps(case_document(example_case(thermal, seed=ord(name))))
        )
    (tmp_path / "LICENSE").write_text("not a case")
    planned = plan(Suite.CASES, Choices(sources=[tmp_path], thermal=[3], fleets=2, contenders=["forebay"]))
    assert [instance.name for instance, _ in planned.runs] == ["b.json", "c.json"]


@pytest.mark.parametrize(
    ("fleet", "plant", "periods", "published"),
    [
        ("10_0_3", "same3", 36, "10_0_3-same3-36h-paper"),
        ("20_0_1", "mixed4", 24, "20_0_1-mixed4-24h-paper"),
        ("50_0_1", "same4-lossy", 24, "50_0_1-same4-24h-lossy"),
    ],
)
def test_a_fleet_with_the_papers_plant_is_the_known_case(shared_data, fleet, plant, periods, published):
    choices = Choices(sources=[shared_data / "rcuc" / f"{fleet}_w.mod"], plants=[plant], periods=[periods])
    ours = load_case(json.loads(plan(Suite.CASES, choices).runs[0][0].case_json))
    known = load_case(shared_data / "cases" / f"{published}.json")
    assert ours.demand_mw == pytest.approx(known.demand_mw)
    assert ours.psh_plants[0].model_dump(exclude={"id"}) == known.psh_plants[0].model_dump(exclude={"id"})


def test_a_case_with_times_is_cut_to_the_horizon(tmp_path):
    times = [f"2026-03-02T{hour:02}:00" for hour in range(24)]
    (tmp_path / "a.json").write_text(json.dumps(case_document(example_case(2)) | {"times": times}))
    planned = plan(Suite.CASES, Choices(sources=[tmp_path], periods=[6]))
    assert len(load_case(json.loads(planned.runs[0][0].case_json)).times) == 6


def test_bad_choices_are_refused_before_anything_runs(tmp_path):
    with pytest.raises(CaseError, match="unknown plant 'same'"):
        plan(Suite.CASES, Choices(plants=["same"]))
    with pytest.raises(CaseError, match="no case to run"):
        plan(Suite.CASES, Choices(sources=[tmp_path]))
    (tmp_path / "broken.json").write_text('{"demand_mw": []}')
    with pytest.raises(CaseError, match=r"broken\.json: /demand_mw"):
        plan(Suite.CASES, Choices(sources=[tmp_path]))
