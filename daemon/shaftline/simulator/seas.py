"""The three kinds of day that the simulator knows, and one day's weather drawn from them."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

CHUNK = 1024
"""Random numbers are drawn this many at a time, which is far quicker than one by one."""
TIDE_PERIOD_S = 12.42 * 3600
_BEAUFORT_TOPS_M_S = (0.25, 1.55, 3.35, 5.45, 7.95, 10.75, 13.85)
_DOUGLAS_TOPS_M = (0, 0.1, 0.5, 1.25, 2.5, 4)


@dataclass(frozen=True)
class Sea:
    """The sizes of a day's disturbances. docs/simulator.md lists those of the ordinary day."""

    name: str
    wind_m_s: tuple[float, float]
    """The day's mean true wind is drawn from this range."""
    swell_m: float
    tide_knots: float
    water_c: tuple[float, float]
    unrest: float
    """Scales the steering, the speed log's errors and the fuel system's swings. 1 is the ordinary day."""
    wear: float
    """Scales the faults of the plant and its meters: backlash, hunting, ripple, scale errors and drift."""
    loses_messages: bool
    turns: bool
    """On a day with an odd seed, the ship turns through 180° once."""


CALM = Sea("calm", (0, 0), 0, 0, (15, 15), unrest=0.1, wear=0.1, loses_messages=False, turns=False)
ORDINARY = Sea("ordinary", (1.6, 7.5), 0.5, 1, (8, 22), unrest=1, wear=1, loses_messages=True, turns=True)
ROUGH = replace(ORDINARY, name="rough", wind_m_s=(5, 10), unrest=2)
SEAS = {sea.name: sea for sea in (CALM, ORDINARY, ROUGH)}


def noise(dice: np.random.Generator, sigma: float, memory_s: float = 0) -> Iterator[float]:
    """A value a second, for ever, of Gaussian noise whose autocorrelation falls to 1/e in `memory_s`."""
    kept = math.exp(-1 / memory_s) if memory_s else 0.0
    (own,) = dice.spawn(1)
    last = own.normal(0, sigma)

    def series(last: float) -> Iterator[float]:
        while True:
            fresh = own.normal(0, sigma * math.sqrt(1 - kept**2), CHUNK).tolist()
            *values, last = accumulate(fresh, lambda value, kick: kept * value + kick, initial=last)
            yield from values

    return series(last)


class Day:
    """One day's true weather. Directions are where it comes from, in radians from north."""

    def __init__(self, sea: Sea, dice: np.random.Generator) -> None:
        self.sea = sea
        self.mean_wind_m_s = self.wind_m_s = dice.uniform(*sea.wind_m_s)
        self.wind_from, self.swell_from, self._tide_axis, self._tide_phase = dice.uniform(
            0, math.tau, 4
        ).tolist()
        self.water_c = dice.uniform(*sea.water_c)
        self._veer_per_s = math.radians(8) / 3600 * (1 if dice.random() < 0.5 else -1)
        # A fully developed sea has H = 0.0214·U² (Pierson and Moskowitz). A real one is younger or older.
        self._height_per_wind = 0.0214 * dice.uniform(0.7, 1.1)
        self.wind_sea_m = self._height_per_wind * self.wind_m_s**2
        self.wave_group = 1.0
        """The waves' energy now, over its mean."""
        self.current_north_m_s = self.current_east_m_s = 0.0
        self._gusts, self._wander = noise(dice, 0.1, 10), noise(dice, 0.1, 1800)
        self._groups = noise(dice, 0.5, 25)

    def step(self) -> None:
        """One second."""
        sustained_m_s = self.mean_wind_m_s * (1 + next(self._wander))
        self.wind_m_s = sustained_m_s * (1 + next(self._gusts))
        self.wind_from += self._veer_per_s
        self.wind_sea_m += (self._height_per_wind * sustained_m_s**2 - self.wind_sea_m) / 1800
        self.wave_group = math.exp(next(self._groups) - 0.5**2 / 2)
        self._tide_phase += math.tau / TIDE_PERIOD_S
        stream_m_s = self.sea.tide_knots * 1852 / 3600 * math.sin(self._tide_phase)
        self.current_north_m_s = stream_m_s * math.cos(self._tide_axis)
        self.current_east_m_s = stream_m_s * math.sin(self._tide_axis)

    @property
    def wave_height_m(self) -> float:
        """Significant, of wind sea and swell together."""
        return math.hypot(self.wind_sea_m, self.sea.swell_m)

    @property
    def sea_state(self) -> int:
        """On the Douglas scale."""
        return bisect_left(_DOUGLAS_TOPS_M, self.wave_height_m)

    def describe(self) -> str:
        if not self.wave_height_m:
            return CALM_WORDS
        force = bisect_left(_BEAUFORT_TOPS_M_S, self.mean_wind_m_s)
        return f"{self.sea.name.capitalize()} sea: Beaufort {force}, waves {self.wave_height_m:.1f} m"


CALM_WORDS = "Calm sea: no wind or waves"
