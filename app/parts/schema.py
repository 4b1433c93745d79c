"""What the routes for parts of a result answer."""

from typing import Literal

from forebay.case import Options
from forebay.errors import Finding
from forebay.result import Reason, Stats, Status
from forebay.service.jobs.job import Published

PartName = Literal["members", "buses", "lines", "reserves", "constraints", "accounts"]
ComparedPartName = Literal["members", "buses"]


class UnitModes(Published):
    id: str
    mode: list[str]
    net_mw: list[float]


class Row(Published):
    """One member, bus, line, product, constraint or account."""

    id: str
    kind: str
    about: dict[str, str] = {}
    """Names that it is tied to, such as its bus."""
    figures: dict[str, float] = {}
    """Over the whole horizon. One that does not apply is left out."""
    series: dict[str, list[float | None]] = {}
    """By period."""
    units: list[UnitModes] = []
    """Of a plant."""


class RowPage(Published):
    total: int
    """How many rows match."""
    rows: list[Row]


class Total(Published):
    """What one kind of resource gives or takes, by period."""

    field: str
    """The field of the result that it sums."""
    label: str
    takes: bool
    mw: list[float]


class Amount(Published):
    name: str
    value: float


class Miss(Published):
    name: str
    amount: str


class Decimals(Published):
    """How many suit the size of the case's numbers."""

    power: int
    price: int
    money: int


class Overview(Published):
    """Its size grows with the periods and the warnings, and not with the fleet or the network."""

    name: str | None
    status: Status
    status_meaning: str
    only_trades: bool
    """The case has markets and no demand, so its cost is best read as minus a profit."""
    total_cost: float | None
    lower_bound: float | None
    gap: float | None
    options: Options
    period_minutes: float
    period_starts: list[str]
    """ISO 8601 moments or times of day; empty if the case gives none."""
    counts: dict[str, int]
    """By kind, such as `thermal` or `bus`: how many the case has."""
    demand_mw: list[float]
    capacity_mw: list[float] = []
    """Only without a schedule: all that is available, ignoring ramps, stored energy, markets and lines."""
    totals: list[Total] = []
    """What is given less what is taken is the demand."""
    prices: dict[str, list[float]] = {}
    """Per MWh: `energy`; with a network `lowest` and `highest` over the buses; with one market, `market`."""
    pricing: str | None = None
    congested_lines: int = 0
    breakdown: list[Amount] = []
    """It adds up to the total cost or, if the case only trades, to the profit."""
    payments: list[Amount] = []
    misses: list[Miss] = []
    """What the schedule pays a penalty for instead of delivering."""
    diagnosis: list[Reason]
    warnings: list[Finding]
    stats: Stats
    decimals: Decimals


class Comparison(Published):
    """Every difference is the second job's figure less the first's."""

    cost_difference: float
    """Between the two schedules that were found."""
    least_difference: float | None
    """The difference between the true optima is at least this; null if the second job has no bound."""
    most_difference: float | None
    """And at most this; null if the first job has no bound."""
    is_proven: bool
    """Whether that interval leaves out zero, so that the difference is more than the gaps can explain."""
    same_periods: bool
    """Only then are members and buses compared."""
    changed_members: int = 0
    """Of those that both jobs have: how many are committed differently in some period."""
    notes: list[str]
    """What else differs between the cases, that could be mistaken for value."""
