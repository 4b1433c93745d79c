"""The errors that Forebay raises on purpose."""

from collections.abc import Iterable

from pydantic import BaseModel, Field


class Finding(BaseModel, frozen=True):
    """A fault or a warning about one place in the input."""

    pointer: str = Field(description="JSON Pointer to the field; empty for the whole document.")
    message: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.message}" if self.pointer else self.message


def pointer_to(*path: str | int) -> str:
    """The JSON Pointer (RFC 6901) for a path of keys and indices."""
    pointer = "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)
    # JSON keys may hold lone surrogates, which could not be written back out.
    return pointer.encode(errors="replace").decode()


class CaseError(ValueError):
    """The input cannot be solved as given. `faults` lists everything that is wrong with it."""

    def __init__(self, faults: Iterable[Finding]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def refusal(*messages: str, pointer: str = "") -> CaseError:
    """Make the error for faults that share a place, which is by default the input as a whole."""
    return CaseError(Finding(pointer=pointer, message=message) for message in messages)


class SolveError(RuntimeError):
    """A valid case got no answer: the solver is unusable, or its schedule failed verification."""
