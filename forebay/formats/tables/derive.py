"""Tables from the schema: a list is a table, and a plain field is a column or a setting."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pydantic import BaseModel

from forebay.case.reflection import FieldFacts, fields_of

from .table import Column, FieldPath, Table


@dataclass(frozen=True)
class Custom:
    """This holds what the schema cannot tell of a table."""

    about: str = ""
    signatures: tuple[str, ...] | None = None
    """A table with an empty tuple here is recognised only by its name."""
    name: str = ""
    item: str = ""
    """The column's name, in a list of plain values."""
    unprefixed: tuple[str, ...] = ()
    """Parts whose name is left out of their columns' names."""
    words: tuple[str, ...] = ()
    """Text columns in which case does not count."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    id_lists: tuple[str, ...] = ()
    """Lists that go in one cell, and not in a table of their own."""
    optional: tuple[str, ...] = ()
    """Required fields that may come from another file."""
    rare_columns: tuple[str, ...] = ()
    is_rare: bool = False


@dataclass(frozen=True)
class _Leaf:
    """A field that holds a plain value, a list, or either."""

    facts: FieldFacts
    path: FieldPath
    required: bool
    choice: FieldPath
    """The field above it that takes one of several forms, if any."""


def settings_of(case: type[BaseModel], custom: Custom) -> Iterator[Column]:
    return (_column(leaf, leaf.path[-1], custom) for leaf in _leaves(case) if leaf.facts.value_kind)


def tables_of(case: type[BaseModel], customs: Mapping[str, Custom], skip: FieldPath) -> list[Table]:
    """Derive the tables that no other table owns. `customs` goes by the dotted path of each list."""
    lists = (leaf for leaf in _leaves(case) if leaf.facts.is_list and leaf.path[0] not in skip)
    taken: set[str] = set()
    return [_table(leaf, None, customs, taken) for leaf in lists]


def _leaves(
    model: type[BaseModel], at: FieldPath = (), required: bool = True, choice: FieldPath = ()
) -> Iterator[_Leaf]:
    for facts in fields_of(model):
        path, is_required = (*at, facts.name), required and facts.is_required
        if facts.value_kind or facts.item_kind or facts.is_list:
            yield _Leaf(facts, path, is_required, choice)
        elif not facts.parts:
            raise TypeError(f"no table can hold {model.__name__}.{facts.name}")
        is_choice = len(facts.parts) > 1
        for part in () if facts.is_list else facts.parts:
            yield from _leaves(part, path, is_required and not is_choice, path if is_choice else choice)


def _table(leaf: _Leaf, owner: Table | None, customs: Mapping[str, Custom], taken: set[str]) -> Table:
    """`taken` gathers the names of the columns so far, which cannot tell a later table apart."""
    custom = customs.get(".".join((*(owner.path if owner else ()), *leaf.path)), Custom())
    name = custom.name or (f"{_singular(owner.name)}_{leaf.path[-1]}" if owner else leaf.path[-1])
    leaves = [inner for part in leaf.facts.parts for inner in _leaves(part)]
    if leaf.facts.item_kind:
        fields = [Column(custom.item or _singular(leaf.path[-1]), leaf.facts.item_kind, required=True)]
    else:
        fields = list(_columns(leaves, custom))
    telling = [column for column in fields if column.name not in taken]
    signatures = (max(telling, key=lambda column: column.required).name,) if telling else ()
    taken.update(column.name for column in fields)
    table = Table(
        name,
        tuple(fields),
        about=custom.about or f"A row for each {_singular(name).replace('_', ' ')}.",
        signatures=signatures if custom.signatures is None else custom.signatures,
        path=leaf.path,
        owner=Column(_singular(owner.name).split("_")[-1], "text", required=True) if owner else None,
        replaces=leaf.choice or leaf.path,
        is_rare=custom.is_rare,
    )
    lists = [inner for inner in leaves if inner.facts.is_list and inner.path[-1] not in custom.id_lists]
    if lists and (owner or "id" not in table.by_key):
        raise TypeError(f"the rows of {name} have no id of their own for another table to refer to")
    return replace(table, children=tuple(_table(inner, table, customs, taken) for inner in lists))


def _columns(leaves: list[_Leaf], custom: Custom) -> Iterator[Column]:
    named = [("_".join(part for part in leaf.path if part not in custom.unprefixed), leaf) for leaf in leaves]
    for name, leaf in named:
        if leaf.facts.value_kind or name in custom.id_lists:
            yield _column(leaf, custom.renamed.get(name, name), custom)
    for name, leaf in named:
        if leaf.facts.is_list and leaf.facts.default is None and not leaf.facts.value_kind:
            yield Column(name, "word", leaf.path, is_switch=True)


def _column(leaf: _Leaf, name: str, custom: Custom) -> Column:
    facts = leaf.facts
    return Column(
        name,
        "word" if name in custom.words else facts.value_kind or "text",
        leaf.path,
        required=leaf.required and not facts.is_list and name not in custom.optional,
        series=facts.is_series,
        lists_ids=name in custom.id_lists,
        is_rare=name in custom.rare_columns,
        default=facts.default,
    )


def _singular(plural: str) -> str:
    return re.sub("(?<=s)es$|s$", "", re.sub("ies$", "y", plural))
