"""How a unit shares its headroom among reserve products: the best paid first, each up to its limit."""

import numpy as np

from forebay.arrays import Floats

_ROUNDING = 1e-9


class Sales:
    """Arrays are by product, unit and period. Revenue is a sum of steps: a price on min(headroom, depth)."""

    def __init__(self, net_price: Floats, most_mw: Floats) -> None:
        most_mw = np.where(net_price < -_ROUNDING, 0, most_mw)
        price = np.maximum(net_price, 0) * (most_mw > 0)
        self._order = None
        if len(price) > 1:
            self._order = np.argsort(-price, axis=0, kind="stable")
            price, most_mw = (np.take_along_axis(table, self._order, axis=0) for table in (price, most_mw))
            price[:-1] -= price[1:].copy()
        self._step_price, self._depth_mw = price, np.cumsum(most_mw, axis=0)

    @property
    def open_price(self) -> Floats:
        """By unit and period: what all of the headroom earns."""
        return np.asarray((self._step_price * np.isinf(self._depth_mw)).sum(axis=0))

    def limited_steps(self) -> Floats:
        """By step, [depth, price], unit and period."""
        counts = np.isfinite(self._depth_mw) & (self._step_price > 0)
        used = counts.any(axis=(1, 2))
        return np.stack(
            [np.where(counts[used], table[used], 0) for table in (self._depth_mw, self._step_price)], 1
        )

    def revenue(self, headroom_mw: Floats) -> Floats:
        return np.asarray((self._step_price * np.minimum(headroom_mw, self._depth_mw)).sum(axis=0))

    def awards(self, headroom_mw: Floats) -> Floats:
        awards = np.minimum(headroom_mw, self._depth_mw)
        if self._order is not None:
            np.put_along_axis(awards, self._order, np.diff(awards, axis=0, prepend=0), axis=0)
        return awards
