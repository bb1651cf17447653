"""The ship's heading as a continuous angle, which can be averaged and differenced."""

from shaftline.frame import Frame


class UnwoundHeading:
    """Degrees turned to starboard since the first frame, from a heading, a course or a rate of turn."""

    def __init__(self, quantity: str | None) -> None:
        self._quantity = quantity or ""
        self._last: tuple[float, float] | None = None
        self._turned_deg = 0.0

    def read(self, frame: Frame) -> float | None:
        if (value := frame.ship.values.get(self._quantity)) is None:
            return None
        if self._last:
            last_s, last_value = self._last
            if self._quantity == "rate_of_turn_deg_min":
                self._turned_deg += value * (frame.elapsed_s - last_s) / 60
            else:
                self._turned_deg += (value - last_value + 180) % 360 - 180
        self._last = frame.elapsed_s, value
        return self._turned_deg
