"""Refusing a file for faults that no pointer into a case could place."""

from ..errors import CaseError, Finding


def refusal(*messages: str) -> CaseError:
    return CaseError(Finding(pointer="", message=message) for message in messages)
