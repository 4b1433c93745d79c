import json
import sys
from importlib.util import find_spec

import pytest
from typer import Typer
from typer.testing import CliRunner

from forebay import CaseError, load_case
from forebay.bench import runner
from forebay.bench.names import Suite
from forebay.bench.processes import Request
from forebay.bench.records import Outcome, Records, Settings
from forebay.bench.suites import Choices, plan
from forebay.cli.commands.bench import bench

from .test_running import outcome_of

SETTINGS = Settings(gap=1e-6, time_limit_s=60, threads=1)


def star(rated=True):
    """The hub's cheap unit would send each town its whole demand: 40, 500, 300 and -10 MW over the limits."""
    towns = {"a": (48, 8), "b": (1500, 1000), "c": (1400, 1100), "d": (1052, 1062)}
    unit = {"min_mw": 0, "max_mw": 5000}
    lines = [
        {
            "id": town,
            "from_bus": town,
            "to_bus": "hub",
            "reactance_pu": 0.1,
            "limit_mw": mw if rated else None,
        }
        for town, (_, mw) in towns.items()
    ]
    return {
        "thermal_units": [
            *(unit | {"id": town, "bus": town, "cost": {"linear": 50}} for town in towns),
            unit | {"id": "hub", "bus": "hub", "cost": {"linear": 10}},
        ],
        "network": {
            "buses": [
                {"id": "hub"},
                *({"id": town, "demand_mw": [0, mw]} for town, (mw, _) in towns.items()),
            ],
            "lines": lines,
        },
    }


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "star.json"
    path.write_text(json.dumps(star()))
    return path


def measured(contender, file):
    request = Request(contender=contender, settings=SETTINGS, case_json=json.dumps(star()), original=file)
    return outcome_of(request)


def test_plants_stand_behind_the_most_overloaded_lines(file):
    runs = plan(Suite.NETWORK, Choices(sources=[file])).runs
    assert [(instance.setup.psh_units, name) for instance, name in runs] == [
        (0, "forebay"),
        (0, "usual"),
        (12, "forebay"),
    ]
    plants = load_case(json.loads(runs[-1][0].case_json)).psh_plants
    sizes = [(plant.bus, sum(unit.gen_max_mw for unit in plant.units)) for plant in plants]
    assert sizes == [("b", 40), ("c", 40), ("a", 8)]


def test_a_network_without_ratings_gets_no_plants(file):
    file.write_text(json.dumps(star(rated=False)))
    assert [name for _, name in plan(Suite.NETWORK, Choices(sources=[file])).runs] == ["forebay", "usual"]


def test_what_cannot_be_planned_is_refused(file):
    with pytest.raises(CaseError, match="needs case files"):
        plan(Suite.NETWORK, Choices())
    with pytest.raises(CaseError, match="use --plant congested"):
        plan(Suite.NETWORK, Choices(sources=[file], plants=["same4"]))


@pytest.mark.parametrize("contender", ["forebay", "usual", "forebay-from-file"])
def test_each_of_ours_finds_the_optimum(contender, file):
    outcome = measured(contender, file)
    assert (outcome.status, outcome.verified) == ("optimal", True)
    assert outcome.cost == pytest.approx(840 * 50 + 3160 * 10)


@pytest.mark.parametrize(
    ("contender", "reason"), [("textbook", "network"), ("egret", "network"), ("pypsa", "its own files")]
)
def test_others_refuse_by_name(contender, reason, file):
    outcome = measured(contender, file)
    assert outcome.status == "unsupported"
    assert reason in outcome.detail


def test_pypsa_is_skipped_where_it_is_not_installed(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    (tmp_path / "snapshots.csv").touch()
    assert measured("pypsa", tmp_path).detail == "PyPSA is not installed; install pypsa"


@pytest.mark.skipif(find_spec("pypsa") is None, reason="needs pypsa")
def test_pypsa_finds_its_published_answer(shared_data):
    assert measured("pypsa", shared_data / "pypsa" / "six-bus").cost == pytest.approx(497_234.57)


@pytest.mark.parametrize(("flags", "threads"), [([], 2), (["--threads", "1"], 1)])
def test_the_table_compares_with_the_usual_method(file, monkeypatch, flags, threads):
    def made_up(request, kill_after_s, stop):
        seconds = 120 if request.contender == "usual" else 15 if "psh_plants" in request.case_json else 10
        return Outcome(status="optimal", seconds=seconds, true_gap=0)

    monkeypatch.setattr(runner, "run_in_fresh_process", made_up)
    app = Typer()
    app.command()(bench)
    command = ["--suite", "network", str(file), "-o", str(file.parent / "out"), *flags]
    printed = " ".join(CliRunner().invoke(app, command, catch_exceptions=False).stdout.split())
    assert f"Gap 0.1%, time limit 600 s, threads {threads}." in printed
    assert "5 buses, 5 thermal, 2 periods, no plant | forebay | 1/1 | 10.00 | 12.00× |" in printed
    assert "plants at congested buses | forebay | 1/1 | 15.00 | | 0.0000% |" in printed


def test_records_resume_after_a_peer_is_installed_but_not_after_an_upgrade(tmp_path):
    path = tmp_path / "results.json"
    records = Records.open(path)
    del records.environment.versions["scipy"]
    path.write_text(records.model_dump_json())
    assert "scipy" in Records.open(path).environment.versions
    records.environment.versions["scipy"] = "0.1"
    path.write_text(records.model_dump_json())
    with pytest.raises(CaseError, match="other hardware or versions"):
        Records.open(path)
