import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from forebay.cli.app import build_app


@pytest.fixture
def forebay(tmp_path, monkeypatch):
    """Runs the command in an empty folder that holds case.json."""
    monkeypatch.chdir(tmp_path)
    # Pumping 50 MW at 10 displaces 40 MW at 100, so the optimum is 1,000 + 1,000 + 1,000.
    unit = {"id": "u1", "gen_min_mw": 10, "gen_max_mw": 50, "pump_min_mw": 50, "pump_max_mw": 50}
    case = {
        "demand_mw": [50, 150],
        "thermal_units": [
            {"id": "coal", "min_mw": 0, "max_mw": 100, "cost": {"linear": 10}},
            {"id": "gas", "min_mw": 5, "max_mw": 100, "cost": {"linear": 100}},
        ],
        "psh_plants": [
            {
                "id": "lake",
                "reservoir": {"min_mwh": 0, "max_mwh": 100, "initial_mwh": 0},
                "units": [unit | {"pump_efficiency": 0.8, "gen_efficiency": 1}],
            }
        ],
    }
    Path("case.json").write_text(json.dumps(case))
    return lambda *arguments, **more: CliRunner().invoke(
        build_app(), arguments, catch_exceptions=False, **more
    )


@pytest.fixture
def changed_case(forebay):
    """Writes other.json: case.json with some top-level fields replaced."""

    def write(**fields):
        Path("other.json").write_text(json.dumps(json.loads(Path("case.json").read_text()) | fields))
        return "other.json"

    return write
