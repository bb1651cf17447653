"""The units that ship instruments report, and conversion between those of one kind."""

import math
from functools import lru_cache
from typing import NamedTuple

from shaftline_drivers.spelling import suggestion

_POUND_KG = 0.45359237
_FOOT_M = 0.3048
_GRAVITY = 9.80665
_POUND_FORCE_N = _POUND_KG * _GRAVITY

_MASS = {"kg": 1, "g": 1e-3, "t": 1e3, "lb": _POUND_KG}
_VOLUME = {"m3": 1, "l": 1e-3, "ml": 1e-6, "USgal": 3.785411784e-3, "UKgal": 4.54609e-3}
_TIME = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def _per_time(amounts: dict[str, float]) -> dict[str, float]:
    return {f"{name}/{per}": size / length for name, size in amounts.items() for per, length in _TIME.items()}


_SIZES: dict[str, dict[str, float]] = {
    "speed of rotation": {"rpm": 1, "rev/s": 60, "rev/h": 1 / 60, "Hz": 60, "rad/s": 30 / math.pi},
    "count of turns": {"rev": 1},
    "percentage": {"%": 1},
    "plain number": {"1": 1},
    "bridge signal": {"mV/V": 1, "V/V": 1e3, "µV/V": 1e-3},
    "torque": {
        "kN·m": 1e3,
        "N·m": 1,
        "MN·m": 1e6,
        "kgf·m": _GRAVITY,
        "tf·m": 1e3 * _GRAVITY,
        "ft-lb": _POUND_FORCE_N * _FOOT_M,
        "in-lb": _POUND_FORCE_N * _FOOT_M / 12,
    },
    "force": {"kN": 1e3, "N": 1, "MN": 1e6, "kgf": _GRAVITY, "tf": 1e3 * _GRAVITY, "lbf": _POUND_FORCE_N},
    "power": {"kW": 1e3, "W": 1, "MW": 1e6, "hp": 550 * _POUND_FORCE_N * _FOOT_M, "PS": 75 * _GRAVITY},
    "mass": _MASS,
    "volume": _VOLUME,
    "mass flow": _per_time(_MASS),
    "volume flow": _per_time(_VOLUME),
    "density": {"kg/m3": 1, "g/cm3": 1e3, "kg/l": 1e3, "t/m3": 1e3, "g/l": 1},
    "speed": {"kn": 1852 / 3600, "m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704, "ft/s": _FOOT_M},
    "angle": {"deg": 1, "rad": 180 / math.pi},
    "rate of turn": {"deg/min": 1, "deg/s": 60},
    "length": {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": _FOOT_M, "fathom": 1.8288, "nmi": 1852},
    "temperature": {"°C": 1, "K": 1, "°F": 5 / 9},
    "pressure": {
        "kPa": 1e3,
        "Pa": 1,
        "hPa": 100,
        "MPa": 1e6,
        "bar": 1e5,
        "mbar": 100,
        "psi": _POUND_FORCE_N / 0.0254**2,
        "mmHg": 133.322387415,
        "inHg": 3386.389,
    },
    "time": dict(_TIME),
    "voltage": {"V": 1, "mV": 1e-3},
    "current": {"A": 1, "mA": 1e-3},
}
_ZEROS = {"K": -273.15, "°F": -160 / 9}

_SPELLINGS = {
    "rpm": ("RPM", "r/min", "rev/min", "1/min"),
    "%": ("pct", "percent", "%RH"),
    "µV/V": ("uV/V",),
    "ft-lb": ("ft-lbf", "lbf-ft", "lb-ft", "ft·lb", "ft·lbf", "lbf·ft"),
    "kn": ("knots", "knot", "kt", "kts"),
    "deg": ("°", "degrees"),
    "deg/min": ("°/min",),
    "deg/s": ("°/s",),
    "nmi": ("NM",),
    "°C": ("degC", "C"),
    "°F": ("degF", "F"),
}


class UnitError(ValueError):
    """A unit is unknown, or of the wrong kind."""


class _Unit(NamedTuple):
    name: str
    kind: str
    size: float
    zero: float


def _all_spellings() -> dict[str, _Unit]:
    units: dict[str, _Unit] = {}
    for kind, sizes in _SIZES.items():
        for name, size in sizes.items():
            spellings = [name, *_SPELLINGS.get(name, ()), name.replace("m3", "m³")]
            spellings += [name.replace("·", joint) for joint in ("", ".", "-", " ", "*")]
            spellings.append("/".join("L" if part == "l" else part for part in name.split("/")))
            units |= dict.fromkeys(spellings, _Unit(name, kind, size, _ZEROS.get(name, 0.0)))
    return units


# Letter case is never folded: "kn" is a speed and "kN" a force.
_UNITS = _all_spellings()


def _find(spelling: str) -> _Unit:
    if spelling not in _UNITS:
        names = (unit.name for unit in _UNITS.values())
        raise UnitError(f'unit "{spelling}" is unknown; {suggestion(spelling, names)}')
    return _UNITS[spelling]


def canonical(spelling: str) -> str:
    """The one spelling that readings carry: "kN·m" for "kNm"."""
    return _find(spelling).name


@lru_cache(maxsize=256)
def conversion(from_unit: str, to_unit: str) -> tuple[float, float]:
    """The scale and offset for which value · scale + offset is in `to_unit`."""
    source, target = _find(from_unit), _find(to_unit)
    if source.kind != target.kind:
        raise UnitError(
            f'unit "{from_unit}" measures {source.kind}, not {target.kind}; '
            + suggestion(from_unit, _SIZES[target.kind])
        )
    return source.size / target.size, (source.zero - target.zero) / target.size


def convertible(a: str, b: str) -> bool:
    return a in _UNITS and b in _UNITS and _UNITS[a].kind == _UNITS[b].kind


def units_like(unit: str) -> list[str]:
    """All of its kind, itself first."""
    return list(dict.fromkeys([canonical(unit), *_SIZES[_find(unit).kind]]))


def rate_of(unit: str) -> tuple[str, float]:
    """The unit in which a counter of `unit` gives its rate, and the seconds in that unit's time."""
    counted = _find(unit)
    if counted.kind in ("mass", "volume"):
        return f"{counted.name}/h", 3600
    rates = {"rev": ("rpm", 60), "nmi": ("kn", 3600), "m": ("m/s", 1)}
    if counted.name not in rates:
        raise UnitError(f'a counter counts a mass, a volume, "rev", "nmi" or "m", and not "{unit}"')
    return rates[counted.name]
