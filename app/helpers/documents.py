"""What the helper processes do. Large values go in and out as bytes, so the API never unpacks them."""

import gzip
import hashlib
import json
import logging
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, Field

from forebay.case import Case, Formulation, case_document, parse, parse_case
from forebay.case.warnings import case_warnings
from forebay.engine.resources.psh.choice import choose_formulations
from forebay.errors import CaseError, Finding, pointer_to, refusal
from forebay.formats import TooLargeError, read_case, read_json
from forebay.formats.places import is_json, places_in, with_places
from forebay.formats.source import Limits
from forebay.output.files import result_file
from forebay.result import Result
from forebay.service.lifeline import end_with_parent
from forebay.service.logs import configure_logging

from ..parts.table import Cut
from ..queries import CaseQuery, ReadingQuery
from .form import parts_of

Answer = TypeVar("Answer")

_MOST_FAULTS = 10_000
_ADDITIONS = ("prices", "plants")


@dataclass(frozen=True)
class Reading:
    """How to read a case, and the limits that it must keep."""

    query: CaseQuery
    limits: Limits
    max_time_limit_s: float


@dataclass(frozen=True)
class AcceptedCase:
    packed: bytes
    digest: str
    name: str | None
    time_limit_s: float
    places: bytes | None
    """By pointer, where its warnings stand in the user's tables, which the case no longer tells."""


class Validation(BaseModel):
    valid: bool = Field(description="Always true: a case with faults gets a 422.")
    warnings: list[Finding]
    formulations: dict[str, Formulation] = Field(description="By plant id, the one that a solve would use.")
    periods: int = Field(description="Of the horizon, once any prices and days have set it.")
    period_minutes: float


def run(api_pid: int, task: Callable[..., Answer], arguments: tuple[Any, ...]) -> Answer:
    _settle_in(api_pid)
    try:
        return task(*arguments)
    except CaseError as error:
        if (unlisted := len(error.faults) - _MOST_FAULTS) > 0:
            rest = Finding(pointer="", message=f"{unlisted:,} more faults are not listed")
            raise CaseError([*error.faults[:_MOST_FAULTS], rest]) from None
        raise
    except TooLargeError:
        raise
    except Exception:
        # Where it was raised does not survive the way back to the API.
        logging.getLogger(__name__).exception("%s raised", task.__name__)
        raise


@cache
def _settle_in(api_pid: int) -> None:
    end_with_parent(api_pid)
    sys.stderr = sys.__stderr__
    configure_logging("helper")
    os.nice(5)


def warm_up() -> None:
    """Do nothing: the call makes a helper start and load this module."""


def accept(body: bytes, reading: Reading) -> AcceptedCase:
    uploads = _uploads(body, reading)
    case, _ = _solvable_case(uploads, reading)
    # Finding the warnings takes a while in a large network, and JSON has no places for them.
    places = {} if is_json(uploads["case"]) else _places(uploads, case_warnings(case), reading)
    text = json.dumps(case_document(case), separators=(",", ":")).encode()
    return AcceptedCase(
        packed=gzip.compress(text, compresslevel=3),
        digest=hashlib.sha256(text).hexdigest(),
        name=case.name,
        time_limit_s=case.options.time_limit_s,
        places=gzip.compress(json.dumps(places).encode()) if places else None,
    )


def validate(body: bytes, reading: Reading) -> bytes:
    uploads = _uploads(body, reading)
    case, formulations = _solvable_case(uploads, reading)
    warnings = case_warnings(case)
    validation = Validation(
        valid=True,
        warnings=with_places(warnings, _places(uploads, warnings, reading)),
        formulations=formulations,
        periods=case.periods,
        period_minutes=case.period_minutes,
    )
    return validation.model_dump_json().encode()


def verify(body: bytes, reading: Reading) -> bytes:
    from forebay.verifier import verify

    uploads = parts_of(body, ("case", "result", *_ADDITIONS), reading.limits)
    readers: dict[str, Callable[[Any], Any]]
    if uploads is None:
        document = read_json(body, max_bytes=reading.limits.max_bytes)
        if not isinstance(document, dict):
            raise refusal("must be an object with a case and a result")
        readers = {
            "case": lambda part: _read({"case": json.dumps(part).encode()}, reading),
            "result": lambda part: parse(Result, part),
        }
    else:
        document = {name: uploads[name] for name in ("case", "result") if name in uploads}
        readers = {
            "case": lambda _: _read(uploads, reading),
            "result": lambda part: parse(Result, read_json(part, max_bytes=reading.limits.max_bytes)),
        }
    faults = [
        Finding(pointer=pointer_to(name), message="unknown field; known here are case, result")
        for name in document
        if name not in readers
    ]
    parts = {}
    for name, read in readers.items():
        try:
            if name not in document:
                raise refusal("is required")
            parts[name] = read(document[name])
        except CaseError as error:
            faults += [Finding(pointer=f"/{name}{f.pointer}", message=f.message) for f in error.faults]
    if faults:
        raise CaseError(faults)
    return verify(parts["case"], parts["result"]).model_dump_json().encode()


def file(suffix: str, case: bytes, result: bytes) -> bytes:
    return result_file(suffix, *_unpack(case, result))


def cut(case: bytes, result: bytes, places: bytes | None) -> Cut:
    from ..parts.overview import cut_result

    return cut_result(*_unpack(case, result), json.loads(gzip.decompress(places)) if places else {})


def compare(first: Cut, second: Cut) -> Cut:
    from ..parts.comparison import cut_comparison

    return cut_comparison(first, second)


def _uploads(body: bytes, reading: Reading) -> dict[str, bytes]:
    uploads = parts_of(body, ("case", *_ADDITIONS), reading.limits)
    return {"case": body} if uploads is None else uploads


def _places(uploads: dict[str, bytes], warnings: list[Finding], reading: Reading) -> dict[str, str]:
    overridden = {pointer_to("options", name) for name in reading.query.options}
    pointers = {warning.pointer for warning in warnings} - overridden
    return places_in(uploads["case"], pointers, reading.query.day, reading.query.days, reading.limits)


def _read(uploads: dict[str, bytes], reading: Reading) -> Case:
    if "case" not in uploads:
        raise refusal("the form needs a part named case")
    return read_case(
        uploads["case"],
        plants=uploads.get("plants"),
        prices=uploads.get("prices"),
        **reading.query.model_dump(include={*ReadingQuery.model_fields, "drop_unsupported"}),
        options=reading.query.options,
        max_bytes=reading.limits.max_bytes,
        max_unit_periods=reading.limits.max_unit_periods,
    )


def _solvable_case(uploads: dict[str, bytes], reading: Reading) -> tuple[Case, dict[str, Formulation]]:
    case = _read(uploads, reading)
    faults, formulations = [], {}
    if case.options.time_limit_s > reading.max_time_limit_s:
        if "time_limit_s" in case.options.model_fields_set:
            message = f"must be at most {reading.max_time_limit_s:g} on this service"
            faults.append(Finding(pointer="/options/time_limit_s", message=message))
        case.options.time_limit_s = reading.max_time_limit_s
    try:
        formulations = choose_formulations(case)
    except CaseError as error:
        faults += error.faults
    if faults:
        raise CaseError(faults)
    return case, formulations


def _unpack(case: bytes, result: bytes) -> tuple[Case, Result]:
    return parse_case(json.loads(gzip.decompress(case))), Result.model_validate_json(gzip.decompress(result))
