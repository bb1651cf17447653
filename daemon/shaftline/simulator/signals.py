"""What a simulated ship's instruments send, byte for byte, written apart from the drivers that read it."""

import math
import struct
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import reduce
from operator import xor

from shaftline.simulator.vessel import Readings, Vessel

AMPLIFIER_RANGE_MV_V = 2
SHUNT_MV_V = 1000 * 350 / (4 * (350 + 174_650))
FUEL_15C_KG_M3 = 850
SUPPLY_C, RETURN_C = 40.0, 55.0
METER_MODULUS_GPA, TRUE_MODULUS_GPA = 80.0, 82.4

Registers = dict[int, int]


def torque_bridge_mv_v(vessel: Vessel, hand: int) -> float:
    steel = vessel.design.steel
    assert steel, "only a gauged shaft has a bridge"
    section_modulus_m3 = math.pi * (steel.outer_m**4 - steel.inner_m**4) / (16 * steel.outer_m)
    shear_stress_pa = 1000 * vessel.torque_knm / section_modulus_m3
    principal_strain = shear_stress_pa / steel.shear_pa / 2
    shunt = SHUNT_MV_V if vessel.shunt_on else 0
    return hand * 1000 * steel.gauge_factor * principal_strain + steel.zero_mv_v + shunt


def thrust_bridge_mv_v(vessel: Vessel) -> float:
    if not (steel := vessel.design.steel):
        return 0.0
    stress_pa = 1000 * vessel.thrust_kn / (math.pi / 4 * (steel.outer_m**2 - steel.inner_m**2))
    # E = 2G(1 + ν), and the bridge gives K·ε·(1 + ν)/2, so Poisson's ratio drops out.
    return 1000 * steel.gauge_factor * stress_pa / (4 * steel.shear_pa)


def amplifier_stream(vessel: Vessel, hand: int, samples: int, torsion: Sequence[float] = ()) -> bytes:
    """GSV-2 frames. Unless `torsion` gives each sample's ripple, it is a plain one of 15 %."""
    steady = torque_bridge_mv_v(vessel, hand)
    ripple = steady if vessel.rpm else 0
    stream = bytearray()
    for index in range(samples):
        share = torsion[index] if torsion else 0.15 * math.cos(2 * math.pi * index / 5)
        mv_v = steady + ripple * share + vessel.noise(0.0005)
        raw = round(2**23 * (1 + mv_v / (1.05 * AMPLIFIER_RANGE_MV_V)))
        stream += b"\x2c\x00" + min(max(raw, 0), 2**24 - 1).to_bytes(3)
    return bytes(stream)


def automation_registers(vessel: Vessel, shown: Readings) -> Registers:
    """Eight registers a shaft: rpm (low word first), pitch, coolant, a torque meter and a thrust bridge."""
    words: list[int] = []
    for hand in vessel.design.hands:
        high, low = _words(">i", round(100 * hand * shown.rpm))
        words += [low, high]
        words += _words(">h", round(100 * shown.pitch_pct))
        words += _words(">h", round(10 * vessel.weather.coolant_c))
        words += _words(">f", shown.torque_knm)
        words += _words(">f", thrust_bridge_mv_v(vessel) * (1 + vessel.noise(0.005)))
    return dict(enumerate(words))


def fuel_meter_registers(shown: Readings, is_return: bool, total_kg: float) -> Registers:
    """Mass flow, volume flow, density, temperature and the total, laid out as on a Siemens MASS 6000."""
    kg_s = (shown.return_kg_h if is_return else shown.supply_kg_h) / 3600
    celsius = RETURN_C if is_return else SUPPLY_C
    density = FUEL_15C_KG_M3 - 0.708 * (celsius - 15)
    flows = dict(enumerate(_words(">4f", kg_s, kg_s / density, density, celsius), 3000))
    return flows | dict(enumerate(_words(">d", total_kg), 3014)) | {2100: 1}


def power_meter_registers(vessel: Vessel, shown: Readings) -> Registers:
    """A made-up meter on the first shaft: floats with the low word first, among others like them."""
    design = vessel.design
    knm, rpm, kw = _metered(vessel, shown.torque_knm, shown.rpm)
    numbers = (design.rated_kw, 100 * kw / design.rated_kw, rpm, 1000 * knm, kw, METER_MODULUS_GPA)
    words = _words(">6f", *numbers)
    words[::2], words[1::2] = words[1::2], words[::2]
    return dict(enumerate([1, 0, *words], 100))


def displays(vessel: Vessel) -> dict[str, str]:
    """What the engine room's panels show. They are damped, so they leave out the ripple."""
    knm, rpm, kw = _metered(vessel, vessel.torque_knm, vessel.rpm)
    pitch = {"Pitch": f"{vessel.pitch:.1f} %"} if vessel.design.pitch_range else {}
    return {
        "Engine speed": f"{vessel.rpm:.1f} rpm",
        **pitch,
        "Coolant": f"{vessel.weather.coolant_c:.1f} °C",
        "Power meter, torque": f"{knm:.2f} kN·m",
        "Power meter, shaft speed": f"{rpm:.1f} rpm",
        "Power meter, power": f"{kw:.0f} kW",
        "Power meter, shear modulus": f"{METER_MODULUS_GPA:.1f} GPa",
    }


def _metered(vessel: Vessel, torque_knm: float, engine_rpm: float) -> tuple[float, float, float]:
    knm, rpm = torque_knm * METER_MODULUS_GPA / TRUE_MODULUS_GPA, engine_rpm / vessel.design.gear_ratio
    return knm, rpm, knm * rpm * math.pi / 30


def navigation_sentences(vessel: Vessel, shown: Readings, utc: float) -> bytes:
    sog, course, moment = shown.sog_knots, shown.course_deg, datetime.fromtimestamp(utc, UTC)
    position = f"{_minutes(vessel.latitude_deg, 2, 'NS')},{_minutes(vessel.longitude_deg, 3, 'EW')}"
    return _sentences(
        f"VDVBW,{shown.stw_knots:.2f},0.00,A,{sog:.2f},0.00,A,,V,,V",
        f"GPVTG,{course:.1f},T,,M,{sog:.2f},N,{sog * 1.852:.2f},K,A",
        f"GPRMC,{moment:%H%M%S},A,{position},{sog:.2f},{course:.1f},{moment:%d%m%y},,,A",
        f"HEHDT,{shown.heading_deg:.1f},T",
        f"TIROT,{shown.turn_deg_min:.1f},A",
        f"AGRSA,{shown.rudder_deg:.1f},A,,V",
        f"SDDPT,{shown.depth_m - 5:.1f},5.0",
    )


def weather_sentences(vessel: Vessel, shown: Readings) -> bytes:
    air = vessel.weather
    return _sentences(
        f"WIMDA,,I,{air.pressure_kpa / 100:.4f},B,{air.air_c:.1f},C,,C,"
        f"{air.humidity_pct:.1f},,,C,,T,,M,,N,,M",
        f"WIMWV,{shown.wind_angle_deg:.1f},R,{shown.wind_m_s * 3600 / 1852:.1f},N,A",
        f"YXMTW,{air.sea_c:.1f},C",
    )


def _sentences(*bodies: str) -> bytes:
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies).encode()


def _minutes(degrees: float, width: int, sides: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 4), 60)
    return f"{whole:0{width}.0f}{minutes:07.4f},{sides[degrees < 0]}"


def _words(layout: str, *values: float) -> list[int]:
    packed = struct.pack(layout, *values)
    return list(struct.unpack(f">{len(packed) // 2}H", packed))
