"""What FastAPI cannot see for itself: the bodies that routes read raw, their examples, and problems."""

from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from .problems import Problem

DESCRIPTION = """\
Day-ahead unit commitment with pumped storage hydro. POST a case, wait for the job, and fetch a verified
schedule for every unit.

Power is in MW, energy in MWh and durations in hours. Periods are counted from 0.
Errors are RFC 9457 problems.
"""

_CASE = {
    "name": "Pump at night, generate at the peak",
    "demand_mw": [200, 500],
    "thermal_units": [
        {"id": "base", "min_mw": 100, "max_mw": 420, "cost": {"linear": 20}},
        {"id": "peaker", "min_mw": 10, "max_mw": 150, "cost": {"linear": 90}},
    ],
    "psh_plants": [
        {
            "id": "lake",
            "reservoir": {"min_mwh": 0, "max_mwh": 600, "initial_mwh": 300, "final_mwh": 300},
            "units": [
                {
                    "id": "u1",
                    "gen_min_mw": 20,
                    "gen_max_mw": 100,
                    "pump_min_mw": 100,
                    "pump_max_mw": 100,
                    "pump_efficiency": 0.9,
                    "gen_efficiency": 0.9,
                }
            ],
        }
    ],
}
_PLANT_FLOWS = {"gen_mw": [0, 81], "pump_mw": [100, 0]}
_RESULT = {
    "status": "optimal",
    "total_cost": 14380,
    "thermal_units": [
        {"id": "base", "on": [True, True], "mw": [300, 419]},
        {"id": "peaker", "on": [False, False], "mw": [0, 0]},
    ],
    "psh_plants": [
        {
            "id": "lake",
            "level_mwh": [390, 300],
            **_PLANT_FLOWS,
            "units": [{"id": "u1", "mode": ["pump", "gen"], **_PLANT_FLOWS}],
        }
    ],
}


def _schema(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _form(*required: str) -> dict[str, Any]:
    files = {
        "case": "A case in any supported format.",
        "result": "A result, as JSON.",
        "prices": "A table of time and price, which sets the horizon and the market's price.",
        "plants": "A JSON list of PSH plants to add.",
    }
    properties = {
        name: {"type": "string", "format": "binary", "description": files[name]}
        for name in (*required, "prices", "plants")
    }
    return {"schema": {"type": "object", "properties": properties, "required": list(required)}}


CASE_BODY = {
    "requestBody": {
        "required": True,
        "description": "A case in any format or a form of files, gzipped or not; known by its content.",
        "content": {
            "application/json": {"schema": _schema("Case"), "example": _CASE},
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
            "multipart/form-data": _form("case"),
        },
    }
}
VERIFY_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {
                "schema": {
                    "type": "object",
                    "properties": {"case": _schema("Case"), "result": _schema("Result")},
                    "required": ["case", "result"],
                    "additionalProperties": False,
                },
                "example": {"case": _CASE, "result": _RESULT},
            },
            "multipart/form-data": _form("case", "result"),
        },
    }
}
_EVENT = {
    "type": "object",
    "properties": {
        "event": {"const": "job"},
        "data": {"type": "string", "contentMediaType": "application/json", "contentSchema": _schema("Job")},
    },
    "required": ["event", "data"],
}
EVENTS = {"content": {"text/event-stream": {"schema": _EVENT}}}


def complete_schema(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            app.openapi_schema = _completed(generate())
        return app.openapi_schema

    app.openapi = openapi  # type: ignore[method-assign]


def _completed(document: dict[str, Any]) -> dict[str, Any]:
    schemas = document["components"]["schemas"]
    _, problem = models_json_schema([(Problem, "validation")], ref_template="#/components/schemas/{model}")
    schemas["Problem"] = problem["$defs"]["Problem"]
    # FastAPI's own 422 is never sent.
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    for operation in (operation for path in document["paths"].values() for operation in path.values()):
        if "application/json" in operation["responses"].get("422", {}).get("content", {}):
            del operation["responses"]["422"]
        if "security" in operation:
            operation["security"].append({})
        for parameter in operation.get("parameters", []):
            # A parameter is left out; it cannot be null.
            parameter["schema"] |= parameter["schema"].pop("anyOf", [{}])[0]
    return document
