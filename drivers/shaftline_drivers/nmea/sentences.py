"""The standard sentences, as a table of layouts."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from shaftline_drivers.nmea.layout import (
    Columns,
    Value,
    coordinate,
    corrected_angle,
    marked,
    plain,
    sided_angle,
)
from shaftline_drivers.reading import Reading
from shaftline_drivers.scaling import EMPTY, FLAGGED, GARBLED, strict_number
from shaftline_drivers.spelling import suggestion

VALID = frozenset({b"A"})
# Not estimated, manual, simulated or invalid. Older talkers send no mode.
FIX = frozenset({b"A", b"D", b"P", b"R", b"F", b""})

# Some talkers leave out a letter that can only be one thing.
_CELSIUS = {b"C": "°C", b"F": "°F", b"": "°C"}
_SPEEDS = {b"N": "kn", b"K": "km/h", b"M": "m/s", b"S": "mph"}
_TRUE = {b"T": "deg", b"": "deg"}
_MILES = {b"N": "nmi"}
_DEPTHS = {b"M": "m", b"f": "ft", b"F": "fathom"}
_GGA_FIX = frozenset({b"1", b"2", b"3", b"4", b"5"})

# By transducer type: what it measures, the reading's unit, and the letters for units.
_TRANSDUCERS = {
    b"C": ("temperature", "°C", {b"C": "°C", b"F": "°F", b"K": "K"}),
    b"P": ("pressure", "kPa", {b"B": "bar", b"P": "Pa", b"H": "hPa"}),
    b"H": ("humidity", "%", {b"P": "%"}),
    b"N": ("force", "kN", {b"N": "N"}),
    b"T": ("speed", "rpm", {b"R": "rpm"}),
    b"R": ("flow", "m3/h", {b"l": "l/s", b"L": "l/s", b"I": "l/s"}),
    b"D": ("displacement", "m", {b"M": "m"}),
    b"V": ("volume", "m3", {b"M": "m3"}),
    b"A": ("angle", "deg", {b"D": "deg"}),
    b"G": ("generic", "1", {}),
}


class _AnyFix:
    """The good modes of GNS, which has a letter for each satellite system."""

    def __contains__(self, modes: object) -> bool:
        return isinstance(modes, bytes) and any(bytes([mode]) in FIX for mode in modes)


class Sentence(NamedTuple):
    least: int
    """With fewer fields than this it was cut short."""
    values: Sequence[Value] = ()
    choose: Callable[[Columns], Sequence[Value]] | None = None
    """Picks the values, where the sentence's own content decides what they are."""


_RELATIVE_WIND, _TRUE_WIND = (
    (
        plain(f"MWV.{kind}wind_angle", "deg", 1, (5, VALID)),
        marked(f"MWV.{kind}wind_speed", "m/s", [3], _SPEEDS, (5, VALID)),
    )
    for kind in ("", "true_")
)
_TRACK = (
    marked("VTG.course", "deg", [1], _TRUE, (9, FIX)),
    marked("VTG.sog", "kn", [5, 7], _SPEEDS, (9, FIX)),
)
_OLD_TRACK = (plain("VTG.course", "deg", 1), plain("VTG.sog", "kn", 3))


