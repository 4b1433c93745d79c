"""Everything that the release offered is still offered, with the same defaults."""

import pytest

from .support import command_line_surface, stored, unreadable
from .surface import http_surface, losses, python_surface


def test_functions_classes_arguments_and_fields_are_kept():
    assert losses(stored("python.json"), python_surface()) == []


def test_commands_flags_and_settings_are_kept():
    assert losses(stored("commands.json"), command_line_surface()) == []


def test_routes_parameters_and_answers_are_kept(upgraded):
    assert losses(stored("http.json"), http_surface(upgraded.http.get("/openapi.json").json())) == []


@pytest.mark.parametrize(
    ("name", "change", "is_loss"),
    [
        ("Case.options.gap", {"default": 0.01}, True),
        ("Case.options.gap", {"maximum": 0.5}, True),
        ("Case.options.gap", {"maximum": 2}, False),
        ("Case.options.solver", {"takes": ["=highs"]}, True),
        ("Case.options.solver", {"takes": ["=gurobi", "=highs", "=other"]}, False),
        ("Case.thermal_units", {"minItems": 1}, True),
        ("Case", {"needs": [["demand_mw", "name"]]}, True),
        ("verify()", {"positions": ["result", "case"]}, True),
        ("verify()", {"positions": ["case", "result", "more"]}, False),
    ],
)
def test_the_comparison_tells_a_loss_from_a_gain(name, change, is_loss):
    recorded = stored("python.json")
    assert bool(losses(recorded, recorded | {name: recorded[name] | change})) == is_loss


def test_the_recorded_reader_is_as_tolerant_as_the_release():
    result, job = stored("result.json"), stored("store.json")["finished"]
    assert not unreadable("Result", result | {"new": 1})
    assert not unreadable("Job", job | {"new": 1, "error": {"code": "new", "message": ""}})
    assert unreadable("Result", result | {"status": "new"})
    assert unreadable("Result", result | {"schema_version": 2})
    assert unreadable("Job", job | {"state": "new"})
    assert unreadable("Case", stored("case.json") | {"new": 1})
    # A final state is read with the case's own closed parts.
    result["final_state"]["thermal_units"][0]["initial"]["new"] = 1
    assert unreadable("Result", result)
