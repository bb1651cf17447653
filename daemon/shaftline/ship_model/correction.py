"""The model's calibration, as the journal keeps it. A new field needs a default, for stored ones."""

from pydantic import Field

from shaftline.results import Json, Result
from shaftline.settings.root import Settings


class Correction(Result):
    """The adjustments that fit the model to a trial."""

    wake_shift: float = 0
    """Added to the wake fraction."""
    torque_factor: float = 1
    """On the propeller's torque."""
    resistance_factors: tuple[tuple[float, float], ...] = ((0, 1),)
    """Rows of knots and the factor on calm-water resistance. Beyond their ends, the nearer one holds."""
    fuel_factor: float = 1
    """On the maker's SFOC."""


class ModelCalibration(Correction):
    """The adjustments, with the trial that they come from and their uncertainty."""

    name: str
    """Of the trial or table."""
    time: float
    """When it was fitted, in Unix seconds."""
    points: int
    stw_knots: tuple[float, float]
    """The range that the points cover."""
    pitch_pct: tuple[float, float] | None
    draught_m: float
    months_since_docking: float
    expanded_pct: dict[str, float]
    """At 95 % and a given rpm: the points' scatter about the model, and the instruments' errors."""
    generator_kw: dict[str, float] = Field(default_factory=dict)
    """The shaft generators' mean electrical load in the trial, by shaft."""
    particulars: Json
    """The configuration that it was fitted to. It is not used once that changes."""


def particulars(settings: Settings) -> Json:
    """The parts of the configuration on which a calibration depends."""
    tables = {"hull": settings.hull, "propeller": settings.propeller, "sfoc": settings.shaft().engine.sfoc}
    found: Json = {
        "beam_m": settings.ship.beam_m,
        "draught_m": (settings.hull and settings.hull.design_draught_m) or settings.ship.draught_m,
        "shafts": [[shaft.gear_ratio, shaft.transmission_efficiency.value] for shaft in settings.shafts],
    }
    for name, table in tables.items():
        found[name] = table.model_dump(mode="json", exclude_defaults=True) if table else None
    # A fit made before a generator was configured has the generator's fuel in its fuel factor.
    if any(shaft.has_generator for shaft in settings.shafts):
        found["generators"] = [shaft.has_generator for shaft in settings.shafts]
    return found
