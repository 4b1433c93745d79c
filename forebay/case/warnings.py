"""Input that is legal but is probably not what was meant, or is not taken quite as given."""

from ..errors import Finding, pointer_to
from .kind import Doubt
from .resources import RESOURCES
from .rules import RULES
from .schema import Case

_WIDEST_USUAL_GAP = 0.1


def case_warnings(case: Case) -> list[Finding]:
    doubts: list[Doubt] = [((), message) for message in case.import_warnings]
    for resource in RESOURCES:
        for index, member in enumerate(resource.members(case)):
            for below, message in resource.doubts(member, case):
                name = f"{member.id}/{member.units[below[1]].id}" if "units" in below[:-1] else member.id
                doubts.append(((resource.field, index, *below), f"{name}: {message}"))
    for rule in RULES:
        doubts += rule.doubts(case)
    if (gap := case.options.gap) >= _WIDEST_USUAL_GAP:
        doubts.append((("options", "gap"), f"the gap is a fraction: {gap:g} means {gap:.0%}"))
    return [Finding(pointer=pointer_to(*path), message=message) for path, message in doubts]
