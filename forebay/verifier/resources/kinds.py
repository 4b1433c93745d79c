"""Every kind of resource."""

from . import batteries, bids, markets, psh, renewables, thermal

RESOURCE_CHECKS = (thermal.CHECK, psh.CHECK, renewables.CHECK, batteries.CHECK, bids.CHECK, markets.CHECK)
