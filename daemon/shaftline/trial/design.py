"""The settings of a trial: Górski and Cwilewicz's rotatable central composite design."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

ALPHA = math.sqrt(2)

Role = Literal["corner", "star", "centre", "further"]
"""A further point was added after the analysis, beyond the design's circle."""

_PAPER_ORDER = [(-1, -1), (-1, 1), (1, -1), (1, 1), (ALPHA, 0), (-ALPHA, 0), (0, ALPHA), (0, -ALPHA)]
_ONE_FACTOR_LEVELS = (-1, -2 / 3, -1 / 3, 1 / 3, 2 / 3, 1)

# The other settings by rank of load, with None for a centre run. Each excursion climbs and returns by stages.
_GENTLE_TWO_FACTOR = (None, 3, None, 5, 7, 6, None, 1, 0, 2, None, 4, None)
_GENTLE_ONE_FACTOR = (None, 3, 5, 4, None, 1, 0, 2, None)


class Setting(NamedTuple):
    engine_rpm: float
    pitch_pct: float | None
    role: Role

    @property
    def relative_load(self) -> float:
        """Good for ranking settings, and no more."""
        return float(self.engine_rpm**3 * abs(self.pitch_pct or 1) ** 1.5)


class Lever(NamedTuple):
    """The range of one factor, which ends at the star points, and the finest step that can be set."""

    low: float
    high: float
    step: float

    def at(self, share: float) -> float:
        """The reachable setting nearest to `share` of the way from the middle (0) to an end (±1)."""
        ideal = (self.low + self.high) / 2 + share * (self.high - self.low) / 2
        lowest, highest = math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9)
        return round(float(min(max(round(ideal / self.step), lowest), highest) * self.step), 6)


def design(rpm: Lever, pitch: Lever | None, gentle: bool = True) -> list[Setting]:
    """The 13 settings in sailing order; 9 where the pitch is fixed."""
    centre = Setting(rpm.at(0), pitch.at(0) if pitch else None, "centre")
    ranks: Sequence[int | None]
    if pitch:
        ranks = _GENTLE_TWO_FACTOR
        others = [
            Setting(rpm.at(n / ALPHA), pitch.at(h / ALPHA), "corner" if n and h else "star")
            for n, h in _PAPER_ORDER
        ]
    else:
        ranks = _GENTLE_ONE_FACTOR
        others = [Setting(rpm.at(n), None, "star" if abs(n) == 1 else "corner") for n in _ONE_FACTOR_LEVELS]
    if not gentle:
        return others + [centre] * ranks.count(None)
    others.sort(key=lambda setting: setting.relative_load)
    return [centre if rank is None else others[rank] for rank in ranks]


def rpm_levels(rpm: Lever, two_factor: bool) -> list[float]:
    shares = (-1, -1 / ALPHA, 0, 1 / ALPHA, 1) if two_factor else sorted((0, *_ONE_FACTOR_LEVELS))
    return [rpm.at(share) for share in shares]


def widest_clear_range(
    rpm: Lever, two_factor: bool, highest_rpm: float, barred: Sequence[tuple[float, float]]
) -> tuple[float, float] | None:
    """The widest part of the range whose levels all differ, avoid the barred ranges and are not too fast."""
    first, last = math.ceil(rpm.low / rpm.step), math.floor(min(rpm.high, highest_rpm) / rpm.step)
    stride = max((last - first) // 100, 1)
    for width in range(last - first, 0, -stride):
        for start in range(last - width, first - 1, -stride):
            lever = Lever(start * rpm.step, (start + width) * rpm.step, rpm.step)
            levels = rpm_levels(lever, two_factor)
            clear = not any(low <= level <= high for level in levels for low, high in barred)
            if clear and len(set(levels)) == len(levels):
                return levels[0], levels[-1]
    return None
