"""What each key of `[channels]` and `[shaft.channels]` carries."""

from typing import NamedTuple

from shaftline.quantities import CONSUMERS, QUANTITIES

MASS_FLOW, VOLUME_FLOW = "kg/h", "m3/h"


class Signal(NamedTuple):
    quantity: str
    """Its name in a frame; for one that no frame holds, a name of the same kind."""
    units: tuple[str, ...]
    """A reading is converted to the first of these that it can be."""
    low: float
    high: float


def _signal(quantity: str, unit: str) -> Signal:
    return Signal(quantity, (unit,), QUANTITIES[quantity].low, QUANTITIES[quantity].high)


def _meter(line: str) -> dict[str, Signal]:
    return {
        # A meter at rest wanders a little below zero.
        line: Signal(f"{line}_flow", (MASS_FLOW, VOLUME_FLOW), -5, 100_000),
        f"{line}_temperature": Signal(f"{line}_temperature_c", ("°C",), -170, 200),
        f"{line}_density": Signal(f"{line}_density_kg_m3", ("kg/m3",), 400, 1100),
    }


SHIP_SIGNALS = {
    "stw": _signal("stw_knots", "kn"),
    "sog": _signal("sog_knots", "kn"),
    "ordered_speed": _signal("ordered_speed_knots", "kn"),
    "heading": _signal("heading_deg", "deg"),
    "course": _signal("course_deg", "deg"),
    "rate_of_turn": _signal("rate_of_turn_deg_min", "deg/min"),
    "rudder": _signal("rudder_deg", "deg"),
    "depth": _signal("depth_m", "m")._replace(low=0.01),  # A sounder that has lost the bottom sends 0.
    "draught": _signal("draught_m", "m"),
    "trim": _signal("trim_m", "m"),
    "latitude": _signal("latitude_deg", "deg"),
    "longitude": _signal("longitude_deg", "deg"),
    "wind_speed": _signal("wind_speed_m_s", "m/s"),
    "wind_angle": _signal("wind_angle_deg", "deg")._replace(low=-180),
    "true_wind_speed": _signal("true_wind_m_s", "m/s"),
    "true_wind_direction": _signal("true_wind_direction_deg", "deg"),
    "wave_height": _signal("wave_height_m", "m"),
    "wave_period": _signal("wave_period_s", "s"),
    "wave_direction": _signal("wave_direction_deg", "deg"),
    "swell_height": _signal("swell_height_m", "m"),
    "swell_period": _signal("swell_period_s", "s"),
    "swell_direction": _signal("swell_direction_deg", "deg"),
    "air_temperature": _signal("air_temperature_c", "°C"),
    "air_pressure": _signal("air_pressure_kpa", "kPa"),
    "air_humidity": _signal("air_humidity_pct", "%"),
    "water_temperature": _signal("water_temperature_c", "°C"),
    "coolant_temperature": _signal("coolant_temperature_c", "°C"),
    **{
        line: _meter(line)[line]
        for consumer in CONSUMERS
        for line in (f"{consumer}_fuel", f"{consumer}_fuel_return")
    },
}

SOUNDINGS = {"DPT.depth": "DPT.offset", "DBT.depth": None, "DBK.depth": None}
"""The fields that give a depth below the transducer or the keel, each with the field of its offset."""
SOUNDER_OFFSET = Signal("sounder_offset_m", ("m",), -35, 35)

SHAFT_SIGNALS = {
    "torque_bridge": _signal("bridge_mv_v", "mV/V"),
    "torque": _signal("torque_knm", "kN·m"),
    "thrust_bridge": _signal("bridge_mv_v", "mV/V")._replace(quantity="thrust_bridge_mv_v"),
    "thrust": _signal("thrust_kn", "kN"),
    "engine_speed": _signal("engine_rpm", "rpm"),
    "shaft_speed": _signal("shaft_rpm", "rpm"),
    "pitch": _signal("pitch_pct", "%"),
    "generator_power": _signal("generator_power_kw", "kW"),
    **_meter("fuel_supply"),
    **_meter("fuel_return"),
}
