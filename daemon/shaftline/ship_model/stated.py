"""Conditions as stated in a command or a request, completed from the ship's instruments on request."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from shaftline.errors import ConflictError, InputError
from shaftline.physics.restricted_water import Canal
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.waves import PERIODS_S
from shaftline.physics.wind import with_headway
from shaftline.ship_model.conditions import Conditions
from shaftline.stats.arrays import floats

MEASURED_OVER_S = 600
LEAST_PITCH_PCT = 20
"""The model of a controllable propeller does not hold below this."""
MOST_PITCH_PCT = 120
Angle = Annotated[float, Field(ge=-360, le=360)]
GeneratorKw = Annotated[float, Field(ge=-50_000, le=50_000)]
Metres = Annotated[float, Field(gt=0, le=12_000)]


class ShipState(BaseModel):
    """The ship's loading, fouling and pitch, and her shaft generator's load."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid", frozen=True, use_attribute_docstrings=True)

    draught_m: Annotated[float, Field(gt=0, le=35)] | None = None
    months_since_docking: Annotated[float, Field(ge=0, le=120)] = 0
    pitch_pct: Annotated[float, Field(ge=LEAST_PITCH_PCT, le=MOST_PITCH_PCT)] | None = None
    generator_power_kw: GeneratorKw | None = None
    """Electrical, of all shafts together. By default the present load, or else the usual one."""

    @classmethod
    def from_options(cls, **options: object) -> Self:
        """From a command, whose options have the fields' names."""
        try:
            return cls.model_validate({name: value for name, value in options.items() if value is not None})
        except ValidationError as error:
            fault = error.errors()[0]
            text = fault["msg"].removeprefix("Value error, ").replace("Input", "it")
            flag = "".join(f"--{name}: ".replace("_", "-") for name in fault["loc"][:1])
            raise InputError(flag + text) from None

    def conditions(self) -> Conditions:
        return Conditions(self.draught_m, months_since_docking=self.months_since_docking)


class StatedConditions(ShipState):
    """Angles are off the bow, where wind and waves come from. If only one is given it holds for both."""

    wind_m_s: Annotated[float, Field(ge=0, le=60)] | None = None
    wind_from_deg: Angle | None = None
    wave_height_m: Annotated[float, Field(ge=0, le=20)] = 0
    wave_period_s: Annotated[float, Field(ge=PERIODS_S[0], le=PERIODS_S[1])] | None = None
    wave_from_deg: Angle | None = None
    depth_m: Metres | None = None
    canal_width_m: Metres | None = None
    canal_bottom_m: Metres | None = None

    @model_validator(mode="after")
    def _whole_canal(self) -> Self:
        if (self.canal_width_m or self.canal_bottom_m) and not (self.canal_width_m and self.depth_m):
            raise ValueError("a canal needs its width at the surface, and its depth")
        if self.canal_width_m and (self.canal_bottom_m or 0) > self.canal_width_m:
            raise ValueError("a canal cannot be wider at the bottom than at the surface")
        return self

    def conditions(self) -> Conditions:
        angles = [angle for angle in (self.wind_from_deg, self.wave_from_deg) if angle is not None] or [0]
        canal = None
        if self.canal_width_m and self.depth_m:
            canal = Canal(self.depth_m, self.canal_width_m, self.canal_bottom_m or self.canal_width_m)
        return Conditions(
            draught_m=self.draught_m,
            wind_m_s=self.wind_m_s or 0,
            wind_from_deg=angles[0],
            wave_height_m=self.wave_height_m,
            wave_period_s=self.wave_period_s,
            wave_from_deg=angles[-1],
            depth_m=self.depth_m,
            canal=canal,
            months_since_docking=self.months_since_docking,
        )

    def with_measured(
        self, recent: Sequence[Mapping[str, float]], usual_draught_m: float
    ) -> tuple[Self, list[str]]:
        """Fills what is not stated with the means of recent values. Also returns notes on assumptions."""
        if not recent:
            raise ConflictError("nothing was measured in the last ten minutes; state the conditions instead")
        measured, notes = _mean_wind(recent), []
        for name in ("draught_m", "depth_m"):
            if known := [values[name] for values in recent if values.get(name, 0) > 0]:
                measured[name] = round(float(np.mean(known)), 2)
        found = {name: value for name, value in measured.items() if getattr(self, name) is None}
        if "wave_height_m" not in self.model_fields_set and self.wave_from_deg is None:
            found |= _mean_waves(recent)
        draught_m = self.draught_m or found.get("draught_m", usual_draught_m)
        if found.get("depth_m", np.inf) <= draught_m:
            found["depth_m"] += draught_m
            notes.append("The measured depth is less than the draught, so it was taken as under the keel.")
        whole = self.model_copy(update=found)
        lacking = {
            "No wind is measured, so still air is assumed.": whole.wind_m_s is None,
            "No depth is measured, so deep water is assumed.": whole.depth_m is None,
            "No draught is measured, so the usual one is assumed.": whole.draught_m is None,
            "Waves are not measured and none are stated, so a flat sea is assumed.": not whole.wave_height_m,
        }
        return whole, notes + [note for note, applies in lacking.items() if applies]


def _mean_wind(recent: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """The true wind, averaged as a vector."""
    names = ("wind_speed_m_s", "wind_angle_deg", "sog_knots", "stw_knots")
    relative, angle, sog, stw = (floats([values.get(name, np.nan) for values in recent]) for name in names)
    speed, bearing = with_headway(relative, angle, -np.where(np.isnan(sog), stw, sog) * M_S_PER_KNOT)
    if not (known := np.isfinite(speed)).any():
        return {}
    mean = np.mean(speed[known] * np.exp(1j * np.radians(bearing[known])))
    return {"wind_m_s": round(float(abs(mean)), 1), "wind_from_deg": round(np.angle(mean, deg=True)) % 360}


def _mean_waves(recent: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """The wind sea and the swell as one sea, whose energies add, from the direction of their mean."""
    energy_m2, vector = 0.0, 0j
    for kind in ("wave", "swell"):
        names = (f"{kind}_height_m", f"{kind}_direction_deg", "heading_deg")
        height, direction, heading = (
            floats([values.get(name, np.nan) for values in recent]) for name in names
        )
        if (known := np.isfinite(height)).any():
            energy_m2 += float(np.mean(height[known] ** 2))
            vector += np.nansum(height**2 * np.exp(1j * np.radians(direction - heading))) / known.sum()
    found = {"wave_height_m": round(energy_m2**0.5, 2)} if energy_m2 else {}
    return found | ({"wave_from_deg": round(np.angle(vector, deg=True)) % 360} if vector else {})
