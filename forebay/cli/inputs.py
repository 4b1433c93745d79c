"""Opening the files that a command is given."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from ..case import Case, parse
from ..errors import CaseError, Finding
from ..formats import load_case, read_json
from ..output.labels import printable
from ..result import Result

_STANDARD_INPUT = Path("-")
_ONLY_IN_A_CASE = Case.model_fields.keys() - Result.model_fields.keys()


def open_case(path: Path, **how: Any) -> Case:
    """Takes the arguments of `load_case`."""
    return load_case(_read(path) if path == _STANDARD_INPUT else path, **how)


def open_result(path: Path) -> Result:
    data = _read(path)
    with naming(path):
        document = read_json(data)
        if isinstance(document, dict) and "status" not in document and document.keys() & _ONLY_IN_A_CASE:
            raise CaseError([Finding(pointer="", message="this is a case, not a result")])
        return parse(Result, document)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which file is at fault, for commands that take several."""
    try:
        yield
    except CaseError as error:
        name = printable(str(path))
        raise CaseError(
            fault
            if printable(path.name) in fault.message
            else Finding(pointer="", message=f"{name}: {fault}")
            for fault in error.faults
        ) from None


def _read(path: Path) -> bytes:
    try:
        return typer.get_binary_stream("stdin").read() if path == _STANDARD_INPUT else path.read_bytes()
    except OSError as error:
        message = f"cannot read {printable(str(path))}: {error.strerror}"
        raise CaseError([Finding(pointer="", message=message)]) from None
