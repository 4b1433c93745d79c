"""Write the manual's tables of fields from the schema: `python scripts/reference.py`.

A table stands under a line such as `<!-- fields of Battery -->`. Its meanings are the fields' docstrings.
"""

import json
import re
from collections.abc import Collection, Iterator
from itertools import groupby
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from forebay import Case, Result
from forebay.case.reflection import FieldFacts, fields_of

DOCS = Path(__file__).parent.parent / "docs"
_TABLE = re.compile(r"^(<!-- fields of (\w+) -->\n)(?:\n(?:\|.*\n)+)?", re.MULTILINE)


def within(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    yield model
    for field in fields_of(model):
        for part in field.parts:
            yield from within(part)


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_unset=True)
    if isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, int | float):
        return f"{value:g}"
    return "none" if value is None else f"`{value if isinstance(value, str) else json.dumps(value)}`"


def meaning_of(facts: FieldFacts, field: FieldInfo, tabled: Collection[str]) -> str:
    """A part without a table of its own is shown by the names of its fields."""
    shapes = [f"`{{{', '.join(part.model_fields)}}}`" for part in facts.parts if part.__name__ not in tabled]
    shape = ""
    if shapes and not facts.value_kind:
        shape = ("A list of " if facts.is_list else "") + " or ".join(shapes) + "."
    series = "Series." if facts.is_series and facts.value_kind else ""
    return " ".join(f"{series} {shape} {field.description or ''}".split())


def table_of(model: type[BaseModel], tabled: Collection[str]) -> str:
    """Neighbours of which the same is said share a row. Only what users write has defaults."""
    has_defaults = model in set(within(Case))

    def cells(facts: FieldFacts) -> list[str]:
        field = model.model_fields[facts.name]
        return [default_of(field)] * has_defaults + [meaning_of(facts, field, tabled)]

    heading = ["Field", *["Default"] * has_defaults, "Meaning"]
    rows = [
        [", ".join(f"`{facts.name}`" for facts in alike), *said]
        for said, alike in groupby(fields_of(model), cells)
    ]
    head, *body = (f"| {' | '.join(row)} |\n".replace("  ", " ") for row in (heading, *rows))
    return "".join([head, "|---" * len(heading) + "|\n", *body])


def pages() -> dict[Path, str]:
    """Each page as it should be."""
    models = {model.__name__: model for top in (Case, Result) for model in within(top)}
    texts = {page: page.read_text(encoding="utf-8") for page in sorted(DOCS.glob("*.md"))}
    tabled = {name for text in texts.values() for _, name in _TABLE.findall(text)}
    return {
        page: _TABLE.sub(lambda found: f"{found[1]}\n{table_of(models[found[2]], tabled)}", text)
        for page, text in texts.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
