"""A speed trial's runs, and what is found from them."""

from shaftline.results import Result


class MeasuredRun(Result):
    """The means of one run. Directions are true, and those that wind and waves come from."""

    time: float
    """Its middle, in Unix seconds."""
    heading_deg: float
    sog_knots: float
    shaft_rpm: float
    shaft_power_kw: float
    """Of all shafts."""
    log_knots: float | None = None
    course_deg: float | None = None
    pitch_pct: float | None = None
    rudder_deg: float | None = None
    wind_speed_m_s: float | None = None
    wind_angle_deg: float | None = None
    """These two are relative, at the anemometer."""
    true_wind_m_s: float | None = None
    true_wind_direction_deg: float | None = None
    """These two stand in for them, and are taken to be for 10 m."""
    wave_height_m: float | None = None
    wave_direction_deg: float | None = None
    swell_height_m: float | None = None
    swell_direction_deg: float | None = None
    depth_m: float | None = None
    draught_m: float | None = None
    displacement_t: float | None = None
    water_temperature_c: float | None = None
    air_temperature_c: float | None = None
    air_pressure_kpa: float | None = None
    duration_s: float | None = None


class CorrectedRun(Result):
    """One run, with each of its corrections in the order in which they are made."""

    number: int
    measured: MeasuredRun
    reference_wind_m_s: float | None
    reference_wind_deg: float | None
    """The relative wind at 10 m, from the double run's mean true wind. Null where no wind is known."""
    wind_kn: float
    waves_kn: float
    water_kn: float
    """These three are added resistances, in kilonewtons."""
    ideal_power_kw: float
    """Delivered to the propellers, without those three."""
    ideal_rpm: float
    current_knots: float
    """Along the first run's heading."""
    stw_knots: float
    """Her true speed through water."""
    stw_knots_u95: float
    depth_kw: float
    displacement_kw: float
    """These two are added to the ideal power."""
    shaft_power_kw: float
    """At the gauge, for that speed in the reference conditions."""


class SpeedAtPower(Result):
    """By one method of taking out the current."""

    stw_knots: float
    u95_knots: float
    text: str


class SpeedBudgetLine(Result):
    """One source of uncertainty in the stated speed."""

    source: str
    u95_knots: float


class SpeedTrialResult(Result):
    """Her speed in deep, calm water of 15 °C. It claims no compliance with any standard."""

    verdict: str
    power_kw: float
    """The shaft power that the speed is stated at."""
    iterative: SpeedAtPower | None
    """Null where that power is too far from those sailed."""
    mean_of_means: SpeedAtPower | None
    """Null unless each setting has two double runs."""
    budget: list[SpeedBudgetLine]
    """Of `iterative`, largest first."""
    log_error_pct: float | None
    """Positive where the log reads high. Null without its readings."""
    log_error_u95_pct: float | None
    runs: list[CorrectedRun]
    curve: list[tuple[float, float]]
    """Knots and shaft kW, over the range sailed."""
    limits_passed: list[str]
    notes: list[str]
