"""A few ids in one cell."""

import json
import re
from collections.abc import Collection
from contextlib import suppress


def read_ids(text: str, known: Collection[str]) -> list[str]:
    """With commas or semicolons between them, unless the whole text is an id; or a JSON list."""
    with suppress(ValueError, RecursionError):
        if isinstance(listed := json.loads(text), list) and all(isinstance(id, str) for id in listed):
            return listed
    return [text] if text in known else [id for part in re.split("[,;]", text) if (id := part.strip())]


def ids_text(ids: list[str], known: Collection[str]) -> str:
    plain = ", ".join(ids)
    return plain if read_ids(plain, known) == ids else json.dumps(ids, ensure_ascii=False)
