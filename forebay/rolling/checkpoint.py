"""The file from which a roll resumes: a line for each piece, only ever appended.

A line holds a mark, the roll's fingerprint, a checksum and the piece. Each checksum starts from that of the
piece before, so a line counts only if it is whole and goes on from the very schedule that was read.
"""

import hashlib
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from .. import __version__
from ..case import Case
from ..errors import refusal
from .pieces import Piece
from .spans import Settings

_MARK = b"forebay-roll "
# It goes up when a piece gains something that a roll cannot do without.
_FORMAT = 2


class Checkpoint:
    def __init__(self, path: Path, case: Case, settings: Settings) -> None:
        self.path, self._prefix = path, _MARK + _fingerprint(case, settings) + b" "
        self._checksums = {0: 0}
        """By the period after each piece."""
        self.has_others = False
        """Whether `read` met lines of another case or other settings."""

    def read(self) -> Iterator[Piece]:
        """Yield the pieces as written. A piece replaces any that begin where it does, or later."""
        with self.path.open("a+b") as file:
            file.seek(0)
            # A kill may have cut even the first mark short.
            head = file.read(len(_MARK))
            if head.startswith(b"\n") or not _MARK.startswith(head.partition(b"\n")[0]):
                raise refusal(f"{self.path} is not a checkpoint of a roll; choose another name")
            file.seek(0)
            line = b"\n"
            for line in file:
                if not line.startswith(self._prefix):
                    self.has_others |= len(line) > len(self._prefix)
                elif piece := self._parsed(line):
                    yield piece
            if not line.endswith(b"\n"):
                file.write(b"\n")

    def _parsed(self, line: bytes) -> Piece | None:
        checksum, _, text = line.removeprefix(self._prefix).removesuffix(b"\n").partition(b" ")
        with suppress(ValueError, KeyError):
            piece = Piece.model_validate_json(text)
            if zlib.crc32(text, self._checksums[piece.window.first_period]) == int(checksum):
                self._note(piece, int(checksum))
                return piece
        return None

    def append(self, pieces: Sequence[Piece]) -> None:
        lines = []
        for piece in pieces:
            text = piece.model_dump_json(exclude_defaults=True).encode()
            checksum = zlib.crc32(text, self._checksums[piece.window.first_period])
            lines.append(b"%s%d %s\n" % (self._prefix, checksum, text))
            self._note(piece, checksum)
        with self.path.open("ab") as file:
            file.write(b"".join(lines))
            file.flush()
            os.fsync(file.fileno())

    def _note(self, piece: Piece, checksum: int) -> None:
        first = piece.window.first_period
        while next(reversed(self._checksums)) > first:
            self._checksums.popitem()
        self._checksums[first + piece.window.periods] = checksum


def _fingerprint(case: Case, settings: Settings) -> bytes:
    """The time limit and the threads are left out, as a roll may go on with others."""
    content = case.model_dump_json(exclude={"options": {"time_limit_s", "threads"}})
    how = __version__, float(settings.step_hours), float(settings.look_ahead_hours), settings.window_end
    return hashlib.sha256(f"{_FORMAT}{how}{content}".encode()).hexdigest()[:32].encode()
