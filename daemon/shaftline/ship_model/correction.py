"""What a trial taught the model, as the journal keeps it. Later releases must still open this shape."""

from typing import Any

from pydantic import BaseModel

from shaftline.settings.root import Settings


class Correction(BaseModel):
    wake_shift: float = 0
    """Added to the wake fraction."""
    torque_factor: float = 1
    resistance_factors: tuple[tuple[float, float], ...] = ((0, 1),)
    """Rows of knots and the factor on calm-water resistance. Beyond their ends, the nearer one holds."""
    fuel_factor: float = 1


class ModelCalibration(Correction):
    name: str
    """Of the trial or table."""
    time: float
    points: int
    stw_knots: tuple[float, float]
    """The range that the points cover."""
    pitch_pct: tuple[float, float] | None
    draught_m: float
    months_since_docking: float
    expanded_pct: dict[str, float]
    """At 95 % and a given rpm: the points' scatter about the model, and the instruments' errors."""
    particulars: dict[str, Any]
    """The settings that it corrects. It holds for no others."""


def particulars(settings: Settings) -> dict[str, Any]:
    tables = {"hull": settings.hull, "propeller": settings.propeller, "sfoc": settings.shaft().engine.sfoc}
    return {
        "beam_m": settings.ship.beam_m,
        "draught_m": (settings.hull and settings.hull.design_draught_m) or settings.ship.draught_m,
        "shafts": [[shaft.gear_ratio, shaft.transmission_efficiency.value] for shaft in settings.shafts],
    } | {
        name: table and table.model_dump(mode="json", exclude_defaults=True) for name, table in tables.items()
    }
