"""The tables and their columns, for reading and writing. What is not stated here follows from the schema."""

from forebay.case import Case

from .derive import Custom, settings_of, tables_of
from .table import Column, Table, key

SETTING_ROWS = tuple(settings_of(Case, Custom(rare_columns=("pricing",))))
# Two more rows: how the tables write numbers, and one row for each of the case's import warnings.
DECIMAL_MARK, IMPORT_WARNING = "decimal_mark", "import_warning"
# And two on how to read the time column, which are not fields of the case.
DATE_ORDER, TIMES_ARE_LABELS = "date_order", "times_are_labels"
TIME_SETTING_ROWS = (
    Column(DATE_ORDER, "word", (DATE_ORDER,)),
    Column(TIMES_ARE_LABELS, "flag", (TIMES_ARE_LABELS,)),
)

SETTINGS = Table(
    "settings",
    (Column("setting", "word", required=True), Column("value", "text", required=True)),
    "The case's name, start and period length, prices for missing the demand, and how to solve it.",
    signatures=("setting",),
)
TIME_SERIES = Table(
    "time_series",
    (Column("period"), Column("time", "time"), Column("demand_mw")),
    "A row for each period. Add a column for anything else that changes over time.",
    signatures=("demand_mw",),
)

# Users' files rely on these names and signatures. A new table needs no entry.
_CUSTOMS = {
    "thermal_units": Custom(
        "A row for each unit. Cost per hour is cost_quadratic × MW² + cost_linear × MW + cost_no_load.",
        signatures=("cost_linear",),
        rare_columns=("offline_reserve_mw",),
    ),
    "psh_plants": Custom(
        "A row for each pumped storage plant and its reservoir.",
        signatures=("initial_mwh",),
        unprefixed=("reservoir", "flows_to"),
        renamed={"plant": "flows_to"},
        rare_columns=("min_release_mw", "short_circuit", "flows_to", "stored_per_mwh", "delay_hours"),
    ),
    "psh_plants.units": Custom(
        "A row for each pump-turbine, turbine or pump. Give gen_efficiency or drawn_per_mwh_generated.",
        signatures=("gen_max_mw", "pump_max_mw"),
        name="psh_units",
        rare_columns=("min_run_hours", "min_rest_hours", "initial_hours", "pump_trips", "offline_reserve_mw"),
    ),
    "psh_plants.reservoir.in_transit": Custom(
        "Water on its way to a plant's reservoir at the start, and when it arrives.",
        signatures=("until_hours",),
        name="water_in_transit",
        is_rare=True,
    ),
    "psh_plants.head_bands": Custom(
        "What changes from a reservoir's level up, for one unit or for all.",
        signatures=("from_mwh",),
        name="head_bands",
        is_rare=True,
    ),
    "renewable_units": Custom("A row for each unit that can be curtailed.", signatures=("cost_per_mwh",)),
    "reserves": Custom(
        "A row for each reserve product. eligible is all, or listed (in reserve_providers).",
        signatures=("requirement_mw",),
        id_lists=("counts_toward",),
        rare_columns=(
            "direction",
            "response_minutes",
            "offline",
            "counts_toward",
            "price_per_mwh",
            "max_sell_mw",
        ),
    ),
    "reserves.eligible": Custom(
        "A row for each resource that may hold a reserve product.",
        signatures=("provider",),
        name="reserve_providers",
        item="provider",
    ),
    "reserves.offers": Custom(
        "A row for each provider that asks a price for holding a reserve product, or limits it.",
        signatures=("price_per_mwh",),
        renamed={"id": "provider"},
        is_rare=True,
    ),
    "reserves.shortfall_steps": Custom(
        "Prices for the first MW of a reserve product that are missing, cheapest first.",
        signatures=("price_per_mwh",),
        name="shortfall_steps",
        is_rare=True,
    ),
    "thermal_units.cost.points": Custom(
        "Cost per hour at rising outputs, for thermal units whose three cost cells are empty.",
        signatures=("mw",),
        name="cost_points",
    ),
    "thermal_units.startup_cost": Custom(
        "Start-up cost by time spent off, for thermal units whose startup_cost is empty.",
        signatures=("after_hours",),
        name="startup_tiers",
    ),
    # A list of generators or offers may have the very columns of these two.
    "demand_bids": Custom(
        "A row for each load that is served only when it is worth its price.", signatures=()
    ),
    "markets": Custom(
        "A row for each market to buy from and sell to. A file of prices may stand in for price_per_mwh.",
        signatures=("max_buy_mw",),
        optional=("price_per_mwh",),
        is_rare=True,
    ),
    "constraints": Custom(
        "A row for each limit on a sum of terms, by period or over the horizon.", signatures=("over",)
    ),
    "constraints.terms": Custom(
        "A row for each term: a factor times the mw, on, start or flow_mw of what has this id.",
        words=("kind",),
    ),
    "network.buses": Custom(
        "A row for each bus, with its own demand_mw or its demand_share of that in time_series.",
        signatures=("demand_share",),
    ),
    "network.lines": Custom("A row for each line or transformer.", signatures=("reactance_pu",)),
    "network.links": Custom("A row for each controllable flow, such as HVDC.", signatures=("from_bus",)),
    "network.contingencies": Custom(
        "A row for each outage to survive. For every single line, put all in the setting of this name."
    ),
    "network.contingencies.lines": Custom("A row for each line that fails in a contingency."),
}

LISTS = tables_of(Case, _CUSTOMS, skip=("demand_mw", "import_warnings"))
"""The tables that no other table owns."""
_DERIVED = {table.name: table for owner in LISTS for table in (owner, *owner.children)}
_FIRST_NAMES = (
    *("thermal_units", "psh_plants", "psh_units", "renewable_units"),
    *("reserves", "reserve_providers", "cost_points", "startup_tiers"),
)
FIRST_TABLES = (SETTINGS, TIME_SERIES, *(_DERIVED[name] for name in _FIRST_NAMES))
"""These are the tables of version 0.1. A later table must not take a sheet away from them."""
TABLES = (*FIRST_TABLES, *(table for table in _DERIVED.values() if table not in FIRST_TABLES))


def table_named(name: str) -> Table | None:
    return next((table for table in TABLES if key(table.name) == key(name)), None)
