"""Opening the files that a command is given, and writing its own so that a failure loses nothing."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import typer

from ..case import Case, parse
from ..errors import CaseError, Finding, refusal
from ..formats import load_case, read_json
from ..output.labels import printable
from ..result import Result
from .failures import BAD_INPUT, fail

_STANDARD_INPUT = Path("-")
_ONLY_IN_A_CASE = Case.model_fields.keys() - Result.model_fields.keys()


def open_case(path: Path, **how: Any) -> Case:
    """Call `load_case`, on standard input if the path is `-`."""
    return load_case(_read(path) if path == _STANDARD_INPUT else path, **how)


def open_result(path: Path) -> Result:
    data = _read(path)
    with naming(path):
        document = read_json(data)
        if isinstance(document, dict) and "status" not in document and document.keys() & _ONLY_IN_A_CASE:
            raise refusal("this is a case, not a result")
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
        raise refusal(f"cannot read {printable(str(path))}: {error.strerror}") from None


def refuse_output(path: Path, reason: str) -> NoReturn:
    fail(f"cannot write {path}: {reason}", BAD_INPUT)


def check_writable(path: Path, suffixes: Collection[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, a path that could not be written or that is an input."""
    if path.suffix.lower() not in suffixes:
        refuse_output(path, f"the name must end in {', '.join(filter(None, suffixes))}")
    if path.is_dir():
        refuse_output(path, "it is a folder")
    if not path.parent.is_dir():
        refuse_output(path, f"there is no folder {path.parent}")
    for source in filter(None, inputs):
        if path.exists() and source.exists() and path.samefile(source):
            refuse_output(path, "it is an input of this command")
        if source.is_dir() and path.suffix.lower() == ".csv" and path.parent.samefile(source):
            refuse_output(path, "it would be read as one of the case's tables")
    if path.exists() and not os.access(path, os.W_OK):
        refuse_output(path, "it is read-only")
    try:
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        refuse_output(path, f"{error.strerror}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only once it is complete."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        yield target  # A pipe or a device is written to, never replaced.
        return
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".forebay-") as folder:
        partial = Path(folder, f"partial{path.suffix.lower()}")
        yield partial
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)


def save(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)