@lru_cache(maxsize=8)
def _minute(hours_minutes: bytes, day: bytes, month: bytes, year: bytes) -> float | None:
    if not (hours_minutes + day + month + year).isdigit():
        return None
    try:
        hour, minute = int(hours_minutes[:2]), int(hours_minutes[2:])
        return datetime(int(year), int(month), int(day), hour, minute, tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        return None


def _moment(name: str, time: bytes, day: bytes, month: bytes, year: bytes) -> Reading:
    """The instrument's own time in Unix seconds, against which the PC's clock is checked."""
    if not (time and day and month and year):
        return Reading(name, None, "s", EMPTY)
    minute, seconds = _minute(time[:4], day, month, year), strict_number(time[4:])
    if minute is None or seconds is None or not (0 <= seconds < 61 and time[4:6].isdigit()):
        return Reading(name, None, "s", GARBLED)
    return Reading(name, minute + seconds, "s")


def _clock(columns: Columns) -> Reading:
    return _moment("ZDA.time", *columns[1:5])


def _fix_time(columns: Columns) -> Reading:
    if columns[2] not in VALID:
        return Reading("RMC.time", None, "s", FLAGGED)
    if len(date := columns[9]) != 6:
        return Reading("RMC.time", None, "s", GARBLED if date else EMPTY)
    # GPS began in 1980.
    century = b"19" if date[4:] >= b"80" else b"20"
    return _moment("RMC.time", columns[1], date[:2], date[2:4], century + date[4:])


_FIX = (
    coordinate("RMC.latitude", 3, b"NS", 90, (2, VALID)),
    coordinate("RMC.longitude", 5, b"EW", 180, (2, VALID)),
    plain("RMC.sog", "kn", 7, (2, VALID)),
    plain("RMC.course", "deg", 8, (2, VALID)),
    Value("RMC.time", "s", _fix_time),
)


def _flagged(value: Value) -> Value:
    reading = Reading(value.name, None, value.unit, FLAGGED)
    return value._replace(read=lambda _: reading)


_NO_FIX = tuple(map(_flagged, _FIX))
_POSITION = (
    coordinate("GLL.latitude", 1, b"NS", 90, (6, VALID)),
    coordinate("GLL.longitude", 3, b"EW", 180, (6, VALID)),
)
_NO_POSITION = tuple(map(_flagged, _POSITION))
# Easterly deviation and variation are added.
_MAGNETIC = corrected_angle(
    "HDG.magnetic_heading", plain("", "deg", 1), sided_angle("", 2, b"EW"), required=False
)
_COMPASS = (_MAGNETIC, corrected_angle("HDG.heading", _MAGNETIC, sided_angle("", 4, b"EW"), required=True))


def _wind(columns: Columns) -> Sequence[Value]:
    return _RELATIVE_WIND if columns[2] == b"R" else _TRUE_WIND if columns[2] == b"T" else ()


def _track(columns: Columns) -> Sequence[Value]:
    """The old form is four bare numbers. A new one that was cut short still has a letter among them."""
    old = not any(columns[5:9]) and columns[2] != b"T" and columns[4] != b"M" and not columns[9]
    return _OLD_TRACK if old else _TRACK


def _fix(columns: Columns) -> Sequence[Value]:
    # V in the last field only says that the receiver gives no navigational status.
    return _FIX if columns[12] in FIX and columns[13] != b"U" else _NO_FIX


def _number(text: bytes) -> int | None:
    return int(text) if text.isdigit() and len(text) <= 2 else None


@lru_cache(maxsize=64)
def _revolutions(source: bytes, numeral: bytes) -> Sequence[Value]:
    part, number = {b"S": "shaft", b"E": "engine"}.get(source), _number(numeral or b"0")
    if part is None or number is None:
        return ()
    return (
        plain(f"RPM.{part}_speed_{number}", "rpm", 3, (5, VALID)),
        plain(f"RPM.{part}_pitch_{number}", "%", 4, (5, VALID)),
    )


def _by_mode(name: str, number: int, column: int, mode: bytes, real: bytes, unit: str) -> Value:
    """Per cent and real units are different fields, since no factor links them."""
    if mode == real:
        return plain(f"{name}_{number}", unit, column)
    value = plain(f"{name}_pct_{number}", "%", column)
    return value if mode == b"P" else _flagged(value)


def _demand(columns: Columns) -> Sequence[Value]:
    # The old form has no location, so the shaft's number comes one place earlier, and other mode letters.
    old = not columns[8] and columns[7].isdigit()
    if (number := _number(columns[7 if old else 8])) is None:
        return ()
    speed, pitch = columns[4], columns[6]
    if old:
        speed, pitch = {b"R": b"P", b"T": b"R"}.get(speed, b"V"), {b"R": b"P", b"T": b"D"}.get(pitch, b"V")
    return (
        plain(f"PRC.lever_{number}", "%", 1, (2, VALID)),
        _by_mode("PRC.speed_demand", number, 3, speed, b"R", "rpm"),
        _by_mode("PRC.pitch_demand", number, 5, pitch, b"D", "deg"),
    )


def _thruster(columns: Columns) -> Sequence[Value]:
    if (number := _number(columns[1])) is None:
        return ()
    return (
        _by_mode("TRD.speed", number, 2, columns[3], b"R", "rpm"),
        _by_mode("TRD.pitch", number, 4, columns[5], b"D", "deg"),
        plain(f"TRD.azimuth_{number}", "deg", 6),
    )


def _telegraph(columns: Columns) -> Sequence[Value]:
    kind, number = {b"O": "order", b"A": "answer"}.get(columns[2]), _number(columns[6])
    if kind is None or number is None:
        return ()
    return plain(f"ETL.{kind}_{number}", "1", 3), plain(f"ETL.sub_{kind}_{number}", "1", 4)


@lru_cache(maxsize=256)
def _transducer(column: int, kind: bytes, label: bytes) -> Value | None:
    label = label.rstrip(b"\0")  # Padding to a fixed width.
    if kind not in _TRANSDUCERS or not re.fullmatch(rb"[ -~]*", label):
        return None
    quantity, unit, marks = _TRANSDUCERS[kind]
    name = f"XDR.{quantity}_{label.decode().strip()}".removesuffix("_")
    return marked(name, unit, [column], marks) if marks else plain(name, unit, column)


def _transducers(columns: Columns) -> Sequence[Value]:
    groups = range(1, len(columns) - 3, 4)
    return [value for at in groups if (value := _transducer(at + 1, columns[at], columns[at + 3]))]


SENTENCES = {
    b"VBW": Sentence(
        6,
        [
            plain("VBW.stw", "kn", 1, (3, VALID)),
            plain("VBW.transverse_stw", "kn", 2, (3, VALID)),
            plain("VBW.sog", "kn", 4, (6, VALID)),
            plain("VBW.transverse_sog", "kn", 5, (6, VALID)),
        ],
    ),
    b"VHW": Sentence(6, [marked("VHW.heading", "deg", [1], _TRUE), marked("VHW.stw", "kn", [5, 7], _SPEEDS)]),
    b"VLW": Sentence(4, [marked("VLW.total", "nmi", [1], _MILES), marked("VLW.trip", "nmi", [3], _MILES)]),
    b"RPM": Sentence(5, choose=lambda columns: _revolutions(columns[1], columns[2])),
    b"PRC": Sentence(7, choose=_demand),
    b"TRD": Sentence(6, choose=_thruster),
    b"ETL": Sentence(6, choose=_telegraph),
    b"XDR": Sentence(4, choose=_transducers),
    b"MDA": Sentence(
        6,
        [
            marked("MDA.air_pressure", "kPa", [3, 1], {b"B": "bar", b"I": "inHg"}),
            marked("MDA.air_temperature", "°C", [5], _CELSIUS),
            marked("MDA.water_temperature", "°C", [7], _CELSIUS),
            plain("MDA.air_humidity", "%", 9),
            marked("MDA.dew_point", "°C", [11], _CELSIUS),
            marked("MDA.true_wind_direction", "deg", [13], _TRUE),
            marked("MDA.true_wind_speed", "m/s", [17, 19], _SPEEDS),
        ],
    ),
    b"MWV": Sentence(5, _RELATIVE_WIND + _TRUE_WIND, _wind),
    b"MTW": Sentence(2, [marked("MTW.water_temperature", "°C", [1], _CELSIUS)]),
    b"DPT": Sentence(2, [plain("DPT.depth", "m", 1), plain("DPT.offset", "m", 2)]),
    b"DBT": Sentence(4, [marked("DBT.depth", "m", [3, 1, 5], _DEPTHS)]),
    b"DBK": Sentence(4, [marked("DBK.depth", "m", [3, 1, 5], _DEPTHS)]),
    b"DBS": Sentence(4, [marked("DBS.depth", "m", [3, 1, 5], _DEPTHS)]),
    b"VWR": Sentence(
        4, [sided_angle("VWR.wind_angle", 1, b"RL"), marked("VWR.wind_speed", "m/s", [3, 5, 7], _SPEEDS)]
    ),
    b"VWT": Sentence(
        4,
        [
            sided_angle("VWT.true_wind_angle", 1, b"RL"),
            marked("VWT.true_wind_speed", "m/s", [3, 5, 7], _SPEEDS),
        ],
    ),
    b"MTA": Sentence(2, [marked("MTA.air_temperature", "°C", [1], _CELSIUS)]),
    b"MMB": Sentence(4, [marked("MMB.air_pressure", "kPa", [3, 1], {b"B": "bar", b"I": "inHg"})]),
    b"MHU": Sentence(4, [plain("MHU.air_humidity", "%", 1), marked("MHU.dew_point", "°C", [3], _CELSIUS)]),
    b"HDM": Sentence(2, [marked("HDM.magnetic_heading", "deg", [1], {b"M": "deg"})]),
    b"GNS": Sentence(
        7,
        [
            coordinate("GNS.latitude", 2, b"NS", 90, (6, _AnyFix())),
            coordinate("GNS.longitude", 4, b"EW", 180, (6, _AnyFix())),
        ],
    ),
    b"MWD": Sentence(
        6,
        [
            marked("MWD.true_wind_direction", "deg", [1], _TRUE),
            marked("MWD.true_wind_speed", "m/s", [5, 7], _SPEEDS),
        ],
    ),
    b"VDR": Sentence(6, [marked("VDR.set", "deg", [1], _TRUE), marked("VDR.drift", "kn", [5], _SPEEDS)]),
    b"HDG": Sentence(5, _COMPASS),
    b"GGA": Sentence(
        7,
        [
            coordinate("GGA.latitude", 2, b"NS", 90, (6, _GGA_FIX)),
            coordinate("GGA.longitude", 4, b"EW", 180, (6, _GGA_FIX)),
        ],
    ),
    b"GLL": Sentence(6, _POSITION, lambda columns: _POSITION if columns[7] in FIX else _NO_POSITION),
    b"RSA": Sentence(
        2, [plain("RSA.rudder", "deg", 1, (2, VALID)), plain("RSA.port_rudder", "deg", 3, (4, VALID))]
    ),
    b"ROT": Sentence(2, [plain("ROT.rate_of_turn", "deg/min", 1, (2, VALID))]),
    b"HDT": Sentence(2, [marked("HDT.heading", "deg", [1], _TRUE)]),
    b"THS": Sentence(2, [plain("THS.heading", "deg", 1, (2, VALID))]),
    b"VTG": Sentence(4, _TRACK, _track),
    b"RMC": Sentence(9, _FIX, _fix),
    b"ZDA": Sentence(4, [Value("ZDA.time", "s", _clock)]),
}
PADDING = [b""] * 16
"""Added to every sentence's columns, so that a field that older talkers leave out is simply empty."""

_FIXED_UNITS = {value.name: value.unit for sentence in SENTENCES.values() for value in sentence.values}
_TRANSDUCER_UNITS = {f"XDR.{quantity}": unit for quantity, unit, _ in _TRANSDUCERS.values()}
_NUMBERED_UNITS = {
    "RPM.shaft_speed": "rpm",
    "RPM.shaft_pitch": "%",
    "RPM.engine_speed": "rpm",
    "RPM.engine_pitch": "%",
    "PRC.lever": "%",
    "PRC.speed_demand": "rpm",
    "PRC.speed_demand_pct": "%",
    "PRC.pitch_demand": "deg",
    "PRC.pitch_demand_pct": "%",
    "TRD.speed": "rpm",
    "TRD.speed_pct": "%",
    "TRD.pitch": "deg",
    "TRD.pitch_pct": "%",
    "TRD.azimuth": "deg",
} | dict.fromkeys(("ETL.order", "ETL.answer", "ETL.sub_order", "ETL.sub_answer"), "1")


def unit_of(field: str, others: Sequence[str] = ()) -> str:
    """The unit of a standard field. Raises ValueError for any other, and may suggest one of `others`."""
    stem, _, number = field.rpartition("_")
    if stem in _NUMBERED_UNITS and re.fullmatch("[1-9]?[0-9]", number):
        return _NUMBERED_UNITS[stem]
    if unit := _FIXED_UNITS.get(field) or _TRANSDUCER_UNITS.get(field.partition("_")[0]):
        return unit
    known = [*others, *_FIXED_UNITS, *(f"{stem}_1" for stem in _NUMBERED_UNITS)]
    known += [f"{stem}_NAME" for stem in _TRANSDUCER_UNITS]
    raise ValueError(f'NMEA has no field "{field}"; {suggestion(field, known)}')
