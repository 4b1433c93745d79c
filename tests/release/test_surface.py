"""Everything that a release offered is still offered, with the same defaults."""

import pytest

from forebay import load_case

from .support import RELEASES, V2, command_line_surface, recorded, stored, unreadable
from .surface import http_surface, linopy_surface, losses, python_surface


def lost(name, today):
    return [f"{each.name}: {loss}" for each in RELEASES for loss in losses(recorded(name, each), today)]


def test_functions_classes_arguments_and_fields_are_kept():
    assert lost("python.json", python_surface()) == []


def test_commands_flags_and_settings_are_kept():
    assert lost("commands.json", command_line_surface()) == []


def test_routes_parameters_and_answers_are_kept(upgraded):
    assert lost("http.json", http_surface(upgraded.http.get("/openapi.json").json())) == []


def test_the_names_in_the_linopy_model_are_kept():
    assert losses(stored("linopy.json", V2), linopy_surface(load_case(V2 / "network.json"))) == []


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
    facts = stored("python.json")
    assert bool(losses(facts, facts | {name: facts[name] | change})) == is_loss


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
