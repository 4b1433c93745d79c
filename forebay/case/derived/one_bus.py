"""The same case without its network."""

from forebay.errors import CaseError, Finding, pointer_to

from ..parse import parse_case
from ..resources.kinds import RESOURCES
from ..schema import Case


def on_one_bus(case: Case) -> Case:
    """Raises CaseError if a constraint names a flow, which one bus does not have."""
    if case.network is None:
        return case
    faults = [
        Finding(
            pointer=pointer_to("constraints", index),
            message=f"{constraint.id!r} names a flow, so the case cannot be solved without its network",
        )
        for index, constraint in enumerate(case.constraints)
        if any(term.quantity == "flow_mw" for term in constraint.terms)
    ]
    if faults:
        raise CaseError(faults)
    document = case.model_dump(exclude={"network"}, exclude_unset=True)
    document["demand_mw"] = case.demand_mw
    for member in (member for resource in RESOURCES for member in document.get(resource.field, [])):
        member.pop("bus", None)
    left_out = f"The network of {len(case.network.buses):,} buses is left out, as asked: all is on one bus."
    return parse_case(document | {"import_warnings": [*case.import_warnings, left_out]})
