"""The daily report, as the routes answer with it and `shaftline daily --json` prints it."""

from shaftline.advice.taken_savings import SavedFuel
from shaftline.history.alarm_log import Alarm
from shaftline.results import Result


class ShaftDay(Result):
    """One engine's totals for a day. Null where its power was never measured."""

    name: str
    """The shaft's name."""
    running_h: float | None
    energy_kwh: float | None
    """The engine's work, including what drove a shaft generator."""


class FuelBurnt(Result):
    """What the metered main engines burnt of one grade."""

    grade: str
    fuel_t: float
    co2_t: float | None
    """Null where the grade has no CO₂ factor."""


class ConsumerFuel(FuelBurnt):
    """What was burnt of one grade outside the main engines."""

    consumer: str
    """`auxiliary` for the generators' engines, `boiler`, or `other`."""


class DailyReport(Result):
    """A day from one ship's noon to the next. Totals leave gaps out, and are null where nothing is known."""

    ship: str
    simulated: bool
    day: str
    """The ship's date at the closing noon. A date that comes twice at the date line gets a `b`."""
    start: float
    """The opening noon, in Unix seconds."""
    end: float
    """The closing noon, in Unix seconds."""
    local_start: str
    """The opening noon in ship's time, in ISO 8601."""
    local_end: str
    complete: bool
    """False while the record ends before the closing noon."""
    hours: float
    """The length of the day, or of its part so far."""
    coverage_pct: float
    """The share of those hours that is recorded."""
    reported_h: float
    """The hours that come from reports, such as noon reports."""
    under_way_h: float | None
    distance_nm: float | None
    """Over ground."""
    log_distance_nm: float | None
    """Through water."""
    latitude_deg: float | None
    """With `longitude_deg`, the day's last known position."""
    longitude_deg: float | None
    running_h: float | None
    """Of the engine that ran longest."""
    energy_kwh: float | None
    """Of all engines."""
    fuel_t: float | None
    """Of the metered main engines."""
    co2_t: float | None
    shafts: list[ShaftDay]
    fuel: list[FuelBurnt]
    auxiliary_fuel_t: float | None
    """Of the generators' engines. These three are not in `fuel_t` or `co2_t`."""
    boiler_fuel_t: float | None
    other_fuel_t: float | None
    other_consumers: list[ConsumerFuel]
    """Those three by grade."""
    saved: SavedFuel | None
    """By settings that were advised and taken. Null where none was measured."""
    means: dict[str, float]
    """By quantity, over the time under way."""
    alarms: list[Alarm]
    """Those that began on this day."""
    notes: list[str]
    """What the totals leave out."""


class BlockSeries(Result):
    """The day's ten-minute means, as columns of equal length."""

    time: list[float]
    """The start of each block, in Unix seconds."""
    stw_knots: list[float | None]
    engine_power_kw: list[float | None]
    fuel_kg_h: list[float | None]
    reason: list[str | None]
    """`valid`, or why the trend leaves the block out."""


class DetailedDailyReport(DailyReport):
    """A daily report with the blocks behind it."""

    blocks: BlockSeries


class SavedDailyReport(DetailedDailyReport):
    """What `shaftline daily` prints."""

    files: list[str]
    """The files that `--output` wrote."""
