"""What a speed trial's corrections need to know of the ship, with estimates for what is not configured."""

from dataclasses import dataclass
from typing import Self

from shaftline.physics.hull_form import HullForm, usual_beam_m, usual_windage_m2
from shaftline.physics.wind import CARGO_SHIP_COEFFICIENTS
from shaftline.settings.root import Settings
from shaftline.settings.speed_trial import SpeedTrialSettings
from shaftline.trial.record import Particulars

SHAFT_EFFICIENCY = 0.99


@dataclass(frozen=True, slots=True)
class TrialShip:
    rules: SpeedTrialSettings
    particulars: Particulars | None
    beam_m: float
    draught_m: float | None
    windage_area_m2: float
    wind_coefficients: tuple[tuple[float, float], ...]
    anemometer_height_m: float | None
    shaft_efficiency: float
    torque_u: float
    """Of the power's scale, as a share."""
    is_estimated: bool
    """Her beam or her windage is a guess."""

    @classmethod
    def of(cls, settings: Settings, power_kw: float) -> Self:
        hull, stated_beam_m = settings.hull, settings.ship.beam_m
        # A trial's stated power is usually three quarters of the rating.
        beam_m = stated_beam_m or usual_beam_m(power_kw / 0.75)
        area_m2 = hull.windage_area_m2 if hull else settings.service.windage_area_m2
        return cls(
            rules=settings.speed_trial or SpeedTrialSettings(),
            particulars=Particulars.of(settings),
            beam_m=beam_m,
            draught_m=settings.ship.draught_m,
            windage_area_m2=area_m2 or usual_windage_m2(beam_m),
            wind_coefficients=hull.wind_coefficients if hull else CARGO_SHIP_COEFFICIENTS,
            anemometer_height_m=hull.anemometer_height_m if hull else None,
            shaft_efficiency=settings.propeller.shaft_efficiency if settings.propeller else SHAFT_EFFICIENCY,
            torque_u=max((shaft.torque_scale_u for shaft in settings.shafts), default=0.02),
            is_estimated=not (stated_beam_m and area_m2),
        )

    def form(self, draught_m: float | None) -> HullForm:
        """Without `[hull]`, that of a usual cargo ship of her beam."""
        if self.particulars:
            return self.particulars.form(draught_m)
        length_m, draught_m = 6 * self.beam_m, draught_m or self.draught_m or self.beam_m / 3
        return HullForm(
            length_m, self.beam_m, draught_m, 0.72 * length_m * self.beam_m * draught_m, 0.98, 0.82
        )

    @property
    def bow_length_m(self) -> float:
        return self.rules.bow_length_m or min(self.form(None).entrance_m, 2.5 * self.beam_m)
