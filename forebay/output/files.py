"""A result as the content of a file of any kind."""

import json
from typing import Any

from ..case import Case
from ..result import Result

_WIDTH = 100


def result_file(suffix: str, case: Case, result: Result) -> bytes:
    """The content of an .html, .csv, .xlsx or .json file. Each writer's libraries load only if needed."""
    if suffix == ".html":
        from .report import render_report

        return render_report(case, result).encode()
    if suffix == ".csv":
        from .tidy import result_csv

        return result_csv(case, result).encode()
    if suffix == ".xlsx":
        from .workbook import result_workbook

        return result_workbook(case, result)
    return json_text(result.model_dump(mode="json")).encode()


def json_text(document: Any) -> str:
    """JSON laid out for people, with each series on one line."""
    return _layout(document, "") + "\n"


def _layout(value: Any, indent: str) -> str:
    if not isinstance(value, dict | list):
        return _one_line(value)
    items = value.values() if isinstance(value, dict) else value
    if not any(isinstance(item, dict | list) for item in items):
        line = _one_line(value)
        if isinstance(value, list) or len(indent) + len(line) <= _WIDTH:
            return line
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [f"{inner}{_one_line(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"


def _one_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
