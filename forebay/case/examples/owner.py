"""An owner's example: a plant of four mixed units, and a market with made-up prices."""

from ..parse import parse_case
from ..schema import Case

_PRICES_BY_HOUR = (
    *(62, 55, 49, 46, 48, 58, 84, 118, 126, 92, 58, 31),
    *(12, -4, 6, 34, 71, 112, 158, 172, 139, 104, 85, 70),
)


def owner_case(periods: int = 24) -> Case:
    """Only the price is a list, so that a file of prices can set any horizon."""
    fixed_speed = {"gen_min_mw": 60, "gen_max_mw": 150, "gen_efficiency": 0.88, "gen_start_cost": 300}
    fixed_speed |= {"pump_min_mw": 140, "pump_max_mw": 140, "pump_efficiency": 0.87, "pump_start_cost": 500}
    variable_speed = {"gen_min_mw": 30, "gen_max_mw": 100, "gen_efficiency": 0.9, "gen_start_cost": 200}
    variable_speed |= {"pump_min_mw": 65, "pump_max_mw": 100, "pump_efficiency": 0.89, "pump_start_cost": 350}
    units = [
        {"id": f"{name}-{number}"} | figures
        for name, figures in (("fixed", fixed_speed), ("variable", variable_speed))
        for number in (1, 2)
    ]
    reservoir = {"min_mwh": 300, "max_mwh": 3300, "initial_mwh": 1200, "final_mwh": 1200}
    prices = [_PRICES_BY_HOUR[period % 24] for period in range(periods)]
    return parse_case(
        {
            "name": "A plant at day-ahead prices",
            "psh_plants": [{"id": "lake", "reservoir": reservoir, "units": units}],
            "markets": [{"id": "day-ahead", "price_per_mwh": prices}],
            "options": {"gap": 1e-4},
        }
    )
