"""The attributes of PyPSA's components, and their defaults as of its version 1.4."""

import re
from math import inf, nan

Default = float | bool | str

_DISPATCH: dict[str, Default] = {
    "p_nom": 0.0, "p_nom_extendable": False, "p_min_pu": 0.0, "p_max_pu": 1.0, "p_set": nan,
    "marginal_cost": 0.0, "marginal_cost_quadratic": 0.0, "carrier": "", "active": True,
}  # fmt: skip
_COMMITMENT: dict[str, Default] = {
    "committable": False, "maintainable": False, "p_nom_mod": 0.0, "p_init": nan,
    "start_up_cost": 0.0, "shut_down_cost": 0.0, "stand_by_cost": 0.0,
    "min_up_time": 0.0, "min_down_time": 0.0, "up_time_before": 1.0, "down_time_before": 0.0,
    "ramp_limit_up": nan, "ramp_limit_down": nan, "ramp_limit_start_up": nan, "ramp_limit_shut_down": nan,
}  # fmt: skip
_STORAGE: dict[str, Default] = {
    "bus": "", "sign": 1.0, "carrier": "", "active": True, "p_set": nan, "standing_loss": 0.0,
    "marginal_cost": 0.0, "marginal_cost_quadratic": 0.0, "marginal_cost_storage": 0.0,
}  # fmt: skip
_PASSIVE: dict[str, Default] = {
    "bus0": "", "bus1": "", "type": "", "x": 0.0, "r": 0.0, "s_nom": 0.0, "s_nom_extendable": False,
    "s_max_pu": 1.0, "num_parallel": 1.0, "v_ang_max": inf, "active": True,
}  # fmt: skip

DEFAULTS: dict[str, dict[str, Default]] = {
    "buses": {"v_nom": 1.0, "carrier": "AC"},
    "carriers": {"co2_emissions": 0.0},
    "loads": {"bus": "", "p_set": 0.0, "sign": -1.0, "active": True},
    "generators": _DISPATCH | _COMMITMENT | {
        "bus": "", "sign": 1.0, "efficiency": 1.0, "e_sum_min": -inf, "e_sum_max": inf,
    },
    "storage_units": _DISPATCH | _STORAGE | {
        "p_min_pu": -1.0, "max_hours": 1.0, "efficiency_store": 1.0, "efficiency_dispatch": 1.0,
        "state_of_charge_initial": 0.0, "state_of_charge_set": nan, "cyclic_state_of_charge": False,
        "p_dispatch_set": nan, "p_store_set": nan, "inflow": 0.0, "spill_cost": 0.0,
    },
    "stores": _STORAGE | {
        "e_nom": 0.0, "e_nom_extendable": False, "e_min_pu": 0.0, "e_max_pu": 1.0, "e_initial": 0.0,
        "e_cyclic": False, "e_set": nan,
    },
    "lines": _PASSIVE | {"length": 0.0, "carrier": ""},
    "transformers": _PASSIVE | {
        "tap_ratio": 1.0, "tap_position": 0.0, "phase_shift": 0.0, "phase_shift_min": 0.0,
        "phase_shift_max": 0.0,
    },
    "links": _DISPATCH | _COMMITMENT | {"bus0": "", "bus1": "", "efficiency": 1.0, "delay": 0.0},
    "processes": {"active": True},
    "line_types": {"r_per_length": 0.0, "x_per_length": 0.0},
    "transformer_types": {
        "s_nom": 0.0, "vsc": 0.0, "vscr": 0.0, "phase_shift": 0.0, "tap_neutral": 0.0, "tap_step": 0.0,
    },
    "global_constraints": {
        "type": "primary_energy", "carrier_attribute": "co2_emissions", "sense": "==", "constant": 0.0,
        "investment_period": nan,
    },
}  # fmt: skip
"""These attributes are read, for each list of components."""

MAY_VARY = frozenset({
    "p_min_pu", "p_max_pu", "p_set", "marginal_cost", "marginal_cost_quadratic", "marginal_cost_storage",
    "start_up_cost", "shut_down_cost", "stand_by_cost", "ramp_limit_up", "ramp_limit_down", "efficiency",
    "efficiency_store", "efficiency_dispatch", "standing_loss", "inflow", "spill_cost", "state_of_charge_set",
    "p_dispatch_set", "p_store_set", "e_min_pu", "e_max_pu", "e_set", "s_max_pu", "phase_shift",
})  # fmt: skip

LISTS_WITHOUT_EFFECT = ("shapes", "shunt_impedances", "sub_networks")
"""PyPSA's optimisation does not look at these."""

RESULTS = (
    r"[pq]\d*|e|mu(?:_\w+)?|\w+_opt|status|start_up|shut_down|maintenance(?:_start)?|p_dispatch|p_store"
    r"|state_of_charge|spill|marginal_price|v_ang|v_mag_pu|loss|n_mod"
)
WITHOUT_EFFECT = re.compile(
    RESULTS
    # Labels and places.
    + r"|type|carrier|unit|location|color|nice_name|references|x|y|length|terrain_factor|weight|bus"
    # AC power flow.
    r"|control|generator|sub_network|q_set|v_mag_pu_\w+|v_ang_min|v_nom(?:_[01])?|[gb]|[xrgb]_pu(?:_eff)?"
    r"|model|tap_(?:side|min|max)|f_nom|c_per_length|i_nom|mounting|cross_section|pfe|i0"
    # Investment.
    r"|[pse]_nom_(?:min|max|mod|set)|(?:capital|overnight|fom)_cost|discount_rate|build_year|lifetime"
    r"|max_(?:relative_)?growth|\w+_per_period|nom_(?:min|max)_.+"
    # Details of what is refused.
    r"|maintenance_\w+|cyclic_delay\d*|(?:bus|efficiency|delay|rate)\d+"
)
"""PyPSA's other attributes, which leave the best dispatch as it is."""
