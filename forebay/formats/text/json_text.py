"""From text to a JSON document, noticing what the standard parser lets pass."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...errors import CaseError, Finding, pointer_to, refusal

MAX_NESTING = 32

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')
_BRACKETS_ALIKE = bytes.maketrans(b"{}", b"[]")
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_TOO_DEEP = f"the JSON is nested more than {MAX_NESTING} levels deep"


@dataclass(frozen=True)
class Json:
    value: Any
    duplicates: list[Finding] = field(default_factory=list)
    trailing: Finding | None = None
    """The fault of any text after the document."""
    trailing_text: str = ""

    @property
    def faults(self) -> list[Finding]:
        return self.duplicates + ([self.trailing] if self.trailing else [])


def parse_json(text: str) -> Json:
    """Raises CaseError unless the text starts with a whole JSON value. NaN is left to validation."""
    # Each object is kept beside its keys so that its id() cannot be reused.
    repeated: dict[int, tuple[object, list[str]]] = {}

    def make_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = dict(pairs)
        if len(made) < len(pairs):
            counts = Counter(key for key, _ in pairs)
            repeated[id(made)] = made, [key for key, count in counts.items() if count > 1]
        return made

    try:
        decoder = json.JSONDecoder(object_pairs_hook=make_object)
        value, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
    except json.JSONDecodeError as error:
        raise CaseError([_syntax_fault(error)]) from None
    except RecursionError:
        raise refusal(_TOO_DEEP) from None
    except ValueError:
        raise refusal("a number has too many digits") from None
    if _nested_too_deep(text[:end]):
        raise refusal(_TOO_DEEP)
    duplicates = list(_duplicate_keys(value, repeated, "")) if repeated else []
    rest = text[end:].lstrip()
    if not rest:
        return Json(value, duplicates)
    extra = json.JSONDecodeError("there is more text after the document", text, len(text) - len(rest))
    return Json(value, duplicates, _syntax_fault(extra), rest)


def _nested_too_deep(text: str) -> bool:
    brackets = _STRING.sub("", text).encode().translate(_BRACKETS_ALIKE, _ALL_BUT_BRACKETS)
    for _ in range(MAX_NESTING):
        brackets = brackets.replace(b"[]", b"")
    return bool(brackets)


def _duplicate_keys(value: Any, repeated: dict[int, tuple[object, list[str]]], at: str) -> Iterator[Finding]:
    if id(value) in repeated:
        for key in repeated[id(value)][1]:
            yield Finding(pointer=at + pointer_to(key), message="duplicate key: it is given more than once")
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list):
                yield from _duplicate_keys(item, repeated, at + pointer_to(step))


def _syntax_fault(error: json.JSONDecodeError) -> Finding:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not rest:
        reason = "the text ends before the document does"
    elif rest.startswith(("//", "/*", "#")):
        reason = "JSON does not allow comments"
    elif rest[0] in "]}" and before.endswith(","):
        reason = f"remove the comma before {rest[0]}"
    elif rest[0] in "'\u2018\u2019\u201c\u201d":
        reason = 'text must be in straight double quotes (")'
    else:
        reason = f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}, near {rest[:20]!r}"
    return Finding(
        pointer="", message=f"not valid JSON at line {error.lineno}, column {error.colno}: {reason}"
    )
