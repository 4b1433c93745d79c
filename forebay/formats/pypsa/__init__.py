"""PyPSA networks: a folder of CSV files, its zip, or netCDF."""

from .read import FORMAT

__all__ = ["FORMAT"]
