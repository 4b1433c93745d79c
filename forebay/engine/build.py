"""Putting a case's resources and rules together."""

from ..case import Case
from ..case.scale import Scale, restated, scale_of
from .model.builder import Builder
from .model.parts import Setting
from .model.units import Units
from .model.whole import Model, Span
from .resources.kinds import RESOURCES
from .resources.thermal.units import Thermal
from .rules import RULES


def build_model(
    case: Case, *, scale: Scale | None = None, elastic: bool = False, complete: bool = False
) -> Model:
    """In numbers of a usual size, unless a scale is given."""
    scale = scale or scale_of(case)
    builder = Builder(case.periods)
    setting = Setting(
        case if scale == Scale() else restated(case, scale), Units(scale), builder, elastic, complete
    )
    spans = {}
    for kind in RESOURCES:
        # The search is built around the thermal fleet, which is there even when it is empty.
        if kind is Thermal or kind.declared.members(case):
            first_row, first_column = builder.size
            resource = kind(setting)
            resource.add_reserve_offers()
            spans[resource] = Span(range(first_row, builder.size[0]), range(first_column, builder.size[1]))
    return Model(setting, spans, [rule(setting, list(spans)) for rule in RULES if rule.applies(case)])


def complete_model(case: Case) -> Model:
    """For use elsewhere: in the user's units, and with nothing held back."""
    return build_model(case, scale=Scale(), complete=True)
