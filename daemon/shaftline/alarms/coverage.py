"""The wired channels that a frame lacks, and what cannot be watched without each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from shaftline.acquisition.channel import OUT_OF_RANGE
from shaftline.acquisition.derive import OPPOSED
from shaftline.acquisition.fuel import NO_RETURN
from shaftline.acquisition.stuck import rated_fuel_kg_h
from shaftline.frame import Frame, Section
from shaftline.quantities import CONSUMER_FLOWS, CONSUMERS, FUEL_STATES, QUANTITIES
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.settings.signals import SHAFT_SIGNALS, SHIP_SIGNALS, Signal
from shaftline_drivers.scaling import EMPTY

OVERLOAD = "overload"
WORKING_SHARE = 0.25
"""Of rated torque or consumption: more than idling or a drifted zero gives."""
_FUEL, _ISO = ("fuel totals", "SFOC"), ("values at ISO conditions",)
_NEEDED_FOR = {
    "pitch_pct": ("advice",),
    "thrust_kn": ("thrust",),
    "fuel_kg_h": _FUEL,
    "fuel_return_kg_h": _FUEL,
    **dict.fromkeys(FUEL_STATES, ("the fuel's density at the meter",)),
    **dict.fromkeys(CONSUMER_FLOWS, ("fuel by consumer",)),
    "stw_knots": ("speed loss",),
    "sog_knots": ("speed over ground",),
    "ordered_speed_knots": ("the ordered speed",),
    "depth_m": ("shallow water",),
    "draught_m": ("changes of draught",),
    "water_temperature_c": ("sea temperature",),
    **dict.fromkeys(("heading_deg", "course_deg", "rate_of_turn_deg_min", "rudder_deg"), ("turns",)),
    **dict.fromkeys(("latitude_deg", "longitude_deg"), ("position",)),
    "trim_m": ("changes of trim",),
    **dict.fromkeys(("wind_speed_m_s", "wind_angle_deg"), ("wind",)),
    **dict.fromkeys(("true_wind_m_s", "true_wind_direction_deg"), ("the true wind",)),
    **dict.fromkeys(("wave_height_m", "wave_period_s", "wave_direction_deg"), ("waves",)),
    **dict.fromkeys(("swell_height_m", "swell_period_s", "swell_direction_deg"), ("swell",)),
    **dict.fromkeys(
        ("air_temperature_c", "air_pressure_kpa", "air_humidity_pct", "coolant_temperature_c"), _ISO
    ),
}
_IN_FRAME_AS = {
    "thrust_bridge_mv_v": "thrust_kn",
    "fuel_supply_flow": "fuel_kg_h",
    "fuel_return_flow": "fuel_return_kg_h",
    **{f"{each}_fuel_flow": f"{each}_fuel_kg_h" for each in CONSUMERS},
}
_NO_BOTTOM = (EMPTY, OUT_OF_RANGE)
"""An echo sounder in deep water sends no depth, or 0."""


class Gap(NamedTuple):
    """A quantity that is wired, but missing from a frame."""

    key: str
    """`QUANTITY`, or `SHAFT.QUANTITY`."""
    subject: str
    reason: str
    devices: frozenset[str]
    unwatched: Sequence[str]


def gaps(frame: Frame, settings: Settings) -> Iterator[Gap]:
    """Quantities that are missing only because they follow from another are left out."""
    for name, reason, devices in _lacking(frame.ship, settings.channels, SHIP_SIGNALS, settings):
        if not (name == "depth_m" and reason in _NO_BOTTOM):
            yield Gap(name, QUANTITIES[name].label, reason, devices, _NEEDED_FOR.get(name, ()))
    for shaft in settings.shafts:
        if not (section := frame.shafts.get(shaft.name)):
            continue
        lacking = list(_lacking(section, shaft.channels, SHAFT_SIGNALS, settings))
        if section.missing.get("shaft_power_kw") == OPPOSED:
            lacking.append(("shaft_power_kw", OPPOSED, frozenset()))
        where = f' on shaft "{shaft.name}"' if len(settings.shafts) > 1 else ""
        for name, reason, devices in lacking:
            # A temperature or density that takes the flow with it shares the flow's alarm.
            if reason != NO_RETURN and not (name in FUEL_STATES and "fuel_kg_h" in section.missing):
                unwatched = _NEEDED_FOR.get(name) or _lost_with_power(section, shaft, settings)
                label = FUEL_STATES.get(name) or QUANTITIES[name].label
                yield Gap(f"{shaft.name}.{name}", label + where, reason, devices, unwatched)


def works_unseen(frame: Frame, settings: Settings) -> bool:
    """Whether torque or fuel shows an engine at work, on a ship that has no speed and has lost its rpm."""
    if "stw_knots" in frame.ship.values or "sog_knots" in frame.ship.values:
        return False
    return any(
        abs(section.values.get("torque_knm", 0)) > WORKING_SHARE * shaft.rated_torque_knm
        or section.values.get("fuel_kg_h", 0) > WORKING_SHARE * rated_fuel_kg_h(shaft)
        for shaft in settings.shafts
        if (section := frame.shafts.get(shaft.name)) and "engine_rpm" in section.missing
    )


def consequence(found: Iterable[Gap]) -> str:
    """A sentence to append to an alarm's text, or nothing."""
    unwatched = dict.fromkeys(each for gap in found for each in gap.unwatched)
    return f" No longer watched: {', '.join(unwatched)}." if unwatched else ""


def _lacking(
    section: Section,
    channels: Iterable[tuple[str, Sequence[str]]],
    signals: Mapping[str, Signal],
    settings: Settings,
) -> Iterator[tuple[str, str, frozenset[str]]]:
    """The quantity, reason and devices of each wired channel that the section lacks."""
    for key, sources in channels if section.missing else ():
        name = _IN_FRAME_AS.get(signals[key].quantity, signals[key].quantity)
        if sources and name in section.missing:
            yield name, section.missing[name], frozenset(settings.locate(each)[0].name for each in sources)


def _lost_with_power(section: Section, shaft: Shaft, settings: Settings) -> list[str]:
    missing = section.missing
    lost = {
        "power": "engine_power_kw" in missing,
        OVERLOAD: "engine_power_kw" in missing
        or ("engine_rpm" in missing and "torque_knm" in section.values),
        "barred ranges": "engine_rpm" in missing and shaft.engine.barred_ranges,
        "the shaft power limit": "shaft_power_kw" in missing and settings.alarms.shaft_power_limit_kw,
        "engine speed": "engine_rpm" in missing,
    }
    return [name for name, is_lost in lost.items() if is_lost]
