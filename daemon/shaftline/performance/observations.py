"""What the performance model learns from and is asked about, as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.wind import with_headway
from shaftline.results import Result
from shaftline.settings.base import relative_u
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, Mask, floats

SPEED, RPM, PITCH = "stw_knots", "engine_rpm", "pitch_pct"
POWER, ENGINE_POWER, FUEL = "shaft_power_kw", "engine_power_kw", "fuel_kg_h"
DRIVE = "generator_drive_kw"
"""The engine power that shaft generators take."""
WIND, WAVES, SWELL = "true_wind_m_s", "wave_height_m", "swell_height_m"
AHEAD = {WIND: "wind_ahead", WAVES: "waves_ahead", SWELL: "swell_ahead"}
"""The cosine of the angle off the bow: 1 from ahead, −1 from astern. Unlike an angle, it averages."""
TRUE_DIRECTIONS = {WIND: "true_wind_direction_deg", WAVES: "wave_direction_deg", SWELL: "swell_direction_deg"}
DRAUGHT, TRIM, WATER, DEPTH = "draught_m", "trim_m", "water_temperature_c", "depth_m"
CALM = "calm"
"""A column that is 1 for calm, deep water of 15 °C with no wind or swell."""
REPORT = "report"
"""A column that is 1 for a row that someone reported, as at noon."""
WEATHER = (WIND, WAVES, SWELL)
CONDITIONS = (*WEATHER, *AHEAD.values(), DRAUGHT, TRIM, WATER, DEPTH)
DAY_S = 86_400
YEAR_S = 365.25 * DAY_S

WorkKind = Literal["docking", "cleaning", "propeller-polish"]


class Situations:
    """Columns of equal length. A column that was not given is all NaN, which means unknown.

    The names are those of the quantities and of this module, with `time` in Unix seconds. Rows to learn from
    also have `hours`, the time that each stands for.
    """

    def __init__(self, columns: Mapping[str, ArrayLike]) -> None:
        arrays = np.broadcast_arrays(*(np.atleast_1d(floats(values)) for values in columns.values()))
        self.columns: dict[str, Floats] = dict(zip(columns, arrays, strict=True))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, name: str) -> Floats:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def has(self, name: str) -> Mask:
        return np.isfinite(self[name])

    def rows(self, chosen: Mask | NDArray[np.intp]) -> "Situations":
        return Situations({name: values[chosen] for name, values in self.columns.items()})

    def replaced(self, columns: Mapping[str, ArrayLike]) -> "Situations":
        return Situations({**self.columns, **columns})

    @classmethod
    def joined(cls, parts: Sequence["Situations"]) -> "Situations":
        names = dict.fromkeys(name for part in parts for name in part.columns)
        return cls({name: np.concatenate([part[name] for part in parts]) for name in names})

    @classmethod
    def of_quantities(cls, quantities: Mapping[str, ArrayLike]) -> "Situations":
        """From a frame's or a table's quantities. Relative wind and true directions become `AHEAD`."""
        given = cls(quantities)
        columns = {
            AHEAD[name]: np.cos(np.radians(given[direction] - given["heading_deg"]))
            for name, direction in TRUE_DIRECTIONS.items()
        }
        ship_m_s = np.where(given.has("sog_knots"), given["sog_knots"], given[SPEED]) * M_S_PER_KNOT
        wind_m_s, off_bow_deg = with_headway(given["wind_speed_m_s"], given["wind_angle_deg"], -ship_m_s)
        felt = np.isfinite(wind_m_s)
        columns[WIND] = np.where(felt, wind_m_s, given[WIND])
        columns[AHEAD[WIND]] = np.where(felt, np.cos(np.radians(off_bow_deg)), columns[AHEAD[WIND]])
        return given.replaced(columns)


class Work(Result):
    """A docking, a cleaning of the hull or a polishing of the propeller."""

    time: float
    """Unix seconds."""
    kind: WorkKind

    @property
    def cleans_hull(self) -> bool:
        return self.kind != "propeller-polish"


class Benchmark(NamedTuple):
    """Points in calm water that share one error: a trial's, or those of a stated curve."""

    name: str
    points: Situations
    """With a `time`."""
    speed_u: float
    """The relative standard uncertainty of its speeds at equal power, without the instruments' scales."""
    is_stated: bool = False
    """A curve from the configuration: its speeds are true ones, and hold at the ship's usual pitch."""
    log_known_at: float | None = None
    """When a speed trial measured the log's error, if one did. The curve is then in the log's knots."""


class ShipFacts(Result):
    """What the model takes from the configuration. All of it is optional, and only shapes the priors."""

    beam_m: float | None = None
    windage_area_m2: float | None = None
    rated_power_kw: float | None = None
    """Of all engines."""
    transmission_efficiency: float = 1
    scale_u: dict[str, float] = Field(default_factory=dict)
    """By quantity, the relative standard uncertainty of its instrument's scale."""

    @classmethod
    def of(cls, settings: Settings) -> Self:
        shafts, accuracy = settings.shafts, settings.accuracy
        return cls(
            beam_m=settings.ship.beam_m,
            windage_area_m2=settings.hull.windage_area_m2
            if settings.hull
            else settings.service.windage_area_m2,
            rated_power_kw=sum(shaft.engine.rated_power_kw for shaft in shafts) or None,
            transmission_efficiency=shafts[0].transmission_efficiency.value if shafts else 1,
            scale_u={
                SPEED: relative_u(accuracy.speed_log_pct),
                RPM: relative_u(accuracy.tachometer_pct),
                POWER: max((shaft.torque_scale_u for shaft in shafts), default=0),
                FUEL: relative_u(accuracy.fuel_meter_pct),
            },
        )


@dataclass(frozen=True, slots=True)
class Experience:
    """All that is known of one ship."""

    service: Situations
    """Steady sailing, in order of time. A row may stand for ten minutes or for a day."""
    works: Sequence[Work] = ()
    """In order of time."""
    trials: Sequence[Benchmark] = ()
    facts: ShipFacts = field(default_factory=ShipFacts)

    def all_rows(self) -> Situations:
        """The service, and then the points of the trials."""
        points = (trial.points.replaced({"hours": 1}) for trial in self.trials)
        return Situations.joined([self.service, *points])

    def with_benchmark(self, benchmark: Benchmark | None) -> "Experience":
        is_new = benchmark and all(trial.name != benchmark.name for trial in self.trials)
        return replace(self, trials=[*self.trials, benchmark]) if benchmark and is_new else self

    def until(self, time: float) -> "Experience":
        """The record as it was then. Later works are kept, as a forecast would be told of them."""
        trials = [trial for trial in self.trials if trial.points["time"][0] < time]
        return Experience(self.service.rows(self.service["time"] < time), self.works, trials, self.facts)
