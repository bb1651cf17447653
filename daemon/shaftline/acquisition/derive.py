"""Fills in what follows from a frame's measured values. What follows from a missing value is missing."""

import math

from shaftline.acquisition.reduction import REDUCED, ambient_needs, reduction_factors
from shaftline.frame import Section
from shaftline.physics import atmosphere
from shaftline.physics.torque import shaft_power_kw
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.quantities import GENERATOR, QUANTITIES
from shaftline.settings.fuel import Grade
from shaftline.settings.shaft import Shaft

LEAST_LOAD_FOR_SFOC = 0.02
MOST_WINDMILLING = 0.15
"""A propeller cannot drive its engine with more than this share of the rating, so a sign is wrong."""
LEAST_FUEL_KG_KWH = 0.07
"""Half of what the best engine burns: with less, the engine is not what turns the shaft."""
LEAST_RUNNING_SPEED = 0.1
"""As a share of rated speed: below any idle, and above a turning gear or a tachometer's noise."""

OPPOSED = "torque opposes rotation: check ahead_torque_sign and speed_signal"
_LACKING = {name: f"no {quantity.label.lower()}" for name, quantity in QUANTITIES.items()}


def _can_derive(section: Section, target: str, *inputs: str) -> bool:
    """Whether to compute `target` now. If the ship has its inputs but one is missing, so is the target."""
    if target in section.values or target in section.missing:
        return False
    lacking = None
    for name in inputs:
        if name not in section.values:
            if name not in section.missing:
                return False
            lacking = lacking or name
    if lacking:
        section.missing[target] = _LACKING[lacking]
    return not lacking


def complete_ship(ship: Section) -> None:
    values = ship.values
    has_ground_speed = "sog_knots" in values or ("stw_knots" not in values and "sog_knots" in ship.missing)
    speed = "sog_knots" if has_ground_speed else "stw_knots"
    if _can_derive(ship, "true_wind_m_s", "wind_speed_m_s", "wind_angle_deg", speed):
        values["true_wind_m_s"] = atmosphere.true_wind_m_s(
            values["wind_speed_m_s"], values["wind_angle_deg"], values[speed] * M_S_PER_KNOT
        )
    air = ("air_temperature_c", "air_pressure_kpa", "air_humidity_pct")
    if _can_derive(ship, "moisture_ratio", *air):
        values["moisture_ratio"] = atmosphere.moisture_ratio(*(values[name] for name in air))


