"""JSON laid out for people: each series on one line."""

import json
from typing import Any

_WIDTH = 100


def json_text(document: Any) -> str:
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
