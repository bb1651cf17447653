"""The answers of the routes about the ship's configuration and the daemon's state."""

from typing import Literal, Self

from pydantic import ConfigDict

from shaftline.quantities import QUANTITIES
from shaftline.records import Health, Record, Severity
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.times import iso
from shaftline.trial.planning import rpm_tolerance
from shaftline.version import __version__


class LeverTolerance(Result):
    """How far a lever may be from a trial's order."""

    engine_rpm: float | None
    """Null where the configuration gives a trial no range of rpm."""
    pitch_pct: float


class ShaftRating(Result):
    """A shaft and its engine's rating."""

    name: str
    rated_rpm: float
    rated_power_kw: float
    barred_rpm: list[tuple[float, float]]
    """The lower and upper end of each barred range."""
    generator: Literal["measured", "stated"] | None
    """How its shaft generator's load is known: from a channel, or as a constant. Null without one."""
    lacks_zero: bool
    """Its gauge has no stated zero. Until one is measured, the torque can be far outside its interval."""


class QuantityDisplay(Result):
    """How to show a quantity."""

    label: str
    unit: str
    decimals: int


class ShipDescription(Result):
    """What does not change while the daemon runs."""

    ship: str
    """Her name."""
    simulated: bool
    version: str
    """Of Shaftline."""
    controllable_pitch: bool
    has_model: bool
    """The configuration has `[hull]` and `[propeller]`."""
    has_carbon_rating: bool
    """It has `[carbon]`."""
    has_power_limit: bool
    has_vibration: bool
    has_speed_trial: bool
    lever_tolerance: LeverTolerance
    shafts: list[ShaftRating]
    quantities: dict[str, QuantityDisplay]
    """By the quantity's name."""

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(
            ship=settings.ship.name,
            simulated=settings.ship.simulated,
            version=__version__,
            controllable_pitch=any(shaft.channels.pitch for shaft in settings.shafts),
            has_model=bool(settings.hull and settings.propeller),
            has_carbon_rating=bool(settings.carbon),
            has_power_limit=bool(settings.alarms.shaft_power_limit_kw),
            has_vibration=any(shaft.vibration for shaft in settings.shafts),
            has_speed_trial=bool(settings.speed_trial),
            lever_tolerance=LeverTolerance(
                engine_rpm=rpm_tolerance(settings.trial) if settings.trial.rpm else None,
                pitch_pct=settings.trial.pitch_tolerance_pct,
            ),
            shafts=[
                ShaftRating(
                    name=shaft.name,
                    lacks_zero=shaft.lacks_zero,
                    rated_rpm=shaft.engine.rated_rpm,
                    rated_power_kw=shaft.engine.rated_power_kw,
                    barred_rpm=list(shaft.engine.barred_ranges),
                    generator=_generator(shaft),
                )
                for shaft in settings.shafts
            ],
            quantities={
                name: QuantityDisplay(label=quantity.label, unit=quantity.unit, decimals=quantity.decimals)
                for name, quantity in QUANTITIES.items()
            },
        )


def _generator(shaft: Shaft) -> Literal["measured", "stated"] | None:
    if shaft.channels.generator_power:
        return "measured"
    return "stated" if shaft.has_generator else None


class DaemonHealth(Result):
    """Each instrument, the journal, each database, and any task that has failed."""

    ok: bool
    """All the parts are."""
    parts: list[Health]


class ListedEvent(Result):
    """Something that happened. Any further fields are details of its kind, such as `step_s` for `clock`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, bool | float | str]

    time: str
    """ISO 8601."""
    kind: str
    """Such as `daemon`, `clock`, `trial`, `alarm` or `logbook`."""
    severity: Severity
    text: str

    @classmethod
    def of(cls, record: Record) -> Self:
        return cls.model_validate({"time": iso(record.time), **record.tags, **record.fields})
