"""Input that is legal but is probably not what was meant, or is not taken quite as given."""

from ..errors import Finding, pointer_to
from .kind import Doubt
from .resources.kinds import RESOURCES
from .rules.kinds import RULES
from .schema import Case

_WIDEST_USUAL_GAP = 0.1
# A week in five-minute periods still passes, and so does a month in days.
_MOST_PERIODS, _MOST_DAYS, _FEW_PERIODS = 2100, 15, 200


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
    found = [Finding(pointer=pointer_to(*path), message=message) for path, message in doubts]
    return horizon_warnings(case) + found


def horizon_warnings(case: Case) -> list[Finding]:
    days = case.periods * case.period_hours / 24
    if case.periods <= _FEW_PERIODS or (case.periods <= _MOST_PERIODS and days <= _MOST_DAYS):
        return []
    message = (
        f"{case.periods:,} periods ({days:,.0f} days) are a long horizon for one solve, which may use up its "
        "time limit and find no schedule; `forebay roll` (forebay.roll in Python) solves it day by day, "
        "and --day picks one day"
    )
    return [Finding(pointer="", message=message)]
