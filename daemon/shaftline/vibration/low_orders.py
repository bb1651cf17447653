"""Notices a low order that grows far above its usual size at that speed, as when a cylinder misfires."""

from collections.abc import Iterator

from shaftline.results import Result
from shaftline.settings.shaft import Shaft
from shaftline.vibration.orders import ShaftOrder
from shaftline.vibration.results import ShaftVibration

BAND = 0.02
"""The width of a band of speed, as a share of the rated speed."""
NEIGHBOURS = 2
FEWEST_WINDOWS, MEMORY_WINDOWS = 30, 100_000
GROWN_TIMES, GROWN_BY = 3, 0.02
"""It has grown at so many times its usual size, if that is also this share of the mean torque more."""
LEAST_LOAD = 0.1
"""Of the rated torque. Below it, cylinders share the load unevenly anyway."""


class UsualLowOrders(Result):
    """Under `ORDER/BAND`: the usual amplitude over the mean torque, and the count of windows behind it."""

    sizes: dict[str, tuple[float, int]]


class LowOrderWatch:
    def __init__(self, shaft: Shaft, orders: list[ShaftOrder], usual: UsualLowOrders | None) -> None:
        self._shaft, self._orders = shaft, orders
        self._sizes = dict(usual.sizes) if usual else {}

    def usual(self) -> UsualLowOrders:
        return UsualLowOrders(sizes=dict(self._sizes))

    def grown(self, now: ShaftVibration) -> Iterator[str]:
        """Orders that have not grown are learnt from."""
        mean_knm = abs(now.mean_torque_knm or 0)
        if (
            not now.engine_rpm
            or mean_knm < LEAST_LOAD * self._shaft.rated_torque_knm
            or self._shaft.engine.misfiring
        ):
            return
        band = round(now.engine_rpm / self._shaft.engine.rated_rpm / BAND)
        for order, found in zip(self._orders, now.orders, strict=True):
            if not order.is_low or found.torque_knm is None:
                continue
            size, keys = (
                found.torque_knm / mean_knm,
                [f"{order.cycles:g}/{band + own}" for own in range(-NEIGHBOURS, NEIGHBOURS + 1)],
            )
            known = [
                usual
                for usual, count in (self._sizes.get(key, (0, 0)) for key in keys)
                if count >= FEWEST_WINDOWS
            ]
            if known and size > max(GROWN_TIMES * max(known), max(known) + GROWN_BY):
                yield f"{order.source} is {size:.0%} of the mean torque, against {max(known):.1%}".replace(
                    "%", " %"
                )
            else:
                usual, count = self._sizes.get(keys[NEIGHBOURS], (0, 0))
                count = min(count + 1, MEMORY_WINDOWS)
                self._sizes[keys[NEIGHBOURS]] = usual + (size - usual) / count, count
