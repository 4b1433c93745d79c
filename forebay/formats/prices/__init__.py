"""A file of prices, as it is downloaded from SMARD or ENTSO-E, or any table of time and price."""

from .market import add_prices
from .read import read_prices

__all__ = ["add_prices", "read_prices"]
