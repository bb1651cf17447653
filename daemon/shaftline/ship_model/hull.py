"""The hull at one draught: its resistance, wake fraction and thrust deduction. Units are SI."""

import math
from functools import cached_property

import numpy as np

from shaftline.errors import InputError
from shaftline.physics import holtrop, restricted_water, waves, wind
from shaftline.physics.hull_form import HullForm
from shaftline.physics.validity import GRAVITY_M_S2, M_S_PER_KNOT
from shaftline.settings.model import Hull, Propeller
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.correction import Correction
from shaftline.stats.arrays import Floats, floats

MOST_WAKE = 0.65
MOST_THRUST_DEDUCTION = 0.4
WAKE_GAIN_WHEN_LIGHT = 0.23
"""Luu, Nho and Tu put the wake 5 to 15 % higher in ballast. This gives 10 % at their ballast draught."""
DRAUGHT_SHARES = (0.3, 1.3)
"""The range of draughts that the model covers, as shares of the design draught."""


def design_form(hull: Hull, beam_m: float, usual_draught_m: float) -> HullForm:
    draught_m = hull.design_draught_m or usual_draught_m
    between_perpendiculars = (hull.length_pp_m or hull.length_m) / hull.length_m
    waterplane = hull.waterplane_coefficient or (1 + 2 * hull.block_coefficient) / 3
    return HullForm(
        length_m=hull.length_m,
        beam_m=beam_m,
        draught_m=draught_m,
        volume_m3=hull.block_coefficient * between_perpendiculars * hull.length_m * beam_m * draught_m,
        midship_coefficient=hull.midship_coefficient,
        waterplane_coefficient=waterplane * between_perpendiculars,
        lcb_pct=100 * hull.lcb_m / hull.length_m,
        bulb_area_m2=hull.bulb_area_m2,
        bulb_height_m=hull.bulb_height_m,
        transom_area_m2=hull.transom_area_m2,
        appendage_area_m2=hull.appendage_area_m2,
        appendage_form_factor=hull.appendage_form_factor,
        stern_coefficient=hull.stern_coefficient,
    ).at_draught(draught_m)


def _tank_factors(hull: Hull, design: HullForm) -> Floats:
    """Rows of knots and the ship's own resistance over Holtrop's, which gives the shape beyond the table.

    Between its rows the table follows a power of speed. The factors are dense, to cancel Holtrop's humps.
    """
    if not hull.resistance:
        return floats([(0, 1)])
    stated_knots, stated_kn = floats(hull.resistance).T
    knots = np.union1d(stated_knots, np.linspace(stated_knots[0], stated_knots[-1], 200))
    newtons = 1000 * np.exp(np.interp(np.log(knots), np.log(stated_knots), np.log(stated_kn)))
    return np.column_stack([knots, newtons / holtrop.resistance(design, knots * M_S_PER_KNOT).total])


