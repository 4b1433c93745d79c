"""Load and wind for the varied cases."""

import math
from random import Random

import numpy as np

from ..arrays import Floats
from .recipe import Recipe

# From the night's low (0) to the weekday's peak (100), by hour: summer, winter, and net of midday sun.
_WEEKDAYS = (
    (22, 11, 4, 0, 1, 8, 25, 46, 63, 76, 86, 92, 96, 98, 100, 99, 98, 96, 91, 85, 80, 71, 54, 36),
    (16, 7, 2, 0, 3, 14, 40, 68, 83, 87, 88, 87, 83, 80, 78, 80, 88, 98, 100, 93, 81, 66, 48, 30),
    (24, 12, 4, 0, 3, 14, 38, 60, 66, 56, 42, 32, 27, 26, 31, 44, 63, 84, 97, 100, 92, 76, 57, 39),
)
_NIGHT_SHARE_OF_PEAK = (0.48, 0.66)
# Monday to Sunday: how much of a weekday's rise is left, and how many hours later it comes.
_RISE = (0.97, 1, 1, 1, 0.94, 0.66, 0.52)
_DELAY_HOURS = (0, 0, 0, 0, 0, 1, 1.5)


def load_shares(recipe: Recipe) -> Floats:
    """Each period's load is a share of the peak."""
    random = recipe.random("load")
    weekday, night = random.choice(_WEEKDAYS), random.uniform(*_NIGHT_SHARE_OF_PEAK)
    first_day, clock = random.randrange(7), np.arange(24)
    days = [(first_day + day) % 7 for day in range(recipe.days + 1)]
    rise = np.concatenate(
        [_RISE[day] * np.interp(clock - _DELAY_HOURS[day], clock, weekday, period=24) / 100 for day in days]
    )
    weather = 0.02 * _drift(random, len(rise), memory=12)
    shares = _by_period(recipe, (night + (1 - night) * rise) * (1 + weather))
    shares *= 1 + 0.004 * _drift(recipe.random("load noise"), recipe.periods, 0.5 / recipe.period_hours)
    return np.asarray(shares / shares.max())


def wind_shares(recipe: Recipe) -> Floats:
    """Each period's wind is a share of its capacity."""
    fronts = _by_period(recipe, _drift(recipe.random("wind"), 24 * (recipe.days + 1), memory=15))
    gusts = _drift(recipe.random("gusts"), recipe.periods, 1 / recipe.period_hours)
    return np.asarray(1 / (1 + np.exp(0.6 - 1.4 * fronts - 0.12 * gusts)))


def _by_period(recipe: Recipe, hourly: Floats) -> Floats:
    middles = (np.arange(recipe.periods) + 0.5) * recipe.period_hours
    return np.interp(middles, np.arange(len(hourly)) + 0.5, hourly)


def _drift(random: Random, steps: int, memory: float) -> Floats:
    """Noise of unit variance that forgets its past in about `memory` steps."""
    kept = math.exp(-1 / memory)
    values = [random.gauss()]
    while len(values) < steps:
        values.append(kept * values[-1] + math.sqrt(1 - kept**2) * random.gauss())
    return np.array(values)
