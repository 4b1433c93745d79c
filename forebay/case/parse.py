"""From a JSON-like document to a model, with every fault put in a power engineer's words."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..errors import CaseError, Finding, pointer_to
from .reflection import fields_of
from .schema import Case
from .suggestions import advice_for
from .values import UNION_TAGS

Model = TypeVar("Model", bound=BaseModel)

_MESSAGES = {
    "missing": "is required",
    "finite_number": "must be a finite number, not NaN or infinity",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "string_type": "must be text, in quotes",
    "string_too_short": "must not be empty",
    "too_short": "must not be empty",
    "list_type": "must be a list",
    "model_type": "must be an object",
    "timezone_aware": "needs a UTC offset, as in 2026-03-29T00:00:00+01:00",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "value_error": "{error}",
}


def parse(model: type[Model], document: Any, *, at: str = "") -> Model:
    """Validate a document, or raise CaseError with each fault's pointer, prefixed by `at`."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        findings = (_finding(model, detail, at) for detail in error.errors())
        raise CaseError({(item.pointer, item.message): item for item in findings}.values()) from None


def parse_case(document: Any, options: Mapping[str, Any] | None = None) -> Case:
    """Validate a case. Those of `options` that are not None override its own."""
    overrides = {name: value for name, value in (options or {}).items() if value is not None}
    if overrides and isinstance(document, dict) and isinstance(document.get("options", {}), dict):
        document = document | {"options": document.get("options", {}) | overrides}
    return parse(Case, document)


def case_document(case: Case) -> dict[str, Any]:
    """The case as JSON-ready data, without the fields that are at their defaults."""
    return {"schema_version": case.schema_version} | case.model_dump(mode="json", exclude_defaults=True)


def _finding(model: type[BaseModel], error: ErrorDetails, at: str) -> Finding:
    path = [part for part in error["loc"] if part not in UNION_TAGS]
    name = str(path[-1]) if path else ""
    if error["type"] == "extra_forbidden":
        message = _unknown_field(name, _fields_at(model, path[:-1]))
    elif error["type"] == "less_than_equal" and name.endswith("efficiency"):
        message = "must be a fraction of at most 1: write 90% as 0.9"
    elif error["type"] == "greater_than_equal" and name == "quadratic":
        message = "must not be negative: the cost curve has to be convex"
    elif error["type"] == "float_type" and isinstance(error["input"], list) and isinstance(path[-1], str):
        message = "must be a number, not a list by period"
    elif error["type"] == "model_type" and path[-2:-1] == ["startup_cost"]:
        path.pop()
        message = "must be a number, or a list of tiers with after_hours and cost; not a list by period"
    elif error["type"] in _MESSAGES:
        message = _MESSAGES[error["type"]].format(**error.get("ctx", {}))
    else:
        message = error["msg"]
    return Finding(pointer=at + pointer_to(*path), message=message)


def _unknown_field(name: str, known: list[str]) -> str:
    if name in known:
        return "cannot be combined with points"
    return f"unknown field; {advice_for(name, known)}"


def _fields_at(model: type[BaseModel], path: list[str | int]) -> list[str]:
    models = [model]
    for name in (part for part in path if isinstance(part, str)):
        fields = [field for owner in models for field in fields_of(owner) if field.name == name]
        models = [inner for field in fields for inner in field.parts]
    return [name for owner in models for name in owner.model_fields]
