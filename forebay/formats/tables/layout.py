"""The tables and their columns. Reading and writing both follow this one description."""

import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

Kind = Literal["text", "word", "number", "fraction", "flag", "time"]

_NOTE_NAMES = ("note", "comment", "remark", "description", "readme")


@lru_cache(maxsize=256)
def key(name: str) -> str:
    """What is left of a name when case, spaces and punctuation do not count: Min (MW) is min_mw."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def is_note(name: str) -> bool:
    """Sheets and columns with such a name are for people, and are not read."""
    return name.lstrip().startswith("#") or key(name).removesuffix("s") in _NOTE_NAMES


def is_total(name: str) -> bool:
    """A row with this id is a sum, unless the id is in double quotes."""
    return name.strip().lower().rstrip(":") in ("total", "totals", "sum", "subtotal", "grand total")


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "number"
    within: str = ""
    """The object that holds the field, if not the row's own."""
    field: str = ""
    """The field's name, if not the column's."""
    required: bool = False
    series: bool = False
    """A cell may name a column of the time series instead of holding a value."""

    @cached_property
    def path(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.within, self.field or self.name)))


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    signature: str
    """A column that no other table has, by which a sheet with another name is recognised."""
    about: str

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {key(column.name): column for column in self.columns}


def _part(within: str, field: str, kind: Kind = "number") -> Column:
    return Column(f"{within}_{field}", kind, within, field)


_ID = Column("id", "text", required=True)
_UNIT = Column("unit", "text", required=True)
_AVAILABLE = Column("available", "flag", series=True)

SETTING_ROWS = (
    Column("schema_version"),
    Column("name", "text"),
    Column("start", "time"),
    Column("period_minutes"),
    Column("shortfall_per_mwh", within="penalties"),
    Column("surplus_per_mwh", within="penalties"),
    Column("formulation", "word", "options"),
    Column("solver", "word", "options"),
    Column("gap", "fraction", "options"),
    Column("time_limit_s", within="options"),
    Column("threads", within="options"),
    Column("extra_stages", "flag", "options"),
)
# Two more rows: how the tables write numbers, and one row for each of the case's import warnings.
DECIMAL_MARK, IMPORT_WARNING = "decimal_mark", "import_warning"
# And two on how to read the time column, which are not fields of the case.
DATE_ORDER, TIMES_ARE_LABELS = "date_order", "times_are_labels"
TIME_SETTING_ROWS = (Column(DATE_ORDER, "word"), Column(TIMES_ARE_LABELS, "flag"))

SETTINGS = Table(
    "settings",
    (Column("setting", "word", required=True), Column("value", "text", required=True)),
    "setting",
    "The case's name, start and period length, prices for missing the demand, and how to solve it.",
)
TIME_SERIES = Table(
    "time_series",
    (Column("period"), Column("time", "time"), Column("demand_mw", required=True)),
    "demand_mw",
    "A row for each period. Add a column for anything else that changes over time.",
)
THERMAL_UNITS = Table(
    "thermal_units",
    (
        _ID,
        Column("min_mw", required=True),
        Column("max_mw", required=True),
        _part("cost", "quadratic"),
        _part("cost", "linear"),
        _part("cost", "no_load"),
        Column("startup_cost"),
        Column("min_up_hours"),
        Column("min_down_hours"),
        Column("ramp_up_mw_per_hour"),
        Column("ramp_down_mw_per_hour"),
        Column("startup_limit_mw"),
        Column("shutdown_limit_mw"),
        _part("initial", "on", "flag"),
        _part("initial", "hours"),
        _part("initial", "mw"),
        _part("initial", "reserve_mw"),
        Column("must_run", "flag", series=True),
        _AVAILABLE,
    ),
    "cost_linear",
    "A row for each unit. Cost per hour is cost_quadratic × MW² + cost_linear × MW + cost_no_load.",
)
COST_POINTS = Table(
    "cost_points",
    (_UNIT, Column("mw", required=True), Column("cost", required=True)),
    "mw",
    "Cost per hour at rising outputs, for thermal units whose three cost cells are empty.",
)
STARTUP_TIERS = Table(
    "startup_tiers",
    (_UNIT, Column("after_hours", required=True), Column("cost", required=True)),
    "after_hours",
    "Start-up cost by time spent off, for thermal units whose startup_cost is empty.",
)
PSH_PLANTS = Table(
    "psh_plants",
    (
        _ID,
        Column("min_mwh", within="reservoir", required=True, series=True),
        Column("max_mwh", within="reservoir", required=True, series=True),
        Column("initial_mwh", within="reservoir", required=True),
        Column("final_mwh", within="reservoir"),
        Column("final_min_mwh", within="reservoir"),
        Column("final_value_per_mwh", within="reservoir"),
        Column("inflow_mw", within="reservoir", series=True),
        Column("max_pump_starts_per_period"),
        Column("changeover_hours"),
        _part("last_active", "mode", "word"),
        _part("last_active", "hours_ago"),
    ),
    "initial_mwh",
    "A row for each pumped storage plant and its reservoir.",
)
PSH_UNITS = Table(
    "psh_units",
    (
        Column("plant", "text", required=True),
        _ID,
        Column("gen_min_mw", required=True),
        Column("gen_max_mw", required=True),
        Column("pump_min_mw", required=True),
        Column("pump_max_mw", required=True),
        Column("pump_efficiency", "fraction", required=True),
        Column("gen_efficiency", "fraction"),
        Column("drawn_per_mwh_generated"),
        _AVAILABLE,
        Column("initial_mode", "word"),
        Column("gen_start_cost"),
        Column("pump_start_cost"),
    ),
    "pump_max_mw",
    "A row for each pump-turbine. Fill in gen_efficiency or drawn_per_mwh_generated, not both.",
)
RENEWABLE_UNITS = Table(
    "renewable_units",
    (
        _ID,
        Column("max_mw", required=True, series=True),
        Column("min_mw", series=True),
        Column("cost_per_mwh", series=True),
    ),
    "cost_per_mwh",
    "A row for each unit that can be curtailed.",
)
RESERVES = Table(
    "reserves",
    (
        _ID,
        Column("requirement_mw", required=True, series=True),
        Column("shortfall_per_mwh"),
        Column("eligible", "word"),
    ),
    "requirement_mw",
    "A row for each spinning reserve product. eligible is all, or listed (in reserve_providers).",
)
RESERVE_PROVIDERS = Table(
    "reserve_providers",
    (Column("reserve", "text", required=True), Column("provider", "text", required=True)),
    "provider",
    "A row for each thermal unit or plant that may hold a reserve product.",
)

TABLES = (
    *(SETTINGS, TIME_SERIES, THERMAL_UNITS, PSH_PLANTS, PSH_UNITS),
    *(RENEWABLE_UNITS, RESERVES, RESERVE_PROVIDERS, COST_POINTS, STARTUP_TIERS),
)


def table_named(name: str) -> Table | None:
    return next((table for table in TABLES if key(table.name) == key(name)), None)
