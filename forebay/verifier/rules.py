"""The check of every kind of rule."""

from . import balance, constraints, reserves

RULE_CHECKS = (reserves.CHECK, balance.CHECK, constraints.CHECK)
