"""Putting a case's resources and rules together."""

import math
from functools import partial

from ..case import Case
from ..case.derived.reach import (
    ENDLESS_RATIO,
    largest_limit_mw,
    most_flow_mw,
    next_size_mw,
    usual_flow_mw,
    with_levels_cut,
    with_own_limits_cut,
    with_powers_cut,
)
from ..case.derived.scale import Scale, restated, rounded, scale_of
from .endless_gain import gains_without_end
from .model.builder import Builder
from .model.extension import Extension
from .model.parts import Setting
from .model.tightened import Tightened
from .model.units import Units
from .model.whole import Model, Span
from .resources.kinds import RESOURCES
from .resources.thermal.units import Thermal
from .rules import RULES
from .rules.extension import Extended
from .threads import in_background

# A cut lies this many times beyond what can flow, so that no price feels it.
_MARGIN = 10
# The size of an endless limit in the model that looks for gains: far above any count of units.
_ENDLESS = 1e5
# In the scale's units. A solver can take such a limit as it is, and lost opportunity is then exact.
_HARMLESS = 1e5


def tightened(case: Case, least_mw: float = 0, *, extension: Extension | None = None) -> Tightened:
    """With endless limits cut to what can flow, but to no less than `least_mw`."""
    if extension:  # Its rows and costs may call for any flow or level.
        return Tightened(case, case, scale_of(case), extension=extension)
    cut = with_own_limits_cut(case)
    flowing_mw, largest_mw, most_mw = usual_flow_mw(cut), largest_limit_mw(cut), math.inf
    while largest_mw > (endless_mw := ENDLESS_RATIO * flowing_mw):
        trial = Scale(endless_mw / _ENDLESS, scale_of(cut, flowing_mw).price)
        # Ramps and levels are by the hour, and the model's rows by the period.
        endless = _ENDLESS * min(case.period_hours, 1) / 2
        # On a thread of its own, so that the search's thread count is still open.
        if not in_background(partial(gains_without_end, build_model(cut, scale=trial), endless)).result():
            most_mw = max(rounded(_MARGIN * most_flow_mw(cut, endless_mw), 2), least_mw)
            break
        flowing_mw = min(next_size_mw(cut, endless_mw), largest_mw)
    scale = scale_of(cut, flowing_mw)
    beyond_mw = _HARMLESS * scale.mw
    if case.options.pricing == "convex_hull":
        # These prices spread a start over a unit's whole size, so it keeps as much as a solver can bear.
        most_mw = max(most_mw, _MARGIN * beyond_mw)
    within = with_powers_cut(cut, most_mw, beyond_mw) if most_mw < largest_mw else cut
    narrowed, bottoms_mwh = with_levels_cut(within)
    return Tightened(cut, narrowed, scale, math.inf if within is cut else most_mw, tuple(bottoms_mwh))


def build_model(
    case: Case | Tightened, *, scale: Scale | None = None, elastic: bool = False, complete: bool = False
) -> Model:
    """With limits and numbers of a usual size, unless a scale is given."""
    if isinstance(case, Case):
        case = Tightened(case, case, scale) if scale else tightened(case)
    units, builder = Units(case.scale, case.restore), Builder(case.case.periods)
    extension = case.extension
    case = case.case if case.scale == Scale() else restated(case.case, case.scale)
    setting = Setting(case, units, builder, elastic, complete, extension)
    spans = {}
    for kind in RESOURCES:
        # The search is built around the thermal fleet, which is there even when it is empty.
        if kind is Thermal or kind.declared.members(case):
            first_row, first_column = builder.size
            resource = kind(setting)
            resource.add_reserve_offers()
            spans[resource] = Span(range(first_row, builder.size[0]), range(first_column, builder.size[1]))
    rules = [rule(setting, list(spans)) for rule in RULES if rule.applies(case)]
    return Model(setting, spans, [*rules, Extended(setting, list(spans), extension)] if extension else rules)


def complete_model(case: Case) -> Model:
    """For use elsewhere: in the user's units, and with nothing held back."""
    return build_model(case, scale=Scale(), complete=True)
