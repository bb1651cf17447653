"""Units as people write them in a header. Letter case is free there, as the column tells knots from kN."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

from shaftline_drivers import units

Conversion = Callable[[float], float]

_SIGNS = str.maketrans(
    {"%": " pct ", "°": " deg ", "º": " deg ", "˚": " deg ", "℃": " deg c ", "℉": " deg f ", "#": " no "}
)
_WORDS = {
    "": "per",
    "h": "hr hrs hour hours",
    "d": "day days 24h",
    "s": "sec second seconds",
    "t": "mt mts tonne tonnes ton tons",
    "m": "metre metres meter meters",
    "l": "litre litres liter liters ltr ltrs",
    "m3": "cbm",
    "lh": "lph",
    "td": "tpd mtpd",
    "kw": "kilowatt kilowatts",
    "w": "watt watts",
    "hp": "bhp shp",
    "nmi": "mile miles nmiles nauticalmiles",
    "bft": "bf beaufort",
    "ft": "feet",
    "kn": "kns",
    "kmh": "kph",
    "deg": "degree degrees",
    "c": "celsius",
    "f": "fahrenheit",
    "k": "kelvin",
    "mbar": "mb",
    "rpm": "min1 umin",
    "hhmm": "hmm hmin",
}
_SHORT = {word: short for short, words in _WORDS.items() for word in words.split()}


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text.translate(_SIGNS)).casefold())


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left of a name without case, spaces and punctuation."""
    return "".join(words(text))


@lru_cache(maxsize=4096)
def _unit_key(text: str) -> str:
    joined = "".join(_SHORT.get(word, word) for word in words(text))
    return _SHORT.get(joined, joined)


@cache
def _known() -> dict[str, list[str]]:
    by_key: dict[str, list[str]] = {}
    for spelling in units._UNITS:
        by_key.setdefault(_unit_key(spelling), []).append(spelling)
    del by_key["1"]  # In "Fuel 1" it counts engines.
    return by_key | {"gkwh": [], "bft": [], "douglas": [], "hhmm": [], "tm": ["tf·m"]}


def is_unit(text: str) -> bool:
    return _unit_key(text) in _known()


def _beaufort_m_s(force: float) -> float:
    """The WMO's equivalent speed at 10 m: 0.836·B^1.5 m/s. Off the scale of 0 to 12 it is negative."""
    return 0.836 * math.pow(force, 1.5) if 0 <= force <= 12 else -1


def _douglas_m(state: float) -> float:
    """The middle of the sea state's range of heights in WMO code 3700. Off the scale it is negative."""
    middles = (0, 0.05, 0.3, 0.875, 1.875, 3.25, 5, 7.5, 11.5, 14)
    return (middles[math.floor(state)] + middles[math.ceil(state)]) / 2 if 0 <= state <= 9 else -1


def _clock_hours(written: float) -> float:
    """23.30 is 23½ hours, and so is 2330."""
    hours, hundredths = divmod(round(written if written >= 100 else written * 100), 100)
    return hours + hundredths / 60


@lru_cache(maxsize=1024)
def conversion(written: str, unit: str) -> Conversion | None:
    """From a unit as written to `unit`, or None where there is no way."""
    given, wanted = _unit_key(written), _unit_key(unit)
    if given == wanted:
        return float
    if not wanted:
        return {"pct": lambda percentage: percentage / 100, "1": float}.get(given)
    if (given, wanted) == ("fraction", "pct"):
        return lambda fraction: round(fraction * 100, 12)
    if (given, wanted) == ("bft", "ms"):
        return _beaufort_m_s
    if (given, wanted) == ("douglas", "m"):
        return _douglas_m
    if (given, wanted) == ("hhmm", "h"):
        return _clock_hours
    if given.endswith("kwh") and wanted.endswith("kwh"):
        return conversion(given.removesuffix("kwh"), wanted.removesuffix("kwh"))
    for spelling in _known().get(given, ()):
        if units.convertible(spelling, unit):
            scale, offset = units.conversion(spelling, unit)
            # Rounded, so that 0.4125 t/h is 412.5 kg/h to the last digit.
            return lambda value: float(f"{value * scale + offset:.15g}")
    return None
