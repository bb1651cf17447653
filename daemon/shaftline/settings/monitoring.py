"""What is watched between trials."""

from itertools import pairwise
from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator

from shaftline.settings.base import NonNegative, Positive, StrictModel

CrossCheck = Literal["sfoc", "torque", "torque-zero", "log"]
Curve = tuple[tuple[Positive, Positive], ...]


class Alarms(StrictModel):
    """When alarms are raised."""

    overload_s: NonNegative = 30
    """How long power may stay over the load diagram, or over `shaft_power_limit_kw` (300 s at most)."""
    barred_s: NonNegative = 30
    """How long an engine may take to pass through a barred range."""
    instrument_s: NonNegative = 30
    """How long an instrument may be lost or stuck while the ship is under way."""
    cross_checks: tuple[CrossCheck, ...] = get_args(CrossCheck)
    """The comparisons between channels to make. Leave out `sfoc` if the engine burns a fuel with no meter."""
    cross_check_s: NonNegative = 600
    """How long channels may contradict each other."""
    database_s: NonNegative = 900
    """How long a database may be behind."""
    clear_s: NonNegative = 60
    """How long the cause must be gone before an alarm clears."""
    hysteresis_pct: Annotated[NonNegative, Field(le=20)] = 2
    """How far inside a limit of power or rpm a value must return to count as gone."""
    shaft_power_limit_kw: Positive | None = None
    """A limit on the power of all shafts together. It turns on [its record](power-limit.md)."""
    unlimited_power_kw: Positive | None = None
    """For that record. By default the engines' rated power."""
    disk_low_mb: Positive = 1000
    """The least free space on the journal's disk."""
    trial_due_days: NonNegative = 365
    """The time from one trial to the next. 0 turns the reminder off."""
    zeroing_due_days: NonNegative = 180
    """The time from one zeroing of a torque gauge to the next. 0 turns the reminder off."""


class Service(StrictModel):
    """Long-term statistics and the daily report."""

    under_way_knots: Positive = 2
    """A slower ship counts as in port."""
    reference_curve: Curve = ()
    """Rows of knots and shaft kW of all shafts, for a clean hull in calm water. It overrides a trial."""
    reference_draught_m: Positive | None = None
    """The mean draught of that curve. By default `ship.draught_m`."""
    windage_area_m2: Positive | None = None
    """All that is above the water, seen from ahead. For the wind correction of a ship with no `[hull]`."""
    cleaning_price: Positive | None = None
    """What a cleaning of the hull costs, lost time included. With the next, the trend says when one pays."""
    fuel_price_per_t: Positive | None = None
    """In the same currency."""

    @field_validator("reference_curve")
    @classmethod
    def _rises(cls, rows: Curve) -> Curve:
        if len(rows) == 1 or any(a[0] >= b[0] or a[1] >= b[1] for a, b in pairwise(rows)):
            raise ValueError("give two rows or more of [knots, kW], both rising from row to row")
        return rows
