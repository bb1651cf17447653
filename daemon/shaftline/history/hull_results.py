"""What the hull's trend reports. A loss is positive, and in per cent of speed at equal power."""

from typing import Literal

from pydantic import computed_field

from shaftline.history.fuel_cost import CostedChange, PercentChange
from shaftline.history.indicators import Period
from shaftline.history.series import DayValue, TrendPoint
from shaftline.history.speed_log import LogTrend
from shaftline.performance.observations import WorkKind
from shaftline.results import Result
from shaftline.times import iso


class HullIndicator(Result):
    """A performance indicator of ISO 19030: the change of mean speed loss between two periods."""

    title: str
    change: CostedChange | None
    """In percentage points of speed loss."""
    reference: Period | None
    """Start and end of the earlier period, in Unix seconds."""
    evaluation: Period | None
    """Start and end of the later period."""
    note: str
    """Why there is no change, or why it is provisional."""


class WorkEffect(Result):
    """What a docking, a cleaning or a polishing of the propeller did."""

    time: float
    """Unix seconds."""
    kind: WorkKind
    change: CostedChange | None
    """The step in speed loss, from just before to just after. Negative is a gain."""
    note: str
    """Why there is no change."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def title(self) -> str:
        """Such as "Docking of 2024-03-08"."""
        return f"{self.kind.replace('-', ' ').capitalize()} of {iso(self.time)[:10]}"


class LossParts(Result):
    """The present loss, divided by whether the propeller takes more power at equal rpm and speed."""

    hull: PercentChange
    propeller: PercentChange
    mostly: Literal["hull", "propeller", "both"] | None
    """Which parts are beyond their intervals. Null where the data cannot tell."""


class HullTrend(Result):
    """How much slower the ship is than her reference at the same shaft power, in per cent."""

    reference: str
    """What the speed is compared with: a trial, the configured curve, or a day of her own record."""
    source: str | None = None
    """What stands for her power: `shaft_power_kw`, or else `fuel_kg_h` or `engine_rpm`."""
    cause: str | None = None
    """What is to blame: `hull` (with the propeller), `log`, `hull and log` or `none`. Null with no answer."""
    verdict: str
    """The finding in words, or why there is none."""
    speed_loss: CostedChange | None = None
    """The present loss, with any drift of the log taken out."""
    parts: LossParts | None = None
    """Null without shaft power and rpm."""
    since_cleaning: CostedChange | None = None
    """The loss that has grown since the last docking or cleaning, or else since the record began."""
    rate_per_year: CostedChange | None = None
    """How fast the loss grows between cleanings. Its interval is for the year to come."""
    as_of: float | None = None
    """The last day with data, in Unix seconds."""
    apparent_loss_pct: float | None = None
    """The present loss as the log shows it, drift included."""
    hours: float = 0
    """The steady sailing that the model learnt from."""
    days: list[DayValue]
    """Each day's time in Unix seconds, and its loss with draught and weather taken out."""
    bad_days: list[DayValue]
    """The same for the days that lay so far from the others that they were outweighed."""
    lines: list[list[TrendPoint]]
    """The hull's state, for each period between dockings and cleanings."""
    log: LogTrend
    indicators: dict[str, HullIndicator]
    """`dry_docking`, `in_service`, `maintenance_trigger` and `maintenance_effect`."""
    effects: list[WorkEffect]
    """Oldest first."""
    notes: list[str]
