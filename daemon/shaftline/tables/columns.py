"""The columns that a caller wants from a table, and the headers that people give them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from shaftline.quantities import QUANTITIES


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["number", "text", "time"] = "number"
    unit: str = ""
    """The unit that numbers are returned in. Without one, a percentage comes back as a fraction."""
    spellings: tuple[str, ...] = ()
    """Other headers for it, without their units. Case, spaces and punctuation do not count."""
    required: bool = False
    """Its header must be there, and so must its value in every row."""


def _each(spellings: str) -> tuple[str, ...]:
    return tuple(spellings.split(", ")) if spellings else ()


TIME = Column(
    "time",
    "time",
    spellings=_each(
        "timestamp, date time, date and time, date, utc, time of day, local time, epoch, unix time"
    ),
    required=True,
)

_SPELLINGS = {
    "engine_rpm": "rpm, speed rpm, revs, revolutions, n, me rpm, me speed, "
    "main engine rpm, main engine speed",
    "shaft_rpm": "rpm shaft, propeller rpm, prop rpm, propeller speed, me1 rpm shaft",
    "pitch_pct": "propeller pitch, prop pitch, cpp pitch, pitch setting",
    "torque_knm": "shaft torque, propeller torque",
    "torque_u_knm": "torque uncertainty",
    "thrust_kn": "shaft thrust, propeller thrust",
    "shaft_power_kw": "power, propeller power, me1 shaft power",
    "engine_power_kw": "brake power, effective power, me power, main engine power",
    "generator_power_kw": "shaft generator, shaft gen power, sg power, pto power",
    "fuel_kg_h": "fuel flow, fuel rate, fuel consumption, fuel cons, consumption, foc, me foc, me fuel, "
    "fuel oil consumption, fuel mass flow, fo consumption",
    "sfoc_g_kwh": "sfc, bsfc, specific fuel consumption, specific fuel oil consumption",
    "stw_knots": "speed, speed stw, ship speed, vessel speed, log speed, water speed, "
    "speed through the water, speed lw, v",
    "sog_knots": "speed sog, gps speed, ground speed, speed over the ground, speed vg",
    "heading_deg": "hdg, true heading, ship heading, gyro heading",
    "course_deg": "cog",
    "rate_of_turn_deg_min": "rot",
    "rudder_deg": "rudder angle",
    "draught_m": "draft, mean draft",
    "latitude_deg": "lat",
    "longitude_deg": "lon, long, lng",
    "wind_speed_m_s": "wind, relative wind speed, rel wind speed, apparent wind speed, aws",
    "wind_angle_deg": "relative wind angle, rel wind angle, relative wind direction, rel wind dir, "
    "apparent wind angle, awa",
    "true_wind_m_s": "true wind speed, tws",
    "air_temperature_c": "air temp, ambient temperature, ambient temp, inlet temperature, "
    "inlet air temperature, t air",
    "air_pressure_kpa": "ambient pressure, barometric pressure, atmospheric pressure, barometer, baro, p air",
    "air_humidity_pct": "humidity, rh, rel humidity",
    "water_temperature_c": "water temp, sea temp, sw temp, sea water temperature, sea water temp, sst",
    "coolant_temperature_c": "coolant temp, charge air coolant temperature",
}

LOOSE_SPELLINGS = frozenset({"speed", "v", "n", "power", "wind", "windspeed"})
"""Usual, but open to a second reading, so the user is told how they were taken."""


def quantity_columns(*names: str, required: Collection[str] = ()) -> list[Column]:
    """Columns for the named quantities of a frame, or for all of them."""
    return [
        Column(
            name,
            unit=QUANTITIES[name].unit,
            spellings=(QUANTITIES[name].label, *_each(_SPELLINGS.get(name, ""))),
            required=name in required,
        )
        for name in names or QUANTITIES
    ]
