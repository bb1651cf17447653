"""Numbers and times as Shaftline writes them for people."""

import math
from datetime import UTC, datetime

from shaftline.quantities import QUANTITIES

ABSENT = "–"


def unit(name: str) -> str:
    return QUANTITIES[name].unit if name in QUANTITIES else ""


def fixed(value: float | None, decimals: int, sign: str = "") -> str:
    return ABSENT if value is None else f"{value:{sign}z.{decimals}f}".replace("-", "−")


def significant(value: float | None, digits: int = 4, sign: str = "") -> str:
    if value is None:
        return ABSENT
    if value and not 1e-4 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:{sign}.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}".replace("-", "−")
    return fixed(value, _decimals_for(value, digits), sign)


def amount(value: float | None, name: str, sign: str = "") -> str:
    """With the decimals that are usual for the quantity."""
    return (
        fixed(value, QUANTITIES[name].decimals, sign) if name in QUANTITIES else significant(value, 4, sign)
    )


def half_width(value: float | None, name: str) -> str:
    """An uncertainty. It gets more decimals than its quantity rather than round to zero."""
    if not value or name not in QUANTITIES:
        return significant(value, 2)
    return fixed(value, _decimals_showing(value, QUANTITIES[name].decimals))


def plus_minus(value: float | None, uncertainty: float | None, name: str, sign: str = "") -> str:
    if value is None or not uncertainty:
        return amount(value, name, sign)
    if name not in QUANTITIES:
        return f"{amount(value, name, sign)} ± {half_width(uncertainty, name)}"
    return interval(value, uncertainty, QUANTITIES[name].decimals, sign)


def interval(value: float, uncertainty: float, decimals: int, sign: str = "") -> str:
    """Such as "+1.2 ± 0.3". Both numbers get more decimals rather than the uncertainty round to zero."""
    decimals = _decimals_showing(uncertainty, decimals)
    return f"{fixed(value, decimals, sign)} ± {fixed(max(uncertainty, 10**-decimals), decimals)}"


def probability(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else fixed(p, 3)


def moment(time: float | None) -> str:
    return ABSENT if time is None else datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%d %H:%M UTC")


def setting(rpm: float, pitch: float | None = None) -> str:
    return f"{significant(rpm, 3)} rpm" + ("" if pitch is None else f" and {pitch:z.3g} % pitch")


def _decimals_showing(uncertainty: float, usual: int) -> int:
    return max(usual, min(_decimals_for(uncertainty, 1), 4))


def _decimals_for(value: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
