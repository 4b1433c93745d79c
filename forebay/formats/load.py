"""From any input to a validated case: recognise the format, read it, then check it once."""

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from ..case import Case, PshPlant, parse_case
from ..case.derived.one_bus import on_one_bus
from ..errors import CaseError, Finding, refusal
from . import matpower, native, pglib, pypsa, rcuc, rts_gmlc, tables, ucjl
from .additions import add_plants, add_profile
from .draft import Draft, Format, Unsupported
from .prices import add_prices, read_prices
from .size import check_size
from .source import Limits, Source, gunzip
from .span import Span, cut_to, span_of
from .tables.containers import table_files
from .text.json_text import Json
from .wording import first_few, printable, without_repeats

# The first that recognises the input reads it, so binary formats come first and native JSON last.
FORMATS: tuple[Format, ...] = (
    rts_gmlc.FORMAT,
    pypsa.FORMAT,
    tables.FORMAT,
    rcuc.FORMAT,
    matpower.FORMAT,
    pglib.FORMAT,
    ucjl.FORMAT,
    native.FORMAT,
)

_LONGEST_WARNING = 2000

Location = str | os.PathLike[str]
Plants = Location | bytes | Sequence[PshPlant | Mapping[str, Any]]


def load_case(
    source: Location | bytes | dict[str, Any],
    *,
    plants: Plants | None = None,
    demand: Location | bytes | Sequence[float] | None = None,
    prices: Location | bytes | None = None,
    price_column: str | None = None,
    day: date | str | None = None,
    days: int | None = None,
    drop_unsupported: bool = False,
    no_network: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Case:
    """Read a case in any supported format from a file, a folder of CSV files, bytes or parsed JSON.

    `plants` adds PSH plants, from a list or a JSON file that holds one. `demand`, as MW by hour or a CSV
    file with the column demand_mw, makes a MATPOWER file a commitment problem. `prices` is a table of time
    and price, which sets the horizon and the market's price; `price_column` chooses among several. `day`
    takes that day, or `days` from it, out of the prices, RTS-GMLC or a case with dates. `drop_unsupported`
    leaves out what Forebay cannot represent, with a warning, instead of refusing it. `no_network` puts all
    on one bus. Those of `options` that are not None override the case's own. Raises CaseError with every
    fault.
    """
    span = span_of(day, days)
    draft = read_draft(replace(_open(source), span=span))
    if demand is not None:
        add_profile(draft, _open(demand) if isinstance(demand, str | os.PathLike | bytes) else demand)
    if plants is not None:
        added = _open(plants) if isinstance(plants, str | os.PathLike | bytes) else plants
        add_plants(draft, added, needs_no_bus=no_network)
    _add_prices(draft, None if prices is None else _open(prices), price_column, span, no_network)
    return _finish(draft, span, drop_unsupported, no_network, options)


def read_case(
    data: bytes,
    *,
    plants: bytes | None = None,
    prices: bytes | None = None,
    price_column: str | None = None,
    day: date | None = None,
    days: int | None = None,
    drop_unsupported: bool = False,
    no_network: bool = False,
    options: Mapping[str, Any] | None = None,
    max_bytes: int | None = None,
    max_unit_periods: int | None = None,
) -> Case:
    """Read an untrusted upload, without touching the file system. Raises CaseError or TooLargeError."""
    limits, span = Limits(max_bytes, max_unit_periods), span_of(day, days)

    def unpacked(upload: bytes) -> Source:
        return Source(gunzip(upload, limits), limits=limits, span=span)

    draft = read_draft(unpacked(data))
    if plants is not None:
        add_plants(draft, unpacked(plants), needs_no_bus=no_network)
    _add_prices(draft, None if prices is None else unpacked(prices), price_column, span, no_network)
    check_size(draft.document, limits)
    return _finish(draft, span, drop_unsupported, no_network, options)


def read_json(data: bytes, *, max_bytes: int | None = None) -> Any:
    """A JSON document, gzipped or not, in any usual encoding. Raises CaseError or TooLargeError."""
    return Source(gunzip(data, Limits(max_bytes))).strict_json


def _open(source: Location | bytes | dict[str, Any]) -> Source:
    if isinstance(source, dict):
        return Source(parsed=Json(source))
    if isinstance(source, bytes):
        return Source(gunzip(source, Limits()))
    path = Path(source)
    try:
        if path.is_dir():
            files = {printable(file.name): file for file in path.iterdir() if file.is_file()}
            # The other files are only named, in case none is a table.
            contents = {name: files[name].read_bytes() for name in table_files(files)}
            return Source(files=dict.fromkeys(files, b"") | contents, folder=path)
        return Source(gunzip(path.read_bytes(), Limits()), name=printable(path.name))
    except OSError as error:
        name = printable(str(error.filename or path))[:300]
        raise refusal(f"cannot read {name}: {error.strerror}") from None


def read_draft(source: Source) -> Draft:
    for candidate in FORMATS:
        if candidate.recognises(source):
            draft = candidate.read(source)
            draft.warnings += source.warnings
            return draft
    if not source.text.strip():
        raise refusal(f"{source.name or 'the input'} is empty")
    names = "; ".join(candidate.name for candidate in reversed(FORMATS))
    message = f"{source.name or 'the input'} is in no format that Forebay reads. It reads {names}"
    if advice := tables.advice_on_a_lone_table(source):
        message += f". {advice}"
    raise refusal(message)


def _add_prices(
    draft: Draft, file: Source | None, column: str | None, span: Span | None, no_network: bool
) -> None:
    if file is not None:
        add_prices(draft, read_prices(file, column, span), needs_no_bus=no_network)
        draft.is_cut_to_span = True
    elif column is not None:
        raise refusal("--price-column (price_column) chooses a column of --prices (prices); give that too")


def _by_kind(features: list[Unsupported]) -> Iterator[tuple[Unsupported, str]]:
    """Yield the first of each kind with a sentence on them all, so that 900 units do not give 900 lines."""
    kinds: dict[str, list[Unsupported]] = {}
    for feature in features:
        kinds.setdefault(feature.what, []).append(feature)
    for first, *others in kinds.values():
        where = first_few([other.pointer or other.place for other in others], 3)
        also = f" (and {len(others)} more: {where})" if others else ""
        yield first, f"{first.place}{': ' * bool(first.place)}Forebay cannot represent {first.what}{also}"


def _finish(
    draft: Draft,
    span: Span | None,
    drop_unsupported: bool,
    no_network: bool,
    options: Mapping[str, Any] | None,
) -> Case:
    if no_network and draft.is_snapshot:
        draft.document.pop("constraints", None)
    case = _validate(draft, drop_unsupported, options)
    if span and not draft.is_cut_to_span:
        case = cut_to(case, span)
    return on_one_bus(case) if no_network else case


def _validate(draft: Draft, drop_unsupported: bool, options: Mapping[str, Any] | None) -> Case:
    faults, warnings = list(draft.faults), list(draft.warnings)
    for feature, sentence in _by_kind(draft.unsupported):
        if drop_unsupported:
            warnings.append(str(Finding(pointer=feature.pointer, message=f"{sentence}: {feature.instead}")))
        else:
            advice = f"with --drop-unsupported (drop_unsupported=true): {feature.instead}"
            faults.append(Finding(pointer=feature.pointer, message=f"{sentence}; {advice}"))
    try:
        case = parse_case(draft.document, options)
    except CaseError as error:
        # A cell that could not be read is not reported a second time as missing.
        unreadable = {fault.pointer for fault in draft.faults if draft.places and fault.pointer}
        faults += [draft.locate(fault) for fault in error.faults if fault.pointer not in unreadable]
        raise CaseError(without_repeats(faults)) from None
    if faults:
        raise CaseError(without_repeats(faults))
    case.import_warnings = [*case.import_warnings, *(part for text in warnings for part in _in_parts(text))]
    return case


def _in_parts(warning: str) -> list[str]:
    return [warning] if len(warning) <= _LONGEST_WARNING else textwrap.wrap(warning, _LONGEST_WARNING)
