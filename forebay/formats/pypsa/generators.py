"""Generators, each as the simplest resource that holds it exactly."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Floats

from ..curves import Point
from ..foreign import term
from .assembly import Assembly, Record, series
from .components import Component
from .cost_curve import read_cost_curve
from .files.export import Curves
from .ramps import has_ramps
from .thermal import add_thermal_unit, thermal_cost


@dataclass(frozen=True)
class Generator:
    """Limits on energy need to know what resource a generator became."""

    component: Component
    kind: str
    dispatch_per_mw: float
    """PyPSA's `p` for each MW of the resource."""

    def term(self, factors: Floats) -> Record:
        return term(self.kind, self.component.name, "mw", series(factors * self.dispatch_per_mw))


def add_generators(assembly: Assembly, cost_curves: Curves) -> list[Generator]:
    added = []
    for component in assembly.lists["generators"]:
        sign = component.number("sign")
        if sign == 0 or (sign < 0 and component.flag("committable") and has_ramps(component)):
            what = "a sign of 0, or a negative one with both commitment and ramps"
            component.unsupported("sign", what, "the generator is left out")
            continue
        component.refuse({"maintainable": "maintenance planning"})
        added.append(_add(component, sign, read_cost_curve(component, cost_curves), assembly))
        _limit_energy(added[-1], assembly)
    return added


def _add(component: Component, sign: float, curve: list[Point], assembly: Assembly) -> Generator:
    limits = component.limits("p", component.capacity("p_nom"))
    low_mw, high_mw = (assembly.finite(limit * sign, component) for limit in limits[:: 1 if sign > 0 else -1])
    if curve:
        low_mw, high_mw = np.maximum(low_mw, curve[0][0]), np.minimum(high_mw, curve[-1][0])
    if not component.flag("committable") and (crossed := low_mw > high_mw).any():
        if np.allclose(low_mw[crossed], high_mw[crossed], rtol=1e-9, atol=1e-9):
            high_mw = np.maximum(low_mw, high_mw)
        else:
            message = f"no output{' on its cost curve' * bool(curve)} meets p_min_pu, p_max_pu and p_set"
            component.fault(None, f"{message} in snapshot {crossed.argmax()}")
    price_per_mwh = component.series("marginal_cost") * assembly.timeline.cost_weights / sign
    record: Record = {"id": component.name, "bus": assembly.bus(component)}
    is_plain = not (component.flag("committable") or has_ramps(component) or curve)
    is_linear = is_plain and not component.gives("marginal_cost_quadratic")
    if is_linear and low_mw.min() >= 0:
        record |= {"max_mw": series(high_mw), "cost_per_mwh": series(price_per_mwh)}
        if low_mw.any():
            record["min_mw"] = series(low_mw)
        assembly.add("renewable_units", record, component, {"cost_per_mwh": "marginal_cost"})
        return Generator(component, "renewable", 1 / sign)
    if is_linear and not high_mw.any():
        record |= {"max_mw": series(0 - low_mw), "price_per_mwh": series(price_per_mwh)}
        assembly.add("demand_bids", record, component, {"price_per_mwh": "marginal_cost"})
        return Generator(component, "demand_bid", -1 / sign)
    record["cost"] = thermal_cost(component, price_per_mwh, curve, assembly)
    add_thermal_unit(record, component, low_mw, high_mw, assembly)
    return Generator(component, "thermal", 1 / sign)


def _limit_energy(generator: Generator, assembly: Assembly) -> None:
    component = generator.component
    limits = {
        side: component.number(f"e_sum_{side}") for side in ("min", "max") if component.gives(f"e_sum_{side}")
    }
    if limits:
        terms = [generator.term(assembly.timeline.energy_weights)]
        assembly.constrain(f"{component.name} e_sum", terms, component, over="horizon", **limits)
