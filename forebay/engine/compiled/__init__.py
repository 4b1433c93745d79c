"""Building machine code with numba, and keeping it between runs."""
