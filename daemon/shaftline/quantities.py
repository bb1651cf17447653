"""The quantities of a frame. Their names are the same in JSON, CSV and InfluxDB."""

from typing import Literal, NamedTuple, get_args


class Quantity(NamedTuple):
    label: str
    unit: str
    decimals: int
    low: float
    """Beyond `low` and `high` lies a wiring or scaling fault, on any ship."""
    high: float


SHAFT_QUANTITIES = {
    "engine_rpm": Quantity("Engine speed", "rpm", 1, -30_000, 30_000),
    "shaft_rpm": Quantity("Shaft speed", "rpm", 1, -5_000, 5_000),
    "pitch_pct": Quantity("Pitch", "%", 1, -120, 120),
    "bridge_mv_v": Quantity("Torque bridge", "mV/V", 4, -20, 20),
    "torque_knm": Quantity("Torque", "kN·m", 2, -20_000, 20_000),
    "torque_u_knm": Quantity("Torque, standard uncertainty", "kN·m", 2, 0, 20_000),
    "thrust_kn": Quantity("Thrust", "kN", 1, -15_000, 15_000),
    "shaft_power_kw": Quantity("Shaft power", "kW", 0, -150_000, 150_000),
    "engine_power_kw": Quantity("Engine power", "kW", 0, -150_000, 150_000),
    "fuel_kg_h": Quantity("Fuel", "kg/h", 1, 0, 40_000),
    "fuel_return_kg_h": Quantity("Fuel returned", "kg/h", 1, 0, 100_000),
    "sfoc_g_kwh": Quantity("SFOC", "g/kWh", 1, 0, 5_000),
    "engine_iso_rpm": Quantity("Engine speed, reduced", "rpm", 1, -30_000, 30_000),
    "engine_power_iso_kw": Quantity("Engine power, reduced", "kW", 0, -150_000, 150_000),
    "fuel_iso_kg_h": Quantity("Fuel, reduced", "kg/h", 1, 0, 40_000),
    "sfoc_iso_g_kwh": Quantity("SFOC, reduced", "g/kWh", 1, 0, 5_000),
    "generator_power_kw": Quantity("Shaft generator power", "kW", 0, -50_000, 50_000),
}

SHIP_QUANTITIES = {
    "stw_knots": Quantity("Speed through water", "kn", 2, -30, 70),
    "sog_knots": Quantity("Speed over ground", "kn", 2, -30, 70),
    "ordered_speed_knots": Quantity("Ordered speed", "kn", 1, -30, 70),
    "heading_deg": Quantity("Heading", "°", 1, 0, 360),
    "course_deg": Quantity("Course over ground", "°", 1, 0, 360),
    "rate_of_turn_deg_min": Quantity("Rate of turn", "°/min", 1, -720, 720),
    "rudder_deg": Quantity("Rudder", "°", 1, -90, 90),
    "depth_m": Quantity("Water depth", "m", 1, 0, 12_000),
    "draught_m": Quantity("Mean draught", "m", 2, 0, 35),
    "trim_m": Quantity("Trim, by the stern", "m", 2, -12, 12),
    "latitude_deg": Quantity("Latitude", "°", 4, -90, 90),
    "longitude_deg": Quantity("Longitude", "°", 4, -180, 180),
    "wind_speed_m_s": Quantity("Relative wind", "m/s", 1, 0, 100),
    "wind_angle_deg": Quantity("Relative wind, from the bow", "°", 0, 0, 360),
    "true_wind_m_s": Quantity("True wind", "m/s", 1, 0, 100),
    "true_wind_direction_deg": Quantity("True wind, from north", "°", 0, 0, 360),
    "wave_height_m": Quantity("Wave height", "m", 1, 0, 25),
    "wave_period_s": Quantity("Wave period", "s", 1, 0, 30),
    "wave_direction_deg": Quantity("Waves, from north", "°", 0, 0, 360),
    "swell_height_m": Quantity("Swell height", "m", 1, 0, 25),
    "swell_period_s": Quantity("Swell period", "s", 1, 0, 30),
    "swell_direction_deg": Quantity("Swell, from north", "°", 0, 0, 360),
    "air_temperature_c": Quantity("Air temperature", "°C", 1, -60, 80),
    "air_pressure_kpa": Quantity("Air pressure", "kPa", 2, 60, 115),
    "air_humidity_pct": Quantity("Relative humidity", "%", 0, 0, 105),
    "moisture_ratio": Quantity("Water in dry air", "kg/kg", 4, 0, 1),
    "water_temperature_c": Quantity("Sea temperature", "°C", 1, -5, 45),
    "coolant_temperature_c": Quantity("Charge air coolant", "°C", 1, -5, 100),
    "auxiliary_fuel_kg_h": Quantity("Auxiliary engines' fuel", "kg/h", 1, -50, 40_000),
    "boiler_fuel_kg_h": Quantity("Boilers' fuel", "kg/h", 1, -50, 40_000),
    "other_fuel_kg_h": Quantity("Other consumers' fuel", "kg/h", 1, -50, 40_000),
}

QUANTITIES = SHAFT_QUANTITIES | SHIP_QUANTITIES

GENERATOR = "generator_power_kw"
"""Often only one of a ship's shafts has a generator: one with engine power but without this has none."""

WEATHER = (
    *("true_wind_m_s", "true_wind_direction_deg"),
    *("wave_height_m", "wave_period_s", "wave_direction_deg"),
    *("swell_height_m", "swell_period_s", "swell_direction_deg"),
)
"""Heights are significant heights, and waves are the wind sea. A direction is where it comes from."""

PERIOD = "period_h"
"""A frame with this value among the ship's is a report: it holds for that many hours up to its time."""
LONGEST_PERIOD_H = 31 * 24
Consumer = Literal["auxiliary", "boiler", "other"]
CONSUMERS: tuple[Consumer, ...] = get_args(Consumer)
"""What burns fuel beside the main engines. Blocks have their amounts as `auxiliary_burnt_kg.GRADE`."""
CONSUMER_FLOWS = tuple(f"{consumer}_fuel_kg_h" for consumer in CONSUMERS)
CONSUMER_NAMES = {
    "main": "Main engines",
    "auxiliary": "Auxiliary engines",
    "boiler": "Boilers",
    "other": "Other consumers",
}

ANGLES = frozenset(
    {"heading_deg", "course_deg", "wind_angle_deg", "longitude_deg"}
    | {name for name in WEATHER if name.endswith("_direction_deg")}
)
"""These wrap around, so they are averaged as directions."""

ADDITIVE = frozenset(
    {
        "thrust_kn",
        "shaft_power_kw",
        "engine_power_kw",
        "generator_power_kw",
        "fuel_kg_h",
        "engine_power_iso_kw",
        "fuel_iso_kg_h",
        "fuel_return_kg_h",
    }
)
"""The plant's value of these is the sum over its shafts; of the others, the mean."""

RATIOS = {
    "sfoc_g_kwh": ("fuel_kg_h", "engine_power_kw"),
    "sfoc_iso_g_kwh": ("fuel_iso_kg_h", "engine_power_iso_kw"),
}
"""Fuel over power. Over shafts or over time these are a ratio of means, never a mean of ratios."""

FUEL_STATES = {
    "fuel_supply_temperature_c": "Fuel supply temperature",
    "fuel_return_temperature_c": "Fuel return temperature",
    "fuel_supply_density_kg_m3": "Fuel supply density",
    "fuel_return_density_kg_m3": "Fuel return density",
}
"""A frame does not keep their values, but says when one is missing."""