class LoadedHull:
    """The ship's own resistance table holds at the design draught, and changes with it as Holtrop's does."""

    def __init__(
        self,
        hull: Hull,
        propeller: Propeller,
        screws: int,
        correction: Correction,
        design: HullForm,
        draught_m: float,
    ) -> None:
        lightest_m, deepest_m = (share * design.draught_m for share in DRAUGHT_SHARES)
        if not lightest_m <= draught_m <= deepest_m:
            raise InputError(
                f"a draught of {draught_m:g} m is too far from the {design.draught_m:g} m of [hull]; "
                f"the model covers {lightest_m:.1f} to {deepest_m:.1f} m"
            )
        self._hull, self._correction = hull, correction
        self.form = design.at_draught(draught_m)
        try:
            self._find_propulsion_factors(propeller, screws, design)
            self._tank_factors = _tank_factors(hull, design)
            shaped = max(design.beam_m / 12, design.length_m / 100) < draught_m < design.beam_m
            credible = shaped and holtrop.resistance(self.form, 1).total > 0
        except (ValueError, ZeroDivisionError):
            credible = False
        if not credible:
            raise InputError(
                f"[hull]: no ship has these particulars at a draught of {draught_m:g} m (C_P would be "
                f"{self.form.prismatic_coefficient:.2f}); check its coefficients, areas, lcb_m and beam_m"
            )

    def _find_propulsion_factors(self, propeller: Propeller, screws: int, design: HullForm) -> None:
        hull, diameter_m = self._hull, propeller.diameter_m
        # The wake hardly changes with speed, so it is taken at a usual one.
        usual_m_s = 0.75 * holtrop.highest_froude_number(design) * math.sqrt(GRAVITY_M_S2 * design.length_m)
        wake, deduction = hull.wake_fraction, hull.thrust_deduction
        if wake is None:
            wake = float(holtrop.wake_fraction(design, usual_m_s, diameter_m, screws))
        if deduction is None:
            deduction = holtrop.thrust_deduction(design, diameter_m, screws)
        wake *= 1 + WAKE_GAIN_WHEN_LIGHT * (1 - self.form.draught_m / design.draught_m)
        self.wake_fraction = min(max(wake + self._correction.wake_shift, 0), MOST_WAKE)
        self.thrust_deduction = min(max(deduction, 0), MOST_THRUST_DEDUCTION)
        self.rotative_efficiency = propeller.rotative_efficiency or holtrop.rotative_efficiency(
            design, propeller.area_ratio, propeller.pitch_ratio, screws
        )

    @cached_property
    def _seaway(self) -> waves.Seaway:
        return waves.Seaway(self.form)

    def critical_m_s(self, conditions: Conditions) -> float:
        """The critical speed: √(g·h) in shallow water, Schijf's limit in a canal, else infinite."""
        canal, form = conditions.canal, self.form
        depth_m = canal.depth_m if canal else conditions.depth_m or math.inf
        if depth_m <= form.draught_m:
            raise InputError(
                f"the ship draws {form.draught_m:g} m, and would ground in {depth_m:g} m of water"
            )
        if not canal:
            return math.sqrt(GRAVITY_M_S2 * depth_m)
        flare_m = (canal.surface_width_m - canal.bottom_width_m) * form.draught_m / depth_m
        if canal.surface_width_m - max(flare_m, 0) <= form.beam_m or canal.blockage(form) >= 1:
            raise InputError(f"a ship {form.beam_m:g} m wide does not fit this canal; check its widths")
        return restricted_water.schijf_limit_m_s(form, canal)

    def flow_m_s(self, speed_m_s: Floats, conditions: Conditions) -> Floats:
        """The water's speed past the hull. In a canal the return current adds to the ship's speed."""
        if conditions.canal:
            return restricted_water.schijf_flow_m_s(self.form, speed_m_s, conditions.canal)
        return speed_m_s

    def resistance_parts(self, speed_m_s: Floats, conditions: Conditions) -> dict[str, Floats]:
        """Resistance in newtons, by cause. Causes that are absent from the conditions are left out."""
        hull, form = self._hull, self.form
        calm, viscous = self._calm(speed_m_s)
        parts = {"calm_water": calm}
        roughness_um = hull.roughness_um + hull.roughness_um_per_month * conditions.months_since_docking
        if roughness_um != holtrop.NEW_HULL_ROUGHNESS_UM:
            flow_m_s = self.flow_m_s(speed_m_s, conditions)
            parts["roughness"] = holtrop.roughness_resistance(form, flow_m_s, roughness_um)
        if conditions.canal:
            parts["canal"] = self._calm(self.flow_m_s(speed_m_s, conditions))[0] - calm
        elif depth_m := conditions.depth_m:
            sinkage = restricted_water.raven_sinkage_factor(form, speed_m_s, depth_m)
            friction = viscous * restricted_water.raven_viscous_increase(form.draught_m, depth_m)
            parts["shallow_water"] = (calm + friction) * sinkage - calm
        if np.any(conditions.wind_m_s):
            relative = wind.with_headway(conditions.wind_m_s, conditions.wind_from_deg, speed_m_s)
            parts["wind"] = self.wind_resistance(*relative, speed_m_s)
        if np.any(height_m := conditions.wave_height_m):
            period_s = conditions.wave_period_s
            period_s = waves.developed_period_s(height_m) if period_s is None else period_s
            parts["waves"] = self._seaway.resistance(height_m, period_s, conditions.wave_from_deg, speed_m_s)
        return parts

    def resistance(self, speed_m_s: Floats, conditions: Conditions) -> Floats:
        return floats(sum(self.resistance_parts(speed_m_s, conditions).values()))

    def wind_resistance(self, relative_m_s: Floats, angle_deg: Floats, speed_m_s: Floats) -> Floats:
        area_m2, coefficients = self._hull.windage_area_m2, self._hull.wind_coefficients
        return wind.added_wind_resistance(relative_m_s, angle_deg, speed_m_s, area_m2, coefficients)

    def _calm(self, speed_m_s: Floats) -> tuple[Floats, Floats]:
        """Calm-water resistance, and its viscous part."""
        predicted, factor = holtrop.resistance(self.form, speed_m_s), floats(1)
        for rows in (self._tank_factors, self._correction.resistance_factors):
            factor = factor * np.interp(speed_m_s / M_S_PER_KNOT, *floats(rows).T)
        return factor * predicted.total, factor * predicted.viscous
