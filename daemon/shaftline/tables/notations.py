"""Numbers in seafarers' notations: 23:30 hours, 51°47.3'N, a wind from NNE, force 4-5."""

import re
from datetime import time, timedelta

from shaftline.tables.cells import Cell

_POINTS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
_DECIMAL = r"\d{1,3}(?:[.,]\d+)?"
_POSITION = re.compile(
    rf"([NSEW]?) ?({_DECIMAL})(?:[-°º: ]+({_DECIMAL}))?(?:[-'′’: ]+({_DECIMAL}))?[-°º'′’\"″ ]*([NSEW]?)",
    re.ASCII,
)
_FORCE = re.compile(r"(?:[NSEW]{1,3}[ /X-]+|BFT? ?|F ?)?(\d\d?)(?: ?[-/] ?(\d\d?))?", re.ASCII)


_SEA_STATES = {
    "GLASSY": 0,
    "CALM": 1,
    "RIPPLED": 1,
    "SMOOTH": 2,
    "SLIGHT": 3,
    "MODERATE": 4,
    "MOD": 4,
    "ROUGH": 5,
    "VERY ROUGH": 6,
    "HIGH": 7,
    "VERY HIGH": 8,
    "PHENOMENAL": 9,
}
_NO_DIRECTION = ("VAR", "VRB", "VARIABLE", "CALM", "CONFUSED")


def is_no_direction(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip(" .").upper() in _NO_DIRECTION


def hours(cell: Cell) -> float | None:
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    pattern = r"(\d{1,3}) ?[:h] ?([0-5]\d)(?::([0-5]\d)| ?m(?:in)?)?"
    parts = re.fullmatch(pattern, cell.strip(), re.ASCII) if isinstance(cell, str) else None
    return parts and int(parts[1]) + int(parts[2]) / 60 + int(parts[3] or 0) / 3600


def degrees(cell: Cell) -> float | None:
    """A point of the compass, or a latitude or longitude with its hemisphere."""
    text = cell.strip().upper() if isinstance(cell, str) else ""
    if text in _POINTS:
        return 22.5 * _POINTS.index(text)
    if not (parts := _POSITION.fullmatch(text)) or len(hemisphere := parts[1] + parts[5]) != 1:
        return None
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.groups()[1:4])
    if max(minutes, seconds) >= 60:
        return None
    return (whole + minutes / 60 + seconds / 3600) * (-1 if hemisphere in "SW" else 1)


def force(cell: Cell) -> float | None:
    """A number on the Beaufort or Douglas scale, such as "NE 4", or the middle of a range such as "4-5"."""
    parts = _FORCE.fullmatch(cell.strip().upper()) if isinstance(cell, str) else None
    return parts and (int(parts[1]) + int(parts[2] or parts[1])) / 2


def sea_state(cell: Cell) -> float | None:
    """Like `force`, or by its name in WMO code 3700."""
    named = _SEA_STATES.get(" ".join(cell.upper().split())) if isinstance(cell, str) else None
    return force(cell) if named is None else named