class Derivation:
    """The formulas of one shaft line, for live, replayed and imported frames alike."""

    def __init__(self, shaft: Shaft, calibration_name: str, grade_name: str, grade: Grade) -> None:
        self.shaft = shaft
        self.grade = grade
        self._labels = {
            "calibration": calibration_name,
            "reduction": shaft.engine.type,
            "fuel_grade": grade_name,
        }
        self.knm_per_signal, self._zero = shaft.torque_scale, shaft.torque_zero.value
        self._scale_u = shaft.torque_scale_u
        self._zero_u_knm = abs(self.knm_per_signal) * shaft.torque_zero.u
        self._has_generator = shaft.has_generator
        self._ambient_needs = ambient_needs(shaft.engine)

    def torque_knm(self, signal: float) -> float:
        """From the bridge's mV/V, or from a meter's own kN·m."""
        return (signal - self._zero) * self.knm_per_signal

    def complete(
        self, section: Section, ship: Section, unsigned: bool = False, covariance: float = 0.0
    ) -> None:
        """`covariance` is of torque and shaft rpm within the frame; `unsigned` rpm gives no direction."""
        section.labels.update(self._labels)
        self._speeds(section)
        if self.shaft.torque_gauge and _can_derive(section, "torque_knm", "bridge_mv_v"):
            section.values["torque_knm"] = self.torque_knm(section.values["bridge_mv_v"])
        self._power_from_torque(section, unsigned, covariance)
        if self._has_generator:
            self._unmetered_generator(section)
        self._across_the_gearbox(section)
        self._torque_from_power(section)
        if _can_derive(section, "torque_u_knm", "torque_knm"):
            scale_u_knm = self._scale_u * section.values["torque_knm"]
            section.values["torque_u_knm"] = math.hypot(scale_u_knm, self._zero_u_knm)
        self._sfoc(section)
        self._reduce(section, ship)

    def _speeds(self, section: Section) -> None:
        values, ratio = section.values, self.shaft.gear_ratio
        if _can_derive(section, "shaft_rpm", "engine_rpm"):
            values["shaft_rpm"] = values["engine_rpm"] / ratio
        if _can_derive(section, "engine_rpm", "shaft_rpm"):
            values["engine_rpm"] = values["shaft_rpm"] * ratio

    def _power_from_torque(self, section: Section, unsigned: bool, covariance: float) -> None:
        if not _can_derive(section, "shaft_power_kw", "torque_knm", "shaft_rpm"):
            return
        # The mean of a product is the product of the means, plus the covariance.
        power = shaft_power_kw(section.values["torque_knm"], section.values["shaft_rpm"])
        power += shaft_power_kw(covariance, 1)
        if unsigned and not self._windmills(power, section.values.get("fuel_kg_h")):
            section.values["shaft_power_kw"] = abs(power)
        elif power < -MOST_WINDMILLING * self.shaft.engine.rated_power_kw:
            section.missing["shaft_power_kw"] = OPPOSED
        else:
            section.values["shaft_power_kw"] = power

    def _windmills(self, power_kw: float, fuel_kg_h: float | None) -> bool:
        """With no direction of rotation, only the fuel tells windmilling from driving astern."""
        is_slight = 0 < -power_kw <= MOST_WINDMILLING * self.shaft.engine.rated_power_kw
        return is_slight and fuel_kg_h is not None and fuel_kg_h < LEAST_FUEL_KG_KWH * -power_kw

    def _unmetered_generator(self, section: Section) -> None:
        """Where the frame has no generator power, use the stated load, or else mark it missing."""
        values, stated = section.values, self.shaft.generator_power_kw
        if GENERATOR in values or GENERATOR in section.missing:
            return
        powers = [values[name] for name in ("shaft_power_kw", "engine_power_kw") if name in values]
        if len(powers) == 2:  # A table gives both, and its engine power may rest on another load.
            return
        if not stated:
            if powers:
                section.missing[GENERATOR] = "not in the table"
        elif "engine_rpm" in values:
            running = abs(values["engine_rpm"]) >= LEAST_RUNNING_SPEED * self.shaft.engine.rated_rpm
            values[GENERATOR] = stated.value if running else 0.0
        elif powers:
            values[GENERATOR] = stated.value if powers[0] > 0 else 0.0
        elif "engine_rpm" in section.missing:
            section.missing[GENERATOR] = _LACKING["engine_rpm"]

    def _across_the_gearbox(self, section: Section) -> None:
        values, shaft = section.values, self.shaft
        generator = (GENERATOR,) if GENERATOR in values or GENERATOR in section.missing else ()
        electrical_kw = values.get(GENERATOR, 0.0)
        if _can_derive(section, "engine_power_kw", "shaft_power_kw", *generator):
            values["engine_power_kw"] = shaft.engine_power_kw(values["shaft_power_kw"], electrical_kw)
        if _can_derive(section, "shaft_power_kw", "engine_power_kw", *generator):
            if shaft.generator_power_kw and 0 <= values["engine_power_kw"] < shaft.generator_drive_kw(
                electrical_kw
            ):
                section.missing["shaft_power_kw"] = "the generator's load exceeds the engine's power"
            else:
                values["shaft_power_kw"] = shaft.shaft_power_kw(values["engine_power_kw"], electrical_kw)

    def _torque_from_power(self, section: Section) -> None:
        if not _can_derive(section, "torque_knm", "shaft_power_kw", "shaft_rpm"):
            return
        if rpm := section.values["shaft_rpm"]:
            section.values["torque_knm"] = section.values["shaft_power_kw"] / shaft_power_kw(1, rpm)
        else:
            section.missing["torque_knm"] = "the shaft is stopped"

    def _sfoc(self, section: Section) -> None:
        if not _can_derive(section, "sfoc_g_kwh", "fuel_kg_h", "engine_power_kw"):
            return
        power = section.values["engine_power_kw"]
        if power >= LEAST_LOAD_FOR_SFOC * self.shaft.engine.rated_power_kw:
            section.values["sfoc_g_kwh"] = 1000 * section.values["fuel_kg_h"] / power
        else:
            section.missing["sfoc_g_kwh"] = "too little power"

    def _reduce(self, section: Section, ship: Section) -> None:
        wanted = [reduced for reduced, measured in REDUCED.items() if _can_derive(section, reduced, measured)]
        if not wanted:
            return
        reduced: dict[str, float] = {}
        for name in self._ambient_needs:
            if name not in ship.values:
                reason = _LACKING[name]
                break
        else:
            reason = "outside the moisture table"
            if factors := reduction_factors(self.shaft.engine, ship.values, self.grade.lcv_kj_kg):
                reduced, reason = factors.apply(section.values), "no calorific value"
        for name in wanted:
            if name in reduced:
                section.values[name] = reduced[name]
            else:
                section.missing[name] = reason
