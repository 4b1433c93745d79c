"""Writing files so that a failure loses nothing."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .failures import BAD_INPUT, fail


def check_writable(path: Path, suffixes: Collection[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, a path that could not be written or that is an input."""
    if path.suffix.lower() not in suffixes:
        fail(f"cannot write {path}: the name must end in {', '.join(filter(None, suffixes))}", BAD_INPUT)
    if path.is_dir():
        fail(f"cannot write {path}: it is a folder", BAD_INPUT)
    if not path.parent.is_dir():
        fail(f"cannot write {path}: there is no folder {path.parent}", BAD_INPUT)
    for source in filter(None, inputs):
        if path.exists() and source.exists() and path.samefile(source):
            fail(f"cannot write {path}: it is an input of this command", BAD_INPUT)
        if source.is_dir() and path.suffix.lower() == ".csv" and path.parent.samefile(source):
            fail(f"cannot write {path}: it would be read as one of the case's tables", BAD_INPUT)
    if path.exists() and not os.access(path, os.W_OK):
        fail(f"cannot write {path}: it is read-only", BAD_INPUT)
    try:
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        fail(f"cannot write {path}: {error.strerror}", BAD_INPUT)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` only once it is complete."""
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
