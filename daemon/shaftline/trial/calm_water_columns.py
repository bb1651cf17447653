"""A trial's calm-water result as flat columns: for the report's CSV, and for InfluxDB."""

from shaftline.trial.calm_results import CalmWater
from shaftline.trial.calm_water_display import CHARTED, in_calm_water
from shaftline.trial.results import AcceptedPoint

_CAUSES = ("wind", "waves", "water_temperature", "depth", "other", "all")
_OF_A_CAUSE = ("speed_pct", "speed_u95_pct", "power_pct")
_OF_A_LEG = ("heading_deg", "wind_m_s", "wind_off_bow_deg", "wave_height_m")

CALM_WATER_COLUMNS = (
    *(f"calm_{name}{part}" for name in CHARTED for part in ("", "_u95")),
    "speed_correction_pct",
    "legs",
    *(f"leg_{name}" for name in _OF_A_LEG),
    *(f"correction_{cause}_{name}" for cause in _CAUSES for name in _OF_A_CAUSE),
    "log_error_pct",
    "log_error_u95_pct",
    "generator_drive_kw",
    "weather_corrected",
    "needs",
)


def point_numbers(calm: CalmWater, point: AcceptedPoint) -> dict[str, float]:
    """One point in calm water."""
    numbers: dict[str, float] = {}
    for name, found in in_calm_water(calm, point).items():
        numbers |= {f"calm_{name}": found.value, f"calm_{name}_u95": found.u95}
    for reduced in calm.points:
        if reduced.number == point.number:
            numbers["speed_correction_pct"] = reduced.speed_correction_pct
    return numbers


def point_cells(calm: CalmWater, point: AcceptedPoint) -> dict[str, str | float | None]:
    """The point's numbers, its leg, and what holds for the whole trial."""
    cells: dict[str, str | float | None] = {**point_numbers(calm, point)}
    legs = [leg for leg in calm.legs if point.number in leg.points]
    cells["legs"] = " and ".join(str(leg.number) for leg in legs)
    if len(legs) == 1:
        cells |= {f"leg_{name}": getattr(legs[0], name) for name in _OF_A_LEG}
    for correction in calm.corrections:
        cause = correction.cause.replace(" ", "_")
        cells |= {f"correction_{cause}_{name}": getattr(correction, name) for name in _OF_A_CAUSE}
    if log := calm.log_check:
        cells |= {"log_error_pct": log.error_pct, "log_error_u95_pct": log.u95_pct}
    return cells | {
        "generator_drive_kw": calm.generator_drive_kw,
        "weather_corrected": "yes" if calm.is_corrected else "no",
        "needs": " ".join(calm.needs),
    }
