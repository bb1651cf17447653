"""Which words in a header name which quantity."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from shaftline.tables.header_words import FILLERS, FOREIGN, SIDES

# A rule lists the words that a header needs, in any order, with | between alternatives. The words after the +
# may be there too. A rule that starts with ? has a second reading, so the user is told. One that starts with
# ! is too general to be trusted beside an unknown word.
_RULES = {
    "time": "!time|utc + utc time local day unix end to log sample record position, !end|to + period",
    "period_start": "time|utc start|from + utc time local period, !start|from + period",
    "period_h": "steaming + hours time main engine total period sea elapsed, "
    "?since time|hours + elapsed, hours full speed + steaming, "
    "hours|time sea, !period|duration + hours time, ?hours + total main engine, ?elapsed + time hours",
    "period_min": "!minutes + steaming time",
    "engine_rpm": "main|engine rpm|speed + main engine rpm speed, !rpm + speed, ?n",
    "shaft_rpm": "shaft rpm|speed + main engine rpm speed",
    "pitch_pct": "shaft pitch + setting main, !pitch + setting",
    "torque_knm": "torque + shaft main engine",
    "thrust_kn": "thrust + shaft main engine",
    "shaft_power_kw": "shaft|delivered power + shaft main engine total, !shp + main, ?power + total horse",
    "engine_power_kw": "main|engine|brake power + main engine brake total horse, !bhp + main engine, "
    "?main|engine load + main engine, ?main|engine kw + main engine",
    "generator_power_kw": "shaft generator + power load, pto + power load",
    "fuel_kg_h": "!fuel|consumption + fuel consumption flow oil mass net main engine",
    "sfoc_g_kwh": "sfoc + main engine, specific fuel consumption + oil main engine",
    "stw_knots": "stw + speed log, speed water|log + through water log longitudinal, ?speed, ?v",
    "sog_knots": "sog + speed ground, speed ground + over made good, speed made good",
    "ordered_speed_knots": "ordered speed",
    "distance_nm": "distance ground + over total steaming sailed, "
    "!distance + total steaming sailed made good",
    "log_distance_nm": "distance log|water + through total steaming sailed",
    "heading_deg": "heading + true compass",
    "course_deg": "cog + course, course + over ground true",
    "rate_of_turn_deg_min": "!rot, flow turn",
    "rudder_deg": "rudder + angle position",
    "depth_m": "water|sea depth + water sea, !depth + echo sounder",
    "draught_m": "!draught + mid",
    "draught_fore_m": "draught fore|f",
    "draught_aft_m": "draught aft|a",
    "trim_m": "!trim",
    "latitude_deg": "latitude + position ground",
    "longitude_deg": "!longitude + position ground",
    "latitude_min": "!latitude minutes|min",
    "longitude_min": "!longitude minutes|min",
    "latitude_side": "!latitude hemisphere|direction",
    "longitude_side": "!longitude hemisphere|direction",
    "wind_speed_m_s": "wind relative + speed, aws, ?wind + speed",
    "wind_angle_deg": "wind relative angle|direction, awa, !wind angle, ?wind direction",
    "true_wind_m_s": "wind true + speed, tws, wind beaufort + true speed, !beaufort + number weather",
    "true_wind_direction_deg": "wind true direction, twd",
    "wave_height_m": "wave|sea height + significant wind sea wave, !hs|swh, ?wave, "
    "?sea state|douglas + beaufort",
    "wave_period_s": "wave|sea period + wind sea wave",
    "wave_direction_deg": "wave|sea direction + true wind sea wave",
    "swell_height_m": "swell height + significant wave, ?swell",
    "swell_period_s": "swell period + wave",
    "swell_direction_deg": "swell direction + true wave",
    "air_temperature_c": "!air temperature|t + inlet, !inlet temperature",
    "air_pressure_kpa": "!air pressure|p, barometer + pressure, ?pressure",
    "air_humidity_pct": "humidity + relative air",
    "water_temperature_c": "!water|sea temperature + water sea surface, sst",
    "coolant_temperature_c": "!coolant temperature + charge air",
    "fuel_grade": "!fuel grade|type + main engine",
}


class WordMatch(NamedTuple):
    name: str
    is_loose: bool
    unknown: tuple[str, ...]
    """The header's words that the rule does not explain."""


class _Rule(NamedTuple):
    name: str
    mark: str
    needed: list[frozenset[str]]
    allowed: frozenset[str]


def _rule(name: str, text: str) -> _Rule:
    needed, _, optional = text.lstrip("?!").partition("+")
    groups = [frozenset(group.split("|")) for group in needed.split()]
    return _Rule(name, text[0], groups, FILLERS.union(optional.split(), *groups))


_PARSED = [_rule(name, text) for name, texts in _RULES.items() for text in texts.split(", ")]
TELLING = FOREIGN.union(("auxiliary", "boiler", "other"), *(rule.allowed - FILLERS for rule in _PARSED)) - {
    *"afnptv",
    "kw",
    "hemisphere",
}
"""A rule that does not allow one of these words does not apply."""


def is_part(word: str) -> bool:
    """Whether the word tells one of several alike: a side, or a number."""
    return word in SIDES or (word.isdecimal() and len(word) == 1)


def word_matches(words: Collection[str]) -> Iterator[WordMatch]:
    for rule in _PARSED:
        if "since" in words and rule.name == "time":  # "Time since last report" is a period.
            continue
        if all(not group.isdisjoint(words) for group in rule.needed):
            unknown = tuple(word for word in words if word not in rule.allowed)
            if not unknown or (rule.mark not in "?!" and TELLING.isdisjoint(unknown)):
                yield WordMatch(rule.name, rule.mark == "?", unknown)
