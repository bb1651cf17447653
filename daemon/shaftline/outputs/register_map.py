"""A frame as Modbus registers. PLCs are programmed against these places, so lists only grow at the end."""

import math
import struct
from collections.abc import Mapping, Sequence

from shaftline.frame import Frame, combine_shafts

SHIP_AT, PLANT_AT, FIRST_SHAFT_AT, SECTION_REGISTERS = 100, 200, 300, 100
MOST_SHAFTS = 7
REGISTERS = FIRST_SHAFT_AT + MOST_SHAFTS * SECTION_REGISTERS
SIGNATURE = b"SL"
FRESH, SIMULATED = 1, 2

OF_SHIP = (
    *("stw_knots", "sog_knots", "heading_deg", "rudder_deg", "depth_m", "draught_m", "trim_m"),
    *("true_wind_m_s", "air_temperature_c", "water_temperature_c"),
    *("auxiliary_fuel_kg_h", "boiler_fuel_kg_h", "other_fuel_kg_h"),
)
OF_SHAFT = (
    *("shaft_rpm", "torque_knm", "shaft_power_kw", "torque_u_knm", "engine_rpm", "engine_power_kw"),
    *("pitch_pct", "thrust_kn", "fuel_kg_h", "sfoc_g_kwh", "engine_power_iso_kw", "sfoc_iso_g_kwh"),
    "generator_power_kw",
)


def registers(frame: Frame | None, count: int, *, simulated: bool, low_word_first: bool) -> bytes:
    """With no frame, every value is missing. `count` numbers the frames."""
    flags = FRESH * bool(frame) | SIMULATED * simulated
    seconds = struct.pack(">I", int(frame.time) % 2**32 if frame else 0)
    head = struct.pack(">HH", count % 65_536, flags) + _ordered(seconds, low_word_first) + SIGNATURE
    shafts = [own.values for own in frame.shafts.values()] if frame else []
    sections = [
        (OF_SHIP, frame.ship.values if frame else {}),
        (OF_SHAFT, combine_shafts(shafts)),
        *((OF_SHAFT, values) for values in [*shafts, *[{}] * MOST_SHAFTS][:MOST_SHAFTS]),
    ]
    return head.ljust(2 * SHIP_AT, b"\0") + b"".join(
        _ordered(_section(*each), low_word_first) for each in sections
    )


def _section(names: Sequence[str], values: Mapping[str, float]) -> bytes:
    """A bit for each value that is known, and then the values. All the rest is NaN."""
    known = sum(1 << place for place, name in enumerate(names) if name in values)
    numbers = [values.get(name, math.nan) for name in names]
    numbers += [math.nan] * (SECTION_REGISTERS // 2 - 1 - len(names))
    return struct.pack(f">I{len(numbers)}f", known, *numbers)


def _ordered(data: bytes, low_word_first: bool) -> bytes:
    if not low_word_first:
        return data
    return b"".join(data[at + 2 : at + 4] + data[at : at + 2] for at in range(0, len(data), 4))
