"""The part of MATLAB that states data: names that are given numbers, text, matrices or cell arrays."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from forebay.errors import CaseError, refusal

_TOKEN = re.compile(
    r"""'(?:[^']++|'')*+'|"(?:[^"]++|"")*+"|[%#].*|\.\.\..*|(?:[^][{};=%#'".]++|\.(?!\.\.))++|."""
)
_NAME = re.compile(r"(?:[A-Za-z]\w*\.)?([A-Za-z][\w.]*)", re.ASCII)
_CLOSERS = {"[": "]", "{": "}"}
_MARKS = frozenset("[]{}=;'\"")
_END_OF_LINE = "\n"
_WITHOUT_EFFECT = ("end", "endfunction", "define_constants")
# A value takes two bytes to send and far more to hold. A network of 80,000 buses has three million.
_MOST_VALUES = 10_000_000
_VALUES_PER_ROW = 10

Token = tuple[int, str]
"""The line's number, and a mark, a quoted text or a run of anything else."""


@dataclass(frozen=True, slots=True)
class Row:
    file: str | None
    line: int
    words: list[str] = field(default_factory=list)
    """Text keeps its quotes."""

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}" if self.file else f"line {self.line}"

    def fault(self, message: str) -> CaseError:
        return refusal(f"{self.place}: {message}")


@dataclass(frozen=True)
class Assignment:
    head: Row
    rows: list[Row]


File = dict[str, Assignment]


def assignments(text: str, file: str | None) -> File:
    """Names lose that of their struct. Raises CaseError at the first statement that is not data."""
    return _Parser(text, file).run()


def unquoted(word: str) -> str:
    return word[1:-1].replace(word[0] * 2, word[0]) if word[0] in "'\"" else word


def _tokens(text: str) -> Iterator[Token]:
    open_comments = number = 0
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        line = line.strip()
        if line in ("%{", "#{"):
            open_comments += 1
        elif open_comments:
            open_comments -= line in ("%}", "#}")
        elif not line.startswith("%"):
            token = ""
            for match in _TOKEN.finditer(line):
                if (token := match[0].strip()) and not token.startswith(("%", "#", "...")):
                    yield number, token
            if not token.startswith("..."):
                yield number, _END_OF_LINE
    yield number, _END_OF_LINE


class _Parser:
    def __init__(self, text: str, file: str | None) -> None:
        self._tokens, self._file, self._room = _tokens(text), file, _MOST_VALUES

    def run(self) -> dict[str, Assignment]:
        found: dict[str, Assignment] = {}
        for line, token in self._tokens:
            head = Row(self._file, line)
            if token in (";", _END_OF_LINE) or token in _WITHOUT_EFFECT:
                continue
            if token == "return":
                break
            if token.split()[0] == "function" and not found:
                next(token for _, token in self._tokens if token in (";", _END_OF_LINE))
                continue
            name = _NAME.fullmatch(token)
            if not name or self._next() != "=":
                raise _code(head)
            if name[1] in found:
                raise head.fault(f"{name[1][:60]} is already given in line {found[name[1]].head.line}")
            self._spend(head, _VALUES_PER_ROW)
            found[name[1]] = Assignment(head, self._value(head))
            if self._next() not in (";", ",", _END_OF_LINE):
                raise _code(head)
        return found

    def _next(self) -> str:
        return next(self._tokens, (0, _END_OF_LINE))[1]

    def _value(self, head: Row) -> list[Row]:
        token = self._next()
        if token in _CLOSERS:
            return self._rows(head, _CLOSERS[token])
        if token in _MARKS or token == _END_OF_LINE:
            raise _code(head)
        return [Row(head.file, head.line, [token.removesuffix(",")])]

    def _rows(self, head: Row, closer: str) -> list[Row]:
        rows: list[Row] = []
        starts_row = True
        for line, token in self._tokens:
            if token == closer:
                return rows
            if token in (";", _END_OF_LINE):
                starts_row = True
            elif token in _MARKS:
                table = f"the table that line {head.line} opens"
                raise Row(self._file, line).fault(
                    f"{token} is out of place in {table}; is a {closer} missing?"
                )
            elif words := [token] if token[0] in "'\"" else token.replace(",", " ").split(None, self._room):
                if starts_row:
                    rows.append(Row(self._file, line))
                self._spend(rows[-1], len(words) + starts_row * _VALUES_PER_ROW)
                rows[-1].words.extend(words)
                starts_row = False
        raise head.fault(f"the file ends before this table's {closer}")

    def _spend(self, row: Row, values: int) -> None:
        self._room -= values
        if self._room < 0:
            raise row.fault(f"the file is too large, at about {_MOST_VALUES:,} values")


def _code(head: Row) -> CaseError:
    # Such code often converts kW or ohms, so it cannot be passed over.
    return head.fault("this is code, which Forebay does not run; MATPOWER's savecase writes plain data")
