"""The reserve of a plant's units: of those that run, and of those at rest."""

import numpy as np

from forebay.engine.model.builder import Axis, axis
from forebay.engine.model.linear import Linear, Variable

from .formulations.interface import Context, Units
from .head import Head
from .plant import firsts, totals


def add_awards(context: Context, units: Units, products: Axis) -> Variable:
    """For running units, by product, block and period."""
    plant, side, block = context.plant, context.side, context.by_block(units.blocks)
    first, is_gen = firsts(units.blocks), side.direction == "gen"
    has_range = (side.min_mw[context.band] < side.max_mw[context.band])[first, None]
    may_raise, may_lower = (
        plant.holds_up & (has_range | side.trips[first, None]),
        plant.holds_down & has_range,
    )
    may_hold = plant.reserve_periods[:, None] & np.where(plant.is_up[:, None, None], may_raise, may_lower)
    awards = block.by(products).variable("reserve_mw", where=may_hold)
    if plant.reserve_periods.any():
        more, less = units.most_mw - units.mw, units.mw - units.least_mw * ~side.trips[first, None]
        headroom, footroom = (more, less) if is_gen else (less, more)
        block.require("headroom", awards[plant.is_up].total() <= headroom, may_raise)
        block.require("footroom", awards[~plant.is_up].total() <= footroom, may_lower)
    return awards


def add_standby(
    context: Context, units: Units, products: Axis, head: Head, pumping: Variable
) -> tuple[Linear, Variable]:
    """For turbines at rest: how many stand ready, by block and period, and their awards by product too."""
    plant, block, blocks = context.plant, context.by_block(units.blocks), units.blocks
    available = totals(context.side.available, blocks)
    most_mw = plant.standby_mw[context.band, firsts(blocks)]
    is_open = (most_mw > 0) & (np.arange(plant.periods) >= context.side.blocked_periods)
    ready = block.variable("ready", upper=available, where=is_open)
    awards = block.by(products).variable("standby_mw", where=plant.standby_periods[:, None] & is_open)
    block.require("standby", awards.total() <= most_mw * ready, is_open)
    if head.has_bands:
        inside = head.inside.rows(np.full(len(blocks), context.band))
        block.require("ready_inside", ready <= available * inside, is_open)
    if not plant.spec.short_circuit:
        lags = np.arange(plant.changeover_periods + 1)
        pumped = pumping.repeated(len(blocks)).repeated(len(lags)).lagged(lags[:, None], lags[:, None])
        by_lag = block.by(axis(f"{block.prefix}lag", lags))
        by_lag.require("ready_unless_pumping", ready.repeated(len(lags)) <= available * (1 - pumped), is_open)
    return ready, awards
