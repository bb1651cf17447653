"""The calm-water part of a trial's result."""

from shaftline.results import Result
from shaftline.stats.log_surface import LogSurface, LogSurfaceFit


class WeatherCorrection(Result):
    """One cause's correction, from sailed to calm water, in per cent. It is the mean over the points."""

    cause: str
    """"wind", "waves", "water temperature", "depth", "other" or "all"."""
    speed_pct: float
    speed_u95_pct: float
    power_pct: float
    """Of the power that drives the propeller, at the same levers."""


class CalmWaterPoint(Result):
    """One point, with the day's weather taken out of its means."""

    number: int
    legs: list[int]
    stw_knots: float
    engine_power_kw: float | None
    fuel_kg_h: float | None
    speed_correction_pct: float


class Leg(Result):
    """The repetitions that were sailed on one course."""

    number: int
    heading_deg: float | None
    points: list[int]
    wind_m_s: float | None
    """Over the water."""
    wind_off_bow_deg: float | None
    """0° is a head wind, and 180° a following one."""
    wave_height_m: float
    """Significant, of the wind sea and swell that the correction assumed."""


class LogCheck(Result):
    """The speed log against speed over ground, with a tidal current fitted beside it."""

    error_pct: float
    """Positive where the log reads high."""
    u95_pct: float
    is_out: bool
    """Whether it is surely beyond `speed_log_pct`. The intervals of speed are then widened by the error."""


class CalmWater(Result):
    """The ship in calm, deep water of 15 °C with no wind, at the trial's draught and mean generator load."""

    surfaces: dict[str, LogSurfaceFit]
    """By quantity."""
    as_sailed: dict[str, LogSurfaceFit]
    """The same form of surface, in the trial's mean weather."""
    points: list[CalmWaterPoint]
    corrections: list[WeatherCorrection]
    legs: list[Leg]
    is_corrected: bool
    """False where the hull or the wind is unknown. The weather then mostly widens the intervals."""
    needs: list[str]
    """What would narrow the intervals, in words."""
    log_check: LogCheck | None
    """Null without speed over ground."""
    generator_drive_kw: float
    """What the shaft generators took from the engines, on average. It is part of engine power."""
    unmetered_load_kw: float | None
    """Where fuel flow suggests a load that no channel measures, the most that it is likely to be.

    The interval of engine power is widened by it.
    """

    def surface(self, name: str, as_sailed: bool = False) -> LogSurface:
        return LogSurface.of((self.as_sailed if as_sailed else self.surfaces)[name])
