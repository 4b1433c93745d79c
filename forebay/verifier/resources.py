"""The check of every kind of resource."""

from . import batteries, bids, psh, renewables, thermal

RESOURCE_CHECKS = (thermal.CHECK, psh.CHECK, renewables.CHECK, batteries.CHECK, bids.CHECK)
