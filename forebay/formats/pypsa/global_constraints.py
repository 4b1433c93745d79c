"""Limits on emissions, or on a carrier's output, over the whole horizon."""

from collections.abc import Iterator

from .assembly import Assembly
from .components import Component
from .generators import Generator

_SIDES = {"<=": ("max",), ">=": ("min",), "==": ("min", "max"), "=": ("min", "max")}
# They bind only what is extendable, which is refused where it stands.
_ON_EXPANSION = (
    "tech_capacity_expansion_limit",
    "transmission_expansion_cost_limit",
    "transmission_volume_expansion_limit",
)


def add_global_constraints(assembly: Assembly, generators: list[Generator]) -> None:
    for constraint in assembly.lists["global_constraints"]:
        kind = constraint.text("type")
        if kind in _ON_EXPANSION:
            continue
        if kind not in ("primary_energy", "operational_limit"):
            constraint.unsupported("type", f"a global constraint of the type {kind[:100]!r}")
        elif constraint.gives("investment_period"):
            constraint.unsupported("investment_period", "a global constraint on one investment period")
        elif constraint.text("sense") not in _SIDES:
            constraint.fault("sense", "must be <=, >= or ==")
        else:
            _add(constraint, kind == "primary_energy", assembly, generators)


def _add(constraint: Component, counts_fuel: bool, assembly: Assembly, generators: list[Generator]) -> None:
    attribute, carriers = constraint.text("carrier_attribute"), assembly.lists["carriers"]
    if counts_fuel and attribute != "co2_emissions" and attribute not in carriers.table.columns:
        constraint.fault("carrier_attribute", f"{attribute[:100]!r} is not an attribute of the carriers")
        return
    rates = (
        {carrier.name: carrier.number(attribute) for carrier in carriers} if counts_fuel else {attribute: 1.0}
    )
    if any(rates.get(carrier) for carrier in _depletable_carriers(assembly)):
        constraint.unsupported(None, "a global constraint that counts what is drawn from storage")
        return
    counted = [generator for generator in generators if rates.get(generator.component.text("carrier"))]
    terms = []
    for generator in counted:
        factors = assembly.timeline.energy_weights * rates[generator.component.text("carrier")]
        efficiency = generator.component.series("efficiency") if counts_fuel else None
        if efficiency is not None and not efficiency.all():
            generator.component.fault("efficiency", "must not be 0, as a global constraint counts the fuel")
        terms.append(generator.term(factors if efficiency is None else factors / efficiency))
    if terms:
        limits = dict.fromkeys(_SIDES[constraint.text("sense")], constraint.number("constant"))
        assembly.constrain(constraint.name, terms, constraint, over="horizon", **limits)
    else:
        assembly.draft.warnings.append(f"{constraint.at()}: no generator counts toward it, so it is left out")


def _depletable_carriers(assembly: Assembly) -> Iterator[str]:
    for unit in assembly.lists["storage_units"]:
        if not unit.flag("cyclic_state_of_charge"):
            yield unit.text("carrier")
    for store in assembly.lists["stores"]:
        if not store.flag("e_cyclic") and (bus := assembly.buses.get(store.text("bus"))):
            yield store.text("carrier") or bus.text("carrier")
